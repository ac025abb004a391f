"""Which column of a file holds which part of a request."""

import re
from collections.abc import Mapping

from fxmm_core.calibration.flow import amounts, words
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.tables import Table
from fxmm_core.parsing.tables.dates import dates_among
from fxmm_core.parsing.tables.numbers import GAPS, is_number
from fxmm_core.support.errors import InputError, shown, suggestion

# Headers without case, spaces or marks, the likeliest first.
_HEADERS = {
    "time": "time timestamp datetime requesttime timeutc timestamputc rfqtime quotetime tradetime",
    "pair": "pair currencypair ccypair symbol instrument ccys ticker cross",
    "side": "side dealerside clientside direction clientdirection buysell bidask bs way",
    "size": "size sizem amount notional quantity qty amt baseamount baseamt basenotional baseqty "
    "basequantity baseccyamount ccy1amount usdamount amountusd usdnotional notionalusd sizeusd "
    "requestedamount requestamount orderqty dealtamount termamount counteramount",
    "markup": "markup markupbps markupbp markupinbps marginbps markuppips markupinpips marginpips",
    "price": "price quotedprice quoteprice quotedrate quoterate clientprice clientrate allinrate "
    "allinprice quote rate px",
    "mid": "mid midprice midrate midpx marketmid spotmid refmid referencemid",
    "filled": "filled fill isfilled done dealt traded hit status outcome result rfqstatus "
    "quotestatus dealstatus tradestatus state executed",
    "tier": "tier clienttier segment",
    "client": "client clientid clientname customer counterparty cpty counterpartyname",
}
ROLES = tuple(_HEADERS)
_MEANINGS = {
    "time": "the time of each request",
    "pair": "the currency pair",
    "side": "the side, bid or ask",
    "size": "the size",
    "markup": "the markup in bps (or else a price and a mid)",
    "price": "the price quoted, to go with the mid (or else a markup in bps)",
    "mid": "the mid, to go with the price (or else a markup in bps)",
    "filled": "whether the client dealt",
}


def require_roles(columns: object) -> None:
    if not isinstance(columns, Mapping):
        raise InputError(f"columns: {shown(columns)} is not a mapping. Write {{'size': 'Amount'}}.")
    for role in columns:
        if role not in ROLES:
            raise InputError(f"columns: a log has no {shown(role)}. {suggestion(str(role), ROLES)}")


def headers_of(table: Table) -> list[str]:
    """Name each column by its header, or by its number from 1 if that is blank or repeated."""
    names = table.names
    return [name if name and names.count(name) == 1 else str(n + 1) for n, name in enumerate(names)]


def find_columns(table: Table, mapped: Mapping[str, str]) -> tuple[dict[str, int], list[Ambiguity]]:
    """Return each role's column, and a question for each needed role that has none."""
    columns, causes = dict[str, int](), {}
    for role, header in mapped.items():
        if (place := place_of(table, str(header))) is None:
            causes[role] = f"It has no one column named {shown(header)}."
        else:
            columns[role] = place
    for role in ROLES:
        if role not in mapped and (places := _recognised(table, role, columns)):
            if len(places) > 1:
                causes[role] = f"Several columns are named {key_of(table.names[places[0]])}."
            else:
                columns[role] = places[0]
    if "time" not in columns and table.time_columns:
        columns["time"] = table.time_columns[0]
    # A markup column wins over a price and a mid, unless the user mapped only those.
    named = {*columns, *causes}
    candidates = set(mapped) if "markup" in named else named
    by_price = {"price", "mid"} & candidates and "markup" not in mapped
    quoted, unused = (["price", "mid"], "markup") if by_price else (["markup"], "price")
    for role in ("time", "pair", "side", "size", *quoted, "filled"):
        if role not in columns:
            causes.setdefault(role, f"No column is known to hold {_MEANINGS[role]}.")
    columns.pop(unused, None)
    causes = _double_uses(table, columns) | causes
    columns = {role: place for role, place in columns.items() if role not in causes}
    return columns, [_question(table, role, cause, columns) for role, cause in causes.items()]


def key_of(header: str) -> str:
    return re.sub(r"[\W_]", "", header.lower())


def place_of(table: Table, header: str) -> int | None:
    """Find the one column with this header or number."""
    numbers = [str(n + 1) for n in range(len(table.names))]
    keys = [key_of(name) or None for name in table.names]
    for names, wanted in ((table.names, header), (keys, key_of(header)), (numbers, header)):
        if header and names.count(wanted) == 1:
            return names.index(wanted)
    return None


def _recognised(table: Table, role: str, taken: Mapping[str, int]) -> list[int]:
    keys = [key_of(name) for name in table.names]
    for known in _HEADERS[role].split():
        if places := [n for n, key in enumerate(keys) if key == known and n not in taken.values()]:
            return places
    return []


def _double_uses(table: Table, columns: Mapping[str, int]) -> dict[str, str]:
    roles, causes = dict[int, str](), {}
    for role, place in columns.items():
        if (first := roles.setdefault(place, role)) != role and {first, role} != {"tier", "client"}:
            header = shown(headers_of(table)[place])
            causes[role] = f"{header} cannot be both the {first} and the {role}."
    return causes


def _suits(role: str, cells: list[str]) -> bool:
    if not cells or role in ("tier", "client"):
        return bool(cells)
    if role == "time":
        fitting = int(dates_among(cells).sum())
    elif role in ("pair", "side", "filled"):
        fitting = sum(words.can_be(role, cell) for cell in cells)
    else:
        sizes = role == "size"
        fitting = sum(is_number(c) or (sizes and amounts.have_suffixes([c])) for c in cells)
    return fitting > len(cells) / 2


def _question(table: Table, role: str, cause: str, taken: Mapping[str, int]) -> Ambiguity:
    """Ask for a role's column, offering the free columns whose cells suit it, or else any."""
    headers = headers_of(table)
    cells = [[c for c in table.cells(at) if c not in GAPS][:40] for at in range(len(headers))]
    free = [at for at in range(len(headers)) if at not in taken.values()]
    offered = [at for at in free if _suits(role, cells[at])] or free or range(len(headers))
    choices = {
        headers[at]: f"such as {shown(cells[at][0])}" if cells[at] else "empty" for at in offered
    }
    return Ambiguity(cause, f"{role}_column", choices)
