"""Value functions: what an inventory is worth to the dealer, in bps·M.

Inventories `y` have the shape (…, currencies).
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
    """θ(y) = −y′Ay − y′B"""

    A: Floats
    B: Floats

    def at(self, y: Floats) -> Floats:
        return -np.vecdot(y @ self.A + self.B, y)

    def gradient(self, y: Floats) -> Floats:
        return y @ self._hessian - self.B

    def costs(self, y: Floats, legs: Floats, sizes: Floats) -> Floats:
        """The reservation cost (θ(y) − θ(y ± z·e)) / z, shaped (…, `legs` e, sides, sizes)."""
        return self.lean(y, legs) + self.size_cost(legs, sizes)[:, None]

    def lean(self, y: Floats, legs: Floats) -> Floats:
        """The part of the cost that the inventory sets, which is the same for every size."""
        return (self.gradient(y) @ legs.T)[..., None, None] * -_SIGN

    def size_cost(self, legs: Floats, sizes: Floats) -> Floats:
        """The rest, z·e′Ae, shaped (rows, sizes)."""
        return curvature_along(legs, self.A)[:, None] * sizes

    @cached_property
    def _hessian(self) -> Floats:
        return -2 * self.A


@dataclass(frozen=True, eq=False)
class CurvedValue:
    """A quadratic, less weighted basis terms, plus any patch. Without the patch it is concave.

    `A` and `B` are those of the quadratic that is nearest to it where the inventory lives.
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
        """As for `QuadraticValue`, whose closed form keeps the digits of a small trade far out."""
        here = y[..., None, None, None, :]
        change = self._curved_part(here) - self._curved_part(here + jumps(legs, sizes))
        return self.far.costs(y, legs, sizes) + change / sizes

    def size_cost(self, legs: Floats, sizes: Floats) -> Floats:
        """The mean of the two sides' costs for a flat book."""
        return self.costs(np.zeros(legs.shape[1]), legs, sizes).mean(axis=1)

    def _curved_part(self, y: Floats) -> Floats:
        bent = -(self.basis_terms.terms(y) @ self.weights)
        return bent + self.patch.at(y) if self.patch else bent


Value = QuadraticValue | CurvedValue


def jumps(legs: Floats, sizes: Floats) -> Floats:
    """The change in inventory from each trade, shaped (`legs`, sides, sizes, currencies)."""
    return legs[:, None, None, :] * (_SIGN * sizes)[..., None]


def curvature_along(rows: Floats, matrix: Floats) -> Floats:
    """e′·matrix·e for each row e, be it a pair's legs or an inventory."""
    return np.vecdot(rows @ matrix, rows)
