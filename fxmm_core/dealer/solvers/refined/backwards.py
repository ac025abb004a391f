"""Steps θ back in time from a close or a horizon, on the same points as the long run."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_DAYS, TICKS_PER_DAY, Floats, Ints
from fxmm_core.dealer.policy.policy import CurvedSchedule, Policy
from fxmm_core.dealer.policy.value import CurvedValue, QuadraticValue
from fxmm_core.dealer.solvers.refined.equation import Equation

_FIRST_STEP = 2 / SECONDS_PER_DAY
_GROWTH = 1.35  # of each step over the last
_STEPS_TO_A_HORIZON = 24


def to_horizon(equation: Equation, riccati: Policy, progress: Callable[[float], None]) -> Policy:
    """Return the policy with the market's horizon to go."""
    days = riccati.market.horizon or 0
    times = days * np.append(0, _GROWTH ** np.arange(1 - _STEPS_TO_A_HORIZON, 1))
    drifts = np.broadcast_to(riccati.market.drift, (len(times), len(riccati.value.B)))
    *_, value = _values(equation, riccati, 0.0, times, drifts, np.ones(len(times)), progress)
    return replace(riccati, value=value)


def to_close(equation: Equation, riccati: Policy, progress: Callable[[float], None]) -> Policy:
    """Return the policy for every tick of the day. Between steps, it is interpolated."""
    market, day = riccati.market, riccati.schedule
    assert market.close
    assert day
    ticks = TICK_DAYS * np.arange(TICKS_PER_DAY + 1)
    drift_by_tick = market.drift_by_tick[::-1]
    times = _times(1 + np.flatnonzero(np.diff(drift_by_tick, axis=0).any(axis=1)))
    drifts = drift_by_tick[np.maximum(np.ceil(times / TICK_DAYS - 1e-6).astype(np.intp) - 1, 0)]
    believed = day.hedging_impact.sum(axis=1) / (riccati.hedging_impact.sum() or 1)
    impact_shares = np.interp(times, ticks, believed)
    penalty = market.close.penalty
    values = _values(equation, riccati, penalty, times, drifts, impact_shares, progress)

    def by_tick(rows: list[Floats]) -> Floats:
        return np.asarray(make_interp_spline(times, np.array(rows), k=1)(ticks))

    curved = CurvedSchedule(
        equation.basis.curved,
        by_tick([each.far.A for each in values]),
        by_tick([each.far.B for each in values]),
        by_tick([each.weights for each in values]),
    )
    A, B = by_tick([each.A for each in values]), by_tick([each.B for each in values])
    impact = np.outer(np.interp(ticks, times, impact_shares), riccati.hedging_impact)
    schedule = replace(day, A=A, B=B, hedging_impact=impact, curved=curved)
    return replace(riccati, schedule=schedule).before_close(day.ticks_left)


def _times(changes: Ints) -> Floats:
    """Return times to go, in days, that are dense after the close and each change of drift."""
    times = [0.0]
    for end in (*(TICK_DAYS * changes), 1.0):
        step = TICK_DAYS if times[-1] else _FIRST_STEP
        while times[-1] + 1.5 * step < end:
            times.append(times[-1] + step)
            step *= _GROWTH if len(changes) < 10 else _GROWTH**2
        times.append(end)
    return np.array(times)


def _values(
    equation: Equation,
    riccati: Policy,
    penalty: float,
    times: Floats,
    drifts: Floats,
    impact_shares: Floats,
    progress: Callable[[float], None],
) -> list[CurvedValue]:
    """Return θ at each of the `times` to go, from θ = −κ·y′y at the first.

    Each step follows the best policy for the θ at its end, so it costs one round.
    """
    basis, n = equation.basis, len(riccati.value.B)
    at_end = QuadraticValue(penalty * np.eye(n), np.zeros(n))
    weights = basis.weights_of(at_end)
    values = [CurvedValue(at_end, basis.curved, np.zeros(basis.curved.count), at_end.A, at_end.B)]
    for at in range(1, len(times)):
        progress(at / len(times))
        policy = equation.greedy(weights, impact_shares[at - 1] * riccati.hedging_impact)
        shares = equation.points.weights(policy.speeds, policy.changes)
        rate = 1 / (times[at] - times[at - 1])
        found, _ = equation.value_of(policy, shares, drifts[at], weights, rate)
        weights = basis.made_concave(found, equation.overlaps(policy, shares), impact_shares[at])
        values.append(basis.value(weights))
    return values
