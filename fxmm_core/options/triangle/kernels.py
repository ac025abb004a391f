"""The compiled loops over paths, for the model with local vols and a local correlation.

`x` holds each leg's log price over its forward, in the shared currency. A table is even in z, which
is a pair's log-moneyness times its scale; a negative scale turns the pair round.
"""

import math

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.support.compiling import compiled, inlined

VOL_REACH, CROSS_REACH, TILT_REACH = 10.0, 4.0, 4.0  # the ends of each kind of table, in z
SCRATCH = (5, 256)  # small enough for the nearest cache
_ONE = np.uintp(1)


@inlined
def _locate(z: float, reach: float, size: int) -> tuple[np.uintp, float]:
    """Return the table's node at or below z, and z's share of the way to the next.

    The index is unsigned, which spares numba its check for a negative one.
    """
    at, last = (z + reach) * ((size - 1) / (2 * reach)), size - 1.000001
    at = at if at > 0 else 0.0
    at = at if at < last else last
    return np.uintp(int(at)), at - int(at)


@inlined
def _vol(row: Floats, z: float) -> tuple[float, float]:
    """Return the local vol at z, by linear interpolation, and its slope in z."""
    at, share = _locate(z, VOL_REACH, len(row))
    rise = row[at + _ONE] - row[at]
    return row[at] + share * rise, rise * ((len(row) - 1) / (2 * VOL_REACH))


@inlined
def _tilt(table: Floats, first: float, second: float) -> tuple[float, float]:
    """Return a, from the nearest cell, and b = 1 − |a| of the correlation ρ = a + b·f."""
    if len(table) == 1:
        return 0.0, 1.0
    row, down = _locate(first, TILT_REACH, len(table))
    column, across = _locate(second, TILT_REACH, len(table))
    a = table[row + np.uintp(down >= 0.5), column + np.uintp(across >= 0.5)]
    return a, 1 - abs(a)


@compiled
def draw(random: np.random.Generator, shocks: Floats) -> None:
    """Fill `shocks` with the standard normals that NumPy would draw, but faster."""
    for n in range(len(shocks)):
        shocks[n] = random.standard_normal()


@compiled
def gather(
    x: Floats, weights: Floats, scales: Floats, vols: Floats, tilt: Floats, sums: Floats
) -> None:
    """Add to each node's row of `sums` f's numerator, its denominator, and the paths nearby.

    f makes the cross's variance σ₁² + σ₂² − 2ρσ₁σ₂, given the cross, equal to its local one, σ²:

        f = E[σ₁² + σ₂² − 2aσ₁σ₂ − σ²] / E[2bσ₁σ₂]

    Each path counts with its weight, and is shared between the two nodes around its cross.
    """
    scale1, scale2, scale = scales[0], scales[1], scales[2]
    vols1, vols2, crosses, x1, x2 = vols[0], vols[1], vols[2], x[0], x[1]
    for n in range(len(x1)):
        z1, z2, z = x1[n] * scale1, x2[n] * scale2, (x1[n] - x2[n]) * scale
        if abs(z) >= CROSS_REACH:
            continue
        first, second, cross = _vol(vols1, z1)[0], _vol(vols2, z2)[0], _vol(crosses, z)[0]
        a, b = _tilt(tilt, z1, z2)
        weight, both = weights[n], 2 * first * second
        numerator = weight * (first**2 + second**2 - a * both - cross**2)
        denominator = weight * b * both
        at, share = _locate(z, CROSS_REACH, len(sums))
        for node, near in ((at, 1 - share), (at + _ONE, share)):
            sums[node, 0] += near * numerator
            sums[node, 1] += near * denominator
            sums[node, 2] += near


@compiled
def advance(
    x: Floats,
    shocks: Floats,
    years: float,
    scales: Floats,
    vols: Floats,
    tilt: Floats,
    f: Floats,
    capped: Floats,
    ever_capped: Floats,
    scratch: Floats,
) -> None:
    """Move `x`, shaped (2, paths), by one Milstein step of dx = σ dW − ½σ² dt.

    The second half of the paths mirrors the first's `shocks`. The legs' correlation is capped at
    ±1: `capped` counts such paths by node of the cross, and `ever_capped` marks them.
    """
    half, root = shocks.shape[1], math.sqrt(years)
    scale1, scale2, scale, vols1, vols2 = scales[0], scales[1], scales[2], vols[0], vols[1]
    first, second, slope1, slope2, rho = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    for side in range(2):
        size = root * (1 - 2 * side)
        # The look-ups come first and apart, so that the arithmetic runs on whole vectors.
        for begin in range(0, half, len(rho)):
            count, start = min(len(rho), half - begin), side * half + begin
            x1, x2 = x[0, start : start + count], x[1, start : start + count]
            for n in range(count):
                z1, z2 = x1[n] * scale1, x2[n] * scale2
                (first[n], slope1[n]), (second[n], slope2[n]) = _vol(vols1, z1), _vol(vols2, z2)
                a, b = _tilt(tilt, z1, z2)
                at, share = _locate((x1[n] - x2[n]) * scale, CROSS_REACH, len(f))
                rho[n] = uncapped = a + b * (f[at] + share * (f[at + _ONE] - f[at]))
                if abs(uncapped) > 1:
                    rho[n] = math.copysign(1, uncapped)
                    capped[at + np.uintp(share >= 0.5)] += 1
                    ever_capped[start + n] = 1
            own, other = shocks[0, begin : begin + count], shocks[1, begin : begin + count]
            for n in range(count):
                w = size * own[n]
                x1[n] += first[n] * (
                    w + (slope1[n] * scale1 * (w * w - years) - first[n] * years) / 2
                )
            for n in range(count):
                w = size * (rho[n] * own[n] + math.sqrt(1 - rho[n] * rho[n]) * other[n])
                x2[n] += second[n] * (
                    w + (slope2[n] * scale2 * (w * w - years) - second[n] * years) / 2
                )
