"""A 12-point frontier of `five`, on two workers and on one, and by the refined method."""

import itertools
from concurrent.futures import Executor, ThreadPoolExecutor

from benchmarks.timing import at_least, at_most, median_seconds, show
from fxmm_core import frontier, load_market


def main() -> None:
    market = load_market("five")
    points = frontier(market).table
    widest = float((points["expected_pnl_margin"] / points["expected_pnl"]).max())
    seeds = itertools.count(2)  # with the same seed, a run would find its tape already drawn

    def run(executor: Executor, method: str = "riccati") -> None:
        frontier(market, seed=next(seeds), method=method, executor=executor)

    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:
        alone, together, refined = median_seconds(
            lambda: run(one), lambda: run(two), lambda: run(two, "refined"), rounds=3
        )
    at_most(f"widest 95% interval of {len(points)} points", 100 * widest, 1, "%")
    show("one worker", f"{alone:.2f} s")
    at_most("two workers", together, 5, "s")
    at_least("one ÷ two", alone / together, 1.7)
    show("refined, two workers", f"{refined:.2f} s")
    at_most("refined ÷ Riccati", refined / together, 3)
