"""A market's day, laid over the open ticks of a real calendar."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, TICKS_PER_DAY, Floats, Ints
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.parsing.zones import to_local
from fxmm_core.review.replay.timeline import TICK, Timeline


@dataclass(frozen=True, eq=False)
class CalendarDay:
    market: Market
    ticks: Ints  # for each open tick, the tick of the market's day, counted from its open

    @classmethod
    def of(cls, market: Market, timeline: Timeline, *, in_utc: bool) -> "CalendarDay":
        """Read each tick's time of day. Times `in_utc` move to the market's zone, if it has one."""
        times = timeline.starts
        if in_utc and market.day:
            utc = times.astype("datetime64[us]").view(np.int64)
            times = to_local(utc, market.day.timezone).view("datetime64[us]")
        since_midnight = (times - times.astype("datetime64[D]")) // TICK
        return cls(market, (since_midnight - round(market.opens / TICK_SECONDS)) % TICKS_PER_DAY)

    @cached_property
    def skips(self) -> Ints:
        """The ticks before which the time of day leaps, over a closure or a change of clocks."""
        return 1 + np.flatnonzero(np.diff(self.ticks) % TICKS_PER_DAY != 1)

    @cached_property
    def clock_leads(self) -> Floats:
        """By tick, the seconds by which the clock is ahead of the time that the desk has been open.

        The clock starts within its first day, and leaps only forwards, by less than a day.
        """
        first = (self.ticks[0] + round(self.market.opens / TICK_SECONDS)) % TICKS_PER_DAY
        leaps = (np.diff(self.ticks) - 1) % TICKS_PER_DAY
        return np.asarray(TICK_SECONDS * np.append(first, leaps).cumsum())

    def slots(self, first: int, count: int) -> Ints:
        """Return the slots of some open ticks. Any past the last tick keep its slot."""
        ticks = self.ticks.take(first + np.arange(count), mode="clip")
        return timetable(self.market).slot_by_tick[ticks]

    def volatility(self) -> Floats:
        """Return each tick's multiple of the average volatility, shaped (ticks, currencies)."""
        return timetable(self.market).volatility[self.slots(0, len(self.ticks))]

    def events(self) -> list[tuple[Ints, Floats]]:
        """For each event, return the ticks that open with it, and the covariance of its jump."""
        table = timetable(self.market)
        each = zip(table.event_ticks, table.event_covariances, strict=True)
        return [(np.flatnonzero(self.ticks == tick), covariance) for tick, covariance in each]
