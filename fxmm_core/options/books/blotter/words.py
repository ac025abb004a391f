"""The words in a file of trades. Readers return "", "?" or NaN for what they cannot read."""

import math
import re

from fxmm_core.conventions.calendars import CURRENCIES, known_pair
from fxmm_core.support.errors import InputError

_KINDS = {
    word: kind
    for kind, words in {
        "forward": "forward forwards fwd fw fwrd outright fxforward fxfwd fxoutright",
        "spot": "spot sp spt fxspot tod tom",
        "call": "call calls c",
        "put": "put puts p",
    }.items()
    for word in words.split()
}
_PLAIN = {"fx", "option", "options", "opt", "fxo", "fxoption", "vanilla", "european", "e", "otc"}
_SIDES = dict.fromkeys(["buy", "b", "buys", "bought", "long", "l", "purchase", "1", "+1"], 1.0)
_SIDES |= dict.fromkeys(["sell", "s", "sells", "sold", "short", "sale", "write", "-1"], -1.0)
_HEDGES = {"hedge", "hedges", "hedging", "h", "yes", "y", "true", "1"}
_CLIENTS = {"", "client", "clients", "customer", "c", "no", "n", "false", "0"}
_VOID = re.compile(
    r"(?i)cancel|void|delet|reject|terminat|unwound|\b(cxl\w*|canc|cncl\w*|cnl|rej|dead|reversed"
    r"|replaced|superseded|torn up|withdrawn|busted|inactive|novated)\b"
)
_LIVE = {"live", "open", "active", "new", "done", "booked", "confirmed", "verified", "validated"}
_LIVE |= {"matched", "executed", "filled", "approved", "amended", "valid", "ok"}
_FORMS = dict.fromkeys(["%", "PCT", "PERCENT"], "%") | dict.fromkeys(["PIP", "PIPS"], "PIPS")
_FILLERS = {"OF", "IN", "NOTIONAL", "AMOUNT", "AMT", "CASH", "TOTAL", "UPFRONT", "SPOT", "CCY"}


def pair_name(cell: str) -> str:
    try:
        return known_pair(re.sub(r"(?i)\s+curncy$|=x?$|[\s.]", "", cell)).name
    except InputError:
        return ""


def kind(cell: str, pair: str) -> str:
    """Return the kind on the pair's base currency, so a JPY call in USDJPY is a put.

    A word such as barrier or American makes it unknown, so that it is not priced as plain.
    """
    words = _kind_words(cell)
    codes = [word.upper() for word in words if word.upper() in CURRENCIES]
    kinds = [_KINDS.get(word, "") for word in words if word.upper() not in CURRENCIES]
    if codes:
        codes *= len(kinds) if len(codes) == 1 else 1
        if len(codes) != len(kinds):
            return ""
        rights = {(pair[:3], "call"): "call", (pair[3:], "put"): "call"}
        rights |= {(pair[:3], "put"): "put", (pair[3:], "call"): "put"}
        kinds = [rights.get(right, "") for right in zip(codes, kinds, strict=True)]
    return kinds[0] if len(set(kinds)) == 1 else ""


def names_currency(cell: str) -> bool:
    return any(word.upper() in CURRENCIES for word in _kind_words(cell))


def _kind_words(cell: str) -> list[str]:
    bare = re.sub(r"\b\w{3}/\w{3}\b", lambda it: "" if pair_name(it[0]) else it[0], cell.lower())
    return [word for word in re.findall(r"\w+", bare) if not (word in _PLAIN or pair_name(word))]


def premium_unit(text: str) -> tuple[str, str, str]:
    """Read texts joined by bars as a form, a currency, and that again if one text gave both.

    The form is %, PIPS, empty for an amount, or ? if the texts disagree.
    """
    parts = [set(re.findall(r"\w+|[%$]", part.upper())) - _FILLERS for part in text.split("|")]
    words = set().union(*parts)
    forms = {_FORMS[word] for word in words if word in _FORMS}
    units = {"QUOTE" if word == "TERM" else word for word in words - set(_FORMS)}
    if units & {"USD", "AUD", "CAD", "HKD", "MXN", "NZD"}:
        units.discard("$")
    if len(forms) > 1 or len(units) > 1:
        return "?", "", ""
    unit = "".join(units)
    is_joint = any(part & set(_FORMS) and part - set(_FORMS) for part in parts)
    return "".join(forms), unit, unit if is_joint else ""


def side(cell: str) -> float:
    """Return +1 for a buy, −1 for a sale, and 0 for an empty cell."""
    return _SIDES.get(cell.lower().removeprefix("we "), math.nan) if cell else 0.0


def clients_side(cell: str) -> float:
    """Return the client's side. An empty cell or "we buy" does not give it, and is NaN."""
    return _SIDES.get(cell.lower().removeprefix("client "), math.nan)


def is_hedge(cell: str) -> float:
    word = cell.lower()
    if word in _HEDGES or word.endswith(" hedge"):
        return 1.0
    return 0.0 if word in _CLIENTS else math.nan


def is_void(cell: str) -> bool:
    return bool(_VOID.search(cell.replace("_", " ")))


def is_live(cell: str) -> bool:
    return set(cell.lower().split()) <= _LIVE


def is_set(cell: str) -> bool:
    return not set(cell.lower().split()) <= {"0", "0.0", "0.00", "no", "n", "false", "none"}
