"""Value functions θ(y): what an inventory is worth to the dealer, in bps·M, up to a constant.

θ solves equation (1). Inventories `y` are in M, shaped (…, currencies). A row e of `legs` is the
change in inventory from buying 1 M of a pair, the paper's eⁱ − eʲ. Sizes z are in M.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import SIDE_SIGN
from fxmm_core.dealer.policy.basis_terms import BasisTerms
from fxmm_core.dealer.policy.patch import Patch

_SIGN = SIDE_SIGN[:, None]


@dataclass(frozen=True, eq=False)
class QuadraticValue:
    """θ(y) = −y′Ay − y′B, the form that solves equation (5). Equation (6) gives A and B."""

    A: Floats
    B: Floats

    def at(self, y: Floats) -> Floats:
        return -np.vecdot(y @ self.A + self.B, y)

    def gradient(self, y: Floats) -> Floats:
        return y @ self._hessian - self.B

    def costs(self, y: Floats, legs: Floats, sizes: Floats) -> Floats:
        """Return the reservation cost p = (θ(y) − θ(y ± z·e)) / z of equation (2), in bps.

        The bid takes the plus sign. The shape is (…, legs, sides, sizes).
        """
        return self.inventory_cost(y, legs) + self.size_cost(legs, sizes)[:, None]

    def inventory_cost(self, y: Floats, legs: Floats) -> Floats:
        """Return ±(2Ay + B)·e, the part of p that the inventory sets: (…, legs, sides, 1)."""
        return (self.gradient(y) @ legs.T)[..., None, None] * -_SIGN

    def size_cost(self, legs: Floats, sizes: Floats) -> Floats:
        """Return z·e′Ae, the rest of p, shaped (legs, sizes)."""
        return curvature_along(legs, self.A)[:, None] * sizes

    @cached_property
    def _hessian(self) -> Floats:
        return -2 * self.A


@dataclass(frozen=True, eq=False)
class CurvedValue:
    """θ(y) = far(y) − weights·terms(y) + patch(y). Without the patch it is concave.

    `A` and `B` are those of the quadratic that fits it best over the usual inventories.
    """

    far: QuadraticValue
    basis_terms: BasisTerms
    weights: Floats
    A: Floats
    B: Floats
    patch: Patch | None = None

    def at(self, y: Floats) -> Floats:
        return self.far.at(y) + self._curved_part(y)

    def gradient(self, y: Floats) -> Floats:
        smooth = self.far.gradient(y) - self.basis_terms.gradient(y, self.weights)
        return smooth + self.patch.gradient(y) if self.patch else smooth

    def costs(self, y: Floats, legs: Floats, sizes: Floats) -> Floats:
        """Return the reservation cost p, as `QuadraticValue.costs` does."""
        # The quadratic's closed form keeps the digits of a small trade on a large inventory.
        here = y[..., None, None, None, :]
        change = self._curved_part(here) - self._curved_part(here + jumps(legs, sizes))
        return self.far.costs(y, legs, sizes) + change / sizes

    def size_cost(self, legs: Floats, sizes: Floats) -> Floats:
        """Return the mean of the two sides' reservation costs for a flat book."""
        return self.costs(np.zeros(legs.shape[1]), legs, sizes).mean(axis=1)

    def _curved_part(self, y: Floats) -> Floats:
        terms = -(self.basis_terms.terms(y) @ self.weights)
        return terms + self.patch.at(y) if self.patch else terms


Value = QuadraticValue | CurvedValue


def jumps(legs: Floats, sizes: Floats) -> Floats:
    """Return each trade's change in inventory, ±z·e, shaped (legs, sides, sizes, currencies)."""
    return legs[:, None, None, :] * (_SIGN * sizes)[..., None]


def curvature_along(rows: Floats, matrix: Floats) -> Floats:
    """Return e′·matrix·e for each row e, which may be a pair's legs or an inventory."""
    return np.vecdot(rows @ matrix, rows)
