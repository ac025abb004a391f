"""The quadratic approximation θ(y) = −y′Ay − y′B of Barzykin, Bergault and Guéant.

    dA/dt = 2AMA − 1e-8·Σ⊙A − ½·1e-4·γΣ
    dB/dt = μ + 2A(V + Ṽ(A)) + 2AMB

Both solvers work in *modes*: a basis T with TT′ = M in which T′AT is diagonal or nearly so.
There 2AMA is a plain square, and each mode relaxes on its own.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import diags_array

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.errors import InputError, SolverError, listed
from fxmm_core.market.market import ASK, BID, Market
from fxmm_core.policy.clients import hamiltonian_slopes
from fxmm_core.policy.value import QuadraticValue, curvature_along

_NEGLIGIBLE = 1e-13  # of the largest eigenvalue
_SETTLED = 16  # a mode is within exp(−2aT) of its long run, which at this aT is rounding


@dataclass(frozen=True, eq=False)
class Equations:
    """The terms of the two equations, with each sum over channels gathered by pair."""

    market: Market
    M: Floats
    net_fills: Floats  # Σ H′·z·(λ_bid − λ_ask)
    net_response: Floats  # Σ H″·z²·(λ_bid − λ_ask)

    @classmethod
    def of(cls, market: Market) -> "Equations":
        slope, curvature = hamiltonian_slopes(
            market.alpha, market.beta, market.adverse_move[:, None]
        )
        bid, ask = market.intensity[:, BID], market.intensity[:, ASK]

        def by_pair(terms: Floats, weights: Floats) -> Floats:
            total = np.bincount(market.stream_pair, terms @ weights, len(market.pairs))
            return np.asarray(total, dtype=float)

        z, net = market.sizes, bid - ask
        M = (market.legs.T * by_pair(curvature * (bid + ask), z)) @ market.legs
        return cls(market, M, by_pair(slope * net, z), by_pair(curvature * net, z * z))

    def penalty(self, A: Floats | float) -> Floats:
        """½·1e-4·γΣ + 1e-8·Σ⊙A"""
        return self.market.covariance * (0.5 * BPS * self.market.risk_aversion + BPS**2 * A)

    def imbalance(self, A: Floats) -> Floats:
        """V + Ṽ(A)"""
        legs = self.market.legs
        return (self.net_fills + self.net_response * curvature_along(legs, A)) @ legs


def solve_riccati(market: Market) -> QuadraticValue:
    return _solve(Equations.of(market))


def solve_each_alone(market: Market) -> QuadraticValue:
    """Each currency as if it stood alone, with all the flow that touches it: A is diagonal."""
    equations = Equations.of(replace(market, correlation=np.eye(len(market.currencies))))
    return _solve(replace(equations, M=np.diag(np.diag(equations.M))))


def relaxation_days(market: Market, value: QuadraticValue) -> float:
    """The longest time in which skewing alone works a risky position down by a factor e."""
    rates = np.linalg.eigvals(2 * Equations.of(market).M @ value.A).real
    risky = rates[rates > 1e-3 * rates.max()]
    return float(1 / risky.min()) if len(risky) else np.inf


def _solve(equations: Equations) -> QuadraticValue:
    market, root = equations.market, _root_of_flow(equations)
    if market.horizon is None:
        return _long_run(equations, root)
    return _at_horizon(equations, root, market.horizon)


def _root_of_flow(equations: Equations) -> Floats:
    """L with LL′ = M, which exists when client flow links every currency to the reference."""
    try:
        root = np.linalg.cholesky(equations.M)
        if np.diag(root).min() ** 2 > _NEGLIGIBLE * equations.M.max():
            return np.asarray(root, dtype=float)
    except np.linalg.LinAlgError:
        pass
    market = equations.market
    flow = np.bincount(market.stream_pair, market.intensity.sum(axis=(1, 2)), len(market.pairs))
    if idle := market.cut_off_currencies(flow > 0):
        raise InputError(
            f"No client flow links {listed(idle)} to {market.reference}, so no skew could work off "
            f"a position there. Raise the flow of a pair that does."
        )
    thinnest = market.currencies[int(np.diag(equations.M).argmin())]
    raise InputError(
        f"Client flow in {thinnest} is too thin beside the rest to solve for. Raise its "
        "intensities, check its alpha, or remove the currency."
    )


def _modes(root: Floats, penalty: Floats) -> tuple[Floats, Floats]:
    """The diagonal `a` of T′AT for the A with 2AMA = `penalty`, and the rotation in T = L·Q."""
    values, rotation = np.linalg.eigh(root.T @ penalty @ root)
    values[values < _NEGLIGIBLE * values[-1]] = 0
    return np.sqrt(values / 2), rotation


def _long_run(equations: Equations, root: Floats) -> QuadraticValue:
    """Both derivatives zero. Σ⊙A is tiny, so iterating on it settles in two or three rounds."""
    inverse_root = np.linalg.inv(root)
    penalty = equations.penalty(0.0)
    for _ in range(100):
        a, rotation = _modes(root, penalty)
        to_modes = rotation.T @ inverse_root
        A = _symmetric((to_modes.T * a) @ to_modes)
        previous, penalty = penalty, equations.penalty(A)
        if np.abs(penalty - previous).max() <= 1e-11 * penalty.max():
            break
    else:
        raise SolverError("The Riccati equation did not settle. Raise the client flow or γ.")
    market = equations.market
    if market.drift.any():
        _refuse_riskless_drift(market)
    # A mode with no risk has no reason to skew: its B stays at the terminal value, zero.
    risky = a > 0
    drift = (root @ rotation).T @ market.drift
    b = to_modes @ equations.imbalance(A) + drift / np.where(risky, 2 * a, 1)
    return QuadraticValue(A, to_modes.T @ np.where(risky, -b, 0) + 0.0)


def _refuse_riskless_drift(market: Market) -> None:
    values, vectors = np.linalg.eigh(market.covariance)
    riskless = vectors[:, values <= _NEGLIGIBLE * values[-1]]
    position = np.abs(riskless @ (market.drift @ riskless))
    if position.max() > 1e-6 * np.abs(market.drift).max():
        names = [market.currencies[i] for i in np.flatnonzero(position > 1e-6 * position.max())]
        raise InputError(
            f"A position in {listed(names)} would earn drift at no risk, so the dealer would hold "
            "it without limit. Give it some volatility, move the correlation off ±1, or remove "
            "the drift from the market file."
        )


def _at_horizon(equations: Equations, root: Floats, horizon: float) -> QuadraticValue:
    """A(0) and B(0), integrated back from A = B = 0 at the horizon."""
    from scipy.integrate import solve_ivp  # slow to import, and the long run does not need it

    scale, rotation = _modes(root, equations.penalty(0.0))
    if scale[0] * horizon > _SETTLED:
        return _long_run(equations, root)
    basis = root @ rotation
    to_modes = np.linalg.inv(basis)
    n = len(basis)
    drift = basis.T @ equations.market.drift

    def split(state: Floats) -> tuple[Floats, Floats]:
        return _symmetric(state[:-n].reshape(n, n)), state[-n:]

    def rate(_: float, state: Floats) -> Floats:
        a, b = split(state)
        A = to_modes.T @ a @ to_modes
        da = basis.T @ equations.penalty(A) @ basis - 2 * a @ a
        db = -drift - 2 * a @ (to_modes @ equations.imbalance(A) + b)
        return np.concatenate([da.ravel(), db])

    def jacobian(_: float, state: Floats) -> Any:
        """Its diagonal, which is nearly all of it, so that implicit steps stay cheap."""
        a = np.diag(split(state)[0])
        return diags_array(-2 * np.concatenate([np.add.outer(a, a).ravel(), a]), format="csc")

    stiff = scale[-1] * horizon > 10 * _SETTLED
    method: dict[str, Any] = {"method": "BDF", "jac": jacobian} if stiff else {"method": "DOP853"}
    size_of_a = min(scale[-1], 2 * scale[-1] ** 2 * horizon) or 1
    start = np.zeros(n * n + n)
    solution = solve_ivp(
        rate, (0, horizon), start, t_eval=[horizon], rtol=1e-9, atol=1e-10 * size_of_a, **method
    )
    if not solution.success:
        raise SolverError("The Riccati equation could not be integrated. Shorten the horizon.")
    a, b = split(solution.y[:, -1])
    return QuadraticValue(_symmetric(to_modes.T @ a @ to_modes), to_modes.T @ b + 0.0)


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2
