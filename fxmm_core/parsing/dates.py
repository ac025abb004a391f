"""Reads a column of dates or times, and decides whether the day or the month comes first."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.date_text import is_order_open, read_moment
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError, shown

Stamps = NDArray[np.datetime64]
Counts = NDArray[np.int64]
Texts = NDArray[np.bytes_]

DATE_ORDERS = {
    "dmy": "day first",
    "mdy": "month first",
    "ymd": "year first",
    "mixed": "day and month swapped up to the 12th",
}

_SECOND, _DAY = 10**6, 86_400 * 10**6  # in microseconds
_SERIAL_OF_1970 = 25_569
_DIGITS = b"0123456789"
_PACKED = re.compile(rb"(?:19|20)\d{6}(?:([ T_-])\d{4}(?:\d\d(\.?)\d*)?|\d{4}|\d{6}|\d{9})")
_SPELT = re.compile(
    r"\d[-/. ]+\d+[-/. ]+\d|\d{4}[-/ M]+\d|\d[-/]\d{4}|[^\W\d]{3}|\d[年년]|\d{8}[ T_]"
)
_PLACES = np.array([600, 60, 0, 10, 1, 0, *(10.0 ** -np.arange(1, 7))]) * _SECOND  # of MM:SS.ffffff


@dataclass(frozen=True, eq=False)
class Times:
    utc: Stamps  # as written, where no zone is
    local: Stamps  # as written
    zoned: bool
    order: str | None  # a key of DATE_ORDERS, if the spelling left it open


def parse_times(cells: Texts, order: str | None = None, *, is_series: bool = True) -> Times:
    """Read a column of times, with NaT where a cell is empty or is no date.

    A series runs through time, so its sequence can show the order of day and month too.
    """
    column = _Column(cells)
    if order == "mixed":
        times = min(map(column.read, ("dmy", "mdy")), key=lambda each: np.isnat(each.local).sum())
        local = _swapped(times.local)
        return replace(times, utc=times.utc + (local - times.local), local=local, order=order)
    times = column.read(order or "dmy")
    if order or not times.order:
        return times
    readings = {"dmy": times, "mdy": column.read("mdy")}
    if not is_series:
        return _evident_reading(readings, cells)
    times = _best_reading(readings | {"ymd": column.read("ymd")}, cells)
    _require_one_order(times)
    return times


def is_spelt_date(cell: str) -> bool:
    """Say whether a cell is a date that could not be taken for a number."""
    is_candidate = 6 <= len(cell) <= 64 and _SPELT.search(cell) and re.search(r"\d", cell)
    return bool(is_candidate and (read_moment(cell, "dmy") or read_moment(cell, "mdy")))


def dates_among(cells: Sequence[str]) -> NDArray[np.bool_]:
    """Say which cells are dates, in any order of day and month."""
    column = _Column(np.array([cell.encode()[:64] for cell in cells], dtype="S64"))
    dated = ~np.isnat(column.read("dmy").utc)
    return dated if dated.all() else dated | ~np.isnat(column.read("mdy").utc)


def utc_moment(value: str | date | np.datetime64) -> pd.Timestamp:
    """Convert a time that a user gives to naive UTC, as a file's times are."""
    if isinstance(value, str):
        readings = {read_moment(value, order) for order in ("dmy", "mdy")} - {None}
        if len(readings) != 1:
            raise InputError(f"{shown(value)} is not one date. Write such as 2026-01-31.")
        value = next(filter(None, readings))
    stamp = pd.Timestamp(value)
    return stamp.tz_convert(None) if stamp.tz else stamp


