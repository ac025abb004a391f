"""The terms that a refined value function is minus a weighted sum of, placed around its points.

They are, in order: each position, some convex quadratics, and the ridges and bowls of
`BasisTerms`. All but the first kind are convex, so weights of zero or more make θ concave.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.correlation import symmetric_root
from fxmm_core.dealer.market.edit import edit_market
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.basis_terms import BasisTerms
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import CurvedValue, QuadraticValue, Value, curvature_along
from fxmm_core.dealer.solvers.refined.points import Points
from fxmm_core.dealer.solvers.refined.trades import Trades
from fxmm_core.dealer.solvers.riccati import RiccatiEquations, nearest_quadratic

_BOWL_WIDTHS = np.array([0.1, 0.4, 1.2, 4])  # in standard deviations of the book's risk
_LARGE_MARKET = 15  # currencies, from which each gets fewer terms and a cross none
_LEAST_CURVATURE = 1e-3  # far out, as a share of Riccati's beyond what market impact needs
_DAMPING = 1e-9


@dataclass(frozen=True, eq=False)
class Basis:
    points: Points
    quadratics: Floats  # (quadratics, currencies, currencies), each taken about the centre
    curved: BasisTerms
    flow_root: Floats  # √M, which weighs an error in θ's slope by the flow that it misprices

    @classmethod
    def around(cls, riccati: Policy, points: Points, trades: Trades) -> "Basis":
        market, A = riccati.market, riccati.value.A
        largest = market.covariance.max()
        risk = market.covariance / largest if largest else np.eye(len(A))
        directions = _directions(market, risk, A)
        bowls = np.sqrt((risk * points.covariance).sum()) * _BOWL_WIDTHS + 1e-9
        centres, widths = _ridges(directions, points, trades, market.position_limits.min())
        curved = BasisTerms(
            directions, centres, widths, risk, points.centre, bowls[: 4 * (len(A) > 1)]
        )
        impact, flow = np.diag(riccati.hedging_impact) / 2, RiccatiEquations.of(market).M
        spare = (1 + 1e-6) * A - impact  # never mere rounding, even where impact takes all of A
        crosses = market.legs[market.is_cross & (2 < len(A) < _LARGE_MARKET)]
        squares = (np.outer(each, each) for each in (*directions, *crosses))
        quadratics = np.array([impact, spare, _hedged(market, flow), risk, *squares])
        return cls(points, quadratics, curved, symmetric_root(flow))

    @property
    def smooth_count(self) -> int:
        """The number of linear and quadratic terms."""
        return len(self.points.centre) + len(self.quadratics)

    @cached_property
    def impact_alone(self) -> Floats:
        """The weights of θ = −½·k·y², at which hedging neither gains nor loses by its impact."""
        return self.weights_of(QuadraticValue(self.quadratics[0], 0 * self.points.centre))

    @cached_property
    def values(self) -> Floats:
        """Each term at each point, shaped (points, terms)."""
        away = self.points.y - self.points.centre
        squares = curvature_along(away, self.quadratics).T
        return np.hstack([away, squares, self.curved.terms(self.points.y)])

    @cached_property
    def slopes(self) -> Floats:
        """Each term's gradient at each point, shaped (currencies, points, terms)."""
        away = self.points.y - self.points.centre
        linear = np.broadcast_to(np.eye(away.shape[1])[:, None], (*away.T.shape, away.shape[1]))
        curved = self.curved.slopes(self.points.y).transpose(2, 0, 1)
        return np.concatenate([linear, 2 * (away @ self.quadratics).T, curved], axis=2)

    def overlaps(self, shares: Floats) -> tuple[Floats, Floats]:
        """Return each term's size, and the Cholesky factor of how alike the sized terms are.

        Both are measured by the skew that a term gives at the points, weighted by `shares`.
        """
        products = np.zeros((self.slopes.shape[2],) * 2)
        for mix in self.flow_root:  # one at a time, to keep a large market's memory small
            skews = np.tensordot(mix, self.slopes, 1) * np.sqrt(shares)[:, None]
            products += skews.T @ skews
        sizes = np.sqrt(np.diag(products)) + 1e-100
        alike = products / np.outer(sizes, sizes) + _DAMPING * np.eye(len(sizes))
        return sizes, np.asarray(np.linalg.cholesky(alike))

    def weights_of(self, value: Value) -> Floats:
        """Return the weights of a quadratic whose A is Riccati's, or a multiple of the identity."""
        flat = self.quadratics.reshape(len(self.quadratics), -1)
        lengths = np.linalg.norm(flat, axis=1) + 1e-100
        on_quadratics = np.linalg.lstsq(flat.T / lengths, value.A.ravel(), 1e-10)[0] / lengths
        on_quadratics[lengths < 1e-12 * np.abs(value.A).max()] = 0  # rounding, and no term
        linear = -value.gradient(self.points.centre)
        return np.concatenate([linear, on_quadratics, np.zeros(self.curved.count)])

    def made_concave(
        self, weights: Floats, overlaps: tuple[Floats, Floats], impact_share: float = 1.0
    ) -> Floats:
        """Return the nearest weights that make θ concave, by more than market impact needs.

        Quotes are then monotone at any inventory, and hedging never adds to a position.
        """
        (sizes, lower), n = overlaps, len(self.points.centre)
        least = np.zeros_like(weights)
        least[n : n + 2] = impact_share * np.array([1, _LEAST_CURVATURE])
        wanted = (weights - least) * sizes
        target = lower.T @ wanted - _DAMPING * solve_triangular(lower, wanted, lower=True)
        # The factor is triangular, so the linear terms, which are free, fit their rows exactly.
        bounded = nnls(lower.T[n:, n:], target[n:], maxiter=100 * len(weights))[0]
        free = solve_triangular(lower.T[:n, :n], target[:n] - lower.T[:n, n:] @ bounded)
        return np.asarray(least + np.append(free, bounded) / sizes)

    def value(self, weights: Floats) -> CurvedValue:
        n, count, usual = len(self.points.centre), self.smooth_count, self.points.usual
        A = np.tensordot(weights[n:count], self.quadratics, 1)
        far = QuadraticValue(A, weights[:n] - 2 * A @ self.points.centre)
        near = nearest_quadratic(usual, (self.slopes[:, : len(usual)] @ weights).T)
        return CurvedValue(far, self.curved, weights[count:], near.A, near.B)


