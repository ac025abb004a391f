"""Finds the tables in a long file with a time in every row, from its head and its tail alone."""

import re
from dataclasses import replace
from itertools import pairwise, zip_longest

import numpy as np

from fxmm_core.parsing import layout
from fxmm_core.parsing.body import Body
from fxmm_core.parsing.containers import Text, as_csv
from fxmm_core.parsing.dates import dates_among, is_spelt_date
from fxmm_core.parsing.formats import Format
from fxmm_core.parsing.layout import SPACES, Row, cell_at, extent
from fxmm_core.parsing.numbers import is_number
from fxmm_core.parsing.series_layout import Layout, find_layout
from fxmm_core.parsing.series_spaces import with_tabs
from fxmm_core.parsing.table import Table, head_of, require_size, separated
from fxmm_core.support.errors import InputError

_TAIL_BYTES, _MOST_SECTIONS = 1 << 15, 200


def find_series(text: Text, form: Format) -> list[Table]:
    """Find a text's tables. Another starts wherever the header comes again with other columns."""
    table = _sniffed(text, form)
    body, names = table.body, table.names
    if not (body and table.rows and names[0]) or table.time_columns[:1] != (0,):
        return [table]
    # A letter is much quicker to look for than the pattern.
    if any(body.data.find(letter, body.offset) < 0 for letter in names[0].encode()):
        return [table]
    starts, start = [0], re.compile(b'\n"?' + re.escape(names[0].encode()) + rb'"?[\t;|,]')
    for match in start.finditer(body.data, body.offset):
        line = body.data[match.start() + 1 : match.end() + _TAIL_BYTES].partition(b"\n")[0]
        row = _line_cells(line, body.separator)
        if row[: extent(row)] != names[: extent(names)]:
            starts.append(match.start() + 1)
            names = row
        if len(starts) > _MOST_SECTIONS:
            raise InputError(f"Its header changes over {_MOST_SECTIONS} times. Export one table.")
    if len(starts) == 1:
        return [table]
    parts = (
        replace(text, data=body.data[first:last], lines_before=body.data.count(b"\n", 0, first))
        for first, last in pairwise([*starts, len(body.data)])
    )
    return [_sniffed(each, form) for each in parts]


def _sniffed(text: Text, form: Format, *, transposed: bool = False) -> Table:
    text, separator = separated(text, form)
    data = text.data
    if separator == SPACES:
        data, separator = with_tabs(data), "\t"
    head = head_of(data)
    rows, lines = layout.split_rows(head.decode(), separator)
    require_size(rows, int(np.count_nonzero(np.frombuffer(data, np.uint8) == 10)), len(data))
    if not transposed and _runs_across(rows):
        turned = replace(text, data=_transposed(data, separator), separator=",")
        return _sniffed(turned, form, transposed=True)
    shape = find_layout(rows, form)
    offset = sum(len(line) + 1 for line in head.split(b"\n")[: lines[shape.start]])
    end, footer = _footer(data, offset, separator, shape)
    if end < len(head):
        rows = layout.split_rows(data[:end].decode(), separator)[0]
        shape = find_layout(rows, form) if shape.start < len(rows) else shape
    width, first_line = len(shape.names), text.lines_before + lines[shape.start] + 1
    sample = rows[shape.start :] + _scattered(data, len(head), end, separator)
    return Table(
        text,
        separator,
        shape.names,
        [(row + ("",) * width)[:width] for row in sample if any(row)],
        (),
        preamble=rows[: shape.start],
        footer=footer,
        time_columns=shape.time_columns,
        body=Body(data[:end], offset, first_line, separator, shape.names),
    )


def _runs_across(rows: list[Row]) -> bool:
    """Say whether the dates head the columns, with a row for each series."""
    across = max((sum(map(is_spelt_date, row)) for row in rows[:40]), default=0)
    if across < 5:
        return False
    down = max(sum(is_spelt_date(cell_at(row, at)) for row in rows) for at in range(12))
    valued = sum(any(map(is_number, row[-20:])) for row in rows)
    return down < across and (down < 2 or down < valued / 2)


def _transposed(data: bytes, separator: str) -> bytes:
    rows = [row for row in layout.split_rows(data.decode(), separator)[0] if any(row)]
    dated = max(range(min(40, len(rows))), key=lambda at: sum(map(is_spelt_date, rows[at])))
    series = [row for row in rows[dated + 1 :] if extent(row) > 1]
    layout.require_compact(len(series), max(map(len, rows)), len(data))
    titles = [[" ".join(row).strip()] for row in rows[:dated]]
    return as_csv([*titles, *zip_longest(rows[dated], *series, fillvalue="")])


def _line_cells(line: bytes, separator: str) -> Row:
    rows = layout.split_rows(line[:100_000].decode(errors="ignore"), separator)[0]
    return rows[0] if rows else ()


def _footer(data: bytes, offset: int, separator: str, shape: Layout) -> tuple[int, tuple[Row, ...]]:
    """Return where the data ends, and the notes and totals after it."""
    end, notes = len(data), list[Row]()
    while end > offset and len(notes) < _TAIL_BYTES:
        start = max(offset, data.rfind(b"\n", offset, end - 1) + 1)
        row = _line_cells(data[start:end].strip(b"\n"), separator)
        if any(row) and _is_data(row, shape):
            return end, tuple(row for row in reversed(notes) if any(row))
        notes.append(row)
        end = start
    return len(data), ()


def _is_data(row: Row, shape: Layout) -> bool:
    """Say whether a row is data. A full row with a bad date is, so that the date is reported."""
    if not shape.time_columns or shape.in_parts:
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
