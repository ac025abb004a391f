"""The profile of volatility over the day, from intraday prices."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from fxmm_core.calibration.profiles.shrinkage import (
    FALSE_ALARMS,
    FEWEST_DAYS,
    HOURS,
    DayProfiles,
    HourlyProfile,
    fit_profile,
)
from fxmm_core.calibration.profiles.weekends import closed_for_weekend
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.parsing.clocks import DAY
from fxmm_core.parsing.dates import Stamps
from fxmm_core.parsing.zones import HOUR, to_local


class _Moves(NamedTuple):
    """Squared returns, in units of the currency's mean variance an hour, dated at their middles."""

    day: Ints
    hour: Ints
    squares: Floats
    hours: Floats  # that each spans


def volatility_profiles(
    prices: Mapping[str, tuple[Stamps, Floats]], zone: str
) -> DayProfiles | None:
    """Measure volatility by the hours of `zone`, or return None if the prices cannot show it.

    Each currency has ascending times in UTC, and its prices then. A profile's mean square is 1.
    Hours without prices, as in a file of office hours, share the moves across them.
    """
    moves = {code: each for code, series in prices.items() if (each := _moves(*series, zone))}
    if not moves:
        return None
    days = np.unique(np.concatenate([np.unique(own.day) for own in moves.values()]))
    tables = {code: _by_day_and_hour(own, days) for code, own in moves.items()}
    returns = np.sum([counts for _, counts in tables.values()], axis=0)
    variance = np.sum([rates * counts for rates, counts in tables.values()], axis=0)
    days_by_hour = np.count_nonzero(returns, axis=0)
    covered = 4 * days_by_hour > days_by_hour.max()
    if (gaps := _across_gaps([*moves.values()], covered)) is None:
        return None
    prior = np.where(covered, 1, gaps[0])
    common = fit_profile(
        variance / returns.clip(1), returns * covered, prior / prior.mean(), are_counts=False
    )
    if common is None:
        return None
    common = replace(common, differs=common.differs or gaps[1])
    if not common.differs:
        common = replace(common, shrunk=np.ones(HOURS))
    own = {}
    for code, (rates, counts) in tables.items() if len(tables) > 1 else ():
        fit = fit_profile(
            rates, counts * covered, common.shrunk, are_counts=False, tests=len(tables)
        )
        if fit and fit.differs:
            own[code] = _square_root(fit)
    return DayProfiles(_square_root(common), own)


def _moves(times: Stamps, prices: Floats, zone: str) -> _Moves | None:
    """Return the moves within the trading week, or None if the price is still or seldom given."""
    utc = times.astype("M8[us]", copy=False).view(np.int64)
    spans, squares = np.diff(utc), np.diff(np.log(prices)) ** 2
    kept = (spans > 0) & (spans < DAY)
    middles, squares, hours = (utc[1:] - spans // 2)[kept], squares[kept], spans[kept] / HOUR
    local = to_local(middles, zone)
    week = ~closed_for_weekend(middles, local, squares)
    short = week & (hours <= 1)
    if 2 * short.sum() <= week.sum() or not squares[short].any():
        return None
    squares *= hours[short].sum() / squares[short].sum()
    return _Moves(local[week] // DAY, local[week] % DAY // HOUR, squares[week], hours[week])


def _by_day_and_hour(moves: _Moves, days: Ints) -> tuple[Floats, Floats]:
    """Return the variance an hour, and the number of returns behind it, shaped (days, hours)."""
    cell, short = days.searchsorted(moves.day) * HOURS + moves.hour, moves.hours <= 1
    squares, hours, counts = (
        np.bincount(cell, each * short, len(days) * HOURS).reshape(-1, HOURS)
        for each in (moves.squares, moves.hours, 1.0)
    )
    return squares / hours.clip(1e-12), counts.astype(float)


def _across_gaps(moves: list[_Moves], covered: NDArray[np.bool_]) -> tuple[float, bool] | None:
    """Return the variance in uncovered hours, as a multiple of the rest, and if it differs from 1.

    Its logarithm is shrunk as the hours' ratios are. With too few gaps to tell, the result is None.
    """
    if covered.all():
        return 1.0, False
    gaps = [(own.squares / own.hours)[(own.hours > 1) & ~covered[own.hour]] for own in moves]
    rates, count = np.concatenate(gaps), max(map(len, gaps))  # currencies share their nights
    if count < FEWEST_DAYS:
        return None
    mean = max(float(rates.mean()), 1e-6)
    size, noise = np.log(mean), max(2, rates.var() / mean**2) / count
    shrunk = np.exp(size * (1 - noise / max(size**2, noise)))
    return float(shrunk), bool(size**2 > ndtri(FALSE_ALARMS / 2) ** 2 * noise)


def _square_root(variance: HourlyProfile) -> HourlyProfile:
    measured = np.sqrt(variance.measured)
    error = variance.error / (2 * measured).clip(1e-12)
    return replace(variance, measured=measured, error=error, shrunk=np.sqrt(variance.shrunk))
