"""Which of a log's columns are used, where it has more than one way to give a request."""

import re
from contextlib import suppress
from dataclasses import replace

from fxmm_core.calibration.flow.formats import LOG_FORMAT, SUMMARY_FORMAT
from fxmm_core.calibration.flow.questions import ask_for_any, unused_cells
from fxmm_core.calibration.flow.sides import side_in
from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.parsing.formats import Format, Heading
from fxmm_core.parsing.numbers import read_quantity
from fxmm_core.parsing.reading import UNUSED, Field, Reading, match_columns, read_tables
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import InputError, shown

ROLES = ("time", "pair", "side", "size", "markup", "price", "mid", "filled", "tier", "client")

# A "Quote Size" may be the size of the quote, and not an amount of the quote currency.
UNCLEAR_CURRENCY = re.compile(
    r"dealt|quote(?![ _]?c)|local|foreign|domestic|buy|bought|sell|sold", re.IGNORECASE
)

# The sets of columns that can give each role, the best first.
_WAYS = {
    "pair": ["pair", "base_currency quote_currency", "buy_currency sell_currency"],
    "side": ["side", "buy_currency sell_currency"],
    "markup": ["markup", "markup_per_million", "full_spread"],
    "price": ["price", "quoted_bid quoted_ask"],
    "mid": ["mid", "market_bid market_ask", "quoted_bid quoted_ask"],
    "filled": ["filled", "filled_size", "missed"],
    "size_currency": ["size_and_side_currency", "size_currency"],
}
_QUOTES = ("markup", "full_spread", "price", "mid")
_TWO_WAY = ("quoted_bid", "quoted_ask", "market_bid", "market_ask")
_COLUMNS = {column.name: column for column in LOG_FORMAT.columns}


def read_log_tables(file: DataFile) -> list[Reading]:
    """Find a log's tables, each with only the columns that will be used."""
    named: dict[str, str] = {}
    for role in ROLES:
        header = file.answers.get(f"{role}_column")
        if header and role not in confirmed_headings(file):
            first = named.setdefault(header, role)
            if first != role and (first, role) != ("tier", "client"):
                raise InputError(f"{shown(header)} cannot be both the {first} and the {role}.")
    readings = [_settled(reading) for reading in read_tables(file.given(named), LOG_FORMAT)]
    if not any(reading.find("time") for reading in readings) and _is_summary(file):
        raise InputError(
            f"{file.name}: It is a summary with a row for each pair, and not a log of requests. "
            "Give it as --summary, which on the Flow page is the box under “No log?”."
        )
    return readings


def fields_for(reading: Reading, role: str) -> list[Field]:
    """Return the columns that give a role, such as a bid and an ask for the mid. Picks win."""
    # The user's own quote, picked for the price, is still the last resort for a mid.
    picked = confirmed_headings(reading.file).keys() - ({"quoted_bid"} if role == "mid" else set())
    ways = [way.split() for way in _WAYS.get(role, [role])]
    for names in sorted(ways, key=lambda names: names[0] not in picked):
        if all(map(reading.find, names)):
            return [reading.all(name)[0] for name in names]
    return _signed_size(reading) if role == "side" else []


def confirmed_headings(file: DataFile, form: Format = LOG_FORMAT) -> dict[str, Heading]:
    """Return what the user said, by the name of each column that they picked."""
    matches = filter(None, map(form.match, file.read_as.values()))
    return {match.column.name: match.heading for match in matches}


def _is_summary(file: DataFile) -> bool:
    with suppress(InputError):
        readings = read_tables(replace(file, read_as={}), SUMMARY_FORMAT)
        return any(each.find("hit_ratio") and each.find("volume") for each in readings)
    return False


def _signed_size(reading: Reading) -> list[Field]:
    """Return the size if its signs give the sides, and no other column may."""
    size, others = _size(reading), unused_cells(reading).values()
    if not size or any(cells and all(side_in(c).sign for c in cells) for cells in others):
        return []
    cells = reading.table.cells(size.position)
    found = (read_quantity(cell, "point") or read_quantity(cell, "comma") for cell in cells)
    return [size] if len({each.value > 0 for each in found if each and each.value}) == 2 else []


def _settled(reading: Reading) -> Reading:
    """Leave out the columns that others make needless, and ask for any that are lacking."""
    file, quote = reading.file, _quote_columns(reading)
    narrowed = replace(file, read_as={**file.read_as, **_needless_columns(reading, quote)})
    reading = _with_times(replace(match_columns(narrowed, reading.table, LOG_FORMAT), file=file))
    roles = ("pair", "side", "size", "filled", "time", *quote)
    plain = {reading.ask_for(_COLUMNS[role]).cause for role in roles}
    questions = [each for each in reading.questions if each.cause not in plain]
    questions += [_question(reading, role) for role in roles if not fields_for(reading, role)]
    fields = [_answered(field, file) for field in reading.fields]
    tier, client = reading.find("tier"), file.answers.get("client_column")
    if tier and client and client == file.answers.get("tier_column"):
        fields = [replace(tier, column=_COLUMNS["client"]), *fields]
    return replace(reading, fields=tuple(fields), questions=tuple(questions))


