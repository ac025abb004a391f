"""The loops over every point and every trade, which take nearly all of a round's time.

Each array has the points on its last axis, so that the innermost loops run in vector registers.
"""

import math

import numpy as np
from scipy.special import wrightomega

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.support.compiling import compiled

_LOWEST, _HIGHEST, _STEPS_PER_UNIT = -40.0, 200.0, 16


@compiled
def add_ridge_costs(
    along: Floats, shifts: Floats, widths: Floats, weights: Floats, here: Floats, costs: Floats
) -> None:
    """Add to `costs` (trades, points) what each trade adds to the ridges' weighted sum.

    `along` (ridges, points) is direction·y − centre, and a trade moves it by `shifts` (trades,
    ridges). `here` (ridges, points) holds the ridges before any trade.
    """
    for trade in range(len(shifts)):
        for k in range(len(widths)):
            shift, weight, squared = shifts[trade, k], weights[k], widths[k] ** 2
            if shift != 0 and weight != 0:
                for i in range(along.shape[1]):
                    after = math.sqrt(squared + (along[k, i] + shift) ** 2)
                    costs[trade, i] += weight * (after - here[k, i])


@compiled
def add_ridge_changes(
    along: Floats, shifts: Floats, widths: Floats, fills: Floats, here: Floats, changes: Floats
) -> None:
    """Add to `changes` (ridges, points) the rate at which trades at `fills` raise each ridge."""
    for trade in range(len(shifts)):
        for k in range(len(widths)):
            shift, squared = shifts[trade, k], widths[k] ** 2
            if shift != 0:
                for i in range(along.shape[1]):
                    after = math.sqrt(squared + (along[k, i] + shift) ** 2)
                    changes[k, i] += fills[trade, i] * (after - here[k, i])


@compiled
def add_client_flow(
    trades: Ints, channels: Floats, odds: Floats, costs: Floats, fills: Floats, gains: Floats
) -> None:
    """Add each channel's best response to `fills` and `gains`, both shaped (trades, points).

    A row of `channels` holds −1 − α − βζ, β/z, λ and λz/β for the trade of that number. With
    `costs` of z·p, the fills are λ·f = λω/(1 + ω) and the gains are λ·z·H(p) = λzω/β.
    """
    for c in range(len(trades)):
        trade = trades[c]
        start, slope, rate, worth = channels[c, 0], channels[c, 1], channels[c, 2], channels[c, 3]
        for i in range(costs.shape[1]):
            place = max(start - slope * costs[trade, i] - _LOWEST, 0.0) * _STEPS_PER_UNIT
            row = int(min(place, len(odds) - 1))
            t = place - row
            omega = odds[row, 0] + t * (odds[row, 1] + t * (odds[row, 2] + t * odds[row, 3]))
            fills[trade, i] += rate * omega / (1 + omega)
            gains[trade, i] += worth * omega


def _odds_table() -> Floats:
    """Return cubics that give the Wright omega function within 1e-7 of itself, and then a line."""
    omega = wrightomega(np.arange(_LOWEST, _HIGHEST, 1 / _STEPS_PER_UNIT))
    slope = omega / (1 + omega) / _STEPS_PER_UNIT
    rise, first, second = np.diff(omega), slope[:-1], slope[1:]
    cubics = [omega[:-1], first, 3 * rise - 2 * first - second, first + second - 2 * rise]
    return np.vstack([np.column_stack(cubics), [omega[-1], slope[-1], 0, 0]])


ODDS = _odds_table()
