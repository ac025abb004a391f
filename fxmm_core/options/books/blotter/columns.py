"""Settles what the headers of a file of trades leave open, and reports how each was read."""

import re
from dataclasses import replace

import pandas as pd

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.options.books.blotter import words
from fxmm_core.options.books.blotter.format import TRADES_FORMAT
from fxmm_core.parsing import statuses
from fxmm_core.parsing.formats import Column
from fxmm_core.parsing.numbers import GAPS, is_number
from fxmm_core.parsing.reading import UNUSED, Field, Reading, match_columns, read_table
from fxmm_core.parsing.sources import MOST_UPLOAD_BYTES, Ambiguity, DataFile
from fxmm_core.parsing.table import Table
from fxmm_core.support.errors import InputError, located, shown

_COLUMNS = {column.name: column for column in TRADES_FORMAT.columns}
_RATES = ("strike", "all_in_rate", "rate", "spot")
_DATES = ("expiry", "delivery", "trade_date")
_THEIR_SIDE = re.compile(
    r"(?=.*(client|customer|counterparty|cpty))(?=.*(side|buy.?sell|direction))"
)
# The currencies in Strike (USD per EUR) only repeat the pair.
_IN_CURRENCIES = re.compile(rf"(?i)(strike|rate) ?\((({'|'.join(CURRENCY_CODES)})( per |/)?)+\)")
_RELEVANT_HEADER = re.compile(
    r"barrier|knock|trigger|touch|rebate|style|exercis|points|status|cancel|leverage|gearing|prem"
    r"|payout|payoff|digital|averag|fixing|strike|multipl|margin|all ?in|outright|outstanding"
    r"|remaining|\b(ratio|state|ko|ki|pts|pips|far|leg|ndf|fees?|call|put|cap|floor|units?)\b"
    r"|\b(buy|sell|bought|sold|side)\b"
)
_RELEVANT_CELL = re.compile(r"(?i)\b(american|bermudan|asian|barrier|digital|knock|ndf)")
_KIND_CELL = re.compile(r"(?i)\b(call|put|option|forward|fwd|outright|spot|swap|ndf)|^[cp]$")
_OPTION_HEADER = re.compile(r"(?i)\bexp|exercis|prem|\bvol\b|delta")
_OTHER_RATE = re.compile(
    r"(?i)(?!.*(mid|market|mkt|mark|current|clos|last|mtm|val|spot|ref|usd|interest|fix|strike))"
    r".*(price|rate|\bpx|level|\bcost|\bopen|\bentry)"
)
_MOST_SCANNED = 200  # distinct cells; a column of categories has fewer


def read_trades_table(file: DataFile) -> Reading:
    """Find and match a table of trades, and add a question for any column that it lacks."""
    file = replace(file, most_bytes=min(file.most_bytes, MOST_UPLOAD_BYTES))
    first = read_table(file, TRADES_FORMAT)
    table = _without_footer(first.table)
    reading = match_columns(file.given(_implied_meanings(first)), table, TRADES_FORMAT)
    lacking = [names[0] for names in (_RATES, _DATES) if not any(map(reading.find, names))]
    questions = [reading.ask_for(_COLUMNS[name]) for name in lacking] + _side_questions(reading)
    questions = [*_kind_questions(reading), *questions, *_rate_questions(reading)]
    fields = _plainest(reading.fields, file)
    return replace(reading, file=file, fields=fields, questions=tuple(questions))


def column_roles(reading: Reading) -> pd.DataFrame:
    """Return the reading's summary, with each `read_as` as a role and its words as `meaning`."""
    roles = {each.position: each.column.name.removeprefix("all_in_") for each in reading.fields}
    if side := reading.find("side", party="client"):
        roles[side.position] = "client_side"
    if (spot := reading.find("spot")) and not reading.find("points"):
        roles[spot.position] = "ignored" if {"strike", "rate"} & {*roles.values()} else "spot"
    names = reading.table.names
    table = reading.summary().assign(
        meaning=reading.meanings,
        column=[name[:80] or f"column {at + 1}" for at, name in enumerate(names)],
        read_as=[roles.get(at, "ignored") for at in range(len(names))],
    )
    return table[[bool(name) or any(reading.table.cells(at)) for at, name in enumerate(names)]]


def unused_column_warnings(reading: Reading) -> list[str]:
    return [
        f"The column {shown(title)} is ignored, but looks as if it changes a value. Check the "
        "trades that fill it."
        for at, (title, meaning) in enumerate(zip(reading.titles, reading.meanings, strict=True))
        if meaning == UNUSED and title not in reading.file.read_as
        if _may_matter(reading.table.names[at], reading.table.cells(at))
    ]


