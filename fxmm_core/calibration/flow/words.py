"""Reads a log's text columns: sides, outcomes, pairs and names, each distinct word once."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.units import Ints
from fxmm_core.dealer.market.market import ASK, BID
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError

UNKNOWN = -1
SIDE_OWNERS = {
    "dealer": "the dealer's: a buy is on the bid",
    "client": "the client's: a buy is on the ask",
}

_FORMULA = re.compile(r"'* *[=+\-@]")
_OWNED_SIDE = re.compile("(client|customer|dealer)s?(side|direction|buysell|bs|way)")

_QUOTED_SIDES = {"bid": BID, "ask": ASK, "offer": ASK}
_BUYS, _SELLS = ("buy", "b", "buys", "bought"), ("sell", "s", "sells", "sold")
_FILLS = "1 1.0 1,0 1.00 true t yes y done filled fill dealt traded hit executed accepted won"
_MISSES = "0 0.0 0,0 0.00 false f no n missed miss notdone unfilled notfilled nottraded tradedaway"
_MORE_MISSES = "rejected expired cancelled canceled timeout timedout passed lost declined"
_LOCAL_TRUTHS = {"wahr": "falsch", "vrai": "faux", "verdadero": "falso", "ja": "nein", "oui": "non"}
_OUTCOMES = dict.fromkeys([*_FILLS.split(), *_LOCAL_TRUTHS], 1) | dict.fromkeys(
    [*_MISSES.split(), *_MORE_MISSES.split(), *_LOCAL_TRUTHS.values()], 0
)


def side_owner(header: str) -> str | None:
    """Say whose side a column holds, if its header tells, as "Client Side" does."""
    match = _OWNED_SIDE.fullmatch(re.sub("[^a-z]", "", header.lower()))
    return match and ("dealer" if match[1] == "dealer" else "client")


def sides(cells: pd.Categorical, owner: str | None) -> tuple[Ints, bool]:
    """Return the dealer's sides, and whether any was written as a buy or a sell."""
    buy_sell = any(_plain(word) in (*_BUYS, *_SELLS) for word in cells.categories)
    if buy_sell and owner is None:
        raise Ambiguity(
            "Sides are written as buy and sell, which may be the dealer's or the client's.",
            "side",
            SIDE_OWNERS,
        )
    buy, sell = (BID, ASK) if owner == "dealer" else (ASK, BID)
    known = _QUOTED_SIDES | dict.fromkeys(_BUYS, buy) | dict.fromkeys(_SELLS, sell)
    return _looked_up(cells, known), buy_sell


def outcomes(cells: pd.Categorical) -> Ints:
    """Return 1 for a fill, 0 for a miss, and UNKNOWN for any other word."""
    return _looked_up(cells, _OUTCOMES)


def can_be(role: str, cell: str) -> bool:
    """Say whether a cell suits `role`, which is "pair", "side" or "filled"."""
    if role == "pair":
        return pair_name(cell) is not None
    return _plain(cell) in (_OUTCOMES if role == "filled" else (*_QUOTED_SIDES, *_BUYS, *_SELLS))


def pair_name(text: str) -> str | None:
    try:
        name = CurrencyPair.parse(re.sub(r"[\s.:]|=[Xx]?$", "", text)).name
    except InputError:
        return None
    return None if name.isdigit() else name


def names(cells: pd.Categorical, blank: str) -> pd.Categorical:
    def name(text: str) -> str:
        bare = text.removeprefix("'") if _FORMULA.match(text) else text
        return " ".join(bare.split()) or blank

    return relabelled(cells, name)


def escaped(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet could run, or that `names` would strip."""
    return f"'{name}" if _FORMULA.match(name) else name


def relabelled(cells: pd.Categorical, label: Callable[[str], str | None]) -> pd.Categorical:
    """Rename the categories, merging those that get one label, and sort them."""
    labels = np.array([*map(label, cells.categories), None], object)
    codes, distinct = pd.factorize(labels, sort=True)
    categories: pd.Index[Any] = pd.Index(distinct, dtype="str")
    return pd.Categorical.from_codes(codes[cells.codes], categories, validate=False)


def _plain(word: str) -> str:
    return re.sub(r"[\s_']|(?<=\w)-", "", word.lower())


def _looked_up(cells: pd.Categorical, known: dict[str, int]) -> Ints:
    return np.array([known.get(_plain(word), UNKNOWN) for word in cells.categories])[cells.codes]
