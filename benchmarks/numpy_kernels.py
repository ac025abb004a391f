"""The triangle's kernels in plain NumPy: the baseline for speed, and a second opinion in tests."""

import numpy as np

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.options.triangle.kernels import CROSS_REACH, TILT_REACH, VOL_REACH


def _locate(z: Floats, reach: float, size: int) -> tuple[Ints, Floats]:
    at = np.clip((z + reach) * ((size - 1) / (2 * reach)), 0, size - 1.000001)
    whole = at.astype(np.intp)
    return whole, at - whole


def _vol(row: Floats, z: Floats) -> tuple[Floats, Floats]:
    at, share = _locate(z, VOL_REACH, len(row))
    rise = np.diff(row)[at]
    return row[at] + share * rise, rise * ((len(row) - 1) / (2 * VOL_REACH))


def _tilt(table: Floats, first: Floats, second: Floats) -> tuple[Floats | float, Floats | float]:
    if len(table) == 1:
        return 0.0, 1.0
    (row, down), (column, across) = (_locate(z, TILT_REACH, len(table)) for z in (first, second))
    a = table[row + (down >= 0.5), column + (across >= 0.5)]
    return a, 1 - np.abs(a)


def draw(random: np.random.Generator, shocks: Floats) -> None:
    random.standard_normal(out=shocks)


def gather(
    x: Floats, weights: Floats, scales: Floats, vols: Floats, tilt: Floats, sums: Floats
) -> None:
    zs = x[0] * scales[0], x[1] * scales[1], (x[0] - x[1]) * scales[2]
    first, second, cross = (_vol(row, z)[0] for row, z in zip(vols, zs, strict=True))
    (a, b), inside = _tilt(tilt, *zs[:2]), np.abs(zs[2]) < CROSS_REACH
    weight, both = weights * inside, 2 * first * second
    terms = weight * (first**2 + second**2 - a * both - cross**2), weight * b * both, inside
    at, share = _locate(zs[2], CROSS_REACH, size := len(sums))
    for row, term in zip(sums.T, terms, strict=True):
        upper = share * term
        row += np.bincount(at, term - upper, size) + np.bincount(at + 1, upper, size)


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
    zs = x[0] * scales[0], x[1] * scales[1]
    (a, b), (at, share) = _tilt(tilt, *zs), _locate((x[0] - x[1]) * scales[2], CROSS_REACH, len(f))
    rho = a + b * (f[at] + share * np.diff(f)[at])
    if (over := np.abs(rho) > 1).any():
        capped += np.bincount((at + (share >= 0.5))[over], minlength=len(f))
        ever_capped[over], rho = 1, rho.clip(-1, 1)
    first, second = years**0.5 * np.hstack([shocks, -shocks])
    for n, shock in enumerate((first, rho * first + np.sqrt(1 - rho * rho) * second)):
        vol, slope = _vol(vols[n], zs[n])
        x[n] += vol * (shock + (slope * scales[n] * (shock * shock - years) - vol * years) / 2)
