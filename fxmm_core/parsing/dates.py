"""Reads a column of dates or times, and decides whether the day or the month comes first."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.date_text import is_order_open, read_moment
from fxmm_core.parsing.clocks import (
    DAY,
    NEVER,
    Counts,
    SplitTimes,
    Texts,
    day_text,
    narrowed,
    shape_of,
    split_times,
)
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError, shown

Stamps = NDArray[np.datetime64]

DATE_ORDERS = {
    "dmy": "day first",
    "mdy": "month first",
    "ymd": "year first",
    "mixed": "day and month swapped up to the 12th",
}

_SPELT = re.compile(
    r"\d[-/._ ]+\d+[-/._ ]+\d|\d{4}[-/ M]+\d|\d[-/]\d{4}|[^\W\d]{3}|\d[年년]|\d{8}[ T_:-]"
)


@dataclass(frozen=True, eq=False)
class Times:
    utc: Stamps  # as written, where no zone is
    local: Stamps  # as written
    zoned: bool
    order: str | None  # a key of DATE_ORDERS, if the spelling left it open
    under_utc_header: bool = False  # such as "Time (UTC)"
    likely_zone: str | None = None  # of times that have none, from a header such as "Time (ET)"

    @property
    def has_known_zone(self) -> bool:
        return self.zoned or self.under_utc_header


def parse_times(cells: Texts, order: str | None = None, *, is_series: bool = True) -> Times:
    """Read a column of times, with NaT where a cell is empty or is no date.

    A series runs through time, so its sequence can show the order of day and month too.
    """
    read = partial(_read, split_times(cells))
    if order == "mixed":
        times = min(map(read, ("dmy", "mdy")), key=lambda each: np.isnat(each.local).sum())
        local = _swapped(times.local)
        return replace(times, utc=times.utc + (local - times.local), local=local, order=order)
    times = read(order or "dmy")
    if order or not times.order:
        return times
    readings = {"dmy": times, "mdy": read("mdy")}
    if not is_series:
        return _evident_reading(readings, cells)
    times = _best_reading(readings | {"ymd": read("ymd")}, cells)
    _require_one_order(times)
    return times


def joined_times(first: Texts, *rest: Texts) -> Texts:
    """Join a date and its clock, or a year, its month and perhaps its day."""
    if not rest or not all(re.fullmatch(rb"(\d{2,4}(\.0)?)?\s*", cell) for cell in first[:50]):
        for clock in rest:
            if np.strings.isdigit(clock[:50]).all():  # 93000 is 09:30:00
                clock = np.strings.zfill(clock, 4 if np.strings.str_len(clock).max() <= 4 else 6)
            first = narrowed(first) + b" " + narrowed(clock)
        return first
    years, *parts = (np.strings.strip(np.strings.replace(e, b".0", b"")) for e in (first, *rest))
    # A year may be written only beside its first month.
    joined = years[np.maximum.accumulate(np.arange(len(years)) * (years != b""))]
    for part in parts:
        joined = joined + b"-" + part
    return joined


@lru_cache(maxsize=20_000)
def is_spelt_date(cell: str) -> bool:
    """Say whether a cell is a date that could not be taken for a number."""
    is_candidate = 6 <= len(cell) <= 64 and _SPELT.search(cell) and re.search(r"\d", cell)
    return bool(is_candidate) and _is_date(day_text(cell))


def dates_among(cells: Sequence[str]) -> NDArray[np.bool_]:
    """Say which cells are dates, in any order of day and month."""
    split = split_times(np.array([cell.encode()[:64] for cell in cells], dtype="S64"))
    dated = list(map(_is_date, split.texts))
    return np.array(dated, bool)[split.codes] & (split.shifts != NEVER)


def utc_moment(value: str | date | np.datetime64) -> pd.Timestamp:
    """Convert a time that a user gives to naive UTC, as a file's times are."""
    if isinstance(value, str) and not re.fullmatch(r"\d{4}(-?Q\d|-\d\d-\d\d[ T]\d{2,6}Z?)?", value):
        readings = {read_moment(value, order) for order in ("dmy", "mdy")} - {None}
        if len(readings) != 1:
            raise InputError(f"{shown(value)} is not one date. Write it like 2026-01-31.")
        value = next(filter(None, readings))
    stamp = pd.Timestamp(value)
    return stamp.tz_convert(None) if stamp.tz else stamp


def _is_date(text: str) -> bool:
    return bool(read_moment(text, "dmy") or read_moment(text, "mdy"))


