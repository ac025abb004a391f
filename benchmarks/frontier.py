"""A 12-point frontier of `five`, on two workers and on one."""

from concurrent.futures import ThreadPoolExecutor

from benchmarks.timing import median_seconds, show
from fxmm_core import frontier, load_market


def main() -> None:
    market = load_market("five")
    points = frontier(market).table
    widest = float((points["expected_pnl_margin"] / points["expected_pnl"]).max())
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(2) as two:
        alone, together = median_seconds(
            lambda: frontier(market, executor=one), lambda: frontier(market, executor=two), rounds=3
        )
    show(f"widest 95% interval of {len(points)} points", f"±{widest:.2%}", "±1%", widest <= 0.01)
    show("one worker", f"{alone:.2f} s")
    show("two workers", f"{together:.2f} s", "about 5 s", together <= 5.5)
    show("one ÷ two", f"{alone / together:.2f}", "≥ 1.7", alone >= 1.7 * together)
