"""Stores an array that changes through the day by a few of its rows.

The day is cut into pieces. Within one, the array is the polynomial through the rows that are kept.
One row serves a steady slot, two a step of the refined method, and a dozen the smooth run-up to a
close or an event. Every tick is checked against the true row, so nothing rests on smoothness.
"""

from typing import Any

import numpy as np

from fxmm_core.conventions.units import TICKS_PER_DAY, Floats, Ints

_ROWS_IN_A_PIECE = (1, 2, 12)
_TOLERANCE = 1e-13  # of a row's largest number, which is little more than the solvers' rounding

Series = list[dict[str, Any]]


def as_series(rows: Floats, least_scale: Floats | float = 0.0) -> Series:
    """Return the pieces of an array with a row for each count of ticks left, or one for all day.

    A row's errors are measured against `least_scale` if its own numbers are smaller than that.
    """
    rows = rows.reshape(len(rows), -1)
    if (rows == rows[0]).all():
        return [{"last": TICKS_PER_DAY, "ticks": [0], "rows": rows[:1].tolist()}]
    allowed = _TOLERANCE * np.maximum(np.abs(rows).max(axis=1), least_scale)
    pieces, first = [], 0
    while first < len(rows):
        choices = [
            (_longest(rows[first:], allowed[first:], count), count) for count in _ROWS_IN_A_PIECE
        ]
        length, count = max(choices, key=lambda each: (each[0] / min(each), each[0]))
        ticks = first + _kept_ticks(length, count)
        first += length
        pieces.append({"last": first - 1, "ticks": ticks.tolist(), "rows": rows[ticks].tolist()})
    return pieces


def _longest(rows: Floats, allowed: Floats, count: int) -> int:
    """Find how many of the first rows `count` of them can stand for, by doubling and bisection."""

    def fits(length: int) -> bool:
        ticks = _kept_ticks(length, count)
        errors = np.abs(_lagrange_weights(ticks, length) @ rows[ticks] - rows[:length])
        return bool((errors.max(axis=1) <= allowed[:length]).all())

    good, bad = min(count, len(rows)), len(rows) + 1
    while bad - good > 1:
        length = min(2 * good, (good + bad) // 2)
        good, bad = (length, bad) if fits(length) else (good, length)
    return good


def _kept_ticks(length: int, count: int) -> Ints:
    """Return ticks near Chebyshev's points, through which a polynomial does not swing."""
    if length <= count:
        return np.arange(length)
    places = (length - 1) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    return np.unique(places.round().astype(np.intp))


def _lagrange_weights(ticks: Ints, length: int) -> Floats:
    """Return the share of each kept row at every tick of a piece, shaped (length, kept)."""
    gaps = ticks[:, None] - ticks
    factors = (np.arange(length)[:, None, None] - ticks) / np.where(gaps, gaps, 1)
    return np.where(gaps, factors, 1.0).prod(axis=2)
