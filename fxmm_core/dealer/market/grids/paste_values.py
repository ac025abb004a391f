"""Turns a pasted column into texts in the units of the editor's grids."""

import math
from collections.abc import Sequence

import numpy as np

from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.units import BPS, TRADING_DAYS_A_YEAR, daily_volatility
from fxmm_core.dealer.market.grids import Row
from fxmm_core.dealer.market.grids.paste_formats import FULL_SPREAD
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.numbers import UNITS, read_quantity
from fxmm_core.parsing.reading import Field
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.words import read_pair
from fxmm_core.support.errors import InputError, shown

_LIKE_A_PERCENT = 25  # few currencies move under so many bps a day, or over so many % a year


def grid_texts(cells: Cells, field: Field, rows: Sequence[Row]) -> list[str]:
    """Return a column's cells for these rows of the grid, which give each pair and its spot.

    A cell that cannot be converted stays as it was written, and the grid then marks it.
    """
    written, column = cells.reading.table.cells(field.position), field.column
    if column.kind == "text":
        return written
    if column.kind == "amount":
        values, scales, units = cells.amounts(field, "bare", "millions")
        factors = np.where(units == "", scales / 1e6, math.nan)
    else:
        values, scales, units = cells.quantities(field)
        factors = np.array([
            math.nan if math.isnan(value) else _factor(cells, field, unit, row)
            for value, unit, row in zip(values, units, rows, strict=True)
        ])  # fmt: skip
        if field.heading.scale:  # "per M" is the grid's own unit, and no other is converted
            factors[scales != 1e6] = math.nan
            if field.heading.scale != 1e6:
                cause = f"The header {shown(field.title)} gives another scale than the grid's M."
                raise _question(cells, field, cause, [column.label])
        else:
            factors[~np.isnan(scales)] = math.nan
    return [
        text if math.isnan(value) or _says(text, value) else f"{value:.12g}"
        for text, value in zip(written, values * factors, strict=True)
    ]


def unit_remark(cells: Cells, field: Field) -> str:
    """Return a doubt about a column whose header leaves its unit to the grid, or an empty text."""
    name, said = field.column.name, field.heading
    if field.title in cells.reading.file.read_as:
        return ""
    header = cells.reading.table.names[field.position].lower()
    if name == "psi" and header.startswith("spread"):
        return (
            f"{shown(field.title)} is read as ψ, the cost from mid. If it is from bid to ask, read "
            "it as the full spread."
        )
    is_bare = name == "volatility" and "period" in field.column.takes and not said.stated()
    if is_bare and (cells.quantities(field).values < _LIKE_A_PERCENT).all():
        return (
            "The volatilities are read as bps/√day, and look small for that. If they are in % a "
            "year, say so in the list above their column."
        )
    return ""


def _factor(cells: Cells, field: Field, unit: str, row: Row) -> float:
    """Return what turns a number in `unit`, which its cell or header gives, into the grid's."""
    column, period = field.column, field.heading.period
    factor = column.units.get(unit, math.nan) if unit in UNITS.values() else 1.0
    if "period" in column.takes and column.name in ("volatility", "drift"):
        if (unit == "%" and not period) or (period == "year" and not unit):
            doubt = "for a year or for a day" if unit else "in % or in bps"
            cause = f"Is the {column.label} under {shown(field.title)} {doubt}?"
            fitting = [each for each in column.choices if (unit or period) in each]
            raise _question(cells, field, cause, fitting)
        if period == "year" and column.name == "volatility":
            return float(daily_volatility(factor * BPS))
        return factor / TRADING_DAYS_A_YEAR if period == "year" else factor
    if unit == "pips" and unit in column.units:
        factor = _pip_in_bps(row)
    if period == "year":
        cause = f"The header {shown(field.title)} is for a year, and the grid's column for a day."
        raise _question(cells, field, cause, [column.label])
    if unit and unit not in UNITS.values() and column.name != "spot":
        return math.nan
    return factor / 2 if column is FULL_SPREAD else factor


def _pip_in_bps(row: Row) -> float:
    pair, text = read_pair(row.get("pair", "")), row.get("spot", "")
    spot = read_quantity(text, "point") or read_quantity(text, "comma")
    if not pair:
        name = shown(row.get("pair", ""))
        raise InputError(f"A spread in pips needs its pair, and {name} is none. Correct it.")
    if not (spot and spot.value > 0):
        raise InputError(
            f"A spread in pips needs a spot, and {pair.name} has none. Paste a Spot column with "
            "it, or fill the spots in first."
        )
    return pip_size(pair) / spot.value / BPS


def _question(cells: Cells, field: Field, cause: str, meanings: Sequence[str]) -> Ambiguity:
    choices = {f"{field.title}={meaning}": "" for meaning in [*meanings, "unused"]}
    return Ambiguity(cause, "read_as", choices, file=cells.reading.file)


def _says(text: str, value: float) -> bool:
    """Say whether a cell is this very number, so that its digits can stay as they are."""
    try:
        return float(text) == value
    except ValueError:
        return False
