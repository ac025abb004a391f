"""Steps θ back in time from a close or a horizon, or round a day that repeats.

The points and terms are those of the long run. Each step is implicit, and follows the best policy
for the θ at its end, so it costs one round however long it is.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import cycle, islice, pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from fxmm_core.conventions.units import TICK_DAYS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.timetable import Timetable, timetable
from fxmm_core.dealer.policy.impact import safe_impact
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.schedule import CurvedSchedule
from fxmm_core.dealer.policy.value import CurvedValue, QuadraticValue
from fxmm_core.dealer.solvers.refined import long_run
from fxmm_core.dealer.solvers.refined.equation import CAUTION, Equation
from fxmm_core.dealer.solvers.refined.steady_flow import SteadyFlow
from fxmm_core.dealer.solvers.riccati import solve_riccati

_STEPS_TO_A_HORIZON = 24
_MOST_DAYS = 3  # to step back through, in search of a day that repeats
_REPEATS = 1e-5  # a change in θ's slopes from one day to the next, as a share of them


class _Pace(NamedTuple):
    """The steps back from some change, in ticks. θ moves fastest just before it."""

    first: float
    growth: float


_FROM_CLOSE, _FROM_DRIFT = _Pace(1 / 15, 1.35), _Pace(1, 1.35)
_FROM_EVENT, _FROM_SLOT = _Pace(0.2, 1.6), _Pace(8, 3)


@dataclass(frozen=True, eq=False)
class _Moment:
    """θ(y) = level − weights·terms(y), at one time."""

    weights: Floats
    level: float = 0.0


def to_horizon(riccati: Policy, progress: Callable[[float], None]) -> tuple[Policy, float]:
    """Return the policy with the market's horizon to go, and what it earns in bps·M a day.

    A horizon of under a day counts as a day, or else θ's small error would swamp that figure.
    """
    equation, days = Equation.of(riccati), riccati.market.horizon or 0
    times = days * np.append(0, _FROM_CLOSE.growth ** np.arange(1 - _STEPS_TO_A_HORIZON, 1))
    moment = _Moment(np.zeros(equation.basis.values.shape[1]))
    for number, step in enumerate(np.diff(times)):
        progress(number / len(times))
        moment = _earlier(equation, moment, step, riccati.market.drift, riccati.hedging_impact)
    policy = replace(riccati, value=equation.basis.value(moment.weights))
    return policy, _worth_when_flat(equation, moment) / max(days, 1)


def through_the_day(riccati: Policy, progress: Callable[[float], None]) -> tuple[Policy, float]:
    """Return the policy for every tick of the day, and what it earns in bps·M a day.

    Between steps it is interpolated. With no close, the steps go round the clock until θ repeats.
    """
    market, day, table = riccati.market, riccati.schedule, timetable(riccati.market)
    assert day
    usual = _on_average(riccati)
    equation = _with_event_terms(Equation.of(usual), table)
    impact, n = usual.hedging_impact, len(market.currencies)
    ticks = np.arange(TICKS_PER_DAY + 1)
    shares = np.minimum(day.hedging_impact[::-1].sum(axis=1) / (impact.sum() or 1), 1)
    drifts = np.resize(market.drift_by_tick, (TICKS_PER_DAY, n))
    if market.close:
        at_end = QuadraticValue(market.close.penalty * np.eye(n), np.zeros(n))
        moment = _Moment(equation.basis.weights_of(at_end))
        moment = replace(moment, level=-_worth_when_flat(equation, moment))
    else:
        weights, _ = long_run.best_weights(equation, usual, SteadyFlow.of(usual), lambda _: None)
        moment = _Moment(weights)

    # By the tick from the open. At an event, θ is that just before it.
    moments, steps = {float(TICKS_PER_DAY): moment}, list(pairwise(_step_ends(table)))
    in_slot, slot, earned = equation, None, 0.0
    rounds = len(steps) * (1 if market.close else _MOST_DAYS)
    for count, (end, start) in enumerate(islice(cycle(steps), rounds)):
        progress(min(count / len(steps), 0.99))
        tick = int(start)
        if market.day and slot != table.slot_by_tick[tick]:
            slot = int(table.slot_by_tick[tick])
            in_slot = equation.in_market(table.market_in(slot))
        ends = np.interp([end, start], ticks, shares)
        moment = _earlier(in_slot, moment, (end - start) * TICK_DAYS, drifts[tick], impact, *ends)
        if start == tick:
            moment = _before_events(equation, table, tick, moment)
        last_time, moments[start] = moments.get(start), moment
        if last_time:
            earned = _worth_when_flat(equation, moment) - _worth_when_flat(equation, last_time)
            if _is_close(equation, moment, last_time):
                break
    if market.close:
        earned = _worth_when_flat(equation, moment)
    else:
        moments[float(TICKS_PER_DAY)] = moments[0.0]

    values = {tick: equation.basis.value(each.weights) for tick, each in moments.items()}
    if market.close:  # exactly, where the terms only come near
        none = np.zeros(equation.basis.curved.count)
        values[TICKS_PER_DAY] = CurvedValue(at_end, equation.basis.curved, none, at_end.A, at_end.B)
    return _scheduled(riccati, values, np.outer(shares[::-1], impact)), earned


def _on_average(riccati: Policy) -> Policy:
    """Return the policy around which to place the points, which serve all day."""
    market = riccati.market
    if not market.hours_differ:
        return riccati.before_close(TICKS_PER_DAY)
    value = solve_riccati(market)
    return Policy(market, value, safe_impact(market, value.A)[0])


def _with_event_terms(equation: Equation, table: Timetable) -> Equation:
    """Add each event's y′Σₑy as the last quadratics, so that its charge is a single weight."""
    quadratics = np.concatenate([equation.basis.quadratics, table.event_covariances])
    return replace(equation, basis=replace(equation.basis, quadratics=quadratics))


