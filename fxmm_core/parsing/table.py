"""Finds the table in a text: its header, its rows, and the titles and notes around them."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from fxmm_core.conventions.pairs import CURRENCY_CODES, CurrencyPair
from fxmm_core.parsing import layout
from fxmm_core.parsing.aligned import with_blanks_marked
from fxmm_core.parsing.body import Body
from fxmm_core.parsing.containers import Text
from fxmm_core.parsing.formats import Format
from fxmm_core.parsing.layout import SPACES, Row, extent, is_value
from fxmm_core.parsing.numbers import GAPS, is_number
from fxmm_core.support.errors import InputError

_HEAD_LINES, _HEAD_BYTES, _MOST_COLUMNS = 300, 1 << 22, 2000
_MOST_TITLES, _LONGEST_TITLE = 60, 300
_NOT_A_ROW = re.compile(r"#(?![A-Z/]+[!?]?\Z)|```|[-:=]{3,}\Z")  # a comment, a fence or a rule
_TOTAL = re.compile(r"(grand |sub-?)?totals?\b|sum\b", re.IGNORECASE)
_PROSE = re.compile(r"[^\W\d]{2}\W*:|[^\W\d]{2}\W* [^\W\d]{2}")


@dataclass(frozen=True, eq=False)
class Table:
    """A table's cells as text.

    A series can be very long, so `rows` has only its first rows and some from all over it, and
    `body` parses the whole. Any other table has all its rows here, and no `body`.
    """

    text: Text
    separator: str
    names: Row  # of the columns, and all empty if there is no header
    rows: Sequence[Row]  # a row longer than `names` has surplus cells
    lines: Sequence[int]  # on which each row starts, unless it is a series
    preamble: Sequence[Row] = ()  # every row above the data, headers included
    footer: Sequence[Row] = ()
    skipped_lines: Sequence[int] = ()  # full rows that were taken for titles, totals or notes
    time_columns: tuple[int, ...] = ()  # of a series: a date and its clock, or a date's parts
    body: Body | None = None

    @property
    def name(self) -> str:
        return self.text.name

    @property
    def titles(self) -> list[str]:
        """The lines above the header."""
        is_headed = any(cell in self.names for row in self.preamble[-1:] for cell in row if cell)
        rows = self.preamble[: -1 if is_headed else None]
        return [" ".join(filter(None, row))[:_LONGEST_TITLE] for row in rows[:_MOST_TITLES]]

    @property
    def named_pair(self) -> CurrencyPair | None:
        """The one pair that the titles name, or else the sheet's name."""
        for text in (" ".join(self.titles), self.name.partition("/")[2]):
            found = re.findall(r"\b([A-Z]{3})[/ -]?([A-Z]{3})\b", text.upper().replace("_", " "))
            pairs = {codes for codes in found if len(CURRENCY_CODES & {*codes}) == 2}
            if len(pairs) == 1:
                return CurrencyPair(*pairs.pop())
        return None

    def cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]


class NoTable(InputError):
    """A text, such as a sheet of notes, holds no table at all."""


def find_table(text: Text, form: Format) -> Table:
    """Find a table that is not a series, and read all its rows."""
    if text.data.count(b"\n", 0, -1) > form.most_rows + 100:
        raise _too_long(form)
    text, separator = separated(text, form)
    rows, before = layout.split_rows(text.data.decode(), separator)
    require_size(rows, len(rows), len(text.data))
    if any(each.labels_rows for each in form.columns) and (across := layout.with_tenors_down(rows)):
        at, turned = across
        rows, before = [*rows[:at], *turned], [*before[:at], *[before[at]] * (len(turned) + 1)]
    filled = [at for at, row in enumerate(rows) if not _is_blank(row, form)]
    if header := layout.find_header(rows, form, separator):
        start, names = header.end, header.names
    else:
        start, names = _unknown_header(rows, filled, separator, form)
    below = [at for at in filled if at >= start and (not header or rows[at] != rows[start - 1])]
    notes = {at for at in below if _is_note(rows[at], separator, len(names))}
    kept = [at for at in below if at not in notes]
    if header and kept and _lacks_first_name(names, rows[kept[0]], form):
        names = ("", *names)
    if len(kept) > form.most_rows:
        raise _too_long(form)
    for at in kept:
        if before[at + 1] - before[at] > 1 and any(
            c.count(separator) >= len(names) for c in rows[at]
        ):
            raise InputError(
                f"Line {before[at] + 1} has a quote that runs on to line {before[at + 1]}. "
                "Close it, or remove it."
            )
    width = len(names) or max((extent(rows[at]) for at in kept), default=0)
    top = header.first if header else start - bool(names)
    titles = [at for at in filled if at < top and sum(map(bool, rows[at])) > width / 2]
    table = Table(
        text,
        separator,
        names or ("",) * width,
        [rows[at] for at in kept],
        [before[at] + 1 for at in kept],
        preamble=rows[:start],
        skipped_lines=[before[at] + 1 for at in sorted([*titles, *notes])],
    )
    return form.untitled(table) if form.untitled and not header else table


