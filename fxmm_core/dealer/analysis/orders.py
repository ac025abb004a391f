"""A policy's hedge as a few round orders, each dealt at an even pace.

Amounts are by pair, in M of the reference currency, and positive buys the base currency. Money is
in bps·M. A hedge's *surplus* is what it adds to the book's value θ, less impact and the spread ψ.
At the policy's own pace, speed costs 1 / (1 + φ) of that, and the rest is the hedge's *benefit*.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import LinearConstraint, brentq, minimize

from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import MONEY_PER_BPS_M, SECONDS_PER_DAY, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy import rules
from fxmm_core.dealer.policy.hedging import cost_per_m
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import curvature_along

DIRECT, PROXY, ADDS = "direct", "proxy", "adds"

_ENOUGH = 0.9  # of the benefit of the policy's own hedge, and of the risk that it removes
_TRIVIAL = 0.2  # a proxy whose surplus is under this share of its spread is not worth an order
_SMALLEST_ORDER, _SMALLEST_LOT = 0.5, 0.05  # of the smallest size on the ladder
_MOST_LOTS = 200
_LOG_DAYS = (-math.log(SECONDS_PER_DAY), 0.0)  # an order takes from a second to a day


@dataclass(frozen=True, eq=False)
class HedgePlan:
    """Amounts that are dealt together, at an even pace that costs what the policy's own would.

    They go faster, at more cost, if a close or an event comes first. `benefit` leaves that out.
    """

    amounts: Floats
    after: Floats  # the book
    days: float
    dealing_costs: Floats  # by pair: the spread and the cost of speed
    impact_costs: Floats  # by pair: the move that it causes, on the position still held
    benefit: float

    @classmethod
    def of(cls, policy: Policy, y: Floats, amounts: Floats) -> "HedgePlan":
        market, dealt = policy.market_now, amounts != 0
        after, costs = y + amounts @ market.legs, np.zeros(len(amounts))
        if not dealt.any():
            return cls(amounts, y, 0.0, costs, costs, 0.0)
        sizes = np.abs(amounts[dealt])
        psi, eta, phi = market.psi[dealt], market.eta[dealt], market.phi[dealt]
        gain = _gain(policy, y, after)

        def overspend(log_days: float) -> float:
            speed_costs = sizes * cost_per_m(sizes / math.exp(log_days), 0 * psi, eta, phi)
            return float((1 + phi) @ speed_costs - (gain - psi @ sizes))

        fastest, slowest = _LOG_DAYS
        log_days = fastest if overspend(fastest) <= 0 else slowest
        if overspend(fastest) > 0 > overspend(slowest):
            log_days = brentq(overspend, fastest, slowest)
        days = math.exp(log_days)
        benefit = gain - float(sizes @ cost_per_m(sizes / days, psi, eta, phi))
        days = min(days, _days_left(policy))
        costs[dealt] = sizes * cost_per_m(sizes / days, psi, eta, phi)
        impact = -amounts * (market.legs @ (market.impact * (y + after) / 2))
        return cls(amounts, after, days, costs, impact, benefit)

    @property
    def cost(self) -> float:
        return float(self.dealing_costs.sum() + self.impact_costs.sum())


def fewest_orders(policy: Policy, y: Floats, whole: HedgePlan, unit_values: Floats) -> HedgePlan:
    """Return round orders in few pairs, with nearly all the benefit of the policy's `whole` hedge.

    Pairs are added one at a time, the most useful first, and all are then sized again. An order is
    round in its own unit, one of which is worth `unit_values` of the reference currency.
    """
    amounts, passed = np.zeros(len(whole.amounts)), np.zeros(len(whole.amounts), bool)

    before, least = (book_risk(policy.market_now, book) for book in (y, whole.after))
    most_risk = before - _ENOUGH * (before - least) if least < before else math.inf

    def is_enough(amounts: Floats) -> bool:
        plan = HedgePlan.of(policy, y, amounts)
        is_safe = book_risk(policy.market_now, plan.after) <= most_risk
        return is_safe and plan.benefit >= _ENOUGH * whole.benefit

    while (added := _next_order(policy, y + amounts @ policy.market.legs, passed)).any():
        passed |= added != 0
        amounts = _sized(policy, y, amounts + added)
        if is_enough(amounts):
            break
    # An early choice may be needless beside the later ones.
    for pair in np.argsort(np.abs(amounts))[-np.count_nonzero(amounts) :][:3]:
        fewer = np.where(np.arange(len(amounts)) == pair, 0, amounts)
        if amounts[pair] and fewer.any() and is_enough(fewer := _sized(policy, y, fewer)):
            amounts = fewer
    plan, nearest = (
        HedgePlan.of(policy, y, _rounded(policy, y, amounts, unit_values, slack))
        for slack in (1e-3, 0.5)
    )
    # Rounding up is to end inside the region, but it can jump right over a narrow one.
    if policy.hedge_rates_at(plan.after).any() and nearest.benefit > plan.benefit:
        plan = nearest
    return plan if plan.benefit > 0 else HedgePlan.of(policy, y, 0 * amounts)


def book_risk(market: Market, y: Floats) -> float:
    """Return the risk of holding a book for a day, in the reference currency."""
    return MONEY_PER_BPS_M * math.sqrt(max(float(y @ market.covariance @ y), 0))


def role_of(trade: Floats, y: Floats, covariance: Floats) -> str:
    """Say whether a hedge is direct, a proxy (it grows a position but cuts risk), or neither."""
    if (trade * y < 0)[trade != 0].all():
        return DIRECT
    return PROXY if trade @ covariance @ y < 0 else ADDS


def _days_left(policy: Policy) -> float:
    """Return the time to the next close or event, and at least a tick."""
    if not policy.schedule:
        return math.inf
    left = policy.schedule.ticks_left
    ticks = [*(timetable(policy.market).event_ticks + left) % TICKS_PER_DAY]
    ticks += [left] if policy.market.close else []
    return max(float(min(ticks, default=math.inf)), 1) / TICKS_PER_DAY


def _gain(policy: Policy, y: Floats, after: Floats) -> float:
    """Return the integral of the hedge signal q from one book to another."""
    impact = policy.hedging_impact @ (after**2 - y**2) / 2
    return float(policy.value.at(after) - policy.value.at(y) + impact)


def _smallest_order(policy: Policy) -> float:
    """Return the least M that is worth an order. A minimum clip has already widened the region."""
    market = policy.market
    return 1e-6 if market.rules.min_clip else _SMALLEST_ORDER * float(market.sizes.min())


def _next_order(policy: Policy, y: Floats, passed: np.ndarray) -> Floats:
    """Return the one order that gains most from this book, or zeros if all are trivial."""
    market, signals = policy.market_now, policy.hedge_signals(y)
    best = np.zeros(len(signals))
    pairs = np.flatnonzero((policy.hedge_rates_at(y) != 0) & ~passed)
    signs, legs = np.sign(signals[pairs]), market.legs[pairs]
    slopes = curvature_along(legs, 2 * policy.value.A - np.diag(policy.hedging_impact))
    room = rules.room(market, y)[pairs, np.where(signs > 0, BID, ASK)]
    slopes = np.maximum(slopes, 1e-12)
    sizes = np.minimum((np.abs(signals) - policy.hedge_thresholds)[pairs] / slopes, room)
    margins = np.abs(signals[pairs]) - market.psi[pairs] - slopes * sizes / 2
    for n in np.argsort(-sizes * margins, kind="stable"):
        is_direct = role_of(signs[n] * legs[n], y, market.covariance) == DIRECT
        is_useful = is_direct or margins[n] > _TRIVIAL * market.psi[pairs[n]]
        if is_useful and sizes[n] >= _smallest_order(policy):
            best[pairs[n]] = signs[n] * sizes[n]
            break
    return best


def _sized(policy: Policy, y: Floats, amounts: Floats) -> Floats:
    """Resize orders together, so that each pair stops at its edge of the region or at a limit."""
    market, pairs = policy.market, np.flatnonzero(amounts)
    signs, scale = np.sign(amounts[pairs]), float(np.abs(amounts).max())
    trades, thresholds = scale * signs[:, None] * market.legs[pairs], policy.hedge_thresholds[pairs]
    bps = float(np.abs(policy.hedge_signals(y)[pairs]).max() + thresholds.max())

    def loss(shares: Floats) -> tuple[float, Floats]:
        after = y + shares @ trades
        excess = signs * policy.hedge_signals(after)[pairs] - thresholds
        return float(thresholds @ shares - _gain(policy, y, after) / scale) / bps, -excess / bps

    most = _most_held(policy, y)
    limited = np.isfinite(most)
    within = [LinearConstraint(trades.T[limited], (-most - y)[limited], (most - y)[limited])]
    shares = minimize(
        loss,
        np.abs(amounts[pairs]) / scale,
        jac=True,
        method="SLSQP",
        bounds=[(0, None)] * len(pairs),
        constraints=within if limited.any() else [],
        options={"ftol": 1e-10},
    ).x
    sized = np.zeros(len(amounts))
    sized[pairs] = np.where(scale * shares >= _smallest_order(policy), scale * shares * signs, 0)
    return sized


def _most_held(policy: Policy, y: Floats) -> Floats:
    """Return each currency's position limit, or its position if that is already past it."""
    return np.maximum(policy.market.position_limits[:-1], np.abs(y))


