"""How often a series is observed, and how many trading days pass between its rows.

Times here are whole microseconds since 1970.
"""

import numpy as np
from numpy.typing import NDArray

from fxmm_core.conventions.units import Floats

Microseconds = NDArray[np.int64]

SECOND = 10**6
MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86_400 * SECOND
WEEK = 7 * DAY
FRIDAY, SATURDAY, SUNDAY = 4, 5, 6

_HOLIDAY_WEEKDAYS = 3  # as from the Thursday before Easter to the Tuesday after
_MOST_HOLIDAYS = 0.08  # of the returns; if more skip weekdays, those are not holidays
_LONGEST_CLOSURE = 6  # weekdays


def weekday(times: Microseconds) -> Microseconds:
    return (times // DAY + 3) % 7


def into_week(times: Microseconds) -> Microseconds:
    """Return the time since Monday began."""
    return (times + 3 * DAY) % WEEK


def usual_step(times: Microseconds) -> int:
    """Return the usual gap between ascending times. A day to a long weekend counts as a day."""
    steps = np.diff(times)
    steps = steps if (rising := steps > 0).all() else steps[rising]
    step = int(np.quantile(steps[:: len(steps) // 5001 + 1], 0.4)) if len(steps) else DAY
    return DAY if 20 * HOUR <= step <= 4 * DAY else step


def frequency_name(step: int) -> str:
    if step >= DAY:
        days = round(step / DAY)
        names = {1: "daily", 7: "weekly"} | dict.fromkeys(range(28, 32), "monthly")
        return names.get(days, f"every {days} days")
    if step % MINUTE:
        return "ticks"
    if step % HOUR:
        return f"{step // MINUTE}-minute"
    return "hourly" if step == HOUR else f"{step // HOUR}-hour"


def trading_days(times: Microseconds, step: int) -> Floats:
    """Count trading days between rows, leaving out weekends, and holidays of daily rates."""
    if step >= DAY:
        days = times // DAY + 3
        spans = np.maximum(np.diff(days // 7 * 5 + np.minimum(days % 7, 4)), 1).astype(float)
        closed = (spans > 1) & (spans <= _HOLIDAY_WEEKDAYS)
        if step == DAY and closed.sum() <= max(2, _MOST_HOLIDAYS * len(spans)):
            spans[closed] = 1
        return spans
    gaps = np.diff(times)
    long = np.flatnonzero(gaps > DAY)
    noon = (SATURDAY - 3) * DAY + 12 * HOUR
    weekends = (times[long + 1] - noon) // WEEK - (times[long] - noon) // WEEK
    gaps[long] = np.maximum(gaps[long] - 2 * DAY * weekends, step)
    return gaps / DAY


def is_hole(spans: Floats, step: int) -> NDArray[np.bool_]:
    return spans > (2 if step < DAY else max(_LONGEST_CLOSURE, 2.5 * step / DAY * 5 / 7))


def closes(times: Microseconds, width: int) -> tuple[Microseconds, NDArray[np.bool_]]:
    """Return the end of each row's interval, and which rows are the last in theirs."""
    ends = (times + (width - 1)) // width * width
    return ends, np.append(ends[1:] != ends[:-1], True)[: len(ends)]
