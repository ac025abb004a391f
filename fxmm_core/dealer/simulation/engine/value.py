"""The value function θ and its gradient g at one inventory, as in `policy.value`."""

import math

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.simulation.dealer import Curves, Dealer
from fxmm_core.support.compiling import inlined, vectorized


@inlined
def set_gradient(dealer: Dealer, y: Floats, gradient: Floats) -> float:
    """Fill in g = ∇θ(y) in bps, and return the curved part of θ(y), which quoting needs."""
    for i in range(len(dealer.B)):
        gradient[i] = quadratic_slope(dealer, y, i)
    return curved_part(dealer.curves, y, gradient, True) if dealer.curved else 0.0


@inlined
def quadratic_slope(dealer: Dealer, y: Floats, i: int) -> float:
    """Return component i of −(2Ay + B), which is zero for the reference currency."""
    if i == len(dealer.B):
        return 0.0
    total = 0.0
    for j in range(len(dealer.B)):
        total += dealer.A[i, j] * y[j]
    return float(-(2 * total + dealer.B[i]))


@inlined
def pair_curvature(A: Floats, i: int, j: int) -> float:
    """Return e′Ae for the pair of currencies i and j, of which one may be the reference."""
    i, j = min(i, j), max(i, j)
    return float(A[i, i] if j == len(A) else A[i, i] + A[j, j] - 2 * A[i, j])


@vectorized
def curved_part(curves: Curves, y: Floats, gradient: Floats, with_gradient: bool) -> float:
    """Return θ(y) less its quadratic, in bps·M, and optionally add its gradient to `gradient`.

    Only refined and exact policies have such a part: a weighted sum of smooth cones, which
    `policy/basis_terms.py` defines, and for an exact one also a correction on a grid.
    """
    n, total = len(curves.bowl_centre), 0.0
    # Each inner loop is over all ridges, so that the processor takes several square roots at once.
    ridges, away = curves.ridges, curves.by_ridge
    for k in range(len(away)):
        away[k] = -ridges[0, k]
    for i in range(n):
        position = y[i]
        for k in range(len(away)):
            away[k] += curves.directions[i, k] * position
    for k in range(len(away)):
        term = math.sqrt(ridges[1, k] + away[k] * away[k])
        total -= ridges[2, k] * term
        away[k] *= ridges[2, k] / term  # it is now the slope along the ridge's direction
    for i in range(n if with_gradient else 0):
        slope = 0.0
        for k in range(len(away)):
            slope += curves.directions[i, k] * away[k]
        gradient[i] -= slope

    squared, slope = 0.0, 0.0
    for i in range(n if len(curves.bowls) else 0):
        squared += (y[i] - curves.bowl_centre[i]) * _bowl_slope(curves, y, i)
    for row in range(len(curves.bowls)):
        term = math.sqrt(curves.bowls[row, 0] + max(squared, 0.0))
        total -= curves.bowls[row, 1] * term
        slope += curves.bowls[row, 1] / term
    for i in range(n if with_gradient and slope else 0):
        gradient[i] -= slope * _bowl_slope(curves, y, i)

    if len(curves.heights):
        second = y[1] if n == 2 else 0.0
        row, s = _spline_nodes((y[0] - curves.corner[0]) / curves.step, curves.heights.shape[0])
        column, t = _spline_nodes(
            (second - curves.corner[1]) / curves.step, curves.heights.shape[1]
        )
        for a in range(3):
            across, across_slope = _spline_weight(a, s)
            for b in range(3):
                up, up_slope = _spline_weight(b, t)
                height = curves.heights[row + a, column + b]
                total += height * across * up
                if with_gradient:
                    gradient[0] += height * across_slope * up / curves.step
                    if n == 2:
                        gradient[1] += height * across * up_slope / curves.step
    return total


@inlined
def _bowl_slope(curves: Curves, y: Floats, i: int) -> float:
    """Return component i of metric·(y − centre)."""
    slope = 0.0
    for j in range(len(curves.bowl_centre)):
        slope += curves.metric[i, j] * (y[j] - curves.bowl_centre[j])
    return slope


@inlined
def _spline_nodes(place: float, nodes: int) -> tuple[int, float]:
    """Return the first of the three nodes around a place, and its offset from the middle one."""
    place = min(max(place, 1.0), nodes - 2.0)
    node = int(place + 0.5)
    return node - 1, place - node


@inlined
def _spline_weight(n: int, t: float) -> tuple[float, float]:
    """Return the weight of the nth of those nodes at offset t, and its slope."""
    if n == 1:
        return 0.75 - t * t, -2 * t
    slope = t + (n - 1) / 2
    return slope * slope / 2, slope