class _Column:
    """A column of times, split for speed into a few distinct days and each row's clock.

    Each cell's clock gives way to 12:00, so that dateutil reads a day and its zone only once.
    """

    def __init__(self, cells: Texts) -> None:
        cells = _with_colons(cells)
        self.counted = np.full(len(cells), "NaT", "M8[us]")
        self.has_epochs = False
        self.hours, self.clocks = np.full(len(cells), 12), np.zeros(len(cells), np.int64)
        self.timed = np.strings.find(cells, b":") > 0
        if self.timed.any():
            cells = self._without_clocks(cells)
        if not self.timed.all():
            cells = self._without_counts(cells)
        starts = np.flatnonzero(np.append(True, cells[1:] != cells[:-1])[: len(cells)])
        codes, distinct = pd.factorize(cells[starts].astype(object))
        self.codes = np.repeat(codes, np.diff(starts, append=len(cells)))
        self.texts = [each.decode(errors="replace") for each in distinct]

    def read(self, order: str) -> Times:
        moments = [read_moment(text, order) for text in self.texts]
        naive = [each and each.replace(tzinfo=None) for each in moments]
        local = np.array(naive, "M8[us]")[self.codes]
        if self.timed.any():
            halves = np.array([bool(re.search(r"(?i)00 *[ap]\.?m", each)) for each in self.texts])
            hours = np.where(halves[self.codes], self.hours % 12, self.hours - 12)
            local += (self.timed * (hours * 3600 * _SECOND + self.clocks)).view("m8[us]")
        local = np.where(np.isnat(self.counted), local, self.counted)
        offsets = [each.utcoffset() if each else None for each in moments]
        zoned = any(each is not None for each in offsets)
        shifts = np.array([each or timedelta() for each in offsets], "m8[us]")
        is_open = any(is_order_open(text) for text in self.texts if not text[:4].isdigit())
        utc = local - shifts[self.codes] if zoned else local
        return Times(utc, local, zoned or self.has_epochs, order if is_open else None)

    def _without_clocks(self, cells: Texts) -> Texts:
        head, _, rest = np.strings.partition(cells, b":")
        day, tail = np.strings.rstrip(head, _DIGITS), np.strings.lstrip(rest, _DIGITS + b":.,")
        size = np.strings.str_len
        hour = np.strings.zfill(np.strings.slice(head, size(day), None), 2)
        clock = np.strings.slice(rest, size(rest) - size(tail))
        digits, marks = _digits(clock, 12)
        self.hours = _digits(hour, 2)[0] @ np.array([10, 1])
        self.clocks = np.rint(digits @ _PLACES).astype(np.int64)
        self.timed &= (size(hour) == 2) & (self.hours <= 24) & (digits[:, [0, 3]] < 6).all(axis=1)
        self.timed &= (size(clock) == 2) | (size(clock) >= 5) & marks[:, 2] & ~marks[:, 3:5].any(1)
        return np.where(self.timed, day + b"12:00" + tail, cells)

    def _without_counts(self, cells: Texts) -> Texts:
        """Read bare numbers: a spreadsheet's serial days, or any unit of time since 1970."""
        plain = np.strings.replace(np.strings.strip(cells, b"' "), b",", b".")
        bare = np.strings.isdigit(np.strings.replace(plain, b".", b"", 1))
        counts = np.where(bare, plain, b"0").astype(float)
        serial, epoch = (counts > 15_000) & (counts < 73_000), (counts > 3e8) & (counts < 4.1e18)
        days = counts[serial] - _SERIAL_OF_1970
        self.counted[serial] = (np.rint(days * 86_400e3) * 1000).astype(np.int64).view("M8[us]")
        micros = counts[epoch] * 1e3 ** (2 - np.log10(counts[epoch] / 3e8) // 3)
        self.counted[epoch] = np.where(micros < 4.1e15, np.rint(micros), np.nan).astype("M8[us]")
        self.has_epochs = bool(epoch.any())
        is_packed = (counts > 190_000) & (counts < 2.2e7) & (counts % 1 == 0)  # 202603 or 20260315
        return np.where(bare & ~is_packed, b"", cells)


def _digits(texts: NDArray[Any], width: int) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """Return each text's first characters as digits, with 0 for the others, and which those are."""
    digits = texts.astype(f"S{width}").view(np.uint8).reshape(len(texts), width) - np.uint8(48)
    return digits * (digits < 10), digits >= 10


def _with_colons(cells: Texts) -> Texts:
    """Rewrite packed times, such as 20260315 143000, with colons."""
    if not len(cells) or not (packed := _PACKED.fullmatch(cells[len(cells) // 2])):
        return cells
    at = 8 + len(packed[1] or b"")
    ends = (at, at + 2), (at + 2, at + 4), (at + 4, at + 6), (at + 6 + len(packed[2] or b""), None)
    hour, minute, second, part = (np.strings.slice(cells, *each) for each in ends)
    clock = hour + b":" + minute + b":" + np.strings.zfill(second, 2) + b"." + part
    return np.where(np.strings.isdigit(minute), cells.astype("S8") + b" " + clock, cells)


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
    return stamps[~np.isnat(stamps)].view(np.int64) // _DAY


def _reversals(stamps: Stamps) -> int:
    steps = np.diff(_days(stamps))
    return int(min((steps > 0).sum(), (steps < 0).sum()))


def _unevenness(stamps: Stamps) -> float:
    steps = np.diff(np.unique(_days(stamps)))
    return float(steps.max() / np.median(steps)) if len(steps) >= 12 else 10.0
