"""The loss and the time of each method, by market."""

import itertools
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial

from benchmarks import first_release
from benchmarks.timing import PEAK_BYTES, at_least, at_most, median_seconds, show
from devtools.one_pair import OnePair
from fxmm_core import Market, Policy, accuracy, edit_market, load_market, simulate, solve
from fxmm_core.dealer.market.document import document_of, market_from

_MARKETS = (
    "eurusd eurusd-thin eurusd-one-way eurusd-cautious triangle triangle-thin triangle-one-way"
)
_TIMES_FASTER = {"five-thin": 20, "ten": 10}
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


def _refining_speed() -> None:
    """Time the refined method beside the first release's. No solve keeps anything for the next."""
    markets = {name: load_market(name) for name in ("five", "five-thin")}
    markets["ten"] = _first_currencies(load_market("thirty"), 10)
    solves = (partial(solve, market, method="refined") for market in markets.values())
    seconds = dict(zip(markets, median_seconds(*solves, rounds=5), strict=True))
    for name, market in markets.items():
        details = solve(market, method="refined").details
        gain = details["objective"] / details["riccati_objective"] - 1
        show(f"refined, {name}, adding about {gain:.1%}", f"{seconds[name]:.3f} s")

    if released := first_release.refining_seconds([markets[name] for name in _TIMES_FASTER]):
        for (name, target), taken in zip(_TIMES_FASTER.items(), released, strict=True):
            show(f"the first release, {name}", f"{taken:.1f} s")
            at_least(f"the first release ÷ refined, {name}", taken / seconds[name], target)
    else:
        print(
            f"  Not timed beside the first release: git has no commit {first_release.COMMIT} here."
        )

    for name in ("five", "five-thin"):
        at_most(f"refined, {name}, after a 1% step in γ", _step_seconds(markets[name]), 0.1, "s")


def _step_seconds(market: Market) -> float:
    gammas = (market.risk_aversion * 1.01**step for step in itertools.count(1))
    return median_seconds(lambda: solve(market, gamma=next(gammas), method="refined"), rounds=15)[0]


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

    _refining_speed()
    start = time.perf_counter()
    peak = int(subprocess.check_output([sys.executable, "-c", _THIRTY + PEAK_BYTES])) / 1e6
    at_most("refined, thirty", time.perf_counter() - start, 60, "s")
    at_most("refined, thirty: peak memory", peak, 1000, "MB")
    policies = {name: solve(load_market(name), method="refined") for name in ("five", "five-thin")}
    earned = simulate(policies["five-thin"], seconds=4e8).per_day["objective"] / 53_986
    at_least("five-thin: simulated objective ÷ Riccati's", earned, 1.15)
    quadratic = solve(load_market("five"))
    plain, curved = median_seconds(
        lambda: simulate(quadratic), lambda: simulate(policies["five"]), rounds=3
    )
    at_most("simulating five: refined ÷ Riccati", curved / plain, 5)
