"""The compiled loops over paths. They call each other, so numba's cache needs them in one file.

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
def _place(z: float, reach: float, size: int) -> tuple[np.uintp, float]:
    """The index is unsigned, which spares numba its check for a negative one."""
    at, last = (z + reach) * ((size - 1) / (2 * reach)), size - 1.000001
    at = at if at > 0 else 0.0
    at = at if at < last else last
    return np.uintp(int(at)), at - int(at)


@inlined
def _vol(row: Floats, z: float) -> tuple[float, float]:
    """With its slope in z."""
    at, share = _place(z, VOL_REACH, len(row))
    rise = row[at + _ONE] - row[at]
    return row[at] + share * rise, rise * ((len(row) - 1) / (2 * VOL_REACH))


@inlined
def _tilt(table: Floats, first: float, second: float) -> tuple[float, float]:
    """Guyon's a, from the nearest cell, and b."""
    if len(table) == 1:
        return 0.0, 1.0
    row, down = _place(first, TILT_REACH, len(table))
    column, across = _place(second, TILT_REACH, len(table))
    a = table[row + np.uintp(down >= 0.5), column + np.uintp(across >= 0.5)]
    return a, 1 - abs(a)


@compiled
def draw(random: np.random.Generator, shocks: Floats) -> None:
    """NumPy's own normals, without its call for each."""
    for n in range(len(shocks)):
        shocks[n] = random.standard_normal()


@compiled
def gather(
    x: Floats, weights: Floats, scales: Floats, vols: Floats, tilt: Floats, sums: Floats
) -> None:
    """Adds up, for each node of the cross, the terms whose ratio is f, and the paths near it."""
    scale1, scale2, scale = scales[0], scales[1], scales[2]
    vols1, vols2, crosses, x1, x2 = vols[0], vols[1], vols[2], x[0], x[1]
    for n in range(len(x1)):
        z1, z2, z = x1[n] * scale1, x2[n] * scale2, (x1[n] - x2[n]) * scale
        if abs(z) >= CROSS_REACH:
            continue
        first, second, cross = _vol(vols1, z1)[0], _vol(vols2, z2)[0], _vol(crosses, z)[0]
        a, b = _tilt(tilt, z1, z2)
        weight, both = weights[n], 2 * first * second
        wanted, given = weight * (first**2 + second**2 - a * both - cross**2), weight * b * both
        at, share = _place(z, CROSS_REACH, len(sums))
        for node, near in ((at, 1 - share), (at + _ONE, share)):
            sums[node, 0] += near * wanted
            sums[node, 1] += near * given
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
    """One Milstein step, in place. The second half of the paths mirrors the first's `shocks`.

    It counts, by node, the paths whose correlation it caps.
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
                at, share = _place((x1[n] - x2[n]) * scale, CROSS_REACH, len(f))
                rho[n] = wanted = a + b * (f[at] + share * (f[at + _ONE] - f[at]))
                if abs(wanted) > 1:
                    rho[n] = math.copysign(1, wanted)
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
