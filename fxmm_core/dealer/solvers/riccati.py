"""The long-run solution of the Riccati equations, which is the paper's approximate method.

The paper is Barzykin, Bergault and Guéant, "Dealing with multi-currency inventory risk in FX cash
markets". Quotes and hedges follow from θ(y), the value of holding the inventory y (its Eqs. 2 and
3), but the equation for θ (Eq. 1) needs a grid in as many dimensions as there are currencies. So
the paper drops hedging from that equation, and expands H(p), the best expected gain on a request
at reservation cost p, to second order about p = 0 (Eq. 4). Then θ(y) = −y′Ay − y′B, where (Eq. 6)

    dA/dt = 2AMA − R(A)        R(A) = ½·1e-4·γΣ + 1e-8·Σ⊙A
    dB/dt = μ + 2A(V + Ṽ(A)) + 2AMB

A sets the skew for each million of inventory, and B the skew of a flat book. The paper's last term,
−C(t), changes no decision, and is left out. γ is the risk aversion, Σ the covariance of prices, μ
their drift, and ⊙ the elementwise product. A prime is a transpose, except on H, where it is a
derivative. The powers of 1e-4 are ours: prices move in bps, y is in millions, θ in bps·millions and
t in days. With n currencies besides the reference, each matrix is (n, n) and each vector (n,).

The paper takes Euler steps back from a horizon. Here both derivatives are set to zero, and the
equations are solved directly: `RiccatiModes.of` gives A, and then `long_run` gives B.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.policy.clients import hamiltonian_slopes
from fxmm_core.dealer.policy.value import QuadraticValue, Value, curvature_along
from fxmm_core.support.errors import InputError, SolverError, listed

_NEGLIGIBLE = 1e-13  # of the largest eigenvalue


@dataclass(frozen=True, eq=False)
class RiccatiEquations:
    """The coefficients of Eq. 6, which are sums over channels.

    A channel is one pair, side, tier and size z. Its requests come at the rate λ, and a fill adds
    z·e to the inventory. H′ and H″ are the paper's α₁ and α₂. They are taken at 0, or at the
    markout of an informed tier, which the paper does not have.

    The paper first sums the channels that buy currency i and sell j into the entry (i, j) of a
    matrix, and then combines its rows and columns. With e = eⁱ − eʲ that equals one sum of ee′ for
    M, and of e for V and Ṽ. The bid and the ask of a pair have opposite e, so V and Ṽ net them.
    """

    market: Market
    M: Floats  # the sum of H″·z·λ·ee′: how strongly client flow answers to skew
    net_fills: Floats  # by pair, the sum of H′·z·(λ_bid − λ_ask)
    net_response: Floats  # by pair, the sum of H″·z²·(λ_bid − λ_ask)

    @classmethod
    def of(cls, market: Market) -> "RiccatiEquations":
        slope, curvature = hamiltonian_slopes(market.alpha, market.beta, market.markout)
        bid, ask = market.intensity[:, BID], market.intensity[:, ASK]

        def by_pair(terms: Floats, weights: Floats) -> Floats:
            total = np.bincount(market.stream_pair, terms @ weights, len(market.pairs))
            return np.asarray(total, dtype=float)

        z, net = market.sizes, bid - ask
        M = (market.legs.T * by_pair(curvature * (bid + ask), z)) @ market.legs
        return cls(market, M, by_pair(slope * net, z), by_pair(curvature * net, z * z))

    def risk_term(self, A: Floats | float) -> Floats:
        """Return R(A). Its part in Σ⊙A is tiny, and comes from prices revaluing the inventory."""
        return self.market.covariance * (self.market.risk_charge + BPS**2 * A)

    def imbalance(self, A: Floats) -> Floats:
        """Return V + Ṽ(A), the sum of (H′·z + H″·z²·e′Ae)·λ·e. It is zero for even two-way flow."""
        legs = self.market.legs
        return (self.net_fills + self.net_response * curvature_along(legs, A)) @ legs


def solve_riccati(market: Market) -> QuadraticValue:
    """Return the long-run A and B of a market, as the value function θ(y) = −y′Ay − y′B."""
    return long_run(RiccatiEquations.of(market))


def solve_each_alone(market: Market) -> QuadraticValue:
    """Solve each currency as if it stood alone with all the flow that touches it: A is diagonal."""
    alone = replace(market, correlation=np.eye(len(market.currencies)))
    # With a finite horizon a peg may drift, which in the long run has no answer.
    equations = RiccatiEquations.of(replace(alone, drift=market.drift * (market.volatility > 0)))
    return long_run(replace(equations, M=np.diag(np.diag(equations.M))))


def relaxation_days(market: Market, value: Value) -> float:
    """Return the longest time that skewing alone takes to cut a risky position to 1/e of itself.

    Under the approximation, the inventory's mean gap from its resting level decays at the rate 2MA.
    """
    rates = np.linalg.eigvals(2 * RiccatiEquations.of(market).M @ value.A).real
    risky = rates[rates > 1e-3 * rates.max()]
    return float(1 / risky.min()) if len(risky) else np.inf


@dataclass(frozen=True, eq=False)
class RiccatiModes:
    """The long-run A, and a change of basis Q such that QQ′ = M and Q′AQ = diag(a).

    Each column of Q is a *mode*: a portfolio that skewing works off on its own, at the rate 2a.
    """

    a: Floats  # (n,), per day. It is zero for a mode that carries no risk
    basis: Floats  # Q
    to_modes: Floats  # Q⁻¹
    A: Floats

    @classmethod
    def of(cls, equations: RiccatiEquations) -> "RiccatiModes":
        """Solve 2AMA = R(A) for the positive semi-definite A.

        With M = LL′ it reads 2(L′AL)² = L′RL, so L′AL is a matrix square root. If L′RL has the
        eigenvectors U, its eigenvalues are 2a² and Q = LU. R hardly depends on A, so starting from
        R(0) and substituting each A back settles in a few rounds. L and U are not the paper's.
        """
        L = _cholesky_of_flow(equations)
        inverse_L, R = np.linalg.inv(L), equations.risk_term(0.0)
        for _ in range(100):
            eigenvalues, U = np.linalg.eigh(L.T @ R @ L)
            eigenvalues[eigenvalues < _NEGLIGIBLE * eigenvalues[-1]] = 0
            a, to_modes = np.sqrt(eigenvalues / 2), U.T @ inverse_L
            A = symmetric((to_modes.T * a) @ to_modes)
            previous, R = R, equations.risk_term(A)
            if np.abs(R - previous).max() <= 1e-11 * R.max():
                return cls(a, L @ U, to_modes, A)
        raise SolverError(
            "The riccati method found no policy for this market. Raise the client flow or "
            "the risk aversion γ."
        )


def long_run(equations: RiccatiEquations, modes: RiccatiModes | None = None) -> QuadraticValue:
    """Return the A and B at which both derivatives are zero.

    In modes, dB/dt = 0 is one division for each entry of b = Q′B:  b = −Q⁻¹(V + Ṽ(A)) − Q′μ / 2a.
    """
    modes, market = modes or RiccatiModes.of(equations), equations.market
    if market.drift.any():
        _refuse_riskless_drift(market)
    risky = modes.a > 0
    from_flow = modes.to_modes @ equations.imbalance(modes.A)
    from_drift = market.drift @ modes.basis / np.where(risky, 2 * modes.a, 1)
    # A mode with no risk has no reason to skew: its b stays at the terminal value, zero.
    b = np.where(risky, -(from_flow + from_drift), 0)
    return QuadraticValue(modes.A, modes.to_modes.T @ b + 0.0)  # adding 0 turns −0 into 0


def _cholesky_of_flow(equations: RiccatiEquations) -> Floats:
    """Return L with LL′ = M. It exists when client flow links every currency to the reference."""
    with suppress(np.linalg.LinAlgError):
        L = np.linalg.cholesky(equations.M)
        if np.diag(L).min() ** 2 > _NEGLIGIBLE * equations.M.max():
            return np.asarray(L, dtype=float)
    market = equations.market
    if idle := market.cut_off_currencies(market.has_flow):
        raise InputError(
            f"No client flow links {listed(idle)} to {market.reference}, so no skew could work off "
            f"a position there. Raise the flow of a pair that does."
        )
    thinnest = market.currencies[int(np.diag(equations.M).argmin())]
    raise InputError(
        f"Client flow in {thinnest} is too thin beside the rest to solve for. Raise its "
        "intensities, check its alpha, or remove the currency."
    )


def _refuse_riskless_drift(market: Market) -> None:
    values, vectors = np.linalg.eigh(market.covariance)
    riskless = vectors[:, values <= _NEGLIGIBLE * values[-1]]
    position = np.abs(riskless @ (market.drift @ riskless))
    if position.max() > 1e-6 * np.abs(market.drift).max():
        names = [market.currencies[i] for i in np.flatnonzero(position > 1e-6 * position.max())]
        raise InputError(
            f"A position in {listed(names)} would earn drift at no risk, so the dealer would hold "
            "it without limit. Give it some volatility, move the correlation off ±1, or set the "
            "drift to 0."
        )


def symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.mT) / 2


def nearest_quadratic(y: Floats, gradients: Floats) -> QuadraticValue:
    """Return the convex y′Ay + y′B whose gradient at inventories `y` is nearest to those given."""
    mean = y.mean(axis=0)
    slope = np.linalg.lstsq(y - mean, gradients - gradients.mean(axis=0))[0]
    values, vectors = np.linalg.eigh((slope + slope.T) / 4)
    A = (vectors * np.maximum(values, 0)) @ vectors.T
    return QuadraticValue(A, gradients.mean(axis=0) - 2 * A @ mean)
