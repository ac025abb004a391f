"""The loss and the time of each method, by market."""

import subprocess
import sys
import time

from benchmarks.timing import PEAK_BYTES, at_least, at_most, median_seconds, show
from fxmm_core import Market, Policy, accuracy, load_market, simulate, solve
from fxmm_core.dealer.market.document import document_of, market_from

_MARKETS = (
    "eurusd eurusd-thin eurusd-one-way eurusd-cautious triangle triangle-thin triangle-one-way"
)
_EXACT = "import fxmm_core as fx; fx.solve(fx.load_market('triangle'), method='exact')"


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
            f"{refined:.2%}; {refining:.1f} s, {exact_seconds[name]:.1f} s",
            flush=True,
        )
    pair, triangle = exact_seconds["eurusd"], exact_seconds["triangle"]
    peak = int(subprocess.check_output([sys.executable, "-c", _EXACT + PEAK_BYTES])) / 1e6
    at_most("exact, eurusd", pair, 0.5, "s")
    at_most("exact, triangle", triangle, 30, "s")
    at_most("exact, triangle: peak memory", peak, 1000, "MB")

    five, thin = load_market("five"), load_market("five-thin")
    ten = _first_currencies(load_market("thirty"), 10)
    policies = {}
    for name, market, target in (("five", five, 3), ("five-thin", thin, 0), ("ten", ten, 30)):
        policies[name], taken = _timed(market, "refined")
        details = policies[name].details
        gain = details["objective"] / details["riccati_objective"] - 1
        label = f"refined, {name}, adding {gain:.1%}"
        if target:
            at_most(label, taken, target, "s")
        else:
            show(label, f"{taken:.1f} s")
    earned = simulate(policies["five-thin"], seconds=4e8).per_day["objective"] / 53_986
    at_least("five-thin: simulated objective ÷ Riccati's", earned, 1.15)
    quadratic = solve(five)
    plain, curved = median_seconds(
        lambda: simulate(quadratic), lambda: simulate(policies["five"]), rounds=3
    )
    at_most("simulating five: refined ÷ Riccati", curved / plain, 5)
