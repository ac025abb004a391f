"""The words in a file of trades. Readers return "", "?" or NaN for what they cannot read."""

import math
import re

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.parsing.numbers import UNITS, names_currency
from fxmm_core.parsing.words import YES_OR_NO, read_pair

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
_HEDGES = dict.fromkeys(["hedge", "hedges", "hedging", "h"], True) | YES_OR_NO
_HEDGES |= dict.fromkeys(["", "client", "clients", "customer", "c"], False)
_FORMS = {word.upper(): unit.upper() for word, unit in UNITS.items() if unit != "bps"}
_FILLERS = {"OF", "IN", "NOTIONAL", "AMOUNT", "AMT", "CASH", "TOTAL", "UPFRONT", "SPOT", "CCY"}


def pair_name(cell: str) -> str:
    pair = read_pair(cell)
    return pair.name if pair and {pair.base, pair.quote} <= CURRENCY_CODES else ""


def kind(cell: str, pair: str) -> str:
    """Return the kind on the pair's base currency, so a JPY call in USDJPY is a put.

    A word such as barrier or American makes it unknown, so that it is not priced as plain.
    """
    words = _kind_words(cell)
    codes = [word.upper() for word in words if word.upper() in CURRENCY_CODES]
    kinds = [_KINDS.get(word, "") for word in words if word.upper() not in CURRENCY_CODES]
    if codes:
        codes *= len(kinds) if len(codes) == 1 else 1
        if len(codes) != len(kinds):
            return ""
        rights = {(pair[:3], "call"): "call", (pair[3:], "put"): "call"}
        rights |= {(pair[:3], "put"): "put", (pair[3:], "call"): "put"}
        kinds = [rights.get(right, "") for right in zip(codes, kinds, strict=True)]
    return kinds[0] if len(set(kinds)) == 1 else ""


def has_currency(cell: str) -> bool:
    return any(word.upper() in CURRENCY_CODES for word in _kind_words(cell))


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
    if any(names_currency("$", unit) for unit in units - {"$"}):
        units.discard("$")
    if len(forms) > 1 or len(units) > 1:
        return "?", "", ""
    unit = "".join(units)
    is_joint = any(part & set(_FORMS) and part - set(_FORMS) for part in parts)
    return "".join(forms), unit, unit if is_joint else ""


def is_hedge(cell: str) -> float:
    return 1.0 if cell.lower().endswith(" hedge") else _HEDGES.get(cell.lower(), math.nan)
