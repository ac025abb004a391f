"""The columns of a table of positions."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import zip_longest

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.position_rows import doubts_about_rows, without_subtotals
from fxmm_core.dealer.market.position_signs import LONG, SHORT, side_of, sign_questions
from fxmm_core.dealer.market.typed_positions import TYPED_NAMES, typed_table
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.parsing.layout import SPACES, is_value
from fxmm_core.parsing.reading import Field, Reading, match_columns, read_table
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.parsing.statuses import STATUS_COLUMNS
from fxmm_core.parsing.table import Table
from fxmm_core.support.errors import InputError, shown

_MOST_BYTES, _MOST_ROWS = 20_000_000, 50_000
_AMOUNT = "position|pos|amount|amt|exposure|notional|nominal|balance|quantity|qty|inventory"
_AMOUNT = f"(?:(?:{_AMOUNT})s?)"
_WORTH = "(?:equivalent|equiv|eq|eqv|worth|value|marketvalue)"
_LINE_UP = "Write 0 in each empty cell, or part the columns by commas or tabs."
_PLAIN = ("currency", "pair", "amount", "side")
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
    if table.names == TYPED_NAMES:
        return reading
    is_plain = all(
        (match := form.match(name)) and match.column.name in _PLAIN and not match.heading.stated()
        for name in table.names
    )
    is_ragged = table.skipped_lines or any(len(row) != len(table.names) for row in table.rows)
    # "Currency Amount" may stand over typed lines, and "long EUR=5m short GBP=3m" is no header.
    has_words = any(" " in cell for cell in table.cells(0))  # such as "EUR short"
    may_be_typed = is_plain and (is_ragged or has_words or table.separator == SPACES)
    if not file.read_as and (may_be_typed or re.search(r"\d", "".join(table.names))):
        with suppress(InputError):
            return match_columns(file, _typed(table, form), form)
    lacks_amount = not any(_is_amount(form, name) for name in table.names)
    if table.separator == SPACES and (is_ragged or lacks_amount):  # "Long Short" is two columns
        names = re.sub(r"(?i)(long) (short)", r"\1\t\2", "\t".join(table.names)).split("\t")
        table = replace(table, names=tuple(names))
        for line, row in zip(table.lines, table.rows, strict=True):
            if any(_is_amount(form, name) for name in names[len(row) :]):
                raise InputError(f"Line {line} has too few cells. {_LINE_UP}")
    guided = match_columns(
        replace(file, read_as=_evident(table, form) | {**file.read_as}), table, form
    )
    reading = without_subtotals(_with_one_amount(replace(guided, file=file), market.reference))
    return replace(reading, warnings=(*reading.warnings, *doubts_about_rows(reading)))


def _is_amount(form: Format, header: str) -> bool:
    return (match := form.match(header)) is not None and match.column.kind == "amount"


def _evident(table: Table, form: Format) -> dict[str, str]:
    """Return the meanings of a "Position" that holds sides, and of a lone amount headed "USD m"."""
    named = {
        at: name for at, name in enumerate(table.names) if name and table.names.count(name) == 1
    }
    amounts = [at for at, name in named.items() if _is_amount(form, name)]
    meanings = {}
    for at, name in named.items():
        words = {*table.cells(at)} - {""}
        if at in amounts and words and all(word.isalpha() and side_of(word) for word in words):
            meanings[name] = "side"
        elif not (amounts or form.match(name)) and (match := form.match(f"Amount {name}")):
            said = match.heading.stated()
            meanings |= {name: "amount"} if said and said.keys() <= {"currency", "scale"} else {}
    return meanings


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
    kept = [net] if net else list(filter(None, (long, short)))
    sided = reading.find("short_currency") or reading.find("long_currency")
    if net and sided and not (long or short or names_of(reading, net)):
        cause = f"{shown(sided.title)} needs a long or a short amount beside it."
        choices = {f"{net.title}={sided.column.name.removesuffix('_currency')}": ""}
        if reading.find("short_currency") and reading.find("long_currency"):
            raise InputError(
                f"{shown(net.title)} is only one leg of a deal. Add the other's amount."
            )
        questions.append(Ambiguity(cause, "read_as", choices, file=reading.file))
    elif not all(names_of(reading, each) for each in kept) or not (
        kept or sided or names_of(reading, None)
    ):
        questions.append(reading.ask_for(columns["currency"]))
    if not (kept or reading.questions):
        first, *legs = (reading.ask_for(columns[name]) for name in ("amount", "long", "short"))
        choices = first.choices | {way: "" for each in legs for way in each.choices}
        questions.append(Ambiguity(first.cause, "read_as", choices, first.example, file=first.file))
    fields = [each for each in reading.fields if each.column.kind != "amount" or each in kept]
    return replace(
        reading, fields=tuple(fields), questions=(*questions, *sign_questions(reading, net))
    )


def names_of(reading: Reading, amount: Field | None) -> Field | None:
    """Return the column that says which currency or pair a column of amounts is a position in."""
    own = amount and reading.find(f"{amount.column.name}_currency")
    is_leg = amount and amount.column.name in ("long", "short")
    return (own if is_leg else None) or reading.find("pair") or reading.find("currency")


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
            f"side ls bs direction sign {LONG}{SHORT} {SHORT}{LONG} arap apar",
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
            f"(?:gross)?longs?{_AMOUNT}? {LONG}{_AMOUNT}? {_AMOUNT}{LONG}",
            in_units("long"),
        ),
        amounts(
            "short",
            f"(?:gross)?shorts?{_AMOUNT}? {SHORT}{_AMOUNT}? {_AMOUNT}{SHORT}",
            in_units("short"),
        ),
        Column("amount_currency", "(?:amount|notional|dealt)(?:currency|ccy) unit"),
        Column("long_currency", f"{LONG}(?:currency|ccy) (?:currency|ccy){LONG}"),
        Column("short_currency", "(?:sell|sold|short|pay)(?:currency|ccy) (?:currency|ccy)sold"),
        *STATUS_COLUMNS,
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
    """Give headers to typed lines, or to a row under currencies. An unknown header is kept."""
    above = next((row for row in reversed(table.preamble) if any(row)), ())
    if not (above and table.rows) or above[0].startswith("#"):
        return _typed(table, form)
    first = table.rows[0]
    is_one_row = len(table.rows) == 1 and not first[0][:3].isalpha()
    if is_one_row and {*above} <= {*form.currencies, *CURRENCY_CODES}:
        rows = list(zip_longest(above, first, fillvalue=""))
        lines = [*table.lines] * len(rows)
        return replace(table, names=("Currency", "Amount"), rows=rows, lines=lines)
    if table.separator == SPACES:  # where a title in words looks just like a header
        has_columns = len(above) == len(first) > 2 and all(map(is_value, first[1:3]))
        is_header = has_columns or any(table.names)
    else:
        is_typed = any(re.match(r"\w{3}[ =:]+[-+(]?\d", cell) for cell in (above[0], first[0]))
        is_header = sum(map(bool, above)) > 1 and not is_typed
    return replace(table, names=above) if is_header else _typed(table, form)


def _typed(table: Table, form: Format) -> Table:
    """Read typed lines, unless they are under a header that says more than "Currency Amount"."""
    typed = typed_table(table, form.currencies)
    for (title,) in typed.preamble[-2:-1]:
        matches = [form.match(word) for word in re.findall(r"[\w/]+", title)]
        names = [match and match.column.name for match in matches]
        if names[0] in ("currency", "pair") and not {*names} <= {*_PLAIN}:
            raise InputError(f"The rows do not line up under the header {shown(title)}. {_LINE_UP}")
    return typed
