"""Value functions: what an inventory is worth to the dealer, in bps·M."""

from dataclasses import dataclass
from functools import cached_property

from fxmm_core.conventions.units import Floats


@dataclass(frozen=True, eq=False)
class QuadraticValue:
    """θ(y) = −y′Ay − y′B. Inventories `y` have the shape (…, currencies)."""

    A: Floats
    B: Floats

    def gradient(self, y: Floats) -> Floats:
        return y @ self._hessian - self.B

    @cached_property
    def _hessian(self) -> Floats:
        return -2 * self.A

    def size_cost(self, legs: Floats, sizes: Floats) -> Floats:
        """z·e′Ae for each row e of `legs`, shaped (rows, sizes).

        The reservation cost (θ(y) − θ(y + z·e)) / z is this, less the gradient along e.
        """
        return curvature_along(legs, self.A)[:, None] * sizes


def curvature_along(legs: Floats, matrix: Floats) -> Floats:
    """e′·matrix·e for each row e of `legs`."""
    return ((legs @ matrix) * legs).sum(axis=-1)
