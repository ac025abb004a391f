"""The dates and numbers in a file of trades. One that reads two ways raises `Ambiguity`."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.calendars import CURRENCIES
from fxmm_core.conventions.tenors import FIRST_YEAR
from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.blotter.cells import Blotter, Cells, Flags, map_cells
from fxmm_core.options.books.blotter.columns import scale_of, unit_of
from fxmm_core.parsing.amounts import MILLIONS_IN
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.tables import DECIMALS, dates
from fxmm_core.parsing.tables.numbers import to_number
from fxmm_core.support.errors import shown

Days = NDArray[np.datetime64]

DATE_ORDERS = {order: dates.DATE_ORDERS[order] for order in ("dmy", "mdy", "ymd")}
NOTIONAL_UNITS = {"units": "5 is 5", "thousands": "5 is 5,000", "millions": "5 is 5,000,000"}
POINTS = {"add": "add the points, as pips", "included": "the rate is all-in"}
SIDES_OF = {"notional": "the notional's currency", "base": "the pair's first currency"}

_OTHER_DOLLARS = {"AUD", "CAD", "HKD", "MXN", "NZD"}  # they are also written $
_SCALES = {"units": 1.0, "thousands": 1e3, "millions": 1e6}
_SURELY_UNITS, _ODDLY_SMALL, _LARGEST = 1e5, 1e3, 1e15
_DATES = ("trade_date", "expiry", "delivery")
_SYMBOLS = {"€": "EUR", "£": "GBP", "¥": "JPY"}
_UNIT = re.compile("|".join([*CURRENCIES, r"[€£¥$%]|pips?|bps?"]), re.IGNORECASE)
_SUFFIX = re.compile(rf"(?<=[\d ])({'|'.join(MILLIONS_IN)})(?=\)?$)", re.IGNORECASE)
_PLAIN = re.compile(r"-?\d+(\.\d+)?", re.ASCII)


@dataclass(frozen=True, eq=False)
class Amounts:
    """A column of amounts, with NaN where a cell is empty or is no amount."""

    values: Floats
    scales: Floats  # from a suffix or the header, and NaN where neither gives one
    units: Cells  # such as EUR, $ or %, and empty where none is given
    own_units: Cells  # those in the cells themselves


def read_dates(blotter: Blotter, order: str | None) -> dict[str, Days]:
    """Read the date columns, which share one order of day and month."""
    columns = [blotter.cells(role) for role in _DATES]
    codes, distinct = pd.factorize(np.concatenate(columns))
    raw = np.array([cell.encode()[:64] for cell in distinct], "S64")
    days = _days(raw, order) if order else _days_in_evident_order(raw)
    days[days < np.datetime64(str(FIRST_YEAR))] = np.datetime64("NaT")
    by_role = dict(zip(_DATES, np.split(days[codes], len(_DATES)), strict=True))
    for role, cells in zip(_DATES, columns, strict=True):
        unread = np.isnat(by_role[role]) & (cells != "")
        blotter.add_fault(unread, role, "is not a date. Write such as 2026-03-31.")
    return by_role


def find_decimal(blotter: Blotter) -> str:
    """Infer the decimal mark. No rate runs to thousands, so a mark in a rate is decimal."""
    rates = "".join([*blotter.cells("strike"), *blotter.cells("rate"), *blotter.cells("spot")])
    if rates.count(".") != rates.count(","):
        return "point" if rates.count(".") > rates.count(",") else "comma"
    ambiguous = None
    for cell in pd.unique(np.concatenate([blotter.cells("notional"), blotter.cells("premium")])):
        point, comma = (_amount(cell, mark)[0] for mark in DECIMALS)
        if math.isnan(point) != math.isnan(comma):
            return "comma" if math.isnan(point) else "point"
        if point != comma and not math.isnan(point) and ("," in cell or blotter.separator != ","):
            ambiguous = ambiguous or cell
    if ambiguous:
        cause = f"The mark in {shown(ambiguous)} may be for decimals or for thousands."
        raise Ambiguity(cause, "decimal", DECIMALS)
    return "point"


def read_rates(blotter: Blotter, role: str, decimal: str) -> Floats:
    return map_cells(blotter.cells(role), lambda cell: _number(cell, decimal), float)


def read_amounts(blotter: Blotter, role: str, decimal: str, rows: Flags | bool = True) -> Amounts:
    codes, distinct = pd.factorize(np.where(rows, blotter.cells(role), ""))
    parts = zip(*(_amount(cell, decimal) for cell in distinct), strict=True)
    values, scales, units = (
        np.array(part, kind)[codes]
        for part, kind in zip(parts, (float, float, object), strict=True)
    )
    title, own = blotter.title(role), units
    for stated in (map_cells(blotter.cells(f"{role}_currency"), str.upper), unit_of(title)):
        vague = (units == "") | (units == "$")
        is_price = isinstance(stated, str) and stated not in ("", "BASE", "QUOTE", *CURRENCIES)
        units = np.where(vague & (stated != "") | is_price, np.asarray(stated, object), units)
    scales = np.where(np.isnan(scales), scale_of(title) or np.nan, scales)
    return Amounts(values, scales, units, own)


def is_in(units: Cells, pairs: Cells, leg: str) -> Flags:
    codes = map_cells(pairs, lambda name: name[:3] if leg == "BASE" else name[3:])
    one_dollar = map_cells(pairs, lambda name: not {name[:3], name[3:]} & _OTHER_DOLLARS, bool)
    return (units == leg) | (units == codes) | (units == "$") & (codes == "USD") & one_dollar


def in_units(blotter: Blotter, notionals: Amounts, unit: str | None) -> Floats:
    bare = np.isnan(notionals.scales) & (np.abs(notionals.values) > 0)
    if unit is None and bare.any():
        usual = np.median(np.abs(notionals.values[bare]))
        if usual < _SURELY_UNITS:
            cause = f"A usual notional is {usual:g}, which may count units, thousands or millions."
            raise Ambiguity(cause, "notional_unit", NOTIONAL_UNITS)
        blotter.add_fault(
            bare & (np.abs(notionals.values) < _ODDLY_SMALL),
            "notional",
            "is tiny beside the others. Write such as 5m, or give --notional-unit.",
        )
    return notionals.values * np.nan_to_num(notionals.scales, nan=_SCALES[unit or "units"])


def _days(raw: NDArray[np.bytes_], order: str) -> Days:
    return dates.parse_times(raw, order).local.astype("M8[D]")


def _days_in_evident_order(raw: NDArray[np.bytes_]) -> Days:
    day_first, month_first = _days(raw, "dmy"), _days(raw, "mdy")
    only_day = np.isnat(month_first) & ~np.isnat(day_first)
    only_month = np.isnat(day_first) & ~np.isnat(month_first)
    if only_day.any() != only_month.any():
        return day_first if only_day.any() else month_first
    if not (differ := day_first.view(np.int64) != month_first.view(np.int64)).any():
        return day_first

    def first(flags: NDArray[np.bool_]) -> str:
        return shown(raw[flags.argmax()].decode(errors="replace"))

    cause = (
        f"{first(only_day)} has the day first, and {first(only_month)} the month."
        if only_day.any()
        else f"A date such as {first(differ)} can be read with the day first or the month first."
    )
    raise Ambiguity(cause, "date_order", {order: DATE_ORDERS[order] for order in ("dmy", "mdy")})


def _number(cell: str, decimal: str) -> float:
    if _PLAIN.fullmatch(cell) and (decimal == "point" or "." not in cell):
        value = float(cell)
    else:
        value = to_number(f"-{cell[:-1]}" if cell.endswith("-") else cell, decimal)
    return value if abs(value) < _LARGEST else math.nan


def _amount(cell: str, decimal: str) -> tuple[float, float, str]:
    scale, unit = math.nan, ""
    if not _PLAIN.fullmatch(cell):
        if match := _UNIT.search(cell):
            unit = _SYMBOLS.get(match[0], match[0].upper())
            cell = cell.replace(match[0], "", 1).strip()
        if match := _SUFFIX.search(cell):
            scale = 1e6 * MILLIONS_IN[match[0].lower()]
            cell = cell[: match.start()] + cell[match.end() :]
    return _number(cell, decimal), scale, unit
