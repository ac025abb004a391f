"""Splits a text into rows of cells, and finds the row that is its header."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from fxmm_core.parsing.dates import is_spelt_date
from fxmm_core.parsing.formats import Format
from fxmm_core.parsing.numbers import SCALE, is_number
from fxmm_core.parsing.two_way import split_two_way
from fxmm_core.support.errors import InputError

Row = tuple[str, ...]

SPACES = " "
_SEPARATORS = "\t;|,"
_FEW_CELLS, _MOST_CELLS_A_BYTE = 20_000_000, 2
_HEADER_LINES, _LONGEST_LINE = 40, 2000
_TENOR = re.compile(r"\d{1,3} ?[dwmy][a-z]{0,5}|[ots]/?[nw]|spot", re.IGNORECASE)
# Between spaces, these belong together: 2 Mar 2026, 25 m, 8.3 %, 1 week and 50 / 53.
_SPACED_CELL = re.compile(
    r'"[^"]*"|\d\d? [a-z]{3,9} \d{4}\b|\d{4}-\d\d-\d\d \d\d:\S+|\([^()]*\)(?!\S)'
    rf"|\S*\d (?:{SCALE}|%|bps?\b|pips\b|(?:[dwy]|days?|weeks?|months?|years?)\b)\S*"
    r"|\S+(?: ?/ ?\S+)*",
    re.IGNORECASE,
)


class Header(NamedTuple):
    first: int  # its first row
    end: int  # the row after its last
    names: Row
    score: int  # how many of the format's columns it names


def split_rows(text: str, separator: str) -> tuple[list[Row], list[int]]:
    """Return the rows, and the number of lines before each and after the last."""
    if separator == SPACES:
        rows = [_spaced_cells(line) for line in text.split("\n")]
        return rows, list(range(len(rows) + 1))
    reader = csv.reader(io.StringIO(text, newline="\n"), delimiter=separator, skipinitialspace=True)
    rows, lines = [], [0]
    try:
        for row in reader:
            rows.append(tuple(map(str.strip, row)))
            lines.append(reader.line_num)
    except csv.Error:
        raise InputError(
            f"Line {lines[-1] + 1} has a quote that never closes, or a cell of over "
            f"{csv.field_size_limit():,} characters. Correct it, or export the file again."
        ) from None
    return rows, lines


def require_compact(rows: int, columns: int, size: int) -> None:
    """Refuse a small file, of `size` bytes, whose short rows would be padded to a huge table."""
    if rows * columns > max(_FEW_CELLS, _MOST_CELLS_A_BYTE * size):
        raise InputError(
            f"It spans {rows:,} rows and {columns:,} columns, nearly all empty. "
            "Remove the empty ones."
        )


def find_separator(text: str, form: Format) -> str:
    """Pick the separator that reveals a header, or else leaves the most clean values."""
    lines = [line[:_LONGEST_LINE] for line in text.split("\n") if line.strip()]
    sample = lines[:: len(lines) // 60 + 1]
    headers, scores = {}, {}
    for mark in [each for each in _SEPARATORS if each in text] + [SPACES]:
        header = find_header([_cells(line, mark) for line in lines[:_HEADER_LINES]], form, mark)
        rows = [row for line in sample if len(row := _cells(line, mark)) > 1]
        with_digits = [cell for row in rows for cell in row[:20] if re.search(r"\d", cell)]
        clean = sum(map(is_value, with_digits))
        headers[mark] = header.score if header else 0
        if mark in "\t;|" and 0 < clean == len(with_digits):
            return mark
        scores[mark] = max(clean - (len(with_digits) - clean) / 4, 0) + 0.01 * len(rows)
    if max(headers[mark] for mark in headers if mark != SPACES or len(headers) == 1) > 1:
        return max(headers, key=lambda mark: (mark != SPACES) * headers[mark])
    # Spaces and commas also occur inside cells, so the others win unless they do much worse.
    return next(mark for mark in scores if scores[mark] >= 0.7 * max(scores.values()))


def find_header(rows: Sequence[Row], form: Format, separator: str) -> Header | None:
    """Find the one or two rows that name the most of a format's columns, if any name two."""
    candidates = []
    for at, row in enumerate(rows[:_HEADER_LINES]):
        values = sum(map(is_value, row))  # in a header, only such as the 25 of "25 RR"
        if not any(row) or (values and sum(bool(form.match(cell)) for cell in row) <= values):
            continue
        names = _phrases(row, form) if separator == SPACES else (row[0].lstrip("# "), *row[1:])
        candidates.append(Header(at, at + 1, names, _score(names, form)))
        above = rows[at - 1] if at and separator != SPACES else ()
        is_title = sum(map(bool, above)) < 2 and (not any(above) or above[0])
        if not is_title and not any(map(is_number, above)):
            names = _stacked(above, row, form)
            candidates.append(Header(at - 1, at + 1, names, _score(names, form)))
    best = max(candidates, key=lambda each: (each.score, each.end - each.first), default=None)
    return best if best and best.score > 1 else None


