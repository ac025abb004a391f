"""The solvers, which turn a market into a policy. Start reading at `solve`, then riccati.py."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace

from fxmm_core.conventions.units import TICKS_PER_DAY
from fxmm_core.dealer.market.edit import edit_market
from fxmm_core.dealer.market.limits import METHODS
from fxmm_core.dealer.market.market import Market, require_market
from fxmm_core.dealer.market.markouts import markout_warnings
from fxmm_core.dealer.policy.impact import peg_shares, safe_impact, safe_shares
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.schedule import IntradaySchedule
from fxmm_core.dealer.solvers.horizon import at_horizon
from fxmm_core.dealer.solvers.intraday import through_the_day
from fxmm_core.dealer.solvers.riccati import solve_riccati
from fxmm_core.support.errors import InputError, located, shown, suggestion

MOST_EXACT_CURRENCIES = 3  # counting the reference
_LOW_PENALTY = (
    "The closing penalty κ is so low that near the close, market impact would make the model hedge "
    "the wrong way. So hedging then counts less of the impact. Raise κ above {:g}."
)
_CALM_HOURS = (
    "At some times of day, risk is so low beside client flow that market impact would make the "
    "model hedge the wrong way. So hedging then counts less of the impact. Raise γ, or lower the "
    "impact."
)


def solve(
    market: Market,
    *,
    gamma: float | None = None,
    method: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Policy:
    """Return the dealer's policy for a market, at its own risk aversion or at `gamma`.

    `method` replaces the market's own. The methods "refined" and "exact" call `progress` with
    the share done.
    """
    return improve(riccati_policy(market, gamma), chosen_method(market, method), progress)


def riccati_policy(market: Market, gamma: float | None = None) -> Policy:
    """Return Riccati's policy, whatever method the market names. The others start from it."""
    require_market(market, "solve")
    if gamma is not None:
        market = edit_market(market, gamma=gamma)
    if market.follows_clock:
        policy = _through_the_day(market)
    else:
        days = market.horizon
        value = solve_riccati(market) if days is None else at_horizon(market, days)
        policy = Policy(market, value, *safe_impact(market, value.A))
    warnings = markout_warnings(market)
    return replace(policy, warnings=(*policy.warnings, *warnings)) if warnings else policy


def _through_the_day(market: Market) -> Policy:
    A, B = through_the_day(market)
    usual = solve_riccati(market).A if market.day else A[-1]
    believed, warnings = market.impact * peg_shares(market, usual), safe_impact(market, usual)[1]
    shares = safe_shares(believed, A)
    if shares.min() < 1 and not warnings:
        is_at_close = market.close and shares[0] < 1
        warnings = (_LOW_PENALTY.format(market.impact.max() / 2) if is_at_close else _CALM_HOURS,)
    schedule = IntradaySchedule(A, B, shares[:, None] * believed, TICKS_PER_DAY)
    value, impact = schedule.value(TICKS_PER_DAY), schedule.hedging_impact[-1]
    return Policy(market, value, impact, warnings, schedule=schedule)


def chosen_method(market: Market, method: str | None) -> str:
    """Return the method asked for, or else the market's own. Refuse one that cannot solve it."""
    with located("The market file's method") if method is None else nullcontext():
        require_method(market, method := market.method if method is None else method)
    return method


def require_method(market: Market, method: str) -> None:
    if method not in METHODS:
        raise InputError(f"There is no method {shown(method)}. {suggestion(str(method), METHODS)}")
    if method == "exact" and not market.is_long_run:
        raise InputError(
            "The exact method solves the long run, and this market has "
            f"{market.clock_in_words or 'a horizon'}. Remove that, or use the refined method."
        )
    if method == "exact" and len(market.currencies) >= MOST_EXACT_CURRENCIES:
        raise InputError(
            f"The exact method takes at most {MOST_EXACT_CURRENCIES} currencies, and this market "
            f"has {len(market.currencies) + 1}. Use the refined method."
        )


def solving_work(market: Market, method: str) -> float:
    """Estimate the work of solving by a method, in the units of `simulation.work`."""
    n = len(market.currencies)
    trades = len(market.pairs) * len(market.sizes)
    refined = (3e7 + 4e5 * n * trades) * (1 if market.is_long_run else 4)
    if market.hours_differ:
        refined *= 1 + (market.day.slots / 12 if market.day else 0) + len(market.events) / 2
    return {"riccati": 0, "refined": refined, "exact": 5e8 if n == 1 else 2e10}[method]


def improve(riccati: Policy, method: str, progress: Callable[[float], None] | None) -> Policy:
    """Return the policy of a method. The refined and exact methods start from Riccati's policy."""
    require_method(riccati.market, method)
    if method == "riccati":
        return riccati
    # These are slow to import, and most commands need neither.
    from fxmm_core.dealer.solvers.exact import on_grid
    from fxmm_core.dealer.solvers.refined import solve_refined

    progress = progress or (lambda _: None)
    if method == "refined":
        return solve_refined(riccati, progress)
    return on_grid(riccati, [], progress)[0]
