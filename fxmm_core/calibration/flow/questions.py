"""Questions about the columns of a log or a summary. They offer what a header allows."""

import re
from collections.abc import Sequence

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.parsing.formats import Column
from fxmm_core.parsing.numbers import GAPS
from fxmm_core.parsing.reading import UNUSED, Reading, position_of
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.words import YES_OR_NO, plain_word
from fxmm_core.support.errors import shown

_SIDES = {"bid": re.compile("bid"), "ask": re.compile("ask|offer")}
_WIDTH = re.compile("spread|width")


def unused_cells(reading: Reading) -> dict[str, list[str]]:
    """Return the first cells of each column that is not read, by its title."""
    used = {field.position for field in reading.fields}
    return {
        title: [cell for cell in reading.table.cells(at) if cell not in GAPS]
        for at, title in enumerate(reading.titles)
        if at not in used
    }


def ask_for_any(reading: Reading, names: Sequence[str], cause: str = "") -> Ambiguity:
    """Ask for the first of these columns, and offer the others too, which can stand in for it."""
    columns = {column.name: column for column in reading.format.columns}
    plain, cells, choices = reading.ask_for(columns[names[0]], cause), unused_cells(reading), {}
    for column in (columns[name] for name in names if not reading.find(name)):
        for value, means in reading.ask_for(column).choices.items():
            title, _, meaning = value.rpartition("=")
            if _could_be(column, title, cells[title]):
                own = reading.format.confirmed(title, column.label)
                if own and own.heading.unit:
                    meaning = f"{column.label} ({own.heading.unit})"
                choices[f"{title}={meaning}"] = means
    return Ambiguity(plain.cause, "read_as", choices, plain.example, file=reading.file)


def currency_questions(
    reading: Reading, meanings: dict[str, str], usual: str, spared: Sequence[str] = ()
) -> list[Ambiguity]:
    """Ask about an unused column of currencies, unless it is `spared`. Amounts may be in them."""
    answered = {position_of(reading.table, key) for key in reading.file.read_as}
    for title, cells in unused_cells(reading).items():
        codes, match = {cell.upper() for cell in cells}, reading.format.match(title)
        is_open = reading.titles.index(title) not in answered
        is_open &= not (match and match.column.name in spared)
        if is_open and codes - {usual} and codes <= {*CURRENCY_CODES}:
            choices = {f"{title}={text}": means for text, means in meanings.items()}
            choices[f"{title}={UNUSED}"] = f"they are in {usual}"
            cause = f"The amounts may be in the currency under {shown(title)}."
            return [Ambiguity(cause, "read_as", choices, file=reading.file)]
    return []


def _could_be(column: Column, title: str, cells: list[str]) -> bool:
    name, header = column.name, title.lower()
    if name == "missed":
        return bool(cells) and all(plain_word(cell) in YES_OR_NO for cell in cells)
    if name == "filled_size":
        return bool(re.search("amount|amt|qty|quantity|size|notional", header))
    sides = [side for side, words in _SIDES.items() if words.search(header)]
    if name.endswith(("_bid", "_ask")):
        return sides == [name[-3:]]
    if name == "full_spread":
        return bool(_WIDTH.search(header)) or len(sides) == 2
    if name in ("price", "mid") and _WIDTH.search(header):
        return False
    return column.kind != "number" or len(sides) != 1
