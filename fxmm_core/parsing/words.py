"""The words that tables hold: sides, yes and no, and pairs."""

import math
import re

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.parsing.numbers import read_quantity, with_plain_signs
from fxmm_core.support.errors import InputError

PARTIES = dict.fromkeys(["dealer", "dealers", "bank", "our", "we", "desk"], "dealer")
PARTIES |= dict.fromkeys(["client", "clients", "customer", "counterparty", "cpty"], "client")

_BUYS = "buy b buys bought bot long l purchase kauf achat"
_SELLS = "sell s sells sold sld short sale write verkauf vente"
_SIDES = dict.fromkeys(_BUYS.split(), 1) | dict.fromkeys(_SELLS.split(), -1)
QUOTED_SIDES = {"bid": 1, "ask": -1, "offer": -1}
_YES = "1 1.0 1,0 1.00 true t yes y wahr vrai verdadero ja oui"
_NO = "0 0.0 0,0 0.00 false f no n falsch faux falso nein non"
YES_OR_NO = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


def plain_word(cell: str) -> str:
    """Reduce a cell to lower case, without spaces or the marks that join words."""
    return re.sub(r"[\s_']|(?<=\w)-(?=\w)", "", with_plain_signs(cell).lower())


def read_side(cell: str, quoter: str = "dealer") -> tuple[int, str]:
    """Return +1 for a buy, −1 for a sale or 0 for neither, and the party, if the cell names one.

    Whoever bids buys, so "bid" is (+1, `quoter`), and "client sells" is (−1, "client").
    """
    if number := read_quantity(cell, "point") or read_quantity(cell, "comma"):
        is_sign = abs(number.value) == 1 and math.isnan(number.scale) and not number.unit
        return int(number.value) if is_sign else 0, ""
    word = plain_word(cell)
    if word in QUOTED_SIDES:
        return QUOTED_SIDES[word], quoter
    for name, party in {"": "", **PARTIES}.items():
        if word.startswith(name) and (side := _SIDES.get(word.removeprefix(name))):
            return side, party
    return 0, ""


def read_pair(cell: str) -> CurrencyPair | None:
    """Read a pair in any usual spelling, such as eur/usd, EURUSD=X or EURUSD Curncy."""
    try:
        pair = CurrencyPair.parse(re.sub(r"(?i)\s+curncy$|[\s.:]|=x?$", "", cell))
    except InputError:
        return None
    return None if pair.name.isdigit() else pair
