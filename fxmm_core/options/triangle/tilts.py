"""Guyon's a, chosen to raise an accrual's price while the cross's smile is kept.

A price gains from correlation where its cross-gamma is positive. So `a` follows the cross-gamma of
a lognormal approximation, and f is then calibrated again to restore the cross's smile.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.triangle.accrual_terms import Accrual
from fxmm_core.options.triangle.kernels import TILT_REACH
from fxmm_core.options.triangle.local_vol import LocalVol
from fxmm_core.options.triangle.market import correlation_of
from fxmm_core.options.triangle.model import CorrelationModel

_Z = np.linspace(-TILT_REACH, TILT_REACH, 33)
_HEADROOM = 0.45  # the share that a takes of the room between the correlation and ±1
_SHARPNESS = 2.0
_MOST_CORRELATION = 0.95  # of the lognormal approximation


def raising_tilts(
    constant: CorrelationModel, pairs: Sequence[LocalVol], accrual: Accrual, sign: int
) -> Floats:
    """Return `a` by step and each major's z. Its negative lowers the price instead."""
    middles = (constant.times[:-1] + constant.times[1:]) / 2
    gammas = np.zeros((constant.steps, len(_Z), len(_Z)))
    for fixing in accrual.fixings:
        before, end = middles < fixing.years, np.array([fixing.years])
        stdevs = [np.sqrt(vol.stdev(end) ** 2 - vol.stdev(middles[before]) ** 2) for vol in pairs]
        rho = sign * np.clip(correlation_of(*stdevs), -_MOST_CORRELATION, _MOST_CORRELATION)
        rho, log_spots = rho[:, None, None], _Z / np.abs(constant.scales[before, :2].T[..., None])
        # The cross derivative of a rectangle's chance is the density at its corners.
        for i, j in product((0, 1), repeat=2):
            u = ((fixing.bounds[0, i] - log_spots[0]) / stdevs[0][:, None])[:, :, None]
            v = ((fixing.bounds[1, j] - log_spots[1]) / stdevs[1][:, None])[:, None, :]
            density = np.exp((2 * rho * u * v - u * u - v * v) / (2 * (1 - rho**2)))
            gammas[before] += (-1) ** (i + j) * density / (stdevs[0] * stdevs[1])[:, None, None]
    weights = np.exp(-np.add.outer(_Z**2, _Z**2) / 2)
    typical = np.sqrt((gammas**2 * weights).sum(axis=(1, 2), keepdims=True) / weights.sum())
    size = _HEADROOM * np.maximum(1 - np.abs(constant.f[:, :1, None]), 0)
    return sign * size * np.tanh(_SHARPNESS * gammas / np.maximum(typical, 1e-100))
