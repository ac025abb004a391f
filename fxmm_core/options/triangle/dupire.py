"""Dupire's forward equation, for the call prices of a local vol.

It is solved in z = ln(K/F)/s against ln s, where s² is the ATM total variance. One grid then suits
every expiry. The unknown is the price less Black's at s, over s·F, so a flat smile has no error.
"""

import math

import numpy as np
from scipy.linalg.lapack import dgtsv

from fxmm_core.conventions.units import Floats

GRID = np.linspace(-12, 12, 401)
_SPACING = GRID[1] - GRID[0]
_EARLIEST = math.exp(-4)  # the starting s over the first expiry's; the start's error dies away
_LONGEST_STEP, _FEWEST_STEPS = 0.15, 8


def evolve(excess: Floats, leverages: Floats, start: float, end: float) -> Floats:
    """Advance the excess price from s = `start` to `end`, by Crank–Nicolson in ln s.

    `excess` is on `GRID`. Each row of `leverages` is a local vol on `GRID` over the ATM forward
    vol, and gives one row of the result.
    """
    first, last = math.log(start or _EARLIEST * end), math.log(end)
    count = max(_FEWEST_STEPS, math.ceil((last - first) / _LONGEST_STEP))
    half_step, squares = (last - first) / count / 2, leverages**2
    diffusion = half_step * squares / _SPACING**2
    diagonal = (1 + half_step + 2 * diffusion).ravel()
    stdevs = np.exp(first + half_step * (1 + 2 * np.arange(count)))[:, None, None]
    drifts = half_step * (GRID - stdevs * squares) / (2 * _SPACING)
    above, below = -diffusion - drifts, drifts - diffusion
    above[..., -1] = below[..., 0] = 0  # rows are uncoupled, and 0 beyond the grid
    densities = np.exp(-((stdevs / 2 - GRID) ** 2) / 2) / (2 * np.pi) ** 0.5
    sources = half_step * (squares - 1) * densities
    for lower, upper, source in zip(below, above, sources, strict=True):
        known = (excess + source).ravel()
        midway = dgtsv(lower.ravel()[1:], diagonal, upper.ravel()[:-1], known)[3]
        excess = 2 * midway.reshape(squares.shape) - excess
    return excess