def _read(split: SplitTimes, order: str) -> Times:
    moments = [read_moment(text, order) for text in split.texts]
    naive = pd.DatetimeIndex(
        [each and each.replace(tzinfo=None) for each in moments], dtype="M8[us]"
    )
    local = naive.to_numpy()[split.codes]
    local += split.shifts.view("m8[us]")
    offsets = [each.utcoffset() if each else None for each in moments]
    utc = local
    if any(offsets):
        utc = local - np.array([each or timedelta() for each in offsets], "m8[us]")[split.codes]
    zoned = split.has_epochs or any(each is not None for each in offsets)
    shapes = {shape_of(text.encode()): text for text in split.texts}
    return Times(utc, local, zoned, order if any(map(is_order_open, shapes.values())) else None)


def _evident_reading(readings: dict[str, Times], cells: Texts) -> Times:
    """Choose the order in which more dates exist, or ask."""
    day_first, month_first = (~np.isnat(each.local) for each in readings.values())
    only_day, only_month = day_first & ~month_first, month_first & ~day_first
    if only_day.any() and only_month.any():
        first, second = (shown(_text(cells[each.argmax()])) for each in (only_day, only_month))
        cause = f"{first} has the day first, and {second} the month."
        raise Ambiguity(cause, "date_order", {order: DATE_ORDERS[order] for order in readings})
    if only_day.any() or only_month.any():
        return readings["dmy" if only_day.any() else "mdy"]
    return _either(readings, cells)


def _best_reading(readings: dict[str, Times], cells: Texts) -> Times:
    """Choose the reading with the most valid dates, then the one in order, then the evenest."""
    failures = {order: np.isnat(times.local).sum() for order, times in readings.items()}
    left = [order for order in readings if failures[order] == min(failures.values())]
    if len(left) > 1:
        reversals = {order: _reversals(readings[order].local) for order in left}
        left = [order for order in left if reversals[order] <= 3 * min(reversals.values()) + 1]
    left = [order for order in left if order != "ymd"] or left
    if len(left) == 1:
        return readings[left[0]]
    even, uneven = sorted(left, key=lambda order: _unevenness(readings[order].local))
    if _unevenness(readings[even].local) < 1.5 and _unevenness(readings[uneven].local) > 100:
        return readings[even]
    return _either(readings, cells)


def _either(readings: dict[str, Times], cells: Texts) -> Times:
    """Return the day-first reading if the month-first one is the same. Otherwise ask."""
    differ = readings["dmy"].local.view(np.int64) != readings["mdy"].local.view(np.int64)
    if not differ.any():
        return readings["dmy"]
    raise Ambiguity(
        f"A date such as {shown(_text(cells[differ.argmax()]))} can be read with the day first or "
        "the month first, and no date in the file tells which.",
        "date_order",
        {order: DATE_ORDERS[order] for order in ("dmy", "mdy")},
    )


def _text(cell: bytes) -> str:
    return cell.decode(errors="replace").strip()


def _swapped(stamps: Stamps) -> Stamps:
    """Exchange the day and the month, wherever that gives a date."""
    years, months, days = (stamps.astype(f"M8[{unit}]") for unit in "YMD")
    month, day = (months - years).astype(np.int64), (days - months).astype(np.int64)
    swaps = ~np.isnat(stamps) & (day < 12)
    other_month = (years + (day * swaps).astype("m8[M]")).astype("M8[D]")
    other = other_month + (month * swaps).astype("m8[D]")
    return np.where(swaps, other + (stamps - days), stamps)


def _require_one_order(times: Times) -> None:
    """Ask about dates that look half swapped, as Excel leaves a file from another locale."""
    days = _days(times.local)
    written = days[np.diff(days, prepend=-1) != 0][:40_000].astype("M8[D]").astype("M8[us]")
    mended = _swapped(written)
    if times.order == "ymd":
        return
    weekends = [
        (~np.is_busday(np.unique(each).astype("M8[D]"))).sum() for each in (written, mended)
    ]
    in_order = _reversals(written) > 3 * _reversals(mended) + 1
    on_weekdays = weekends[0] >= 8 and weekends[1] == 0
    if in_order or on_weekdays:
        sign = "jump back and forth" if in_order else "fall on weekends"
        raise Ambiguity(
            f"Its dates {sign}, unless the day and the month are swapped up to the 12th of each "
            "month. Excel does that to a file from another locale.",
            "date_order",
            {"mixed": "swap them back", str(times.order): "as written"},
        )


def _days(stamps: Stamps) -> Counts:
    return stamps[~np.isnat(stamps)].view(np.int64) // DAY


def _reversals(stamps: Stamps) -> int:
    steps = np.diff(_days(stamps))
    return int(min((steps > 0).sum(), (steps < 0).sum()))


def _unevenness(stamps: Stamps) -> float:
    steps = np.diff(np.unique(_days(stamps)))
    return float(steps.max() / np.median(steps)) if len(steps) >= 12 else 10.0
