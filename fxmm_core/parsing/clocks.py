"""Takes the clocks out of a long column of times, so that each day is parsed only once.

Cells with the same shape, which is their text with 0 for every digit, are handled together.
"""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.date_text import SERIAL_ZERO

Texts = NDArray[np.bytes_]
Counts = NDArray[np.int64]
Digits = NDArray[np.uint8]

SECOND, DAY = 10**6, 86_400 * 10**6  # in microseconds
NEVER = np.iinfo(np.int64).min  # NaT

_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_BLOCK = 1 << 15  # rows that stay in the processor's cache
_SERIAL_OF_1970 = (date(1970, 1, 1) - SERIAL_ZERO).days
_CLOCK = re.compile(rb"(?<![0+])(00?):(00)(?::(00)(?:(?:[.,]|:(?=000))(0+))?)?(?![0:])")
# A clock without colons, such as 143000 or 14.30, counts only after a whole date.
_WHOLE_DATE = rb"(?:0{8}|(?:[A-Za-z]{3,}[^0]+0+|0+[^0]+0+|0+[^0]*[A-Za-z]{3})[^0]*(?<!0)0+)"
_BARE_CLOCK = re.compile(
    rb"[^0]*?" + _WHOLE_DATE + rb"(?:\.?[ T_]+|-(?=0{6})|(?<=^0{8})(?=(?:0{4}|0{6}|0{9})$))"
    rb"(00|0(?=[.hH]))[.hH-]?(00)(?:[.-]?(00)[.,]?(0*))?(?![0:])"
)
_COUNT = re.compile(rb"['\s]*(0+)(?:[.,](0*))?\s*")
_HALF_DAY = re.compile(rb"(?i) *[ap]\.?m")


class SplitTimes(NamedTuple):
    """Each row's time is that of `texts[code]`, plus its shift."""

    texts: list[str]
    codes: Counts
    shifts: Counts  # in microseconds, or NEVER for an impossible clock
    has_epochs: bool  # whether any cell counts time since 1970, which is in UTC


def split_times(cells: Texts) -> SplitTimes:
    codes, shifts = np.zeros(len(cells), np.int64), np.zeros(len(cells), np.int64)
    known, has_epochs = dict[bytes, int](), False
    for start in range(0, len(cells), _BLOCK):
        block = slice(start, start + _BLOCK)
        for rows, shape, texts, digits in _by_shape(cells[block]):
            if clock := _find_clock(shape, digits[0, 0]):
                shifts[block][rows] = _taken_clocks(texts, digits, clock)
            elif (count := _COUNT.fullmatch(shape)) and len(count[1]) not in (6, 8):  # 20260315
                shifts[block][rows] = counted = _counted(digits, count)
                has_epochs |= len(count[1]) > 8 and bool((counted != NEVER).any())
                codes[block][rows] = known.setdefault(b"1970-01-01", len(known))
                continue
            firsts = np.flatnonzero(np.append(True, _differ_from_next(texts)))
            days = (_at_one_o_clock(text, clock) for text in texts[firsts].tolist())
            found = [known.setdefault(day, len(known)) for day in days]
            codes[block][rows] = np.repeat(found, np.diff(firsts, append=len(texts)))
    distinct = [text.decode(errors="replace").strip() for text in known]
    return SplitTimes(distinct, codes, shifts, has_epochs)


def day_text(cell: str) -> str:
    """Return one cell as `split_times` would give it, with any clock at one o'clock."""
    text = cell.encode(errors="replace")
    return _at_one_o_clock(text, _find_clock(shape_of(text), 2)).decode(errors="replace")


