"""Turns positions that are typed with no header, such as `EUR 25m, short 10m GBP`, into a table."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from fxmm_core.parsing.layout import Row, split_rows
from fxmm_core.parsing.numbers import DIGITS, SCALE, SYMBOLS, read_quantity, with_plain_signs
from fxmm_core.parsing.table import NoTable, Table
from fxmm_core.support.errors import InputError, shown

TYPED_NAMES = ("As written", "Currency", "Side", "Amount", "Amount currency")
_MOST_CHARACTERS = 50_000

_NAME = r"(?P<name>[A-Z][A-Z0-9]{2}(?:/?[A-Z]{3})?)(?![A-Z])"
_GAP = r"[\s:=,;|\"']*+"
_SIDE = rf"(?:(?P<side>long|short|buy|sell)(?![A-Z]){_GAP})?"
_LATER_SIDE = _SIDE.replace("side", "later")
_LAST_SIDE = rf"{_GAP}(?:(?P<last>long|short){_GAP}$)?"
_AMOUNT = rf"(?P<amount>\(?[-+]?{DIGITS}(?<!,)(?: ?{SCALE})?(?:-(?![ \d]*\d))?\)?)"
# A code after the amount is its unit, unless an amount of its own follows it.
_UNIT = rf"(?:{_GAP}(?P<unit>[A-Z]{{3}})(?![A-Z\d]|{_GAP}(?:long|short|buy|sell|[-+(.\d])))?"
_FLAGS = re.IGNORECASE | re.ASCII
_NAME_FIRST = re.compile(
    rf"{_GAP}{_SIDE}{_NAME}{_GAP}{_LATER_SIDE}{_AMOUNT}{_UNIT}{_LAST_SIDE}", _FLAGS
)
_AMOUNT_FIRST = re.compile(rf"{_GAP}{_SIDE}{_AMOUNT}(?P<gap>{_GAP}){_NAME}{_LAST_SIDE}", _FLAGS)
_WITH_SYMBOL = re.compile(rf"([-+(]?)((?:\b(?:us|a|c|hk|nz|s))?\$|[€£¥]) ?{_AMOUNT}", _FLAGS)
_CODES = SYMBOLS | {"$": "USD"}
_NOT_A_POSITION = re.compile(r"\W*$|\W*(total|sum|sep)\b", re.IGNORECASE)


def table_text(table: Table) -> str:
    """Return text that reads as this table does. A workbook's cells are parted by tabs."""
    text = table.text.data.decode()
    if not table.text.separator:
        return text
    rows, _ = split_rows(text, table.separator)
    return "\n".join("\t".join(" ".join(cell.split()) for cell in row) for row in rows)


def typed_table(table: Table, currencies: Collection[str]) -> Table:
    """Read a table's text again, as lines that each hold one or more positions."""
    if len(text := table_text(table)) > _MOST_CHARACTERS:
        raise InputError(
            f"The positions take over {_MOST_CHARACTERS:,} characters. Net them by currency."
        )
    titles: list[Row] = []
    rows: list[Row] = []
    lines: list[int] = []
    for number, written in enumerate(with_plain_signs(text).split("\n"), 1):
        line = written.partition("#")[0].strip()
        if _NOT_A_POSITION.match(line):
            continue
        words = re.findall(r"\w+", line.upper())
        if not (rows or re.search(r"\d", line) or words[0] in currencies):
            titles.append((line,))
            continue
        try:
            rows += _positions_in(line)
        except InputError as error:
            raise (InputError if rows else NoTable)(f"Line {number}: {error}") from None
        lines += [number] * (len(rows) - len(lines))
    if titles and not rows:
        raise NoTable("No position was found. Write one a line, such as EUR 25m.")
    above = [*titles, TYPED_NAMES]
    return replace(
        table, names=TYPED_NAMES, rows=rows, lines=lines, preamble=above, skipped_lines=()
    )


def _positions_in(line: str) -> Iterator[Row]:
    rest = _WITH_SYMBOL.sub(lambda at: f"{at[1]}{at[3]} {_CODES[at[2].lower()]}", line)
    while rest:
        if not (entry := _NAME_FIRST.match(rest) or _AMOUNT_FIRST.match(rest)):
            raise InputError(
                f"{shown(line)} is not a currency and one amount. Write it like EUR 25m, "
                "GBP -3.5M or CHF 1,250,000, or give a table with a header."
            )
        rest, parts = rest[entry.end() :], entry.groupdict("")
        text, name, amount = entry[0].strip(" \t,;|"), parts["name"], parts["amount"]
        has_cells = re.search(r"(?i)[a-z],[-+(\d]|[\w)],[a-z]", text)
        if has_cells and "," in amount and "." not in amount and not read_quantity(amount, "point"):
            raise InputError(
                f"{shown(text)} may hold one amount or two. Write a decimal point, or add a "
                "header such as Currency,Long,Short."
            )
        if len(sides := [parts[key] for key in ("side", "later", "last") if parts.get(key)]) > 1:
            raise InputError(f"{shown(text)} gives its side twice. Keep one.")
        # 25m EUR is an amount of euros, but two columns do not say what the amount is in.
        unit = name[:3] if parts.get("gap") in ("", " ") else parts.get("unit", "")
        yield " ".join(text.split()), name, "".join(sides), amount, unit