def _needless_columns(reading: Reading, quote: tuple[str, ...]) -> dict[str, str]:
    names, unused = reading.table.names, {}
    used = {"pair", "side", "filled", "mid", *quote}
    used |= {"size_currency"} if _holds_currencies(reading) else set()
    roles = {name for ways in _WAYS.values() for way in ways for name in way.split()}
    roles -= {field.column.name for role in used for field in fields_for(reading, role)}
    # A pick may be the first of two columns, and a header may yet be asked about.
    roles -= {*confirmed_headings(reading.file)} & {*_TWO_WAY}
    roles -= {role for role in used - {"size_currency"} if not fields_for(reading, role)}
    if "price" in quote and not fields_for(reading, "price"):
        roles -= {*_TWO_WAY[:2]}
    chosen = {"side": reading.find("side"), "markup": _markup(reading), "size": _size(reading)}
    optional = {"time", "tier", "client", "size_currency", "mid"} - set(quote)
    fields = {field.position: field for field in reading.fields}
    for at, name in enumerate(names):
        if match := fields.get(at) or LOG_FORMAT.match(name):
            role, rival = match.column.name, chosen.get(match.column.name)
            # An optional column with more in its header may hold something else: "Time (ms)".
            is_doubtful = role in optional and match.heading.stated()
            if role in roles or is_doubtful or (rival and names[rival.position] != name):
                unused[reading.titles[at]] = UNUSED
    return unused


def _answered(field: Field, file: DataFile) -> Field:
    """Add what the file's answers say of a column. A size's own header wins over them."""
    said, name = field.heading, field.column.name
    confirmed = confirmed_headings(file).get(name, Heading())
    if name in ("side", "buy_currency", "sell_currency"):
        said = replace(said, party=confirmed.party or file.answers.get("side") or said.party)
    elif name in ("markup", "full_spread"):
        answer = file.answers.get("markup_unit", "").replace("percent", "%")
        said = replace(said, unit=confirmed.unit or answer or said.unit)
    elif name == "size":
        is_clear = said.currency in CURRENCY_CODES or not UNCLEAR_CURRENCY.search(field.title)
        said = replace(said, currency=said.currency if is_clear else confirmed.currency)
    return replace(field, heading=said)


def _quote_columns(reading: Reading) -> tuple[str, ...]:
    """Choose between a markup, and a price with a mid. What the user picked wins."""
    confirmed = confirmed_headings(reading.file)
    price, mid = fields_for(reading, "price"), fields_for(reading, "mid")
    markup = _markup(reading) or next(iter(fields_for(reading, "markup")), None)
    if confirmed.keys() & _WAYS["markup"]:
        by_price = False
    elif markup and price and mid:
        # Beside prices, a spread may be the market's.
        is_clear = states_markup_unit(markup) and "spread" not in markup.title.lower()
        is_clear &= markup.column.name == "markup"
        by_price = bool({"price", "mid", *_TWO_WAY} & set(confirmed)) or not is_clear
    else:
        by_price = "price" in confirmed or bool(not markup and (price or mid))
    return ("price", "mid") if by_price else ("markup",)


def states_markup_unit(field: Field) -> bool:
    """Say whether a header leaves no doubt of its unit. A bare "Margin" may be money."""
    said = field.heading
    is_bare = not said.remark and "margin" not in field.title.lower()
    return bool(said.unit) or said.remark == "basis points" or is_bare


def _markup(reading: Reading) -> Field | None:
    is_picked = "markup" in confirmed_headings(reading.file)
    return (None if is_picked else reading.find("markup", unit="bps")) or reading.find("markup")


def _size(reading: Reading) -> Field | None:
    """Choose among sizes. Beside "USD Amount", a plain "Amount" is in some other currency."""
    if "size" in confirmed_headings(reading.file):
        return reading.find("size")
    sizes = reading.all("size")
    is_coded = any(field.heading.currency in CURRENCY_CODES for field in sizes)
    is_doubted = is_coded and "size_currency" not in reading.file.answers
    order = {"": 3 if is_doubted else 0, "base": 1, "quote": 4}
    return min(sizes, key=lambda field: order.get(field.heading.currency, 2), default=None)


def _holds_currencies(reading: Reading) -> bool:
    field = next(iter(fields_for(reading, "size_currency")), None)
    cells = reading.table.cells(field.position) if field else []
    return any(cell.upper() in CURRENCY_CODES for cell in cells)


def _with_times(reading: Reading) -> Reading:
    """Add the columns that hold the time, whatever their headers, such as a date and its clock."""
    time, positions = reading.find("time"), reading.table.time_columns
    if time and time.position not in positions:
        return reading
    times = [Field(at, reading.titles[at], _COLUMNS["time"], Heading()) for at in positions]
    others = [field for field in reading.fields if field.position not in positions]
    return replace(reading, fields=(*times, *others))


def _question(reading: Reading, role: str) -> Ambiguity:
    """Ask for a role's column, and offer those that could stand in for it."""
    if role in _QUOTES:
        cause = (
            f"No column is known to hold the {role}. A log needs a markup, or a price and a mid."
        )
        return ask_for_any(reading, [role, *_QUOTES, *_TWO_WAY], cause)
    if role == "filled":
        cause = (
            "No column is known to say which requests were filled. A blotter of trades alone is no "
            "log of requests: give it to Review as your fills instead."
        )
        return ask_for_any(reading, _WAYS[role], cause)
    return ask_for_any(reading, [role])
