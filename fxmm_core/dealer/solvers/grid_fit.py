"""A concave fit to the exact method's grid, which carries its value function past the edge."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import qr, solve_triangular
from scipy.optimize import nnls

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.policy.basis_terms import BasisTerms
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import CurvedValue, QuadraticValue
from fxmm_core.dealer.solvers.riccati import nearest_quadratic
from fxmm_core.support.errors import SolverError

# Centres and widths, in standard deviations of the inventory: as it usually is, and after trades.
_USUAL_RIDGES = np.array(
    [(0, 0.07), (0, 0.35), (0, 1.3), (-1, 0.8), (1, 0.8), (-0.3, 0.25), (0.3, 0.25)]
)
_RIDGES_IN_A_LARGE_MARKET = 5  # where each currency matters less, and the terms cost more
# Where one trade moves the book by more than its spread, the value has a kink near each landing.
# They serve one currency only: with two, so many ridges defeat the concave fit.
_LUMPY_RIDGES = np.array(
    [(0, 0.07), (0, 1.3)]
    + [(centre, 0.2) for centre in np.linspace(-1, 1, 9)]
    + [(centre, 0.4) for centre in (-3, -2, -1.5, 1.5, 2, 3)]
)
_WIDE_RIDGES = np.array([(0, 0.7)])
_USUAL_BOWLS, _WIDE_BOWLS = np.array([0.1, 0.5]), np.array([1.0])
_LEAST_CURVATURE = 0.01  # far out, as a share of Riccati's beyond what market impact needs
_DAMPING = 1e-5
_MOST_CUTS = 150


@dataclass(frozen=True, eq=False)
class ValueBasis:
    """yᵢyⱼ, then yᵢ, then the basis terms. A value function is minus a weighted sum of them."""

    basis_terms: BasisTerms
    floor: Floats  # the least that the far quadratic's A may be

    @classmethod
    def around(cls, riccati: Policy, mean: Floats, usual: Floats, wide: Floats) -> "ValueBasis":
        """For an inventory with this mean and `usual` covariance, that trades can throw `wide`."""
        risk = riccati.market.covariance / (riccati.market.covariance.max() or 1)
        # Each position, and each currency's marginal risk where that is something else.
        marginal = risk[np.count_nonzero(risk, axis=1) > 1]
        directions = np.vstack([np.eye(len(mean)), marginal])
        if len(mean) > 2:
            near = _USUAL_RIDGES[:_RIDGES_IN_A_LARGE_MARKET]
        else:
            lumpy = len(mean) == 1 and np.sqrt(usual.item()) < 1.5 * riccati.market.sizes.min()
            near = _LUMPY_RIDGES if lumpy else _USUAL_RIDGES
        ridges, bowls = [], []
        for covariance, ridge_scales, bowl_scales in (
            (usual, near, _USUAL_BOWLS),
            (3 * usual + wide, _WIDE_RIDGES, _WIDE_BOWLS),
        ):
            spread = np.sqrt(np.vecdot(directions @ covariance, directions)) + 1e-9
            ridges.append(np.multiply.outer(spread, ridge_scales))
            bowls.append(bowl_scales * np.sqrt(max((risk * covariance).sum(), 0)) + 1e-9)
        offsets, widths = np.hstack(ridges).transpose(2, 0, 1)
        centres = (directions @ mean)[:, None] + offsets
        basis_terms = BasisTerms(directions, centres, widths, risk, mean, np.concatenate(bowls))
        impact = np.diag(riccati.hedging_impact) / 2
        return cls(basis_terms, impact + _LEAST_CURVATURE * (riccati.value.A - impact))

    @cached_property
    def _entries(self) -> tuple[np.ndarray, ...]:
        return np.triu_indices(len(self.floor))

    def products(self, first: Floats, second: Floats) -> Floats:
        i, j = self._entries
        return first[..., i] * second[..., j]

    def terms(self, y: Floats) -> Floats:
        return np.hstack([self.products(y, y), y, self.basis_terms.terms(y)])

    def slopes(self, y: Floats) -> Floats:
        """Shaped (inventories, terms, currencies)."""
        unit = np.eye(y.shape[1])
        squares = self.products(y[:, None], unit) + self.products(unit, y[:, None])
        linear = np.broadcast_to(unit, (len(y), *unit.shape))
        return np.concatenate(
            [squares.transpose(0, 2, 1), linear, self.basis_terms.slopes(y)], axis=1
        )

    def fit(self, matrix: Floats, target: Floats, typical: Floats) -> tuple[CurvedValue, Floats]:
        """The concave value, and its weights w, which make `matrix`·w nearest to `target`.

        A must stay above the floor even where every basis term of negative weight is at its peak.
        That is imposed one direction at a time.
        `typical` are inventories at which to take the nearest quadratic.
        """
        scale = np.linalg.norm(matrix, axis=0) + 1e-100
        count = len(scale)
        rotation, upper = qr(np.vstack([matrix / scale, _DAMPING * np.eye(count)]), mode="economic")
        inverse = solve_triangular(upper, np.eye(count)) / scale[:, None]
        free = inverse @ (rotation[: len(target)].T @ target)
        squares, peaks = len(self._entries[0]), self.basis_terms.peaks
        rows, least, weights = np.empty((0, count)), np.empty(0), free
        for cut in range(_MOST_CUTS + 1):
            B, curved = np.split(weights[squares:], [len(self.floor)])
            least_curved = self._matrix(weights) + np.tensordot(np.minimum(curved, 0), peaks, 1)
            values, vectors = np.linalg.eigh(least_curved - self.floor)
            if values[0] >= -0.02 * np.abs(self.floor).max() or cut == _MOST_CUTS:
                break
            cuts = vectors.T[values < 0]
            on_terms = (curved < 0) * np.einsum("ci,kij,cj->ck", cuts, peaks, cuts, optimize=True)
            rows = np.vstack([rows, np.hstack([self.products(cuts, cuts), 0 * cuts, on_terms])])
            least = np.append(least, np.vecdot(cuts @ self.floor, cuts))
            weights = free + inverse @ _least_norm(rows @ inverse, least - rows @ free)
        A = self._matrix(weights) - (vectors * np.minimum(values, 0)) @ vectors.T
        far = QuadraticValue(A, B)
        slopes = self.basis_terms.gradient(typical, curved) - far.gradient(typical)
        near = nearest_quadratic(typical, slopes)
        return CurvedValue(far, self.basis_terms, curved, near.A, near.B), weights

    def _matrix(self, weights: Floats) -> Floats:
        upper = np.zeros_like(self.floor)
        upper[self._entries] = weights[: len(self._entries[0])]
        return (upper + upper.T) / 2


def _least_norm(rows: Floats, least: Floats) -> Floats:
    """The shortest x with rows·x ≥ least, by Lawson and Hanson's reduction to NNLS."""
    lengths = np.linalg.norm(rows, axis=1)
    rows, least = rows / lengths[:, None], least / lengths
    size = np.abs(least).max() or 1
    system = np.vstack([rows.T, least / size])
    goal = np.eye(len(system))[-1]
    try:
        residual = system @ nnls(system, goal, maxiter=100 * len(rows))[0] - goal
    except (RuntimeError, ValueError):
        residual = np.zeros_like(goal)
    if not residual[-1] < 0:
        raise SolverError("The value function could not be fitted. Use the riccati method.")
    return -size * residual[:-1] / residual[-1]
