"""Whether the refined method earns enough more than Riccati's to be worth choosing."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.solvers import improve, riccati_policy, solving_work
from fxmm_core.support.errors import FxmmError

_WORTH_A_CHANGE = 0.01  # of the refined policy's objective
_MOST_WORK = 2e9  # about two seconds


class RefiningGain(NamedTuple):
    """What refining adds to a day's objective."""

    matters: bool
    money: float | None = None  # None where Riccati hedges too wildly to be valued


@lru_cache(16)  # a page asks again whenever it is drawn
def refining_gain(market: Market) -> RefiningGain | None:
    """Compare the methods in the long run, or return None if that would take long."""
    market = replace(market.averaged(), horizon=None)
    if solving_work(market, "refined") > _MOST_WORK:
        return None
    try:
        riccati = riccati_policy(market)
    except FxmmError:  # a peg that drifts has no long run
        return RefiningGain(False)
    refined = improve(riccati, "refined", None)
    if not refined.details or refined.warnings != riccati.warnings:  # it failed its own checks
        return RefiningGain(False)
    if "riccati_objective" not in refined.details:
        return RefiningGain(True)
    best = refined.details["objective"]
    money = best - refined.details["riccati_objective"]
    return RefiningGain(money > _WORTH_A_CHANGE * abs(best), money)
