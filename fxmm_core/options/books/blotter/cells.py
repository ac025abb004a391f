"""A file of trades as cells of text, and what is wrong with each row.

The header is found by its names, as a trade may leave any of its dates empty.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.units import Ints
from fxmm_core.options.books.blotter.columns import READ_TOGETHER, find_columns, require_columns
from fxmm_core.parsing.sources import MOST_UPLOAD_BYTES, DataFile
from fxmm_core.parsing.tables.layout import SEPARATORS, Row, require_compact, split_rows
from fxmm_core.parsing.tables.numbers import GAPS
from fxmm_core.parsing.tables.unpack import Text, unpack
from fxmm_core.support.errors import InputError, listed, located, shown

Cells = NDArray[np.object_]
Flags = NDArray[np.bool_]

MOST_ROWS = 500_000
_HEAD_BYTES, _HEAD_LINES, _LEAST_ROLES = 1 << 17, 60, 3
_REMARK = re.compile(r"#|(grand |sub-?)?totals?\b|sum\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Blotter:
    name: str
    separator: str
    header: Row
    columns: dict[str, list[int]]
    grid: Cells
    lines: Ints
    faults: dict[int, str]  # the first fault of each faulty row
    warnings: list[str]

    def title(self, role: str) -> str:
        return self.header[self.columns[role][0]] if role in self.columns else ""

    def column(self, at: int) -> Cells:
        return map_cells(self.grid[:, at], lambda cell: "" if cell in GAPS else cell)

    def cells(self, role: str) -> Cells:
        """Return a role's cells, empty for a gap or a missing column. Some roles join columns."""
        if role not in self.columns:
            return np.full(len(self.lines), "", object)
        chosen = self.columns[role][: None if role in READ_TOGETHER else 1]
        if role == "id":
            return self.grid[:, chosen[0]]
        first, *rest = map(self.column, chosen)
        for more in rest:
            first = map_cells(first + " " + more, str.strip)
        return first

    def add_fault(self, rows: Flags, role: str, problem: str) -> None:
        """Record a fault in these rows. `problem` goes on from the cell, in one sentence."""
        if not rows.any():
            return
        cells = self.cells(role)
        place = f"column {shown(self.title(role))}" if role in self.columns else None
        for row in np.flatnonzero(rows).tolist():
            subject = shown(cells[row]) if cells[row] else "an empty cell"
            what = f"{place}: {subject}" if place else f"no {role.replace('_', ' ')} column: that"
            self.faults.setdefault(row, f"{what} {problem}")

    @property
    def valid(self) -> Flags:
        flags = np.ones(len(self.lines), bool)
        flags[list(self.faults)] = False
        return flags


def map_cells(
    cells: NDArray[Any], read: Callable[[Any], object], dtype: Any = object
) -> NDArray[Any]:
    """Apply `read` to every cell, calling it once for each distinct value."""
    codes, distinct = pd.factorize(cells)
    return np.array([read(cell) for cell in distinct], dtype)[codes]


def read_blotter(file: DataFile) -> Blotter:
    texts = unpack(replace(file, most_bytes=min(file.most_bytes, MOST_UPLOAD_BYTES)))
    tables = [(text, head) for text in texts if (head := _header(text))]
    if not tables:
        raise InputError(
            f"{file.name}: No row is a header of trades. Start with one such as "
            "Id, Pair, Kind, Side, Notional, Strike, Expiry, Trade date, Premium."
        )
    if len(tables) > 1:
        names = listed((text.name.removeprefix(f"{file.name}/") for text, _ in tables), 4)
        raise InputError(f"{file.name}: It holds several tables ({names}). Give one alone.")
    ((text, (separator, start)),) = tables
    with located(text.name):
        return _blotter(text, separator, start)


def _header(text: Text) -> tuple[str, int] | None:
    """Return the separator and the line that name the most columns."""
    lines = text.data[:_HEAD_BYTES].decode(errors="ignore").split("\n")[:_HEAD_LINES]
    count, back, separator = max(
        (len(find_columns(line.split(separator)[:300])), -at, separator)
        for at, line in enumerate(lines)
        for separator in SEPARATORS
    )
    return (separator, -back) if count >= _LEAST_ROLES else None


def _blotter(text: Text, separator: str, start: int) -> Blotter:
    if text.data.count(b"\n", 0, -1) > MOST_ROWS + start:
        raise InputError(f"It has over {MOST_ROWS:,} rows, which is the limit. Split it by pair.")
    *above, body = text.data.decode().split("\n", start)
    rows, before = split_rows("\n" * start + body, separator)
    header, width = rows[start], len(rows[start])
    require_compact(len(rows), width, len(text.data))
    columns = find_columns(header)
    require_columns(header, columns)
    filled = [at for at in range(start + 1, len(rows)) if any(rows[at]) and rows[at] != header]
    last = next((at for at in reversed(filled) if sum(map(bool, rows[at])) > 2), 0)
    remarks = {at for at in filled if _is_remark(rows[at], at > last)}
    if filled and _gives_units(rows[filled[0]]):
        raise InputError(
            f"Line {before[filled[0]] + 1} looks like a row of units. Remove it, and put any unit "
            "in the header, as in Notional (M)."
        )
    kept = [at for at in filled if at not in remarks]
    if not kept:
        raise InputError("It has no trades under its header. Export it again, with its rows.")
    grid, faults = np.full((len(kept), width), "", object), {}
    for n, at in enumerate(kept):
        grid[n, : len(rows[at])] = rows[at][:width]
        if any(rows[at][width:]):
            faults[n] = (
                "it has more cells than the header. Put quotes around one that holds the separator."
            )
        elif before[at + 1] - before[at] > 1 and _swallows_rows(rows[at], separator):
            faults[n] = f"a quote runs on to line {before[at + 1]}. Close it, or remove it."
    skipped = [at + 1 for at, line in enumerate(above) if _is_full(line, separator, width)]
    skipped += [before[at] + 1 for at in sorted(remarks)]
    warning = f"Read as notes or totals, not as trades: line {listed(map(str, skipped))}."
    lines, warnings = np.array(before)[kept] + 1, [warning] if skipped else []
    return Blotter(text.name, separator, header, columns, grid, lines, faults, warnings)


def _is_remark(row: Row, at_end: bool) -> bool:
    if row[0] in GAPS and all(cell in GAPS for cell in row):
        return True
    if row.count("") < len(row) - 4:
        return False
    first = next(filter(None, row))
    return bool(_REMARK.match(first)) or at_end


def _gives_units(row: Row) -> bool:
    return all(cell[0] in "([" and cell[-1] in ")]" for cell in row if cell)


def _is_full(line: str, separator: str, width: int) -> bool:
    return sum(bool(cell.strip(' "\r')) for cell in line.split(separator)) > width / 2


def _swallows_rows(row: Row, separator: str) -> bool:
    return any("\n" in cell and cell.count(separator) >= len(row) for cell in row)
