"""Which of a log's columns are used, where it has more than one way to give a request."""

import re
from dataclasses import replace

from fxmm_core.calibration.flow.formats import LOG_FORMAT
from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.parsing.formats import Format, Heading
from fxmm_core.parsing.reading import UNUSED, Field, Reading, match_columns, read_tables
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import InputError, shown

ROLES = ("time", "pair", "side", "size", "markup", "price", "mid", "filled", "tier", "client")

# A "Quote Size" may be the size of the quote, and not an amount of the quote currency.
UNCLEAR_CURRENCY = re.compile(r"dealt|quote(?![ _]?c)|local|foreign|domestic", re.IGNORECASE)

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
    return [_settled(reading) for reading in read_tables(file.given(named), LOG_FORMAT)]


def confirmed_headings(file: DataFile, form: Format = LOG_FORMAT) -> dict[str, Heading]:
    """Return what the user said, by the name of each column that they picked."""
    matches = filter(None, map(form.match, file.read_as.values()))
    return {match.column.name: match.heading for match in matches}


def _settled(reading: Reading) -> Reading:
    """Leave out the columns that others make needless, and ask for any that are lacking."""
    file, quote = reading.file, _quote_columns(reading)
    narrowed = replace(file, read_as={**file.read_as, **_needless_columns(reading, quote)})
    reading = _with_times(replace(match_columns(narrowed, reading.table, LOG_FORMAT), file=file))
    questions = [
        reading.ask_for(_COLUMNS[role]) if role == "time" else _quote_question(reading, role)
        for role in ("time", *quote)
        if not reading.find(role)
    ]
    fields = [_answered(field, file) for field in reading.fields]
    tier, client = reading.find("tier"), file.answers.get("client_column")
    if tier and client and client == file.answers.get("tier_column"):
        fields = [replace(tier, column=_COLUMNS["client"]), *fields]
    return replace(reading, fields=tuple(fields), questions=(*reading.questions, *questions))


def _needless_columns(reading: Reading, quote: tuple[str, ...]) -> dict[str, str]:
    names, unused = reading.table.names, {}
    roles = {"markup", "price"} - set(quote)
    roles |= set() if _holds_currencies(reading) else {"size_currency"}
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
    if name == "side":
        said = replace(said, party=confirmed.party or file.answers.get("side") or said.party)
    elif name == "markup":
        answer = file.answers.get("markup_unit", "").replace("percent", "%")
        said = replace(said, unit=confirmed.unit or answer or said.unit)
    elif name == "size":
        is_clear = said.currency in CURRENCY_CODES or not UNCLEAR_CURRENCY.search(field.title)
        said = replace(said, currency=said.currency if is_clear else confirmed.currency)
    return replace(field, heading=said)


def _quote_columns(reading: Reading) -> tuple[str, ...]:
    """Choose between a markup, and a price with a mid. What the user picked wins."""
    confirmed = confirmed_headings(reading.file)
    price, mid, markup = reading.find("price"), reading.find("mid"), _markup(reading)
    if "markup" in confirmed:
        by_price = False
    elif markup and price and mid:
        by_price = bool({"price", "mid"} & set(confirmed)) or not states_markup_unit(markup)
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
    field = reading.find("size_currency")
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


def _quote_question(reading: Reading, role: str) -> Ambiguity:
    """Ask for a markup, a price or a mid, and offer each column of numbers as the others too."""
    cause = f"No column is known to hold the {role}. A log needs a markup, or a price and a mid."
    lacking = [each for each in (role, "markup", "price", "mid") if not reading.find(each)]
    offers = [reading.ask_for(_COLUMNS[each], cause) for each in lacking]
    choices = {value: means for offer in offers for value, means in offer.choices.items()}
    return Ambiguity(offers[0].cause, "read_as", choices, offers[0].example, file=reading.file)