def _step_ends(table: Timetable) -> list[float]:
    """Return ticks from the day's end down to its open, dense just before each change."""
    market = table.market
    drift_changes = 1 + np.flatnonzero(np.diff(market.drift_by_tick, axis=0).any(axis=1))
    from_drift = _FROM_DRIFT._replace(growth=1.35 if len(drift_changes) < 10 else 1.35**2)
    paces = dict.fromkeys(table.changes, _FROM_SLOT)
    paces |= dict.fromkeys(drift_changes.tolist(), from_drift)
    paces |= dict.fromkeys((tick or TICKS_PER_DAY for tick in table.event_ticks), _FROM_EVENT)
    if market.close:
        paces[TICKS_PER_DAY] = _FROM_CLOSE
    ends, pace = [float(TICKS_PER_DAY)], _FROM_SLOT
    for last, first in pairwise(sorted(paces, reverse=True)):
        step, growth = min(pace, paces[last])  # a change close behind may still need short steps
        if first in table.event_ticks and last - first > 1:
            first += 1  # θ jumps in the tick before this one, so nothing is interpolated across it
        while ends[-1] - 1.5 * step > first:
            ends.append(ends[-1] - step)
            step *= growth
        ends += [float(first)] + [first - 1.0] * (first not in paces)
        pace = _Pace(step, growth)
    return ends


def _earlier(
    equation: Equation,
    later: _Moment,
    days: float,
    drift: Floats,
    impact: Floats,
    later_share: float = 1.0,
    share: float = 1.0,
) -> _Moment:
    """Return θ a step earlier. The shares are those of `impact` that hedging believes in."""
    policy = equation.greedy(later.weights, later_share * impact)
    time_at = equation.points.weights(policy.speeds, policy.changes)
    found, reward = equation.value_of(policy, time_at, drift, later.weights, 1 / days, CAUTION)
    weights = equation.basis.made_concave(found, equation.overlaps(policy, time_at), share)
    # θ's mean over the points rises by the reward, whatever the weights do to it.
    change = time_at @ equation.basis.values @ (weights - later.weights)
    return _Moment(weights, later.level + days * reward + float(change))


def _before_events(equation: Equation, table: Timetable, tick: int, after: _Moment) -> _Moment:
    """Take the charge ½·1e-4·γ·y′Σₑy from θ, if an event opens this tick."""
    charge, centre = table.jump_charge(tick), equation.points.centre
    if not charge.any():
        return after
    weights, smooth = after.weights.copy(), equation.basis.smooth_count
    on_events = weights[smooth - len(table.event_ticks) : smooth]
    on_events[table.event_ticks == tick] += table.market.risk_charge
    weights[: len(centre)] += 2 * charge @ centre  # the terms are taken about the centre
    return _Moment(weights, after.level - float(centre @ charge @ centre))


def _worth_when_flat(equation: Equation, moment: _Moment) -> float:
    value, point = equation.basis.value(moment.weights), equation.points.y[0]
    at_point = moment.level - equation.basis.values[0] @ moment.weights
    return float(at_point + value.at(0 * point) - value.at(point))


def _is_close(equation: Equation, one: _Moment, other: _Moment) -> bool:
    slopes, others = (equation.basis.slopes @ each.weights for each in (one, other))
    return bool(np.linalg.norm(slopes - others) <= _REPEATS * np.linalg.norm(others))


def _scheduled(riccati: Policy, values: dict[float, CurvedValue], impact: Floats) -> Policy:
    """Return the policy that interpolates these values, which are by the tick from the open."""
    assert riccati.schedule
    known = sorted(values)
    in_order, ticks = [values[tick] for tick in known], np.arange(TICKS_PER_DAY, -1, -1)

    def by_tick(rows: list[Floats]) -> Floats:
        return np.asarray(make_interp_spline(known, np.array(rows), k=1)(ticks))

    curved = CurvedSchedule(
        in_order[0].basis_terms,
        by_tick([each.far.A for each in in_order]),
        by_tick([each.far.B for each in in_order]),
        by_tick([each.weights for each in in_order]),
    )
    A, B = by_tick([each.A for each in in_order]), by_tick([each.B for each in in_order])
    schedule = replace(riccati.schedule, A=A, B=B, hedging_impact=impact, curved=curved)
    return replace(riccati, schedule=schedule).before_close(schedule.ticks_left)
