"""The structure of a text: its separator, and where its header, data and dates are."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from fxmm_core.parsing.tables.dates import dates_among
from fxmm_core.parsing.tables.numbers import GAPS, is_number
from fxmm_core.parsing.tables.spellings import is_clock, shape_of, spelling_of
from fxmm_core.support.errors import InputError

Row = tuple[str, ...]

SEPARATORS = "\t;|,"
_FEW_CELLS, _MOST_CELLS_A_BYTE = 20_000_000, 2
_TIME_NAME = re.compile(
    r"date|time|datum|dato|fecha|zeit|period|epoch|unix|month|^(data|day|tag|jour|ts|t|dt)$|dtyyyy",
    re.IGNORECASE,
)
_SIDE_DATE = re.compile(r"settle|value|matur|publi|updat|expir|realtime", re.IGNORECASE)
_CLOCK_NAME = re.compile(r"\W*(time|zeit|uhrzeit|heure|hora)\W*", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    start: int  # the first row of data
    names: Row
    time_columns: tuple[int, ...]


def split_rows(text: str, separator: str) -> tuple[list[Row], list[int]]:
    """Return the rows, and the number of lines before each and after the last."""
    reader = csv.reader(io.StringIO(text, newline="\n"), delimiter=separator, skipinitialspace=True)
    rows, lines = [], [0]
    try:
        for row in reader:
            rows.append(tuple(cell.strip() for cell in row))
            lines.append(reader.line_num)
    except csv.Error:
        raise InputError(
            f"Line {lines[-1] + 1} has a quote that never closes, or a broken line ending. "
            "Mend it, or export the file again."
        ) from None
    return rows, lines


def require_compact(rows: int, columns: int, size: int) -> None:
    """Refuse a small file, of `size` bytes, whose short rows would be padded to a huge table."""
    if rows * columns > max(_FEW_CELLS, _MOST_CELLS_A_BYTE * size):
        raise InputError(
            f"It spans {rows:,} rows and {columns:,} columns, nearly all empty. "
            "Remove the empty ones."
        )


def find_separator(text: str) -> str | None:
    """Pick the separator that most often leaves a clean date or number, trying the comma last."""
    lines = [line for line in text.splitlines() if line.strip()]
    lines = [line[:2000] for line in lines[:: len(lines) // 60 + 1]]
    scores = {}
    for separator in SEPARATORS:
        rows = [
            row for line in lines if len(row := next(csv.reader([line], delimiter=separator))) > 1
        ]
        clean = sum(any(_is_value(cell.strip()) for cell in row) for row in rows)
        scores[separator] = clean + 0.01 * len(rows)
    best = max(scores.values())
    return next(mark for mark in SEPARATORS if scores[mark] >= 0.7 * best) if best else None


def find_layout(rows: list[Row]) -> Layout:
    column, dated = _date_column(rows)
    start = _first_valued(rows) if column is None else _first_dated(rows, column, dated)
    width = max(map(extent, rows[start:]), default=0)
    names = _names(rows[:start], rows[start:], column)
    if names and _usual_extent(rows[start:]) <= len(names):  # so that a longer row is reported
        width = min(width, max(map(len, rows[:start][-3:])))
    names += ("",) * (width - len(names))
    if column is None:
        return Layout(start, names, _split_date(names))
    clocks = [at for at in range(len(names)) if _is_clock_column(rows[start:], at, names[at])]
    clocks = sorted((at for at in clocks if at != column), key=lambda at: abs(at - column - 0.5))
    has_clock = any(":" in cell_at(row, column) for row in rows[start : start + 20])
    return Layout(start, names, (column,) if has_clock else (column, *clocks[:1]))


def runs_across(rows: list[Row]) -> bool:
    """Say whether the dates head the columns, with a row for each series."""
    across = max((sum(map(is_spelt_date, row)) for row in rows[:40]), default=0)
    down = max(sum(is_spelt_date(cell_at(row, at)) for row in rows) for at in range(12))
    valued = sum(any(map(is_number, row[-20:])) for row in rows)
    return across >= 5 and down < across and (down < 2 or down < valued / 2)


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def extent(row: Row) -> int:
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell), 0)


def is_spelt_date(cell: str) -> bool:
    spelling = spelling_of(shape_of(cell.encode())) if 6 <= len(cell) <= 64 else None
    return spelling is not None and not is_number(cell)


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_spelt_date(cell)


def _date_column(rows: list[Row]) -> tuple[int | None, list[bool]]:
    """Find the dates' column. Bare numbers count only under a date's header or in steady order."""
    best: tuple[tuple[bool, ...], int | None, list[bool]] = ((), None, [])
    valued = sum(len(row) > 1 and any(map(_is_value, row)) for row in rows)
    for column in range(min(max(map(len, rows), default=0), 60)):
        cells = [cell_at(row, column) for row in rows]
        dated = dates_among(cells).tolist()
        dates = [cell for cell, is_date in zip(cells, dated, strict=True) if is_date]
        if not dates or len(dates) < 0.3 * valued:
            continue
        above = [cell for cell in cells[: dated.index(True)] if cell]
        named = any(_TIME_NAME.search(cell) for cell in above[-3:])
        spelt = is_spelt_date(dates[len(dates) // 2])
        if spelt or named or (column == 0 and _is_ordered(dates)):
            main = not (above and _SIDE_DATE.search(above[-1]))
            merit = (len(dates) > 0.6 * valued, len(set(dates)) > 1, main, spelt or named, named)
            if merit > best[0]:
                best = (merit, column, dated)
    return best[1:]


def _is_ordered(cells: list[str]) -> bool:
    counts = [float(found[1]) for cell in cells if (found := re.match(r"'?(\d{1,20})", cell))]
    steps = np.sign(np.diff(counts))
    return bool(abs(steps.sum()) >= 0.8 * np.abs(steps).sum())


def _first_dated(rows: list[Row], column: int, dated: list[bool]) -> int:
    """Find the first row of data, skipping a dated title but not a row with a bad date."""
    filled = [at for at, row in enumerate(rows) if any(row)]
    usual = Counter(extent(rows[at]) for at in filled if dated[at]).most_common(1)[0][0]
    start = dated.index(True)
    for at, following in zip(filled, [*filled[1:], filled[-1]], strict=True):
        whole = extent(rows[at]) == usual and any(map(is_number, rows[at]))
        if dated[at] and (dated[following] or whole):
            start = at
            break
    numeric = [at for at, cell in enumerate(rows[start]) if at != column and is_number(cell)]
    while start and numeric and all(is_number(cell_at(rows[start - 1], at)) for at in numeric):
        headed = any(sum(map(bool, row)) > 1 for row in rows[: start - 1])
        label = re.fullmatch(r"\D+", cell_at(rows[start - 1], column))
        if label and not (
            headed and _is_name_row(rows[start - 2], column) and len(rows[start]) > 4
        ):
            break
        start -= 1
    return start


def _is_name_row(row: Row, column: int) -> bool:
    return bool(_TIME_NAME.search(cell_at(row, column)))


def _first_valued(rows: list[Row]) -> int:
    widths = Counter(extent(row) for row in rows if extent(row) > 1)
    usual = widths.most_common(1)[0][0] if widths else 1
    valued = (
        at for at, row in enumerate(rows) if extent(row) >= usual and any(map(is_number, row))
    )
    return next(valued, len(rows))


def _names(above: list[Row], data: list[Row], column: int | None) -> Row:
    """Pick the header: the nearest row that names the dates, or else the nearest with two cells."""
    above = [row for row in above if not any(map(is_spelt_date, row))]
    headers = [row for row in above if sum(map(bool, row)) > 1 or (extent(row) > 1 and not row[0])]
    if not headers:
        return ()
    named = [row for row in headers[-3:] if column is not None and _is_name_row(row, column)]
    header = (named or headers)[-1]
    header = (header[0].lstrip("# "), *header[1:])
    usual = _usual_extent(data)
    if usual <= len(header):
        return header[: max(extent(header), usual)]
    if column is not None and usual == len(header) + 1 and not _is_name_row(header, column):
        return ("", *header)  # the rows' labels have no header
    if named and _splits_decimals(data, len(header)):
        raise InputError(
            f"The header has {len(header)} columns and the rows have {usual}, as when commas mark "
            "both decimals and columns. Export it with semicolons, or with decimal points."
        )
    return header if named else ()


def _usual_extent(rows: list[Row]) -> int:
    widths = Counter(extent(row) for row in rows if any(row))
    return widths.most_common(1)[0][0] if widths else 0


def _splits_decimals(data: list[Row], width: int) -> bool:
    return not any("." in cell and is_number(cell) for row in data[:20] for cell in row[:width])


def _is_clock_column(data: list[Row], column: int, name: str) -> bool:
    cells = [cell for row in data[:30] if (cell := cell_at(row, column)) not in GAPS]
    if _CLOCK_NAME.fullmatch(name) and all(cell.isdigit() and len(cell) <= 6 for cell in cells):
        return bool(cells)
    return sum(map(is_clock, cells)) > 0.7 * len(cells)


def _split_date(names: Row) -> tuple[int, ...]:
    lower = [name.lower() for name in names]
    parts = ("year", "month", "day")
    return tuple(map(lower.index, parts)) if set(parts) <= set(lower) else ()
