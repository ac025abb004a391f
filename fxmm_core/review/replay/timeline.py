"""When the desk is open. The engine's clock counts only that time, in ticks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.units import TICK_SECONDS, Floats, Ints

Datetime = np.datetime64
Datetimes = NDArray[Datetime]

TICK = np.timedelta64(int(TICK_SECONDS), "s")
DAY, HOUR = np.timedelta64(1, "D"), np.timedelta64(1, "h")
WEEKEND_PACE = 0.05  # how fast variance builds at a weekend, against a weekday
_SHORTEST_HOLE, _BARS_IN_A_HOLE = np.timedelta64(30, "m"), 3


def times_of(values: pd.Index | pd.Series) -> Datetimes:
    return values.to_numpy("datetime64[us]")


@dataclass(frozen=True, eq=False)
class ObservedPrices:
    """Observed prices, each at the time when it was known."""

    times: Datetimes
    values: Floats  # (times, currencies), with NaN where there is none
    dated: bool  # whether the history has dates alone, each read as the end of its day

    @classmethod
    def of(cls, table: pd.DataFrame, currencies: tuple[str, ...]) -> "ObservedPrices":
        table = table.reindex(columns=list(currencies)).dropna(how="all")
        times = times_of(table.index)
        dated = bool((times == times.astype("datetime64[D]")).all())
        return cls(times + DAY * dated, table.to_numpy(float), dated)

    def spacing(self, start: Datetime, end: Datetime) -> np.timedelta64:
        """Return the median time between prices in a period."""
        first, last = self.times.searchsorted(np.array([start, end]))
        return np.median(np.diff(self.times[max(first - 1, 0) : last + 1]))

    def is_open_in(self, ticks: Datetimes) -> NDArray[np.bool_]:
        """Say whether the history shows an open market in each tick, given by its start."""
        spacing = self.spacing(ticks[0], ticks[-1] + TICK)
        later = np.clip(self.times.searchsorted(ticks, "right"), 1, len(self.times) - 1)
        before, after = self.times[later - 1], self.times[later]
        if spacing < 20 * HOUR:
            return after - before <= max(_BARS_IN_A_HOLE * spacing, _SHORTEST_HOLE)
        daily = spacing < 4 * DAY
        covered = after - ticks <= (DAY if daily else 1.5 * spacing)
        return covered & _on_weekday(ticks) if self.dated or not daily else covered


@dataclass(frozen=True, eq=False)
class Timeline:
    starts: Datetimes  # of each open tick

    @classmethod
    def of(
        cls, prices: ObservedPrices, start: Datetime, end: Datetime, logged: Datetimes | None
    ) -> "Timeline":
        """Find the open ticks. A log opens the hours that it has, and shuts the days it lacks."""
        ticks = np.arange(start, end, TICK)
        is_open = prices.is_open_in(ticks)
        if logged is not None:
            is_open &= _has_logged_time(ticks, logged, "datetime64[D]")
            is_open |= _has_logged_time(ticks, logged, "datetime64[h]")
        return cls(ticks[is_open])

    @property
    def seconds(self) -> float:
        return len(self.starts) * TICK_SECONDS

    @cached_property
    def marks(self) -> Datetimes:
        """The times when the book is valued: the start, and the end of each tick."""
        return np.append(self.starts[:1], self.starts + TICK)

    @cached_property
    def reopenings(self) -> Ints:
        """The ticks that follow a closure."""
        return 1 + np.flatnonzero(np.diff(self.starts) > TICK)

    def engine_seconds(self, times: Datetimes) -> Floats:
        """Convert times at which the desk is open to seconds on the engine's clock."""
        tick = self.starts.searchsorted(times, "right") - 1
        return TICK_SECONDS * (tick + (times - self.starts[tick]) / TICK)


def variance_clock(times: Datetimes) -> Floats:
    """Return the variance since the first of some ascending times, counted in weekday ticks."""
    days = times.astype("datetime64[D]")
    weekdays = np.busday_count(days[0], days) + _on_weekday(times) * ((times - days) / DAY)
    elapsed = (times - times[0]) / DAY
    return (WEEKEND_PACE * elapsed + (1 - WEEKEND_PACE) * (weekdays - weekdays[0])) * (DAY / TICK)


def _on_weekday(times: Datetimes) -> NDArray[np.bool_]:
    return np.is_busday(times.astype("datetime64[D]"))


def _has_logged_time(ticks: Datetimes, logged: Datetimes, unit: str) -> NDArray[np.bool_]:
    """Say whether each tick's day or hour holds a logged time."""
    return np.isin(ticks.astype(unit).view(np.int64), logged.astype(unit).view(np.int64))
