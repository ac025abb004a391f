"""The quadratic approximation θ(y) = −y′Ay − y′B of Barzykin, Bergault and Guéant.

    dA/dt = 2AMA − 1e-8·Σ⊙A − ½·1e-4·γΣ
    dB/dt = μ + 2A(V + Ṽ(A)) + 2AMB

It is solved in *modes*: a basis T with TT′ = M in which T′AT is diagonal or nearly so.
There 2AMA is a plain square, and each mode relaxes on its own.
"""

from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.policy.clients import hamiltonian_slopes
from fxmm_core.dealer.policy.value import QuadraticValue, Value, curvature_along
from fxmm_core.support.errors import InputError, SolverError, listed

_NEGLIGIBLE = 1e-13  # of the largest eigenvalue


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
        return self.market.covariance * (self.market.risk_charge + BPS**2 * A)

    def imbalance(self, A: Floats) -> Floats:
        """V + Ṽ(A)"""
        legs = self.market.legs
        return (self.net_fills + self.net_response * curvature_along(legs, A)) @ legs


def solve_riccati(market: Market) -> QuadraticValue:
    return _long_run(Equations.of(market))


def solve_each_alone(market: Market) -> QuadraticValue:
    """Each currency as if it stood alone, with all the flow that touches it: A is diagonal."""
    alone = replace(market, correlation=np.eye(len(market.currencies)))
    # With a finite horizon a peg may drift, which in the long run has no answer.
    equations = Equations.of(replace(alone, drift=market.drift * (market.volatility > 0)))
    return _long_run(replace(equations, M=np.diag(np.diag(equations.M))))


def relaxation_days(market: Market, value: Value) -> float:
    """The longest time in which skewing alone works a risky position down by a factor e."""
    rates = np.linalg.eigvals(2 * Equations.of(market).M @ value.A).real
    risky = rates[rates > 1e-3 * rates.max()]
    return float(1 / risky.min()) if len(risky) else np.inf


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


@dataclass(frozen=True, eq=False)
class Modes:
    """The basis T in which the long-run T′AT is the diagonal `a`."""

    a: Floats
    basis: Floats
    to_modes: Floats  # its inverse
    A: Floats

    @classmethod
    def of(cls, equations: Equations) -> "Modes":
        """Solves 2AMA = the penalty. Σ⊙A is tiny, so iterating on it settles in a few rounds."""
        root = _root_of_flow(equations)
        inverse_root, penalty = np.linalg.inv(root), equations.penalty(0.0)
        for _ in range(100):
            values, rotation = np.linalg.eigh(root.T @ penalty @ root)
            values[values < _NEGLIGIBLE * values[-1]] = 0
            a, to_modes = np.sqrt(values / 2), rotation.T @ inverse_root
            A = symmetric((to_modes.T * a) @ to_modes)
            previous, penalty = penalty, equations.penalty(A)
            if np.abs(penalty - previous).max() <= 1e-11 * penalty.max():
                return cls(a, root @ rotation, to_modes, A)
        raise SolverError("The Riccati equation did not settle. Raise the client flow or γ.")


def _long_run(equations: Equations) -> QuadraticValue:
    """Both derivatives zero."""
    modes = Modes.of(equations)
    a, to_modes, A = modes.a, modes.to_modes, modes.A
    market = equations.market
    if market.drift.any():
        _refuse_riskless_drift(market)
    # A mode with no risk has no reason to skew: its B stays at the terminal value, zero.
    risky = a > 0
    drift = market.drift @ modes.basis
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


def symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.mT) / 2
