"""A table as sniffed from the head and the tail of its text, ready to be read in full."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from fxmm_core.parsing.sources import DataFile, require_choice
from fxmm_core.parsing.tables import layout
from fxmm_core.parsing.tables.dates import DATE_ORDERS, dates_among
from fxmm_core.parsing.tables.layout import Row, cell_at
from fxmm_core.parsing.tables.numbers import DECIMALS, decimal_of, is_number
from fxmm_core.parsing.tables.rows import Body, Rows, read_rows
from fxmm_core.parsing.tables.unpack import Text, as_csv, unpack
from fxmm_core.support.errors import InputError, located

_SAMPLE_LINES, _SAMPLE_BYTES, _TAIL_BYTES = 300, 1 << 22, 1 << 15
_MOST_COLUMNS, _MOST_SECTIONS = 2000, 200


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    names: Row  # of the columns
    preamble: tuple[Row, ...]  # every row above the data, headers included
    footer: tuple[Row, ...]
    sample: tuple[Row, ...]  # the first rows of data, each as wide as `names`
    scattered: tuple[Row, ...]  # rows from the rest, for columns that start late
    time_columns: tuple[int, ...]  # the date, and the clock if that is apart; () if none is found
    body: Body

    def cells(self, column: int) -> list[str]:
        """Return some of a column's cells, from all over the table."""
        return [row[column] for row in (*self.sample, *self.scattered)]

    def read(
        self,
        *,
        times: Sequence[int] = (),
        numbers: Sequence[int] = (),
        texts: Sequence[int] = (),
        date_order: str | None = None,
        decimal: str | None = None,
    ) -> Rows:
        require_choice("--date-order", date_order, DATE_ORDERS)
        require_choice("--decimal", decimal, DECIMALS)
        with located(self.name):
            if not self.sample:
                raise InputError("It has no rows of data. Export it again, with its rows.")
            widths = {at: self._widest(at) for at in times}
            marks = {at: decimal or self._decimal(at) for at in numbers}
            worded = [*texts, *filter(self._has_booleans, numbers)]
            return read_rows(self.name, self.body, widths, marks, worded, date_order)

    def _has_booleans(self, column: int) -> bool:
        """Say whether a column has TRUE or FALSE, which pandas would turn into 1 or 0."""
        return any(cell.lower() in ("true", "false") for cell in self.cells(column))

    def _widest(self, column: int) -> int:
        """Return a column's width in bytes, with room for a clock that the sample did not show."""
        longest = max(len(cell.encode()) for cell in self.cells(column))
        return min(72, max(32, (longest + 15) // 8 * 8))

    def _decimal(self, column: int) -> str:
        rest = (at for at in range(len(self.names)) if at not in self.time_columns)
        others = (cell for at in rest for cell in self.cells(at)[:100])
        return decimal_of(self.cells(column)[::-1][:150], others, self.body.separator)


def read_tables(file: DataFile) -> list[Table]:
    """Find the tables in a file. If some have dates, the others are left out as notes."""
    tables, failures = [], []
    for text in unpack(file):
        try:
            with located(text.name):
                tables += _sections(text)
        except _NoTable as error:
            failures.append(InputError(f"{text.name}: {error}"))
    if not tables:
        raise failures[0] if failures else InputError(f"{file.name}: It has no sheets. Add one.")
    dated = [table for table in tables if table.time_columns and table.sample]
    return dated or [table for table in tables if table.sample] or tables


class _NoTable(Exception):
    pass


def _sections(text: Text) -> list[Table]:
    """Split a text into tables wherever the header comes again with other columns."""
    table = _sniffed(text)
    body, names = table.body, table.names
    if not table.sample or not names[0] or table.time_columns[:1] != (0,):
        return [table]
    starts, start = [0], re.compile(b'\n"?' + re.escape(names[0].encode()) + rb'"?[\t;|,]')
    for match in start.finditer(body.data, body.offset):
        line = body.data[match.start() + 1 : match.end() + _TAIL_BYTES].partition(b"\n")[0]
        row = _line_cells(line, body.separator)
        if row[: layout.extent(row)] != names[: layout.extent(names)]:
            starts.append(match.start() + 1)
            names = row
        if len(starts) > _MOST_SECTIONS:
            raise InputError(f"Its header changes over {_MOST_SECTIONS} times. Export one table.")
    if len(starts) == 1:
        return [table]
    return [
        _sniffed(Text(text.name, body.data[first:last], body.data.count(b"\n", 0, first)))
        for first, last in pairwise([*starts, len(body.data)])
    ]


def _sniffed(text: Text, *, transposed: bool = False) -> Table:
    data, separator = _separated(text.data)
    head = _head(data)
    rows, lines = layout.split_rows(head.decode(), separator)
    if not transposed and layout.runs_across(rows):
        return _sniffed(Text(text.name, _transposed(data, separator)), transposed=True)
    if max(map(layout.extent, rows)) > _MOST_COLUMNS:
        raise InputError(f"It has over {_MOST_COLUMNS:,} columns. Export those that you need.")
    shape = layout.find_layout(rows)
    offset = sum(len(line) + 1 for line in head.split(b"\n")[: lines[shape.start]])
    end, footer = _footer(data, offset, separator, shape)
    if end < len(head):
        rows = layout.split_rows(data[:end].decode(), separator)[0]
        shape = layout.find_layout(rows) if shape.start < len(rows) else shape
    width = len(shape.names)
    layout.require_compact(data.count(b"\n", offset, end), width, len(data))

    def padded(some: list[Row]) -> tuple[Row, ...]:
        return tuple((row + ("",) * width)[:width] for row in some if any(row))

    sample, preamble = padded(rows[shape.start :]), tuple(rows[: shape.start])
    scattered = padded(_scattered(data, len(head), end, separator))
    body = Body(
        data[:end], offset, text.lines_before + lines[shape.start] + 1, separator, shape.names
    )
    return Table(
        text.name, shape.names, preamble, footer, sample, scattered, shape.time_columns, body
    )


def _head(data: bytes) -> bytes:
    end = 0
    for _ in range(_SAMPLE_LINES):
        end = data.find(b"\n", end) + 1
        if not end or end > _SAMPLE_BYTES:
            break
    if end > 4 * _SAMPLE_BYTES or (not end and len(data) > 5 * _SAMPLE_BYTES):
        raise InputError("Its lines are too long for a table. Export it as CSV or xlsx.")
    return data[:end] if end else data


def _separated(data: bytes) -> tuple[bytes, str]:
    if declared := re.match(rb'"?sep=([\t;|,])"?[\t;|,]*(?=\r?\n)', data, re.IGNORECASE):
        return data[declared.end() :], declared[1].decode()
    head = _head(data).decode()
    if not head.strip():
        raise _NoTable("It is empty. Export it again, with its rows.")
    if separator := layout.find_separator(head):
        return data, separator
    if re.match(r'"[^\n\t;|,]*[\t;|,][^\n]*"\r?\n"', head):  # each row went into one cell
        data = re.sub(rb'(?m)^"|"(?=\r?$)', b"", data).replace(b'""', b'"')
        return data, layout.find_separator(_head(data).decode()) or ","
    if not re.search(r"\d +-?\d", head):
        raise _NoTable("It has one column. Separate the columns with commas, semicolons or tabs.")
    gap = rb" {2,}" if re.search(r"\d {2,}\d", head) else rb" +"
    return re.sub(gap, b"\t", re.sub(rb"(?m)^ +", b"", data)), "\t"


def _transposed(data: bytes, separator: str) -> bytes:
    rows = [row for row in layout.split_rows(data.decode(), separator)[0] if any(row)]
    dated = max(range(min(40, len(rows))), key=lambda at: sum(map(layout.is_spelt_date, rows[at])))
    series = [row for row in rows[dated + 1 :] if layout.extent(row) > 1]
    layout.require_compact(len(series), max(map(len, rows)), len(data))
    titles = [[" ".join(row).strip()] for row in rows[:dated]]
    return as_csv([*titles, *zip_longest(rows[dated], *series, fillvalue="")])


def _line_cells(line: bytes, separator: str) -> Row:
    rows = layout.split_rows(line[:100_000].decode(errors="ignore").replace("\r", ""), separator)[0]
    return rows[0] if rows else ()


def _footer(
    data: bytes, offset: int, separator: str, shape: layout.Layout
) -> tuple[int, tuple[Row, ...]]:
    """Return where the data ends, and the notes and totals after it."""
    end, notes = len(data), list[Row]()
    while end > offset and len(notes) < _TAIL_BYTES:
        start = max(offset, data.rfind(b"\n", offset, end - 1) + 1)
        row = _line_cells(data[start:end].strip(b"\r\n\x1a\0"), separator)
        if any(row) and _is_data(row, shape):
            return end, tuple(row for row in reversed(notes) if any(row))
        notes.append(row)
        end = start
    return len(data), ()


def _is_data(row: Row, shape: layout.Layout) -> bool:
    """Say whether a row is data. A full row with a bad date is, so that the date is reported."""
    if len(shape.time_columns) not in (1, 2):
        return sum(map(bool, row)) > 1
    date = cell_at(row, shape.time_columns[0])
    if dates_among([date])[0]:
        return len(row) > 1
    full = sum(map(bool, row)) >= max(2, len(shape.names) - 1) and any(map(is_number, row))
    summary = re.search(r"(?i)total|sum|av[eg]|mean|high|low|m[ai][xn]|count|unit|liczba", row[0])
    return full and not summary and (len(shape.names) > 4 or not re.search(r"[^\W\d]{3}", date))


def _scattered(data: bytes, start: int, end: int, separator: str) -> list[Row]:
    if start >= end:
        return []
    places = range(end - 2, start, -max(1, (end - start) // 100))
    starts = sorted({data.rfind(b"\n", 0, place) + 1 for place in places})
    return [
        _line_cells(data[at : at + _TAIL_BYTES].partition(b"\n")[0], separator) for at in starts
    ]
