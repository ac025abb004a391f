"""Value functions: what an inventory is worth to the dealer, in bps·M."""

from dataclasses import dataclass

from fxmm_core.conventions.units import Floats
from fxmm_core.market.market import SIDE_SIGN


@dataclass(frozen=True, eq=False)
class QuadraticValue:
    """θ(y) = −y′Ay − y′B. Inventories `y` have the shape (…, currencies)."""

    A: Floats
    B: Floats

    def gradient(self, y: Floats) -> Floats:
        return -(2 * y @ self.A + self.B)

    def reservation_cost(self, y: Floats, legs: Floats, sizes: Floats) -> Floats:
        """(θ(y) − θ(y ± z·e)) / z for each row e of `legs`, shaped (…, rows, sides, sizes)."""
        skew = -self.gradient(y) @ legs.T
        size_cost = curvature_along(legs, self.A)[:, None, None] * sizes
        return skew[..., None, None] * SIDE_SIGN[:, None] + size_cost


def curvature_along(legs: Floats, matrix: Floats) -> Floats:
    """e′·matrix·e for each row e of `legs`."""
    return ((legs @ matrix) * legs).sum(axis=-1)
