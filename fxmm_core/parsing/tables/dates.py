"""A column of dates in any spelling, read by arithmetic on its digits."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.tables.spellings import Span, Spelling, spelling_of
from fxmm_core.support.errors import shown

Stamps = NDArray[np.datetime64]
Counts = NDArray[np.int64]

DATE_ORDERS = {
    "dmy": "day first",
    "mdy": "month first",
    "ymd": "year first",
    "mixed": "day and month swapped up to the 12th",
}

_SECOND, _DAY = 10**6, 86_400 * 10**6
_NONE = np.iinfo(np.int64).min  # NaT
_FIRST_YEAR, _LAST_YEAR, _CENTURY_TURN = 1900, 2099, 60
_MONTH_STARTS = np.arange("1900-01", "2100-02", dtype="M8[M]").astype("M8[D]").astype(np.int64)
_SERIAL_OF_1970 = 25_569
_BLOCK = 1 << 15  # rows that stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Times:
    utc: Stamps  # as written, where no zone is
    local: Stamps  # as written
    zoned: bool
    order: str | None  # a key of DATE_ORDERS, if the spelling left it open


def parse_times(cells: NDArray[np.bytes_], order: str | None = None) -> Times:
    """Read a column of times, with NaT where a cell is empty or is no date."""
    if order == "mixed":
        both = (_read(cells, each) for each in ("dmy", "mdy"))
        times = min(both, key=lambda each: np.isnat(each.local).sum())
        local = _swapped(times.local)
        return replace(times, utc=times.utc + (local - times.local), local=local, order=order)
    tried = order or "dmy"
    times = _read(cells, tried)
    if order or not times.order:
        return times
    readings = {tried: times, "mdy": _read(cells, "mdy"), "ymd": _read(cells, "ymd")}
    times = _best_reading(readings, cells)
    _require_one_order(times)
    return times


def dates_among(cells: Sequence[str]) -> NDArray[np.bool_]:
    """Say which cells are dates, in any order of day and month."""
    raw = np.array([cell.encode()[:64] for cell in cells], dtype="S64")
    return ~(np.isnat(_read(raw, "dmy").utc) & np.isnat(_read(raw, "mdy").utc))


def utc_moment(value: str | date | np.datetime64) -> pd.Timestamp:
    """Convert a time that a user gives to naive UTC, as a file's times are."""
    if isinstance(value, str):  # pandas follows POSIX, where UTC+2 is two hours behind
        value = re.sub(r"(?:UTC|GMT) *(?=[+-]\d)", "", value)
    stamp = pd.Timestamp(value)
    return stamp.tz_convert(None) if stamp.tz else stamp


def _read(cells: NDArray[np.bytes_], order: str) -> Times:
    local, offset = np.full(len(cells), _NONE), np.zeros(len(cells), np.int64)
    zoned = open_order = False
    for start in range(0, len(cells), _BLOCK):
        block = slice(start, start + _BLOCK)
        for rows, digits, spelling in _by_spelling(cells[block]):
            local[block][rows] = _microseconds(digits, spelling, order)
            open_order |= "first" in spelling.spans
            if spelling.zone_hours is not None:
                offset[block][rows] = _offset(digits, spelling)
            zoned |= spelling.zone_hours is not None or _is_epoch(spelling)
    utc = np.where(local == _NONE, _NONE, local - offset) if offset.any() else local
    return Times(utc.view("M8[us]"), local.view("M8[us]"), zoned, order if open_order else None)


def _by_spelling(
    cells: NDArray[np.bytes_],
) -> Iterator[tuple[slice | NDArray[np.intp], NDArray[np.uint8], Spelling]]:
    letters = np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), -1)
    digits = letters - np.uint8(ord("0"))
    digits *= digits < 10
    shapes = letters - digits
    groups: list[slice | NDArray[np.intp]] = [slice(None)]
    if not np.array_equal(shapes[1:], shapes[:-1]):
        padded = np.pad(shapes, ((0, 0), (0, -shapes.shape[1] % 8))).view(np.uint64)
        key = np.zeros(len(cells), np.uint64)
        for word in padded.T:
            key = (key ^ (key >> np.uint64(29)) ^ word) * np.uint64(0x9E3779B97F4A7C15)
        codes = pd.factorize(key)[0].astype(np.uint16)
        groups = [*np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])]
    for rows in groups:
        shape = shapes[0 if isinstance(rows, slice) else rows[0]].tobytes().rstrip(b"\0")
        if spelling := spelling_of(shape):
            yield rows, digits[rows], spelling


def _number(digits: NDArray[np.uint8], span: Span | None, default: int = 0) -> Counts:
    if span is None:
        return np.full(len(digits), default)
    value = digits[:, span[0]].astype(np.int64)
    for at in range(span[0] + 1, span[1]):
        value *= 10
        value += digits[:, at]
    return value


