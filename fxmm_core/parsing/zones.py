"""Converts times between UTC and a named zone, across changes of its clocks."""

import re
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from fxmm_core.parsing.clocks import DAY, NEVER, Counts
from fxmm_core.parsing.dates import Stamps

HOUR = DAY // 24
QUARTER_HOUR = HOUR // 4  # every zone's offset, and every change of it, is a multiple
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)
_FURTHEST_DAY = 100_000  # from 1970
_ZONE_WORDS = {
    "America/New_York": "ET|EST|EDT|NY|(?i:new.york|eastern)",
    "Europe/London": "BST|LDN|UK|(?i:london)",
    "Europe/Berlin": "CES?T|MES?Z",
    "Asia/Singapore": "SGT|(?i:singapore)",
    "Asia/Hong_Kong": "HKT",
    "Asia/Tokyo": "JST|(?i:tokyo)",
    "Australia/Sydney": "AE[SD]T|(?i:sydney)",
}


class _Offsets(NamedTuple):
    changes: Counts  # in UTC
    values: Counts  # before the first change, and after each


def zone_in(header: str) -> str | None:
    """Return the zone that a header points to. It is a hint, as "EST" may have no summer time."""
    for zone, words in _ZONE_WORDS.items():
        if re.search(f"(?<![A-Za-z])({words})(?![A-Za-z])", header):
            return zone
    return None


def to_local(utc: Counts, zone: str) -> Counts:
    """Return what a zone's clocks show at these times. Both are microseconds since 1970."""
    changes, offsets = _offsets(utc, zone)
    return utc + offsets[changes.searchsorted(utc, "right")]


def local_text(utc: int, zone: str) -> str:
    """Write one time, in microseconds since 1970, as a zone's clocks show it."""
    (local,) = to_local(np.array([utc], np.int64), zone).view("M8[us]")
    return str(local.astype("M8[m]")).replace("T", " ")


def to_utc(written: Stamps, zone: str) -> tuple[Stamps, NDArray[np.bool_]]:
    """Return a zone's times in UTC, and which of them its clocks skip.

    A skipped time is read by the clock before the change. In the hour that comes twice, the order
    of the rows tells the first from the second.
    """
    local = written.view(np.int64)
    changes, offsets = _offsets(local[local != NEVER], zone)
    sides = offsets[:-1], offsets[1:]
    before, after = (
        offsets[(changes + each(*sides)).searchsorted(local, "right")]
        for each in (np.maximum, np.minimum)
    )
    used, repeated = before.copy(), np.flatnonzero(before > after)
    for rows in np.split(repeated, np.flatnonzero(np.diff(repeated) > 1) + 1):
        if len(rows) > 1:
            second = rows[_second_pass(local, rows)]
            used[second] = after[second]
    return written - used.view("m8[us]"), before < after


def _second_pass(local: Counts, rows: Counts) -> slice:
    """Return which of some adjoining rows in a repeated hour came after the clocks went back."""
    around = local[max(rows[0] - 1, 0) : rows[-1] + 2]
    is_newest_first = around[0] > around[-1] and len(around) > len(rows)
    steps = np.diff(local[rows]) * (-1 if is_newest_first else 1)
    if steps.any() and steps.min() >= 0:
        return slice(0)
    turn = int(steps.argmin()) + 1 if steps.any() else len(rows) // 2  # hourly bars never go back
    return slice(turn) if is_newest_first else slice(turn, None)


def days_around(times: Counts) -> Counts:
    """Return in order each day that has one of these times, and the days on either side."""
    days = times // DAY
    days = days[np.append(True, days[1:] != days[:-1])[: len(days)]]
    return np.unique(np.unique(days)[:, None] + [-1, 0, 1])


def _offsets(times: Counts, zone: str) -> _Offsets:
    """Find a zone's offsets around these times. Asking it once a day keeps a long file quick."""
    rules = ZoneInfo(zone)

    @cache  # one day's end is the next one's start
    def offset(time: int) -> int:
        shift = (_EPOCH + time * _MICROSECOND).astimezone(rules).utcoffset()
        return shift // _MICROSECOND if shift else 0

    changes, values = list[int](), [offset(0)]
    for day in days_around(times).clip(-_FURTHEST_DAY, _FURTHEST_DAY).tolist():
        if not offset(day * DAY) == offset((day + 1) * DAY) == values[-1]:
            for time in range(day * DAY, (day + 1) * DAY, QUARTER_HOUR):
                if (value := offset(time)) != values[-1]:
                    changes.append(time)
                    values.append(value)
    return _Offsets(np.array(changes, np.int64), np.array(values, np.int64))