def titled_by_width(headers: Mapping[int, Sequence[str]]) -> Callable[[Table], Table]:
    """Return an `untitled` that names the columns of a table with no header by their count."""

    def titled(table: Table) -> Table:
        if any(table.names):
            return table
        width = len(table.names)
        indent = next((at for at in range(width) if any(table.cells(at))), 0)
        names = headers.get(width - indent)
        return replace(table, names=(*[""] * indent, *names)) if names else table

    return titled


def separated(text: Text, form: Format) -> tuple[Text, str]:
    """Return the text without any line that declares its separator, and that separator."""
    if not text.data or text.data.isspace():
        raise NoTable("It is empty. Give a table, with its rows.")
    if declared := re.match(rb'"?sep=([\t;|,])"?[\t;|,]*(?=\n)', text.data, re.IGNORECASE):
        return replace(text, data=text.data[declared.end() :]), declared[1].decode()
    if re.match(
        rb'"([^\n\t;|,"]|"")*[\t;|,]([^\n"]|"")*"\n"', head_of(text.data)
    ):  # each row is one cell
        text = replace(text, data=re.sub(rb'(?m)^"|"$', b"", text.data).replace(b'""', b'"'))
    separator = text.separator or layout.find_separator(head_of(text.data).decode(), form)
    if separator == SPACES:
        text = replace(text, data=with_blanks_marked(text.data.decode()).encode())
    return text, separator


def head_of(data: bytes) -> bytes:
    """Return the first lines, whole."""
    end = 0
    for _ in range(_HEAD_LINES):
        end = data.find(b"\n", end) + 1
        if not end or end > _HEAD_BYTES:
            break
    if end > 4 * _HEAD_BYTES or (not end and len(data) > 5 * _HEAD_BYTES):
        raise InputError("Its lines are too long for a table. Export it as CSV or xlsx.")
    return data[:end] if end else data


def require_size(rows: Sequence[Row], count: int, size: int) -> None:
    width = max(map(extent, rows), default=0)
    if width > _MOST_COLUMNS:
        raise InputError(f"It has over {_MOST_COLUMNS:,} columns. Export those that you need.")
    layout.require_compact(count, width, size)


def _too_long(form: Format) -> InputError:
    return InputError(f"It has over {form.most_rows:,} rows, which is the limit. Remove some.")


def _lacks_first_name(names: Row, row: Row, form: Format) -> bool:
    """Say whether the rows start with a label, such as a tenor, that the header does not name."""
    named = {match.column.name for name in names if (match := form.match(name))}
    is_missing = any(each.labels_rows and each.name not in named for each in form.columns)
    return is_missing and bool(names[0]) and extent(row) == extent(names) + 1


def _is_blank(row: Row, form: Format) -> bool:
    first = next(filter(None, row), "")
    if form.has_ids and first.startswith("#") and sum(map(bool, row)) > 4:
        return False
    return bool(_NOT_A_ROW.match(first)) or (first in GAPS and all(cell in GAPS for cell in row))


def _is_note(row: Row, separator: str, width: int = 0) -> bool:
    """Say whether a row is a total, or a remark in words, under a header of `width` names."""
    first, *rest = filter(None, row)
    if _TOTAL.match(first) and len(rest) < 4:
        return True
    if separator == SPACES:
        return _is_title(row) and len(row) > 1 and not (len(row) == width and is_value(row[-1]))
    return len(rest) < 2 and bool(_PROSE.search(first)) and not any(map(is_number, rest))


def _is_title(words: Row) -> bool:
    """Say whether a line that spaces part is prose, such as "Vols on 2 March 2026"."""
    return not is_value(words[0]) and sum(map(is_value, words)) < len(words) / 2


def _unknown_header(
    rows: Sequence[Row], filled: list[int], separator: str, form: Format
) -> tuple[int, Row]:
    """Find the first row of data, and any row above it that is a header in words we do not know."""

    def is_data(row: Row) -> bool:
        cells = tuple(filter(None, row))
        return any(map(is_value, cells)) and not _is_note(cells, separator)

    start = next((at for at in filled if is_data(rows[at])), len(rows))
    above = [rows[at] for at in filled if at < start]
    if above and start < len(rows) and sum(map(bool, above[-1])) > 1:
        is_as_wide = extent(above[-1]) == extent(rows[start])
        if is_as_wide and (separator != SPACES or form.match(above[-1][0])):
            return start, above[-1]
    return start, ()
