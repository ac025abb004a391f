"""A day of 48 slots and five events beside a flat one, and how near refined comes to the best."""

import json
from pathlib import Path

import numpy as np

from benchmarks.timing import at_most, median_seconds, show
from fxmm_core import Market, edit_market, load_market, simulate, solve
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.market.day import PROFILES
from fxmm_core.dealer.simulation.run import Run

_EXPECTED = Path(__file__).parents[1] / "tests" / "expected" / "clock.json"
_TIMED_DAYS, _CHECKED_DAYS = 58, 10_000  # the first is about the default length of a simulation


def _with_a_busy_day(market: Market) -> Market:
    """Give a market the London day in half hours, and five events that move every currency."""
    london, halves = load_market("eurusd-day").day, np.arange(48) / 2
    day = {
        key: np.interp(halves, range(24), getattr(london, key)[0][1], period=24) for key in PROFILES
    }
    move = dict.fromkeys(market.currencies, 20)
    events = [
        {"name": at, "at": at, "move": move} for at in ("07:00", "09:30", "13:30", "16:00", "19:00")
    ]
    return edit_market(market, day={"timezone": "Europe/London", **day}, events=events)


def _show_loss(name: str, best: float) -> None:
    run = Run(solve(load_market(name), method="refined"), 1, _CHECKED_DAYS * SECONDS_PER_DAY)
    while not run.finished:
        run.step()
    objective, margin = run.outcome()["objective"], run.outcome().margin("objective")
    show(f"{name}: refined, simulated; the best", f"{objective:,.0f} ± {margin:.0f}; {best:,.0f}")
    at_most(f"{name}: the gap", 100 * abs(objective / best - 1), 1, "%")


def main() -> None:
    flat = load_market("five")
    busy, gammas = _with_a_busy_day(flat), iter(np.linspace(20, 21, 100))
    (riccati,) = median_seconds(lambda: solve(busy, gamma=next(gammas)), rounds=15)
    (refined,) = median_seconds(lambda: solve(busy, gamma=next(gammas), method="refined"), rounds=3)
    at_most("Riccati, five, 48 slots and five events", 1000 * riccati, 50, "ms")
    at_most("refined, the same", refined, 5, "s")

    steady, varied, seconds = solve(flat), solve(busy), _TIMED_DAYS * SECONDS_PER_DAY
    baseline, taken = median_seconds(
        lambda: simulate(steady, seconds=seconds),
        lambda: simulate(varied, seconds=seconds),
        rounds=7,
    )
    at_most("simulating it ÷ a flat day", taken / baseline, 1.5)

    for name, expected in json.loads(_EXPECTED.read_text("utf-8")).items():
        if "optimal_objective" in expected:
            _show_loss(name, expected["optimal_objective"])