def narrowed(cells: Texts, *, copy: bool = False) -> Texts:
    """Return the cells in as few words of eight bytes as hold the longest text."""
    count = -(-cells.itemsize // 8)
    words = np.ascontiguousarray(cells, f"S{8 * count}").view(np.uint64).reshape(-1, count)
    while count > 1 and not words[:, count - 1].any():
        count -= 1
    return cells.astype(f"S{8 * count}", order="C", copy=copy)


def shape_of(text: bytes) -> bytes:
    return text.translate(_ZEROS)


def _find_clock(shape: bytes, first_digit: int) -> re.Match[bytes] | None:
    if shape.isdigit() and first_digit > 2:  # twelve digits may also count milliseconds
        return None
    return _CLOCK.search(shape) or _BARE_CLOCK.match(shape)


def _at_one_o_clock(text: bytes, clock: re.Match[bytes] | None) -> bytes:
    if not clock:
        return text
    before = text[: clock.start(1)].rstrip(b" _:-")
    before = before[:-1] if before.endswith(b"T") and not before[-2:].isalpha() else before
    return before + b" 01:00" + text[clock.end() :]


def _differ_from_next(texts: Texts) -> NDArray[np.bool_]:
    """Compare narrowed texts eight bytes at a time, which is far quicker than as strings."""
    words = texts.view(np.uint64).reshape(len(texts), -1).T
    return np.asarray(np.logical_or.reduce([word[1:] != word[:-1] for word in words]))


def _by_shape(cells: Texts) -> Iterator[tuple[slice | Counts, bytes, Texts, Digits]]:
    """Yield each shape's rows, the shape, a copy of their texts, and their digits."""
    texts = narrowed(cells, copy=True)
    letters = texts.view(np.uint8).reshape(len(texts), -1)
    digits = letters - np.uint8(ord("0"))
    digits *= digits < 10
    shapes = letters - digits
    groups: list[slice | Counts] = [slice(None)]
    if not np.array_equal(shapes[1:], shapes[:-1]):
        codes = np.zeros(len(texts), np.int64)
        for word in shapes.view(np.uint64).T:
            codes = pd.factorize(codes * _BLOCK + pd.factorize(word)[0])[0]
        ordered = np.argsort(codes.astype(np.uint16), kind="stable")
        groups = [*np.split(ordered, np.cumsum(np.bincount(codes))[:-1])]
    for rows in groups:
        yield rows, shapes[rows][0].tobytes().rstrip(b"\0"), texts[rows], digits[rows]


def _taken_clocks(texts: Texts, digits: Digits, clock: re.Match[bytes]) -> Counts:
    """Blank the clock in each text, and return how long after one o'clock it was."""
    hour, minute, second = (_number(digits, *clock.span(part)) for part in (1, 2, 3))
    is_possible = (hour <= 24) & (minute < 60) & (second <= 60)
    if _HALF_DAY.match(clock.string, clock.end()):
        hour %= 12
    letters = texts.view(np.uint8).reshape(len(texts), -1)
    letters[:, clock.start(1) : clock.end()] = ord("0")
    seconds = ((hour - 1) * 60 + minute) * 60 + second
    return np.where(is_possible, seconds * SECOND + _fraction(digits, *clock.span(4), 6), NEVER)


def _counted(digits: Digits, count: re.Match[bytes]) -> Counts:
    """Read bare numbers: a spreadsheet's serial days, or any unit of time since 1970."""
    (start, end), decimals = count.span(1), count.span(2)
    if end - start == 5:
        days = _number(digits, start, end)
        milliseconds = np.rint(_fraction(digits, *decimals, 12) * 86_400e-9).astype(np.int64)
        micros = (days - _SERIAL_OF_1970) * DAY + 1000 * milliseconds
        return np.where((days > 15_000) & (days < 73_000), micros, NEVER)
    if not 9 <= end - start <= 19:
        return np.full(len(digits), NEVER)
    micros = _fraction(digits, start, end, 15 if (end - start) % 3 == 0 else 16)
    micros += _fraction(digits, *decimals, 6) if end - start <= 10 else 0
    return np.where((micros > 3e14) & (micros < 4.1e15) & ((end - start) % 3 < 2), micros, NEVER)


def _number(digits: Digits, start: int, end: int) -> Counts:
    value = np.zeros(len(digits), np.int64)
    for at in range(start, end):
        value *= 10
        value += digits[:, at]
    return value


def _fraction(digits: Digits, start: int, end: int, places: int) -> Counts:
    """Return the digits as a number with so many places, cut or padded at its right."""
    length = min(end - start, places)
    return np.multiply(_number(digits, start, start + length), 10 ** (places - length))
