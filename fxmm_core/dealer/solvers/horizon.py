"""The Riccati equations (the paper's Eq. 6) with a finite time to go τ, for a horizon or a close.

They start from A = κI and B = 0 at τ = 0. Symbols, units and the modes Q are those of riccati.py.
With the tiny term Σ⊙A held at its long-run value, X = Q′AQ and b = Q′B obey

    dX/dτ = 2a² − 2X²        db/dτ = −Q′μ − 2X(Q⁻¹(V + Ṽ(A)) + b)

where diag(a) is the long-run X. The first has a closed form, and the second is integrated:

    X(τ) = a + E(I + DG)⁻¹DE        D = X(0) − a,  E = exp(−2aτ),  G = (I − E²) / 2a
"""

from itertools import pairwise

import numpy as np
from scipy.special import exprel

from fxmm_core.conventions.units import TICK_DAYS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.close import Close
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.value import QuadraticValue
from fxmm_core.dealer.solvers.riccati import RiccatiEquations, RiccatiModes, symmetric
from fxmm_core.support.errors import SolverError


def at_horizon(market: Market, days: float) -> QuadraticValue:
    A, B = _backwards(market, 0.0, np.array([0, days]), market.drift[None])
    return QuadraticValue(A[-1], B[-1])


def through_the_day(market: Market, close: Close) -> tuple[Floats, Floats]:
    """Return A and B with 0, 1, … 2,880 ticks left to the close, stacked on a first axis."""
    times = TICK_DAYS * np.arange(TICKS_PER_DAY + 1, dtype=np.float64)
    return _backwards(market, close.penalty, times, market.drift_by_tick[::-1])


def _backwards(
    market: Market, penalty: float, times: Floats, drifts: Floats
) -> tuple[Floats, Floats]:
    """Return A (times, n, n) and B (times, n) at each of the `times` to go, which rise from 0 days.

    `penalty` is κ, in bps per M. `drifts` holds μ for each step between two times.
    """
    equations = RiccatiEquations.of(market)
    modes = RiccatiModes.of(equations)
    a, identity = modes.a, np.eye(len(modes.a))
    D = penalty * modes.basis.T @ modes.basis - np.diag(a)

    def in_modes(days: Floats) -> Floats:
        """Return X(τ). E and G are held as their diagonals, and exprel keeps G finite at a = 0."""
        exponent = -2 * a * days[..., None]
        E, G = np.exp(exponent), 2 * days[..., None] * exprel(2 * exponent)
        middle = np.linalg.solve(identity + D * G[..., None, :], D)
        return np.diag(a) + E[..., :, None] * middle * E[..., None, :]

    A = symmetric(modes.to_modes.T @ in_modes(times) @ modes.to_modes)
    A[0] = penalty * identity
    b = np.zeros((len(times), len(identity)))
    if not (drifts.any() or equations.net_fills.any() or equations.net_response.any()):
        return A, b

    from scipy.integrate import solve_ivp  # slow to import

    def b_derivative(days: float, b_now: Floats, drift_in_modes: Floats) -> Floats:
        X = in_modes(np.array(days))
        imbalance = equations.imbalance(modes.to_modes.T @ X @ modes.to_modes)
        return -drift_in_modes - 2 * X @ (modes.to_modes @ imbalance + b_now)

    # The derivative jumps where the drift changes, so each stretch is integrated separately.
    changes = 1 + np.flatnonzero(np.diff(drifts, axis=0).any(axis=1))
    for first, last in pairwise([0, *changes, len(drifts)]):
        solution = solve_ivp(
            b_derivative,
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