def _implied_meanings(reading: Reading) -> dict[str, str]:
    """Return the meanings that follow from the other columns, or from a column's cells."""
    meanings, given = {}, reading.file.read_as
    matches = {
        title: match
        for title, name in zip(reading.titles, reading.table.names, strict=True)
        if title not in given and (match := TRADES_FORMAT.match(name))
    }
    if not reading.find("pair"):  # many blotters head their pairs Instrument or Currency
        for field in (*reading.all("kind"), *reading.all("notional_currency")):
            if any(map(words.pair_name, reading.table.cells(field.position)[:20])):
                meanings[field.title] = "pair"
    ends = sorted((m.rank, title) for title, m in matches.items() if m.column.name == "expiry")
    if len({rank for rank, _ in ends}) > 1 and not reading.find("delivery"):
        meanings[ends[-1][1]] = "delivery"  # as in Expiry and Maturity
    for title, match in matches.items():
        name = match.column.name
        # Beside the deal's own rate, a Mid price or a USD rate is market data.
        is_other = name in _RATES[1:] and match.column.ignored(match.heading)
        is_beaten = name == "rate" and reading.find("all_in_rate")
        if is_beaten or (is_other and any(map(reading.find, _RATES))):
            meanings[title] = UNUSED
    for title in filter(_IN_CURRENCIES.fullmatch, reading.titles):
        name = title.split("(")[0].strip().lower()
        if title not in given and not reading.find(name):
            meanings[title] = name
    return meanings


def _unused(reading: Reading) -> dict[str, list[str]]:
    """Return the first cells of each column that is not read, unless the user left it out."""
    return {
        title: reading.table.cells(at)[:_MOST_SCANNED]
        for at, (title, meaning) in enumerate(zip(reading.titles, reading.meanings, strict=True))
        if meaning == UNUSED and title not in reading.file.read_as
    }


def _kind_questions(reading: Reading) -> list[Ambiguity]:
    """Return the reading's questions. Deals with nothing of an option's need no kind column."""
    cause = reading.ask_for(_COLUMNS["kind"]).cause.partition(".")[0]
    others = [each for each in reading.questions if not each.cause.startswith(cause)]
    if len(others) == len(reading.questions):
        return others
    unused = _unused(reading)
    kinds = [title for title, cells in unused.items() if any(map(_KIND_CELL.search, cells))]
    is_optional = any(map(_OPTION_HEADER.search, reading.titles)) or reading.find("strike")
    if not (kinds or is_optional):
        return others
    question = reading.ask_for(replace(_COLUMNS["kind"], suits=_KIND_CELL.search))
    if not kinds:
        with located(reading.table.name):
            raise InputError(f"{cause}. Add a Kind column that says spot, forward, call or put.")
    return [question, *others]


def _rate_questions(reading: Reading) -> list[Ambiguity]:
    """Ask which is the deal's own, where a bare Price or Rate has another price beside it."""
    field = reading.find("rate")
    if (
        not field
        or field.title.lower() not in ("price", "rate")
        or reading.file.read_as.get(field.title)
    ):
        return []
    questions = []
    for title, cells in _unused(reading).items():
        if _OTHER_RATE.match(title) and any(map(is_number, cells)):
            cause = f"{shown(title)} or {shown(field.title)} may be the rate that was dealt."
            choices = {f"{each}=rate": "" for each in (title, field.title)}
            questions.append(Ambiguity(cause, "read_as", choices, file=reading.file))
    return questions[:1]


def _side_questions(reading: Reading) -> list[Ambiguity]:
    """Ask about a column that may be the only side, so that no sale is taken for a buy."""
    questions = []
    for title in [] if reading.find("side") else reading.titles:
        match = TRADES_FORMAT.match(title)
        is_side = _THEIR_SIDE.match(title.lower()) or (match and match.column.name == "side")
        if is_side and title not in reading.file.read_as:
            choices = {f"{title}={text}": "" for text in [*_COLUMNS["side"].choices, UNUSED]}
            cause = f"{shown(title)} may not be your own side, in the pair's first currency."
            questions.append(Ambiguity(cause, "read_as", choices, file=reading.file))
    return questions


def _plainest(fields: tuple[Field, ...], file: DataFile) -> tuple[Field, ...]:
    """Keep one of such rivals as Side and Client side, or Notional and USD notional."""

    def demerit(field: Field) -> tuple[bool, ...]:
        said, is_chosen = field.heading, field.title in file.read_as
        is_base = said.currency in ("", "base")
        return not is_chosen, said.party == "client", bool(said.unit), not is_base

    def best(column: Column) -> Field:
        return min((each for each in fields if each.column == column), key=demerit)

    return tuple(each for each in fields if not each.column.varies_by or each == best(each.column))


def _without_footer(table: Table) -> Table:
    """Leave out the last rows that have too few cells to be trades, such as "Count,12"."""
    end = len(table.rows)
    while end and sum(map(bool, table.rows[end - 1])) <= 2:
        end -= 1
    skipped = sorted([*table.skipped_lines, *table.lines[end:]])
    return replace(table, rows=table.rows[:end], lines=table.lines[:end], skipped_lines=skipped)


def _may_matter(header: str, column: list[str]) -> bool:
    distinct = [cell for cell in dict.fromkeys(column) if cell not in GAPS][:_MOST_SCANNED]
    cells = list(filter(statuses.is_set, distinct))
    title = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", header[:80]).lower()
    by_cell = any(statuses.is_void(cell) or _RELEVANT_CELL.search(cell) for cell in cells)
    return by_cell or bool(cells and _RELEVANT_HEADER.search(title))
