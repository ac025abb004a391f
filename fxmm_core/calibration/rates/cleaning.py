"""One series without its gaps, repeats, weekends, stale prices and bad ticks."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fxmm_core.calibration.rates import clock
from fxmm_core.calibration.rates.clock import DAY, HOUR, Microseconds
from fxmm_core.calibration.rates.quotes import QuotedSeries
from fxmm_core.conventions.units import Floats, Ints

Mask = NDArray[np.bool_]

CONFLICT, STALE, BAD_TICK = "same time, other rate", "stale", "bad tick"

_SPIKE_SIGMAS = 10  # usual moves, in a leap that is a bad tick if it is soon undone
_LONGEST_SPIKE = 3  # rows
_SMALLEST_SPIKE = {"intraday": 0.002, "daily": 0.015}  # in the rate's logarithm
_ABSURD = math.log(1.5)  # a move that counts as a leap in any market
_STALE_CHANCE = 1e-4  # a long run of one rate is stale if it is less likely than this
_LARGEST = 1e15


@dataclass(eq=False)
class CleanedSeries:
    quotes: QuotedSeries
    times: Microseconds
    values: Floats
    lines: Ints
    step: int = DAY
    dropped: dict[str, tuple[int, int]] = field(default_factory=dict)  # reason: rows, first line

    def take(self, rows: Mask | Ints) -> None:
        self.times, self.values, self.lines = self.times[rows], self.values[rows], self.lines[rows]

    def drop(self, rows: Mask, reason: str) -> None:
        if rows.any():
            self.dropped[reason] = (int(rows.sum()), int(self.lines[rows].min()))
            self.take(~rows)


def clean(quotes: QuotedSeries) -> CleanedSeries:
    series = CleanedSeries(quotes, quotes.times.utc.view(np.int64), quotes.values, quotes.lines)
    series.drop(np.isnat(quotes.times.utc), "no date")
    series.drop(np.isnan(series.values), "no rate")
    series.drop(series.values <= 0, "not positive")
    series.drop((series.values > _LARGEST) | (series.values < 1 / _LARGEST), "out of range")
    _sort(series)
    series.step = clock.usual_step(series.times)
    if series.step >= DAY:
        local = quotes.times.local.view(np.int64)[np.searchsorted(quotes.lines, series.lines)]
        series.times = _trading_dates(local, series.step)
        _sort(series)
    _drop_repeats(series)
    if len(series.times) > 2:
        series.drop(_weekend(series), "weekend")
        series.drop(_bad_ticks(series), BAD_TICK)
        series.drop(_stale(series), STALE)
    return series


def robust_sigma(moves: Floats) -> float:
    """Estimate a standard deviation from the median size of the moves that are not zero."""
    sizes = np.abs(moves[:: len(moves) // 20_001 + 1])
    sizes = sizes[sizes > 0]
    return 1.4826 * float(np.median(sizes)) if len(sizes) else 0.0


def _sort(series: CleanedSeries) -> None:
    steps = np.diff(series.times)
    if (steps < 0).any():
        if (steps < 0).sum() > (steps > 0).sum():  # newest first, so the last of a time is on top
            series.take(np.arange(len(series.times))[::-1])
        series.take(np.argsort(series.times, kind="stable"))


def _trading_dates(local: Microseconds, step: int) -> Microseconds:
    """Date daily bars, which may be stamped the evening before or the midnight after."""
    if step == DAY:
        late = local % DAY >= 17 * HOUR
        days = np.bincount(clock.weekday(local[late]), minlength=7)
        straddles = (local % DAY <= 3 * HOUR).any() and (local[late] % DAY >= 21 * HOUR).all()
        local = local + DAY * late * (straddles or days[clock.SUNDAY] > 4 * days[clock.FRIDAY])
        days = np.bincount(clock.weekday(local), minlength=7)
        local = local + DAY * (days[clock.SUNDAY] > 4 * days[clock.FRIDAY] + 1)
        local = local - DAY * (days[clock.SATURDAY] > 4 * days[0] + 1)
    return local // DAY * DAY


def _drop_repeats(series: CleanedSeries) -> None:
    """Keep only the last row of each time."""

    def as_next(values: NDArray[np.generic]) -> Mask:
        return np.append(values[1:] == values[:-1], False)[: len(values)]

    series.drop(as_next(series.times) & as_next(series.values), "repeated")
    ticks = series.step < clock.MINUTE
    series.drop(as_next(series.times), "same time as the next" if ticks else CONFLICT)


def _weekend(series: CleanedSeries) -> Mask:
    if series.step >= DAY:
        return (clock.weekday(series.times) >= clock.SATURDAY) & (series.step == DAY)
    # Without a zone, only the hours that are the weekend everywhere are known to be.
    opens, closes = (20, -2) if series.quotes.times.zoned else (12, 8)
    at = clock.into_week(series.times)
    closed = (at > 5 * DAY + closes * HOUR) & (at < 6 * DAY + opens * HOUR)
    if closed.mean() > 0.05:
        moves = np.abs(np.diff(series.values))
        inside = closed[1:] & closed[:-1]
        if inside.all() or (inside.any() and moves[inside].mean() > 0.5 * moves[~inside].mean()):
            return np.zeros_like(closed)  # it trades through the weekend
    return closed


def _bad_ticks(series: CleanedSeries) -> Mask:
    """Flag leaps out of a quiet market that are undone at once, unlike a real jump."""
    logs, bad = np.log(series.values), np.zeros(len(series.values), bool)
    if len(logs) < 5:
        return bad
    moves = np.diff(logs)
    sigma = robust_sigma(moves)
    floor = _SMALLEST_SPIKE["daily" if series.step >= DAY else "intraday"]
    threshold = min(_ABSURD, max(floor, _SPIKE_SIGMAS * sigma))
    leaps = np.flatnonzero(np.abs(moves) > threshold)
    if len(leaps):
        around = np.clip(leaps[:, None] + np.arange(-10, 11), 0, len(moves) - 1)
        sizes = np.abs(moves[leaps])
        leaps = leaps[(sizes > 6 * np.median(np.abs(moves[around]), axis=1)) | (sizes > _ABSURD)]
    for length in range(1, _LONGEST_SPIKE + 1):
        starts = leaps[leaps + length < len(moves)]
        out, back = moves[starts], moves[starts + length]
        net = np.abs(logs[starts + length + 1] - logs[starts])
        undone = (out * back < 0) & (np.abs(back) > 0.7 * threshold) & (net < 0.3 * np.abs(out))
        for start in starts[undone]:
            if not bad[start : start + length + 2].any():
                bad[start + 1 : start + length + 1] = True
    spans = clock.trading_days(series.times[[0, 1, -2, -1]], series.step)
    for end, inner, span in ((0, 1, spans[0]), (-1, -2, spans[-1])):
        lone = abs(moves[end]) > _ABSURD and abs(moves[inner]) < _ABSURD / 4
        bad[end] = lone and not clock.is_hole(span, series.step)
    return bad


def _stale(series: CleanedSeries) -> Mask:
    """Flag runs of one price that are too long for chance, in a series that otherwise moves."""
    flat = np.append(False, series.values[1:] == series.values[:-1])[: len(series.values)]
    stale, runs = np.zeros_like(flat), len(flat) - np.count_nonzero(flat)
    if runs < 10:
        return stale
    starts, ends = np.flatnonzero(np.diff(flat, append=False)).reshape(-1, 2).T
    chance = float(np.clip(len(starts) / runs, 0.04, 0.999))
    long = ends - starts >= math.log(_STALE_CHANCE) / math.log(chance)
    long &= series.times[ends] - series.times[starts] >= 3 * HOUR
    for start, end in zip(starts[long], ends[long], strict=True):
        stale[start + 1 : end + 1] = True
    return stale
