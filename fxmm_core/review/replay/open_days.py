"""How many trading days a replay covers, so that its daily figures compare with a simulation's."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.calibration.flow.open_days import count_open_days
from fxmm_core.conventions.units import TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.review.replay.calendar_day import CalendarDay
from fxmm_core.review.replay.timeline import Datetimes

_WHOLE_DAY = 22 / 24 * TICKS_PER_DAY  # so a daily break for the rollover is no night


@dataclass(frozen=True, eq=False)
class ReplayedDays:
    """A day is one day's worth of client flow, and the night that goes with it."""

    count: float
    nights: dict[int, Floats]  # by the tick that ends it, the covariance of a night's moves

    @classmethod
    def of(cls, day: CalendarDay, logged: Datetimes | None) -> "ReplayedDays":
        table = timetable(day.market)
        by_slot = np.array([table.intensity(slot).sum() for slot in range(len(table.flow))])
        flow = by_slot[table.slot_by_tick]
        if np.ptp(flow) and flow[day.ticks].any():
            count, is_night = flow[day.ticks].sum() / flow.sum(), flow == 0
        elif logged is not None and len(logged) and len(np.unique(day.ticks)) < _WHOLE_DAY:
            count = count_open_days(logged).days
            is_night = ~np.isin(np.arange(TICKS_PER_DAY), day.ticks)
        else:
            return cls(len(day.ticks) / TICKS_PER_DAY, {})
        nights = {}
        for tick in day.skips.tolist():
            first = day.ticks[tick - 1] + 1
            skipped = (first + np.arange((day.ticks[tick] - first) % TICKS_PER_DAY)) % TICKS_PER_DAY
            pace = table.volatility[table.slot_by_tick[skipped[is_night[skipped]]]]
            nights[tick] = day.market.covariance * (pace.T @ pace) / TICKS_PER_DAY
        return cls(round(float(count), 6), nights)
