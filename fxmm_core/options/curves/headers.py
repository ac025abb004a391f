"""Settles what the headers of a table by tenor leave open, from its cells and its other headers."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from fxmm_core.options.curves.labels import chosen, is_tenor, read_label
from fxmm_core.parsing.dates import is_spelt_date
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.numbers import GAPS, is_number
from fxmm_core.parsing.reading import UNUSED, Reading, match_columns
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.words import PARTIES
from fxmm_core.support.errors import InputError, located, shown

_BUY, _SELL = "buy(?:s|ing)?|compra|achat|kauf", "sell(?:s|ing)?|venta|venda|vente|verkauf"
_CLIENT = "|".join(["you", *(word for word, party in PARTIES.items() if party == "client")])
_DEALER = "|".join(word for word, party in PARTIES.items() if party == "dealer")
# These words mean other things in other tables, so they are no general qualifiers.
_PLAINER = {
    rf"(?:{_CLIENT}) (?:{_BUY})": "ask",
    rf"(?:{_CLIENT}) (?:{_SELL})": "bid",
    rf"(?:(?:{_DEALER}) )?(?:{_BUY})|lhs|left|^b$": "bid",
    rf"(?:(?:{_DEALER}) )?(?:{_SELL})|rhs|right|^a$": "ask",
    "€ ?str|ester|euros?": "EUR",
    r"u\.?s\.? dollars?": "USD",
    "dollars?": "$",
    "sterling|pounds?": "GBP",
    "yen": "JPY",
    "term(?= (?:sofr|sonia|estr|EUR))": "",
}


def tenor_columns(more_headers: str) -> list[Column]:
    tenors = "tenors? terms? period laufzeit plazo maturity maturities expiry expiries key"
    return [
        Column("tenor", f"{tenors} {more_headers}", required=True, labels_rows=True),
        Column("pair", "pair currencypair ccypair"),
    ]


def with_sides(name: str) -> list[str]:
    return [name, f"{name} bid", f"{name} ask"]


def plainer(header: str) -> str:
    """Return a header in the words that every format knows, so "We buy" is "bid"."""
    for words, plain in _PLAINER.items():
        header = re.sub(rf"(?i)(?<![^\W_])(?:{words})(?![^\W_])", plain, header[:120])
    return header


def filled(reading: Reading, at: int) -> list[str]:
    return [cell for cell in reading.table.cells(at) if cell not in GAPS]


def holds(reading: Reading, at: int, suits: Callable[[str], object]) -> bool:
    """Say whether most of a column's cells suit."""
    cells = filled(reading, at)
    return sum(bool(suits(cell)) for cell in cells) > len(cells) / 2


def unused_numbers(reading: Reading) -> list[int]:
    """Return the columns of numbers that are not read, unless the user left them out."""
    settled = chosen(reading) | {each.position for each in reading.fields}
    others = (at for at in range(len(reading.titles)) if at not in settled)
    return [at for at in others if holds(reading, at, _is_quote)]


def _is_quote(cell: str) -> bool:
    first = re.split(r"/| (?=[A-Za-z])", cell)[0]
    return is_number(first) and not (is_tenor(cell) or is_spelt_date(cell))


def settled(reading: Reading, form: Format, meanings: dict[int, str]) -> Reading:
    """Match the columns again, with these meanings and those that any table by tenor implies."""
    slots = {match.slot for name in reading.table.names if (match := form.match(name))}
    reworded = {
        at: plain
        for at, name in enumerate(reading.table.names)
        if (plain := plainer(name)) != name and (match := form.match(plain))
        if match.slot not in slots and match.column.kind == "number"
    }
    implied, given = reworded | _tenor_meanings(reading) | meanings, chosen(reading)
    read_as = {str(at + 1): meaning for at, meaning in implied.items() if at not in given}
    again = match_columns(reading.file.given(read_as), reading.table, form)
    for question in again.questions:
        question.file = reading.file
    return replace(again, file=reading.file)


def described(form: Format, settle: Callable[[Reading], Reading]) -> Format:
    """Return the format that shows its columns as `settle` reads them."""

    def describe(reading: Reading) -> dict[int, str]:
        with suppress(InputError):
            return dict(enumerate(settle(reading).meanings))
        return {}

    return replace(form, describe=describe)


@contextmanager
def widened(reading: Reading, key: str, value: str) -> Iterator[Reading]:
    """Yield a table with a row for each tenor, where it has one for each tenor and `key`."""
    keys, values = reading.find(key), reading.all(value)
    if not (keys and values) or any(each.heading.currency for each in values):
        yield reading
        return
    table = reading.table
    labels = [each for name in ("pair", "tenor") if (each := reading.find(name))]
    rows: dict[tuple[str, ...], dict[str, str]] = {}
    lines: dict[tuple[str, ...], int] = {}
    with located(table.name):
        reading.require_no_questions()
        for line, cells in zip(table.lines, table.rows, strict=True):
            row = dict(enumerate(cells))
            label = tuple(row.get(each.position, "") for each in labels)
            lines.setdefault(label, line)
            for each in values:
                said = [row.get(keys.position, ""), each.heading.side, each.heading.unit]
                if (name := " ".join(filter(None, said))) in rows.setdefault(label, {}):
                    raise InputError(f"line {line}: {shown(name)} is given twice. Keep one.")
                rows[label][name] = row.get(each.position, "")
    names = [*dict.fromkeys(name for row in rows.values() for name in row)]
    wide = replace(
        table,
        names=(*(each.column.name for each in labels), *names),
        rows=[(*label, *(row.get(name, "") for name in names)) for label, row in rows.items()],
        lines=[*lines.values()],
    )
    try:
        yield match_columns(replace(reading.file, read_as={}), wide, reading.format)
    except Ambiguity as question:
        if question.option != "read_as":
            raise
        raise InputError(f"{question.cause} Correct the cells under {shown(keys.title)}.") from None


def _tenor_meanings(reading: Reading) -> dict[int, str]:
    """Take a column of tenors for the tenor. Refuse two tables side by side whose tenors differ."""
    table, field = reading.table, reading.find("tenor")
    columns = [at for at in range(len(table.names)) if holds(reading, at, is_tenor)]
    if not field or (field.title.lower() == "date" and field.position not in chosen(reading)):
        return dict.fromkeys(columns[:1], "tenor")
    twins = [at for at in columns if at != field.position and field.position in columns]
    own = [read_label(cell)[1] for cell in table.cells(field.position)]
    for at in twins:
        match = reading.format.match(table.names[at])
        is_apart = abs(at - field.position) > 1
        is_twin = not table.names[at] or (match and match.column == field.column)
        if is_twin and is_apart and [read_label(cell)[1] for cell in table.cells(at)] != own:
            with located(table.name):
                raise InputError(
                    f"columns {field.position + 1} and {at + 1} hold different tenors. "
                    "Give one table, with one row for each tenor."
                )
    return {at: UNUSED for at in twins if table.names[at] == table.names[field.position]}
