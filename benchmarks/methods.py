"""The loss and the time of each method, by market."""

import subprocess
import sys
import time
from dataclasses import replace
from functools import partial

from benchmarks.timing import PEAK_BYTES, at_least, at_most, median_seconds, show
from devtools.one_pair import OnePair
from fxmm_core import Market, Policy, accuracy, edit_market, load_market, simulate, solve
from fxmm_core.dealer.market.document import document_of, market_from

_MARKETS = (
    "eurusd eurusd-thin eurusd-one-way eurusd-cautious triangle triangle-thin triangle-one-way"
)
_EXACT = "import fxmm_core as fx; fx.solve(fx.load_market('triangle'), method='exact')"
_THIRTY = "import fxmm_core as fx; fx.solve(fx.load_market('thirty'), method='refined')"


def _timed(market: Market, method: str) -> tuple[Policy, float]:
    start = time.perf_counter()
    return solve(market, method=method), time.perf_counter() - start


def _first_currencies(market: Market, count: int) -> Market:
    """Cut a market down to the reference and its first `count` − 1 other currencies."""
    document = document_of(market)
    currencies = dict(list(document["currencies"].items())[: count - 1])
    codes = {*currencies, market.reference}
    pairs = {
        name: table for name, table in document["pairs"].items() if {name[:3], name[3:]} <= codes
    }
    return market_from(document | {"currencies": currencies, "pairs": pairs})


def _with_a_limit() -> None:
    """Show what planning for a position limit gains, against the best policy with that limit."""
    for name, limit in (("eurusd-thin", 6), ("eurusd", 10), ("eurusd", 25)):
        free = load_market(name)
        grid = OnePair(market := edit_market(free, rules={"position_limit": limit}))
        clipped = replace(solve(free, method="refined"), market=market)
        policies = solve(market), clipped, solve(market, method="refined")
        losses = (f"{1 - grid.long_run(each) / grid.long_run():.1%}" for each in policies)
        show(f"{name}, limit {limit}: Riccati, clipped, planned", ", ".join(losses))


def main() -> None:
    _timed(load_market("eurusd"), "refined")  # loads the engine
    print("  market: best objective; Riccati's and refined's loss; refined's and exact's time")
    exact_seconds = {}
    for name in _MARKETS.split():
        market = load_market(name)
        methods = accuracy(market).table.set_index("method")
        best, (riccati, refined, _) = methods.loc["exact"], methods["loss"]
        refining, exact_seconds[name] = (_timed(market, each)[1] for each in ("refined", "exact"))
        print(
            f"  {name}: {best['objective']:,.0f} ± {best['objective_margin']:.0f}; {riccati:.2%}, "
            f"{refined:.2%}; {refining:.2f} s, {exact_seconds[name]:.1f} s",
            flush=True,
        )
    pair, triangle = exact_seconds["eurusd"], exact_seconds["triangle"]
    peak = int(subprocess.check_output([sys.executable, "-c", _EXACT + PEAK_BYTES])) / 1e6
    at_most("exact, eurusd", pair, 0.5, "s")
    at_most("exact, triangle", triangle, 30, "s")
    at_most("exact, triangle: peak memory", peak, 1000, "MB")
    _with_a_limit()

    five, thin = load_market("five"), load_market("five-thin")
    ten = _first_currencies(load_market("thirty"), 10)
    policies = {}
    for name, market, target in (("five", five, 0.1), ("five-thin", thin, 0.1), ("ten", ten, 1.1)):
        policies[name] = solve(market, method="refined")
        (taken,) = median_seconds(partial(solve, market, method="refined"), rounds=5)
        details = policies[name].details
        gain = details["objective"] / details["riccati_objective"] - 1
        at_most(f"refined, {name}, adding about {gain:.1%}", taken, target, "s")
    start = time.perf_counter()
    peak = int(subprocess.check_output([sys.executable, "-c", _THIRTY + PEAK_BYTES])) / 1e6
    at_most("refined, thirty", time.perf_counter() - start, 60, "s")
    at_most("refined, thirty: peak memory", peak, 1000, "MB")
    earned = simulate(policies["five-thin"], seconds=4e8).per_day["objective"] / 53_986
    at_least("five-thin: simulated objective ÷ Riccati's", earned, 1.15)
    quadratic = solve(five)
    plain, curved = median_seconds(
        lambda: simulate(quadratic), lambda: simulate(policies["five"]), rounds=3
    )
    at_most("simulating five: refined ÷ Riccati", curved / plain, 5)