def _rounded(
    policy: Policy, y: Floats, amounts: Floats, unit_values: Floats, slack: float
) -> Floats:
    """Round each order up to whole lots and the minimum clip, or down to keep within a limit.

    An order that is over by no more than `slack` of a lot is rounded down.
    """
    market = policy.market
    clip, most = market.rules.min_clip or 0, _most_held(policy, y) + rules.AT_LIMIT
    sizes, lots = np.maximum(np.abs(amounts), clip) * (amounts != 0), np.ones(len(amounts))
    for pair in np.flatnonzero(amounts):
        least = max(sizes[pair] / _MOST_LOTS, _SMALLEST_LOT * market.sizes.min())
        lots[pair] = unit_values[pair] * round_up(least / unit_values[pair], (1, 5, 10))
    counts = np.ceil(sizes / lots - slack)
    counts += (counts > 0) & (counts * lots < clip - rules.AT_LIMIT)
    while counts.any():
        trades = (np.sign(amounts) * counts * lots)[:, None] * market.legs
        after = y + trades.sum(axis=0)
        if not (past := np.sign(after) * (np.abs(after) > most)).any():
            break
        counts[np.argmax((trades * past > 0).any(axis=1))] -= 1
        counts[counts * lots < clip - rules.AT_LIMIT] = 0
    return np.asarray(np.sign(amounts) * counts * lots)
