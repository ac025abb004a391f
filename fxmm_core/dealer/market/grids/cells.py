"""Reads the text of one cell of the editor's grids."""

import math
import re
from contextlib import suppress
from datetime import date

from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import parse_clock
from fxmm_core.dealer.market.spots import not_a_spot
from fxmm_core.parsing.numbers import DECIMALS, read_quantity
from fxmm_core.support.errors import InputError, shown
from fxmm_core.support.ranges import Range

_TIME = re.compile(r"(?i)(\d\d?)(?:h|[:h]?(\d\d)(:\d\d)?)? ?(?:([ap])\.?m\.?)?(?: ?[-–] ?\d.*)?")


def read_number(text: str, allowed: Range) -> float:
    """Read a number with either decimal mark. It may name its column's own unit, as in 5m."""
    point, comma = (read_quantity(text, mark) for mark in DECIMALS)
    found = point or comma
    if not found or (point and comma and "," in text and point.value != comma.value):
        return allowed.parse(text)  # which says what is wrong
    is_scaled = not math.isnan(found.scale)
    if not allowed.unit.startswith(found.unit) or (is_scaled and allowed.unit != "M"):
        wanted = f"in {allowed.unit}" if allowed.unit else "with no unit"
        raise InputError(f"{shown(text)} is in another unit than this column. Give it {wanted}.")
    return allowed.check(found.value * (found.scale / 1e6 if is_scaled else 1))


def read_spot(text: str) -> float | None:
    try:
        return read_number(text, limits.SPOT) if text else None
    except InputError:
        raise not_a_spot(text) from None


def read_day(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        raise InputError(f"{shown(text)} is not a day. Write it like 2026-03-02.") from None


def read_time(text: str) -> int:
    """Read such as 13:30, 1:30 PM, the hour 13 or the start of 13:00-14:00, in seconds."""
    if not text:
        raise InputError("A time is missing. Write it like 13:30.")
    if match := _TIME.fullmatch(text):
        hour, half = int(match[1]), (match[4] or "").lower()
        hour = hour % 12 + 12 * (half == "p") if half and hour <= 12 else hour
        with suppress(InputError):
            return parse_clock(f"{hour}:{match[2] or '00'}{match[3] or ''}")
    raise InputError(f"{shown(text)} is not a time of day. Write it like 13:30, from 00:00 on.")


def read_curve(text: str, allowed: Range, sizes: int) -> float | list[float]:
    values = [read_number(part.strip(), allowed) for part in text.split(";")]
    if len(values) not in (1, sizes):
        raise InputError(
            f"{len(values)} numbers for {sizes} sizes. Give one, or one for each size."
        )
    return values[0] if len(values) == 1 else values
