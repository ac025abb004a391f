"""Decides how each column is written, and parses a long table's columns as those types."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Ints
from fxmm_core.parsing import numbers
from fxmm_core.parsing.categories import relabelled
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.table import Table
from fxmm_core.parsing.two_way import split_two_way
from fxmm_core.support.errors import located

_NARROWEST, _WIDEST = 16, 72  # bytes of a time or an id


def decimal_mark_of(reading: Reading, field: Field) -> str:
    """Return a column's decimal mark, from the user's answer or the table's evidence."""
    table, file, column = reading.table, reading.file, field.column
    if answer := file.answers.get("decimal"):
        return answer
    is_amount = column.kind == "amount"
    in_units = is_amount and (field.heading.scale == 1 or "units" in file.answers.values())
    has_scale = field.heading.scale or numbers.BARE_SCALES.keys() & file.answers.values()

    def is_plausible(found: numbers.Quantity) -> bool:
        if column.plausible:
            return column.plausible.low <= found.value <= column.plausible.high
        return not in_units or numbers.is_money(found)

    def sample(at: int) -> list[str]:
        return [side for cell in table.cells(at)[::-1][:500] for side in split_two_way(cell)[:2]]

    undated = (at for at in range(len(table.names)) if at not in table.time_columns)
    with file.asked_about(), located(table.name):
        return numbers.decimal_mark(
            sample(field.position),
            (cell for at in undated for cell in sample(at)[:100]),
            is_plausible,
            usual="comma" if table.separator == ";" and not is_amount else None,
            asks_about_points=is_amount and table.separator == ";",
            may_be_units=is_amount and not has_scale,
        )


def long_columns(
    table: Table, fields: Sequence[Field], mark_of: Callable[[Field], str]
) -> tuple[dict[int, Any], Ints]:
    """Return each field's column by position, as floats, bytes or texts, and each row's line."""
    assert table.body
    numeric = [each for each in fields if each.column.kind in ("number", "amount")]
    decimal = mark_of(numeric[0]) if numeric and table.separator != "," else "point"
    types: dict[int, Any] = {each.position: "category" for each in fields}
    for field in numeric:
        cells = {cell.lower() for cell in table.cells(field.position)}
        if mark_of(field) == decimal and not cells & {"true", "false"}:  # pandas reads TRUE as 1
            types[field.position] = float
    types |= {each.position: "category" for each in fields if each.column.kind == "text"}
    dated = [*table.time_columns, *(e.position for e in fields if e.column.kind == "date")]
    ids = [each.position for each in fields if each.column.kind == "id"]
    # Narrow columns of bytes are quick to read. If a cell fills its column, it may have been cut.
    narrow = {at: _width_for(table.cells(at)) for at in (*dated, *ids)}
    types |= {at: f"S{width}" for at, width in narrow.items()}
    read = partial(table.body.read, decimal=decimal, key=next(iter(dated), None))
    frame, lines = read(types)
    if cut := [at for at, width in narrow.items() if width < _WIDEST and _is_full(frame[at])]:
        frame, lines = read(types | dict.fromkeys(cut, f"S{_WIDEST}"))

    def column(at: int) -> Any:
        is_text = frame[at].dtype == "category"
        return relabelled(frame[at].array, str.strip) if is_text else frame[at].to_numpy()

    return {at: column(at) for at in types}, lines


def _width_for(sample: Sequence[str]) -> int:
    """Return the bytes, in whole words of eight, that hold the longest cell and one byte more."""
    longest = max(len(cell.encode()) for cell in sample)
    return min(_WIDEST, max(_NARROWEST, 8 * (longest // 8 + 1)))


def _is_full(column: pd.Series) -> bool:
    cells = np.ascontiguousarray(column.to_numpy())
    return bool(cells.view(np.uint8)[cells.itemsize - 1 :: cells.itemsize].any())
