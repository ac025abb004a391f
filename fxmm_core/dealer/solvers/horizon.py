"""The Riccati equations with a finite time to go, from A = κ and B = 0 at the end.

In modes, A's gap D from its long run a obeys D′ = −2(aD + Da) − 2D² in the time to go τ, so
D(τ) = E·D₀(I + G·D₀)⁻¹·E, with E = exp(−2aτ) and G = (I − E²) / 2a. B is then linear, and is
integrated. The tiny Σ⊙A term is held at its long-run value.
"""

from itertools import pairwise

import numpy as np
from scipy.special import exprel

from fxmm_core.conventions.units import TICK_DAYS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.close import Close
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.value import QuadraticValue
from fxmm_core.dealer.solvers.riccati import Equations, Modes, symmetric
from fxmm_core.support.errors import SolverError


def at_horizon(market: Market, days: float) -> QuadraticValue:
    A, B = _backwards(market, 0.0, np.array([0, days]), market.drift[None])
    return QuadraticValue(A[-1], B[-1])


def through_the_day(market: Market, close: Close) -> tuple[Floats, Floats]:
    """A and B with 0, 1, … 2,880 ticks left."""
    times = TICK_DAYS * np.arange(TICKS_PER_DAY + 1, dtype=np.float64)
    return _backwards(market, close.penalty, times, market.drift_by_tick[::-1])


def _backwards(
    market: Market, penalty: float, times: Floats, drifts: Floats
) -> tuple[Floats, Floats]:
    """At each of the `times` to go. `drifts` has a row for each step between them."""
    equations = Equations.of(market)
    modes = Modes.of(equations)
    settled, unit = modes.a, np.eye(len(modes.a))
    gap = penalty * modes.basis.T @ modes.basis - np.diag(settled)

    def in_modes(days: Floats) -> Floats:
        exponent = -2 * settled * days[..., None]
        fading, grown = np.exp(exponent), 2 * days[..., None] * exprel(2 * exponent)
        left = np.linalg.solve(unit + gap * grown[..., None, :], gap)
        return np.diag(settled) + fading[..., :, None] * left * fading[..., None, :]

    A = symmetric(modes.to_modes.T @ in_modes(times) @ modes.to_modes)
    A[0] = penalty * unit
    b = np.zeros((len(times), len(unit)))
    if not (drifts.any() or equations.net_fills.any() or equations.net_response.any()):
        return A, b

    from scipy.integrate import solve_ivp  # slow to import

    def rate(days: float, state: Floats, drift: Floats) -> Floats:
        a = in_modes(np.array(days))
        flow = equations.imbalance(modes.to_modes.T @ a @ modes.to_modes)
        return -drift - 2 * a @ (modes.to_modes @ flow + state)

    changes = 1 + np.flatnonzero(np.diff(drifts, axis=0).any(axis=1))
    for first, last in pairwise([0, *changes, len(drifts)]):
        solution = solve_ivp(
            rate,
            (times[first], times[last]),
            b[first],
            "LSODA",
            times[first + 1 : last + 1],
            args=(drifts[first] @ modes.basis,),
            jac=lambda days, *_: -2 * in_modes(np.array(days)),
            rtol=1e-8,
            atol=1e-11 * np.abs(modes.basis).max(),
        )
        if not solution.success:
            raise SolverError("The Riccati equation could not be integrated. Lower the penalty.")
        b[first + 1 : last + 1] = solution.y.T
    return A, b @ modes.to_modes + 0.0
