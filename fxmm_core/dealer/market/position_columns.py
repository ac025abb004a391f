"""The columns of a table of positions."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.typed_positions import typed_table
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.layout import SPACES
from fxmm_core.parsing.reading import UNUSED, Field, Reading, match_columns, read_table
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.parsing.table import Table
from fxmm_core.support.errors import InputError, shown

_MOST_BYTES, _MOST_ROWS = 20_000_000, 50_000
_AMOUNT = "(?:position|pos|amount|amt|exposure|notional|nominal|balance|quantity|qty|inventory)"
_WORTH = "(?:equivalent|equiv|eq|eqv|worth|value|marketvalue)"
_AS_OF = re.compile(r"(?i)(as.?of|report|position|business|cob)?.?(date)?(?<=\w)")
_SHORT = re.compile("(?i)short|sell|sold")
_OWN = "(?:local|own|native|original|lcy|fcy)(?:ccy|currency)?"


def positions_format(market: Market) -> Format:
    return _format((*market.currencies, market.reference))


def read_positions_table(file: DataFile, market: Market) -> Reading:
    """Find and match a table of positions, which may be typed lines."""
    form = positions_format(market)
    if file.text is not None and not file.text.strip():
        file = replace(file, text=f"#{file.text}")  # an empty text is a flat book
    reading = read_table(replace(file, most_bytes=min(file.most_bytes, _MOST_BYTES)), form)
    table = reading.table
    is_plain = all(
        (match := form.match(name))
        and match.column.name in ("currency", "pair", "amount", "side")
        and not match.heading.stated()
        for name in table.names
    )
    is_ragged = table.skipped_lines or any(len(row) != len(table.names) for row in table.rows)
    # "Currency Amount" may stand over typed lines, and "long EUR=5m short GBP=3m" is no header.
    has_words = any(" " in cell for cell in table.cells(0))  # such as "EUR short"
    may_be_typed = is_plain and (is_ragged or has_words or table.separator == SPACES)
    if not file.read_as and (may_be_typed or re.search(r"\d", "".join(table.names))):
        with suppress(InputError):
            return match_columns(file, typed_table(table, form.currencies), form)
    if table.separator == SPACES and is_ragged:  # "Long Short" then heads two columns
        names = re.sub(r"(?i)(long) (short)", r"\1\t\2", "\t".join(table.names)).split("\t")
        reading = match_columns(file, replace(table, names=tuple(names)), form)
    dated = [at for at, name in enumerate(table.names) if _AS_OF.fullmatch(name)]
    if any(len({*table.cells(at)}) > 1 for at in dated):
        warning = (
            "The rows have several dates, and all are added up. Keep only those that you hold."
        )
        reading = replace(reading, warnings=(*reading.warnings, warning))
    return _with_one_amount(reading, market.reference)


def _with_one_amount(reading: Reading, reference: str) -> Reading:
    """Keep one column of net amounts, or one each of long and short. Ask for any that lacks."""

    def demerit(field: Field) -> tuple[bool, bool, int]:
        unit = "own" if field.column.name == "own_amount" else field.heading.currency
        units = [reference, "$", "own", "base", "", unit]
        is_vague = bool(re.search("(?i)value|delta|size", field.title))
        return field.title not in reading.file.read_as, is_vague, units.index(unit)

    net, long, short = (
        min(
            (each for each in reading.fields if each.column.name in names),
            key=demerit,
            default=None,
        )
        for names in (("amount", "own_amount"), ("long",), ("short",))
    )
    questions, columns = [*reading.questions], {c.name: c for c in reading.format.columns}
    if not (reading.find("currency") or reading.find("pair")):
        questions.append(reading.ask_for(columns["currency"]))
    if not (net or long or short or reading.questions):
        questions.append(reading.ask_for(columns["amount"]))
    if not (net and re.search("(?i)net|nop", net.title)):
        questions += _sign_questions(reading, net, short or long)
    kept = [net] if net else [long, short]
    fields = [each for each in reading.fields if each.column.kind != "amount" or each in kept]
    return replace(reading, fields=tuple(fields), questions=tuple(questions))


def _sign_questions(reading: Reading, net: Field | None, leg: Field | None) -> Iterator[Ambiguity]:
    """Ask about any other column that may make an amount short."""
    if net and leg:
        cause = f"Either {shown(net.title)} or {shown(leg.title)} could give the position."
        choices = {f"{each.title}={UNUSED}": "" for each in (net, leg)}
        yield Ambiguity(cause, "read_as", choices, file=reading.file)
    if reading.find("side") or reading.find("short"):
        return
    for at, (title, meaning) in enumerate(zip(reading.titles, reading.meanings, strict=True)):
        says_short = "short" in title.lower() or any(map(_SHORT.fullmatch, reading.table.cells(at)))
        if says_short and meaning == UNUSED and title not in reading.file.read_as:
            choices = {f"{title}={each}": "" for each in ("side", "short", UNUSED)}
            cause = f"{shown(title)} may make some positions short."
            yield Ambiguity(cause, "read_as", choices, file=reading.file)


@lru_cache(maxsize=16)
def _format(codes: tuple[str, ...]) -> Format:
    def amounts(name: str, headers: str, choices: list[str]) -> Column:
        return Column(name, headers, "amount", varies_by="currency", choices=choices)

    def in_units(name: str) -> list[str]:
        return [name, f"{name} (millions)", f"{name} ({codes[-1]})", f"{name} ({codes[-1]} m)"]

    columns = [
        Column(
            "currency",
            "currency ccy cur curr (?:currency|ccy|iso)code devise w[äa]hrung",
            suits=lambda cell: cell.upper() in codes,
        ),
        Column("pair", "pair (?:currency|ccy)pair cross symbol instrument ticker"),
        Column(
            "side",
            "side longshort ls buysell bs direction",
            varies_by="party",
            choices=["side", "client side"],
        ),
        amounts(
            "amount",
            f"net(?:open)?{_AMOUNT}? nop (?:open|closing)?{_AMOUNT} size delta "
            f"(?:net)?{_AMOUNT}?{_WORTH} montant betrag",
            in_units("amount"),
        ),
        amounts(
            "own_amount",
            f"(?:net)?{_AMOUNT}{_OWN} {_OWN}{_AMOUNT}",
            ["own amount", "own amount (millions)"],
        ),
        amounts(
            "long",
            f"(?:gross)?longs?{_AMOUNT}? {_AMOUNT}long bought buys? assets",
            in_units("long"),
        ),
        amounts(
            "short",
            f"(?:gross)?shorts?{_AMOUNT}? {_AMOUNT}short sold sells? liabilities",
            in_units("short"),
        ),
        Column("amount_currency", "(?:amount|notional|dealt)(?:currency|ccy) unit"),
    ]
    form: Format = Format(
        "positions",
        columns,
        example="Currency, Amount",
        most_rows=_MOST_ROWS,
        currencies=codes,
        untitled=lambda table: _titled(table, form),
    )
    return form


def _titled(table: Table, form: Format) -> Table:
    """Give headers to typed lines, to a row under currencies, or to a column headed "USD m"."""
    if len(table.rows) == 1 and {*table.names} <= {*form.currencies}:
        rows = list(zip(table.names, table.rows[0], strict=False))
        return replace(
            table, names=("Currency", "Amount"), rows=rows, lines=[*table.lines] * len(rows)
        )

    def is_unit(name: str) -> bool:
        match = form.match(f"Amount {name}") if name and not form.match(name) else None
        return match is not None and not match.column.ignored(match.heading)

    names = tuple(f"Amount {name}" if is_unit(name) else name for name in table.names)
    if any((match := form.match(name)) and match.column.kind == "amount" for name in names):
        return replace(table, names=names)
    try:
        return typed_table(table, form.currencies)
    except InputError:
        if len(names) > 2 and all(names):
            return table  # so that its columns can be asked about
        raise
