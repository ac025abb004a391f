"""The columns of a blotter of fills or hedges, and which of a table's are used."""

import re
from dataclasses import replace

from fxmm_core.calibration.flow.formats import LOG_FORMAT
from fxmm_core.calibration.flow.sides import side_in
from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.parsing.dates import is_spelt_date
from fxmm_core.parsing.formats import Column, Format, Heading
from fxmm_core.parsing.numbers import GAPS
from fxmm_core.parsing.reading import (
    Field,
    Reading,
    match_columns,
    position_of,
    read_tables,
)
from fxmm_core.parsing.sources import DataFile
from fxmm_core.parsing.statuses import STATUS_COLUMNS
from fxmm_core.parsing.table import Table
from fxmm_core.parsing.words import plain_word, read_pair

HEDGE_WORD = re.compile(r"(?:auto|fx|spot|risk)?(?:hedge[rs]?|hedging|hdg|cover)(?:trade|deal)?")

_OF_LOG = {column.name: column for column in LOG_FORMAT.columns}
_CCY = "(?:ccy|currency|cur|curr)"
_QTY = "(?:amount|amt|qty|quantity|size|notional|nominal|volume)"
_PRICE = "(?:price|rate|px)"
_ID = "(?:id|no|num|number|nr|ref|reference)"
_DONE = "exec executed execution fill filled deal dealt trade traded done last transaction"
_BUY, _SELL = "(?:buys?|bought|receive|received)", "(?:sells?|sold|pay|paid)"
_CURRENCY_ROLES = {
    f"(?:base|first|primary)(?:{_CCY})?|{_CCY}1": "base currency",
    f"(?:quoted?|terms?|second|secondary|counter|contra)(?:{_CCY})?|{_CCY}2": "quote currency",
    f"[a-z]*{_BUY}(?:{_CCY})?": "buy currency",
    f"[a-z]*{_SELL}(?:{_CCY})?": "sell currency",
    f"dealt|{_QTY}in|unit|denomination": "size currency",
}


def _each(words: str, ending: str) -> str:
    """Return a header for each word, so that a table with two of them prefers the first."""
    return " ".join(word + ending for word in words.split())


def _widened(name: str, headers: str, before: str = "") -> Column:
    """Return a request log's column, made optional and with more headers."""
    column = _OF_LOG[name]
    return replace(column, headers=f"{before} {column.headers} {headers}", required=False)


def _label(name: str, headers: str) -> Column:
    return Column(name, headers, keeps_all=True, may_be_missing=True)


def _leg(name: str, verb: str) -> Column:
    headers = f"{verb}{_QTY}? {_QTY}{verb} {verb}{_CCY}{_QTY}"
    return Column(name, headers, "amount", takes="party currency", may_be_missing=True)