def _directions(market: Market, risk: Floats, A: Floats) -> Floats:
    """Return the directions along which θ bends, each a row.

    Hedging makes it bend where a position, or the total of all, changes sign. The others follow
    each currency's marginal risk and, where there is room, Riccati's skews and the cross.
    """

    def unit_rows(matrix: Floats) -> Floats:
        lengths = np.linalg.norm(matrix, axis=1, keepdims=True)
        is_peg = lengths <= 1e-8 * lengths.max()
        return np.where(is_peg, np.eye(n), matrix / np.where(is_peg, 1, lengths))

    n = len(A)
    rows = [np.eye(n)]
    if n > 1:
        rows += [unit_rows(risk), np.ones((1, n))]
    if n == 2:
        rows += [unit_rows(A), np.array([[1.0, -1.0]])]
    return np.vstack(rows)


def _ridges(
    directions: Floats, points: Points, trades: Trades, limit: float
) -> tuple[Floats, Floats]:
    """Return centres and widths, dense where the inventory lives and sparse out to large trades."""
    n = directions.shape[1]
    spread = np.sqrt(curvature_along(directions, points.covariance))[:, None] + 1e-9
    volumes = trades.flat_fills(np.zeros((n, n))) * trades.sizes
    large_trade = np.average((directions @ trades.moves.T) ** 4, 1, volumes)[:, None] ** 0.25
    large_trade /= np.hypot(1, large_trade / limit)  # no trade goes past a position limit
    core = spread * (0.15 if n == 1 else 0.4 if n == 2 else 0.5)
    reach = np.arcsinh(np.hypot((8 if n == 1 else 3) * spread, 1.5 * large_trade) / core)
    places = np.linspace(-1, 1, 9 if n == 2 else 7 if n < _LARGE_MARKET else 5)[1:-1]
    if n == 1:  # one currency can afford many ridges, out to the very edge
        places = np.linspace(-1, 1, 41)
    centres = (directions @ points.centre)[:, None] + core * np.sinh(reach * places)
    gaps = core * np.cosh(reach * places) * reach * (places[1] - places[0])
    return centres, gaps * (0.4 if n == 1 else 0.5 if n == 2 else 1.0)


def _hedged(market: Market, flow: Floats) -> Floats:
    """Return the A that holds far out, where every venue hedges: 2A(M + Σ ee′/2η)A = ½·1e-4·γΣ."""
    eta = (market if market.has_quadratic_costs else edit_market(market, phi=1)).eta
    root = symmetric_root(flow + (market.legs.T / (2 * eta)) @ market.legs)
    inverse = np.linalg.inv(root)
    return (
        inverse @ symmetric_root(root @ market.covariance @ root * market.risk_charge / 2) @ inverse
    )
