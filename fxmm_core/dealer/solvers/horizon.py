"""The Riccati equations (the paper's Eq. 6) with a finite time to go τ, for a horizon or a day.

They start from a given A and B at τ = 0. Symbols, units and the modes Q are those of riccati.py.
With the tiny term Σ⊙A held at its long-run value, X = Q′AQ and b = Q′B obey

    dX/dτ = 2a² − 2X²        db/dτ = −Q′μ − 2X(Q⁻¹(V + Ṽ(A)) + b)

where diag(a) is the long-run X. The first has a closed form:

    X(τ) = a + EKE        K = (I + DG)⁻¹D,  D = X(0) − a,  E = exp(−2aτ),  G = (I − E²) / 2a

The second is linear, so b is a sum of two parts. That of b(0) and the drift has a closed form too,
in `_carried`. That of uneven flow is integrated. X and the flow's part are smooth, so they are
found at the few nodes of panels.py, and interpolated to the ticks.
"""

import numpy as np
from scipy.special import exprel

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.value import QuadraticValue
from fxmm_core.dealer.solvers.panels import Panels
from fxmm_core.dealer.solvers.riccati import RiccatiEquations, RiccatiModes, symmetric


def at_horizon(market: Market, days: float) -> QuadraticValue:
    equations, n = RiccatiEquations.of(market), len(market.currencies)
    end, times = QuadraticValue(np.zeros((n, n)), np.zeros(n)), np.array([0, days])
    A, B = backwards(equations, RiccatiModes.of(equations), end, times, market.drift[None])
    return QuadraticValue(A[-1], B[-1])


def backwards(
    equations: RiccatiEquations,
    modes: RiccatiModes,
    end: QuadraticValue,
    times: Floats,
    drifts: Floats,
) -> tuple[Floats, Floats]:
    """Return A (times, n, n) and B (times, n) at each of the `times` to go, which rise from 0 days.

    `end` is the value with no time to go. `drifts` holds μ for each step between two times.
    """
    a, Q, to_modes = modes.a, modes.basis, modes.to_modes
    X_at_end = Q.T @ end.A @ Q
    D = X_at_end - np.diag(a)
    panels = Panels.up_to(times[-1], 2 * max(X_at_end.trace(), a.max()))
    E, G = _fading(a, panels.nodes)
    EK = E[..., None] * np.linalg.solve(np.eye(len(a)) + D * G[..., None, :], D)
    X = np.diag(a) + EK * E[..., None, :]
    A = to_modes.T @ X @ to_modes

    from_flow = np.zeros_like(E)
    if equations.net_fills.any() or equations.net_response.any():
        imbalance = equations.imbalance(A) @ to_modes.T
        from_flow = panels.integrate(2 * X, -2 * np.vecdot(X, imbalance[..., None, :]))
    if drifts.any() or end.B.any():
        A, b, EK = panels.interpolate(times, A, from_flow, EK)
        b += _carried(a, EK, times, end.B @ Q, drifts @ Q)
    else:
        A, b = panels.interpolate(times, A, from_flow)
    A, B = symmetric(A), b @ to_modes + 0.0
    A[0], B[0] = end.A, end.B
    return A, B


def _fading(a: Floats, days: Floats) -> tuple[Floats, Floats]:
    """Return the diagonals of E and G at these times. exprel keeps G finite at a = 0."""
    exponent = -2 * a * days[..., None]
    return np.exp(exponent), 2 * days[..., None] * exprel(2 * exponent)


def _carried(a: Floats, EK: Floats, times: Floats, start: Floats, drifts: Floats) -> Floats:
    """Solve db/dτ = −Q′μ − 2Xb from b = `start`, given Q′μ for each step and EK at each time.

    What b holds at s is carried to τ by the matrix E(τ − s) − E(τ)K(τ)E(s)G(τ − s). So b = u − EKv,
    where over a step h, with F = (I − E(h)) / 2a,

        u ← E(h)·u − F·Q′μ        v ← v + E(τ)·(G(h)·u − F²·Q′μ)
    """
    steps = np.diff(times)[:, None]
    F = steps * exprel(-2 * a * steps)
    kept = 1 - 2 * a * F  # E(h)
    G = F * (1 + kept)
    u, reach = np.vstack([start, -F * drifts]), 1
    while reach < len(u):  # each pass doubles the number of steps that a row has summed
        u[reach:] += kept * u[:-reach]
        kept, reach = kept[reach:] * kept[:-reach], 2 * reach
    v = np.cumsum(np.exp(-2 * a * times[:-1, None]) * (G * u[:-1] - F * F * drifts), axis=0)
    u[1:] -= np.einsum("tij,tj->ti", EK[1:], v)
    return u
