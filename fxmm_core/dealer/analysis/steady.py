"""Tells the steady hours of a day from the moments at which the policy looks ahead."""

import numpy as np

from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers.riccati import solve_riccati
from fxmm_core.support.errors import FxmmError

_SKEW_GAP = 0.05  # of each currency's skew per M
_LEAN_GAP = 0.01  # of a typical markup


def is_steady(riccati: Policy) -> bool:
    """Say whether Riccati's policy at its time of day is the long-run policy of that time's market.

    Only then does `held_still` describe that time. It does not just before an event or a close,
    under a drift by the clock, or in an hour with almost no flow.
    """
    if not riccati.schedule:
        return True
    market, now = riccati.market_now.averaged(), riccati.value
    try:
        long_run = solve_riccati(market)
    except FxmmError:  # such as a drift with no volatility to set against it
        return False
    skews = np.diag(long_run.A)
    has_its_skew = np.abs(np.diag(now.A) - skews) <= _SKEW_GAP * skews + 1e-9 * skews.max()
    has_its_lean = np.abs(now.B - long_run.B) <= _LEAN_GAP * np.median(1 / market.beta)
    return bool(has_its_skew.all() and has_its_lean.all())