BLOTTER_FORMAT = Format(
    "trades",
    [
        Column(
            "time",
            f"(?:{'|'.join(_DONE.split())}|transact|hedge)?(?:date)?(?:time|timestamp|ts)(?:utc|gmt)?",
            "date",
            keeps_all=True,
        ),
        _widened("pair", f"(?:fx|{_CCY})?pairs? sym security währungspaar"),
        _widened("base_currency", f"{_CCY}base"),
        _widened("quote_currency", f"(?:counter|contra){_CCY} {_CCY}quote"),
        _widened("buy_currency", f"{_BUY}{_CCY} {_CCY}buy"),
        _widened("sell_currency", f"{_SELL}{_CCY} {_CCY}sell"),
        _widened("side", "dir buyorsell (?:trade|deal|order|hedge)(?:side|direction) richtung"),
        replace(
            _widened(
                "size",
                f"nominal volume vol principal betrag montant (?:signed|net|hedge){_QTY} "
                f"{_QTY}signed {_QTY}?(?:equivalent|equiv|eq|eqv) {_CCY}1{_QTY} lastshares",
                before=_each(_DONE, _QTY),
            ),
            may_be_missing=True,
        ),
        _leg("bought", _BUY),
        _leg("sold", _SELL),
        _widened("size_currency", f"{_CCY}dealt (?:dealt|traded?|deal|{_QTY}){_CCY} währung"),
        _OF_LOG["size_and_side_currency"],
        _widened(
            "price",
            f"(?:hedge|cover|fx|exchange|avg|average|spot|near){_PRICE} allin kurs preis prix",
            before=f"client{_PRICE} allin{_PRICE} {_each(_DONE, _PRICE)}",
        ),
        _widened(
            "mid",
            f"(?:market|mkt|ref|reference|arrival|spot|core|trade|exec)mid{_PRICE}? "
            f"(?:market|mkt|ref|reference|benchmark){_PRICE} midmarket{_PRICE}? mittelkurs "
            f"mid{_PRICE}?at(?:trade|deal|fill|exec|execution)?(?:time)?",
        ),
        _widened("market_bid", f"(?:best)?bid{_PRICE}?"),
        _widened("market_ask", f"(?:best)?(?:ask|offer){_PRICE}?"),
        _label("tier", "tier (?:client|customer|pricing|price)(?:tier|segment) segment "
               "(?:client|customer)(?:type|group|category|class) (?:pricing|price)group stream"),
        _label("client", "client clientname customer customername (?:client|customer|cust)"
               "(?:id|code|ref)? kunde taker"),
        _label("counterparty", "counterparty (?:counterparty|cpty|cp|ctpy)(?:name|id|code)? "
               "party account(?:name|id)? acct kontrahent"),
        _label("venue", "(?:execution|exec|hedge)?venue lp (?:liquidity)?provider platform ecn"),
        _label("hedge_flag", "(?:is)?(?:hedge|cover)(?:flag|trade|yn)?"),
        _label("type", "(?:trade|deal|flow|order|record|row|counterparty|cpty|txn|transaction)?"
               "(?:type|kind|category|class) book source origin role flow channel purpose"),
        _label("product", "(?:fx|near|value|settle|settlement)?tenor product "
               "(?:product|instrument|security)type"),
        _label("value_date", "(?:near)?(?:value|val|settle|settl|settlement|maturity|delivery)"
               "(?:date|dt) settlement maturity valuta"),
        Column("forward_points", "(?:fwd|forward|swap)(?:points|pts|pips)", may_be_missing=True),
        *(replace(column, may_be_missing=True) for column in STATUS_COLUMNS),
        _label("outcome", "filled isfilled done outcome result (?:rfq|quote|ord|order|exec)status "
               "exectype event action"),
        Column(
            "id",
            f"{_each('exec execution fill trade deal ticket transaction txn hedge', _ID)} "
            "id ticket deal ref reference uti",
            "id",
            keeps_all=True,
        ),
        Column("version", "(?:trade|deal)?(?:version|ver|revision|rev)", "number"),
    ],
    example="Time, Pair, Bank side, Base amount, Rate, Client",
    is_series=True,
    has_ids=True,
)  # fmt: skip
COLUMNS = {column.name: column for column in BLOTTER_FORMAT.columns}
_SINGLE = ("tier", "client", "value_date", "id")  # of which only the best is read


def read_blotter_tables(file: DataFile) -> list[Reading]:
    """Find a blotter's tables, each with only the columns that will be used."""
    return [settled(file, each.table) for each in read_tables(file, BLOTTER_FORMAT)]


def settled(file: DataFile, table: Table) -> Reading:
    """Match a table's columns by their headers or their cells, and ask for any that are lacking."""
    plain = match_columns(file, table, BLOTTER_FORMAT)
    answered = {position_of(table, key) for key in file.read_as}
    evident = {plain.titles[at]: m for at, m in _evident(plain).items() if at not in answered}
    guided = match_columns(replace(file, read_as=evident | {**file.read_as}), table, BLOTTER_FORMAT)
    reading = _with_times(replace(guided, file=file))
    spare = [each for name in _SINGLE for each in reading.all(name)[1:]]
    if reading.find("mid") or not (reading.find("market_bid") and reading.find("market_ask")):
        spare += [] if _is_picked(reading, "market_bid", "market_ask") else _two_way(reading)
    reading = replace(reading, fields=tuple(each for each in reading.fields if each not in spare))
    sizes = {each.heading.currency for each in reading.all("size")}
    has_legs = reading.find("bought") and reading.find("sold")
    is_given = {
        "time": reading.find("time"),
        "pair": pair_fields(reading) or file.answers.get("pair") or table.named_pair,
        "size": sizes or has_legs or (reading.find("bought") and reading.find("buy_currency")),
        "price": reading.find("price")
        or (has_legs and reading.find("buy_currency"))
        or (len(sizes) > 1 and "quote" in sizes),
    }
    causes = {"pair": "No column is known to hold the pair. If there is only one, give --pair."}
    lacking = [
        reading.ask_for(COLUMNS[name], causes.get(name, ""))
        for name, given in is_given.items()
        if not given
    ]
    return replace(reading, questions=(*reading.questions, *lacking))