def _fraction(digits: NDArray[np.uint8], span: Span | None, places: int = 6) -> Counts | int:
    if span is None:
        return 0
    length = min(span[1] - span[0], places)
    return _number(digits, (span[0], span[0] + length)) * 10 ** (places - length)


def _microseconds(digits: NDArray[np.uint8], spelling: Spelling, order: str) -> Counts:
    spans = dict(spelling.spans)
    if "count" in spans:
        return _from_count(digits, spelling)
    if "first" in spans:
        written = (spans["first"], spans["next"], spans["year"])
        names = {"d": "day", "m": "month", "y": "year"}
        spans |= {names[letter]: span for letter, span in zip(order, written, strict=True)}
    year = _number(digits, spans["year"])
    if spans["year"][1] - spans["year"][0] <= 2:
        year += np.where(year < _CENTURY_TURN, 2000, 1900)
    month = _number(digits, spans.get("month"), spelling.month)
    day = _number(digits, spans.get("day"), 1)
    hour, minute, second = (_number(digits, spans.get(n)) for n in ("hour", "minute", "second"))
    if spelling.half:
        hour = hour % 12 + 12 * (spelling.half == "p")
    valid = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12)
    months = ((year - _FIRST_YEAR) * 12 + month - 1) * valid
    days = _MONTH_STARTS[months] + day - 1
    valid &= (day >= 1) & (days < _MONTH_STARTS[months + 1])
    valid &= (hour <= 24) & (minute < 60) & (second <= 60)
    seconds = ((days * 24 + hour) * 60 + minute) * 60 + second
    return np.where(valid, seconds * _SECOND + _fraction(digits, spans.get("fraction")), _NONE)


def _is_epoch(spelling: Spelling) -> bool:
    start, end = spelling.spans.get("count", (0, 0))
    return end - start > 6


def _from_count(digits: NDArray[np.uint8], spelling: Spelling) -> Counts:
    """Read a bare number as a spreadsheet's serial day, a packed date, or a count from 1970."""
    start, end = spelling.spans["count"]
    length, fraction = end - start, spelling.spans.get("fraction")
    count = _number(digits, (start, min(end, start + length - 3 * (length > 16))))
    if length == 5:
        milliseconds = np.rint(_fraction(digits, fraction, 12) * 86_400e-9).astype(np.int64)
        stamps = (count - _SERIAL_OF_1970) * _DAY + 1000 * milliseconds
        return np.where((count > 15_000) & (count < 73_000), stamps, _NONE)
    fields = {"year": (0, 4), "month": (4, 6), "day": (6, 8), "hour": (8, 10), "minute": (10, 12)}
    spans = {name: (start + a, start + b) for name, (a, b) in fields.items() if b <= length}
    if length == 6:
        return _microseconds(digits, Spelling(spans), "ymd")
    stamps = count * 1000 ** max(0, (16 - length) // 3)
    stamps += _fraction(digits, fraction) if length <= 10 else 0
    stamps = np.where((stamps > 3e14) & (stamps < 4.1e15), stamps, _NONE)
    if length == 12:
        return np.where(stamps == _NONE, _microseconds(digits, Spelling(spans), "ymd"), stamps)
    return stamps


def _offset(digits: NDArray[np.uint8], spelling: Spelling) -> Counts:
    hours, minutes = (_number(digits, spelling.spans.get(n)) for n in ("zone_hour", "zone_minute"))
    total = 60 * (spelling.zone_hours or 0) + spelling.zone_sign * (60 * hours + minutes)
    return total * 60 * _SECOND


def _best_reading(readings: dict[str, Times], cells: NDArray[np.bytes_]) -> Times:
    """Choose the reading with the most valid dates, then the one in order, then the evenest."""
    failures = {order: np.isnat(times.local).sum() for order, times in readings.items()}
    left = [order for order in readings if failures[order] == min(failures.values())]
    if len(left) > 1:
        reversals = {order: _reversals(readings[order].local) for order in left}
        left = [order for order in left if reversals[order] <= 3 * min(reversals.values()) + 1]
    left = [order for order in left if order != "ymd"] or left
    if len(left) == 1:
        return readings[left[0]]
    day_first, month_first = readings["dmy"].local, readings["mdy"].local
    differ = np.flatnonzero(day_first.view(np.int64) != month_first.view(np.int64))
    if not len(differ):
        return readings["dmy"]
    even, uneven = sorted(left, key=lambda order: _unevenness(readings[order].local))
    if _unevenness(readings[even].local) < 1.5 and _unevenness(readings[uneven].local) > 100:
        return readings[even]
    raise Ambiguity(
        f"A date such as {shown(cells[differ[0]].decode(errors='replace').strip())} can be read "
        "with the day first or the month first, and no date in the file tells which.",
        "date_order",
        {order: DATE_ORDERS[order] for order in left},
    )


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
    written = days[np.diff(days, prepend=-1) != 0][:_BLOCK].astype("M8[D]").astype("M8[us]")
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
