"""The refined method: the paper's Eq. 1 with hedging and whole trades, in any market.

Riccati's method gets a closed form by taking θ to be quadratic and leaving hedging out. This one
does neither, and instead solves the equation only on average over some points. Read in this order:

    trades.py       what clients can do to the inventory, and the best quotes for a given θ
    steady_flow.py  where one-way flow and drift make the inventory rest
    points.py       fixed inventories that stand for where the policy lives
    basis.py        the few dozen terms that θ is a sum of, and how it is made concave
    equation.py     Eq. 1 at those points, as a linear system for the terms' weights
    long_run.py     policy iteration on that system
    backwards.py    the same system stepped back through a day, or from a horizon

Nothing is random, and nothing is kept between calls, so a market always gives the same policy.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fxmm_core.conventions.units import MONEY_PER_BPS_M
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers.dynamics import resting_point
from fxmm_core.dealer.solvers.refined import backwards, long_run
from fxmm_core.dealer.solvers.refined.equation import Equation
from fxmm_core.dealer.solvers.refined.steady_flow import SteadyFlow
from fxmm_core.dealer.solvers.refined.trades import Trades
from fxmm_core.dealer.solvers.riccati import solve_riccati

_DOUBT = 0.005  # in an estimated objective, as a share of the most that could be earned
_DOUBT_THROUGH_TIME = 0.25  # likewise, since the steps back are long
_MOST_OVERESTIMATE = 1.1
# A day. With fewer, clients hardly enter the equation, and θ is all but that of hedging alone.
_FEWEST_REQUESTS = 1.0
_NO_BETTER = "Refining did no better than Riccati in this market, so this is Riccati's policy."
_UNSETTLED = (
    "Refining did not settle in this market, so the policy may be some way from the best. "
    "Simulate it beside Riccati's before you rely on it."
)


def solve_refined(riccati: Policy, progress: Callable[[float], None]) -> Policy:
    """Return the refined policy, or Riccati's with a warning if the solution fails its checks.

    It plans for position limits. The other desk rules only clip it, as they do Riccati's.
    """
    riccati, market = replace(riccati, method="refined"), riccati.market
    if market.is_long_run and (shortfall := _FEWEST_REQUESTS / market.intensity.sum()) > 1.001:
        busier = replace(market, intensity=shortfall * market.intensity)
        start = replace(riccati, market=busier, value=solve_riccati(busier))
        return replace(solve_refined(start, progress), market=market, details={})
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            if market.is_long_run:
                return _checked_long_run(riccati, progress)
            return _checked_through_time(riccati, progress)
    except (FloatingPointError, np.linalg.LinAlgError):
        return _warned(riccati, _NO_BETTER)


def _checked_long_run(riccati: Policy, progress: Callable[[float], None]) -> Policy:
    """Solve the long run. Its objective must be possible, and no less than Riccati's."""
    steady, market = SteadyFlow.of(riccati), riccati.market
    equation = Equation.of(riccati, steady.rest)
    weights, has_settled = long_run.best_weights(equation, riccati, steady, progress)
    after = long_run.objective_of(equation, weights, riccati.hedging_impact)
    before = long_run.riccati_objective(equation, riccati)
    fees = MONEY_PER_BPS_M * equation.trades.most_fees
    # Nobody beats the fees with no risk, and the drift less the charge for risk at its best.
    from_drift = market.risk_charge * float(steady.rest @ market.covariance @ steady.rest)
    most = _MOST_OVERESTIMATE * (fees + MONEY_PER_BPS_M * from_drift)
    if after > most:
        return _warned(riccati, _NO_BETTER)
    details = {"objective": after}
    if before <= most:  # or else Riccati hedges too wildly to be valued at these points
        if after < before - _DOUBT * fees:
            details = {"objective": before, "riccati_objective": before}
            return _warned(replace(riccati, details=details), _NO_BETTER)
        details["riccati_objective"] = before
    # The estimates count only the impact that hedging believes in.
    uncounted = (market.impact - riccati.hedging_impact) * steady.rest @ steady.hedged
    if MONEY_PER_BPS_M * abs(uncounted) > _DOUBT * fees:
        details = {}
    refined = replace(riccati, value=equation.basis.value(weights), details=details)
    # Quoting nobody earns nothing, so a policy that loses money is not the best.
    return refined if has_settled and after > -_DOUBT * fees else _warned(refined, _UNSETTLED)


def _checked_through_time(riccati: Policy, progress: Callable[[float], None]) -> Policy:
    """Solve a day or a horizon. It must earn about as much as quoting nobody, or more."""
    market = riccati.market
    solver = backwards.through_the_day if market.follows_clock else backwards.to_horizon
    refined, earned = solver(riccati, progress)
    objective, fees = MONEY_PER_BPS_M * earned, MONEY_PER_BPS_M * Trades.of(market).most_fees
    # With a drift by the clock, there is no simple bound on what it can add.
    most = np.inf if market.close and market.close.drift else _most_objective(market, fees)
    if not -_DOUBT_THROUGH_TIME * fees <= objective <= most:
        return _warned(riccati, _NO_BETTER)
    return replace(refined, details={"objective": objective}) if market.follows_clock else refined


def _most_objective(market: Market, fees: float) -> float:
    """Return more than any dealer can earn a day, given the `fees` of one who bears no risk."""
    # Such a dealer also earns the best of the drift, and impact adds a little.
    return 10 * (fees + MONEY_PER_BPS_M * float(resting_point(market) @ market.drift) / 2)


def _warned(policy: Policy, warning: str) -> Policy:
    return replace(policy, warnings=(*policy.warnings, warning))
