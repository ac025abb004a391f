"""Which column of a file holds which part of a request."""

import re
from collections.abc import Mapping

from fxmm_core.calibration.inputs import Ambiguity
from fxmm_core.calibration.reading import Table
from fxmm_core.errors import InputError, shown, suggestion

# Headers without case, spaces or marks, the likeliest first.
_HEADERS = {
    "time": "time timestamp datetime requesttime timeutc timestamputc",
    "pair": "pair currencypair ccypair symbol instrument ccys",
    "side": "side dealerside clientside direction buysell bidask way",
    "size": "size sizem amount notional quantity qty",
    "markup": "markup markupbps markupbp markupinbps",
    "price": "price quotedprice quoteprice quote rate",
    "mid": "mid midprice midrate",
    "filled": "filled fill isfilled done dealt traded hit status outcome result",
    "tier": "tier clienttier segment",
    "client": "client clientid clientname customer counterparty cpty",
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
    """A column with no name of its own goes by its number, from 1."""
    names = table.names
    return [name if name and names.count(name) == 1 else str(n + 1) for n, name in enumerate(names)]


def find_columns(table: Table, mapped: Mapping[str, str]) -> dict[str, int]:
    """By role. It has either `markup`, or `price` and `mid`."""
    found = {role: _named(table, role, str(header)) for role, header in mapped.items()}
    for role in ROLES:
        if role not in found and (place := _recognised(table, role, found)) is not None:
            found[role] = place
    if "time" not in found and table.time_columns:
        found["time"] = table.time_columns[0]
    prices = {"price", "mid"}
    by_price = prices & set(found if "markup" not in found else mapped) and "markup" not in mapped
    quoted, unused = (["price", "mid"], ["markup"]) if by_price else (["markup"], ["price"])
    for role in ("time", "pair", "side", "size", *quoted, "filled"):
        if role not in found:
            raise _question(table, role, f"No column is known to hold {_MEANINGS[role]}.")
    found = {role: place for role, place in found.items() if role not in unused}
    _require_distinct(table, found)
    return found


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", header.lower())


def _named(table: Table, role: str, header: str) -> int:
    numbers = [str(n + 1) for n in range(len(table.names))]
    keys = [_key(name) or None for name in table.names]
    for names, wanted in ((table.names, header), (keys, _key(header)), (numbers, header)):
        if header and names.count(wanted) == 1:
            return names.index(wanted)
    raise _question(table, role, f"It has no one column named {shown(header)}.")


def _recognised(table: Table, role: str, taken: Mapping[str, int]) -> int | None:
    for known in _HEADERS[role].split():
        places = [n for n, name in enumerate(table.names) if _key(name) == known]
        places = [place for place in places if place not in taken.values()]
        if len(places) > 1:
            raise _question(table, role, f"Several columns are named {known}.")
        if places:
            return places[0]
    return None


def _require_distinct(table: Table, found: Mapping[str, int]) -> None:
    roles: dict[int, str] = {}
    for role, place in found.items():
        if (first := roles.setdefault(place, role)) != role and {first, role} != {"tier", "client"}:
            header = shown(headers_of(table)[place])
            raise _question(table, role, f"{header} cannot be both the {first} and the {role}.")


def _question(table: Table, role: str, cause: str) -> Ambiguity:
    examples = (f"such as {shown(cell)}" if cell else "empty at first" for cell in table.sample[0])
    return Ambiguity(cause, f"{role}_column", dict(zip(headers_of(table), examples, strict=True)))