def pair_fields(reading: Reading) -> list[Field]:
    """Return the column of pairs, or two of currencies."""
    for names in (
        ["pair"],
        ["base_currency", "quote_currency"],
        ["buy_currency", "sell_currency"],
        ["size_currency", "quote_currency"],
        ["size_and_side_currency", "quote_currency"],
    ):
        if all(map(reading.find, names)):
            return [reading.all(name)[0] for name in names]
    return []


def _is_picked(reading: Reading, *names: str) -> bool:
    """Say whether the user chose any column of these kinds."""
    return any(was_answered(reading, each) for name in names for each in reading.all(name))


def was_answered(reading: Reading, field: Field) -> bool:
    return any(position_of(reading.table, key) == field.position for key in reading.file.read_as)


def _two_way(reading: Reading) -> list[Field]:
    return reading.all("market_bid") + reading.all("market_ask")


def _evident(reading: Reading) -> dict[int, str]:
    """Return the meanings that columns' cells show, where their headers say nothing or mislead."""
    table, meanings = reading.table, dict[int, str]()
    names = {each.position: each.column.name for each in reading.fields}
    found = set(names.values())
    for at, header in enumerate(table.names):
        cells, name = set(table.cells(at)) - set(GAPS), names.get(at, "")
        if not cells or at in table.time_columns:
            continue
        if all(cell.upper() in CURRENCY_CODES for cell in cells):
            roles = (v for k, v in _CURRENCY_ROLES.items() if re.fullmatch(k, plain_word(header)))
            if not name.endswith("currency") and (role := next(roles, None)):
                meanings[at] = role
        elif "pair" not in found and all(map(_is_pair, cells)):
            meanings[at] = "pair"
            found.add("pair")
        elif "side" not in found and len(cells) > 1 and all(map(_is_side, cells)):
            meanings[at] = "side"
            found.add("side")
        elif (
            not name and len(cells) < 9 and any(HEDGE_WORD.fullmatch(plain_word(c)) for c in cells)
        ):
            meanings[at] = "" if reading.find("type") else "type"
    return {at: meaning for at, meaning in meanings.items() if meaning}


def _is_pair(cell: str) -> bool:
    pair = read_pair(cell)
    return pair is not None and {pair.base, pair.quote} <= CURRENCY_CODES


def _is_side(cell: str) -> bool:
    return cell[0].isalpha() and bool(side_in(cell).sign)


def _with_times(reading: Reading) -> Reading:
    """Choose the time: the user's, or a trade's own over a booking's, or else the first date."""
    table, named = reading.table, reading.all("time")
    positions = table.time_columns

    def is_whole(at: int) -> bool:
        return any(":" in cell and is_spelt_date(cell) for cell in table.cells(at)[:20])

    picked = sorted(each.position for each in named if was_answered(reading, each))
    if picked and not set(picked) <= set(positions):
        is_clock = len(picked) == 1 and not any(map(is_spelt_date, table.cells(picked[0])[:20]))
        is_clock &= any(":" in cell for cell in table.cells(picked[0])[:20])
        positions = (*positions[:1], *picked) if is_clock else tuple(picked)
    elif not picked and (whole := [each.position for each in named if is_whole(each.position)]):
        positions = (whole[0],)
    times = [Field(at, reading.titles[at], COLUMNS["time"], Heading()) for at in positions]
    others = [e for e in reading.fields if e.position not in positions and e not in named]
    return replace(reading, table=replace(table, time_columns=positions), fields=(*times, *others))