def is_value(cell: str) -> bool:
    """Say whether a cell is a number, a two-way quote, a tenor or a date."""
    sides = split_two_way(cell)
    is_quote = len(sides) <= 2 and all(map(is_number, sides))
    return (
        is_quote or bool(_TENOR.fullmatch(cell) and cell.lower() != "spot") or is_spelt_date(cell)
    )


def with_tenors_down(rows: Sequence[Row]) -> tuple[int, list[Row]] | None:
    """Turn a table whose columns are tenors. Return where it starts, and its new rows."""
    if any(_TENOR.fullmatch(cell_at(row, 0)) for row in rows[1:] if any(map(is_number, row[1:]))):
        return None
    for at, row in enumerate(rows[:_HEADER_LINES]):
        cells = [cell for cell in row[1:] if cell]
        # Above RR and BF, 25D is a delta.
        if (
            len(cells) > 1
            and all(map(_TENOR.fullmatch, cells))
            and "25D" not in map(str.upper, row)
        ):
            below = [each for each in rows[at + 1 :] if extent(each) > 1]
            tenors = row if _TENOR.fullmatch(row[0]) else row[1:]
            turned = list(zip_longest(("Tenor", *tenors), *below, fillvalue=""))
            return (at, turned) if below and not any(is_value(each[0]) for each in below) else None
    return None


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def extent(row: Row) -> int:
    """Return a row's length without the empty cells at its end."""
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell), 0)


def _cells(line: str, separator: str) -> Row:
    return next(iter(split_rows(line, separator)[0]), ())[:300]


def _spaced_cells(line: str) -> Row:
    cells = _SPACED_CELL.findall(re.split(r"(?<=\s)#(?:\s|$)", line)[0][:_LONGEST_LINE])
    return tuple(filter(None, (cell.strip('",:') for cell in cells)))


def _score(names: Row, form: Format) -> int:
    matches = filter(None, map(form.match, filter(None, names)))
    # "Currency EUR" is no header, but a header joined to the first row.
    return len(
        {m.slot for m in matches if m.column.kind != "text" or not m.column.ignored(m.heading)}
    )


def _stacked(above: Row, below: Row, form: Format) -> Row:
    """Join two rows of a header. An upper cell spans the empty ones after it, as if merged."""
    spans = [next(filter(None, above[at::-1]), "") for at in range(len(above) + len(below))]
    names = []
    for (own, lower), span in zip(zip_longest(above, below, fillvalue=""), spans, strict=False):
        joined, alone = f"{span if lower else own} {lower}".strip(), form.match(lower)
        # A span over a name that stands by itself, such as Tenor, says nothing about it.
        stands = alone and alone.column.kind in ("text", "date") and not form.match(joined)
        names.append(lower if stands else joined)
    return tuple(names)


def _phrases(words: Row, form: Format) -> Row:
    """Join the words of a header that spaces part into names, such as "Hit ratio" or "25D RR"."""
    readings: list[tuple[int, Row]] = [(0, ())]  # for each count of words: its score, and its names
    for end in range(1, min(len(words), 40) + 1):
        options = []
        for start in range(max(end - 4, 0), end):
            match = form.match(name := " ".join(words[start:end]))
            is_known = match is not None and not match.column.ignored(match.heading)
            is_phrase = is_known or (match and name.endswith(")"))
            is_phrase = is_phrase and len({*words[start:end]}) == end - start
            if start == end - 1 or (is_phrase and not name.startswith("(")):
                score, names = readings[start]
                options.append((score + (end - start) * (match is not None), (*names, name)))
        readings.append(max(options, key=lambda each: each[0]))
    return readings[-1][1]
