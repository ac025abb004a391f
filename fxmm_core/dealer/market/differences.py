"""Every value in which two markets differ.

It walks the tables of their files, so a key that the format gains is compared with no change here.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from fxmm_core.dealer.market.day import DEFAULT, PROFILES
from fxmm_core.dealer.market.desk import Desk
from fxmm_core.dealer.market.document import Document, document_of
from fxmm_core.dealer.market.market import Market


class MarketDifference(NamedTuple):
    """A key, such as ("currencies", "EUR", "drift"), and its values. None means that it is absent.

    A currency, a pair or another table that only one market has is a single difference.
    """

    key: tuple[str, ...]
    first: Any
    second: Any


def differences(first: Market, second: Market) -> list[MarketDifference]:
    one, other = _comparable(first), _comparable(second)
    # What describes a currency or a pair that only one has goes without saying.
    for key in one["correlations"].keys() ^ other["correlations"].keys():
        for document in (one, other):
            document["correlations"].pop(key, None)
    for pair in one["pairs"].keys() ^ other["pairs"].keys():
        for document in (one, other):
            document["spots"].pop(pair, None)
    if "desk" not in one or "desk" not in other:
        for document in (one, other):
            for setting in ("netting", "clip_seconds"):
                document.get("desk", {}).pop(setting, None)
    return list(_between((), one, other))


def _between(key: tuple[str, ...], first: Any, second: Any) -> Iterator[MarketDifference]:
    if isinstance(first, dict) and isinstance(second, dict):
        for name in first | second:
            yield from _between((*key, name), first.get(name), second.get(name))
    elif not _is_same(first, second):
        yield MarketDifference(key, first, second)


def _is_same(first: Any, second: Any) -> bool:
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_is_same, first, second))
    if isinstance(first, int | float) and isinstance(second, int | float):
        return math.isclose(first, second, rel_tol=1e-12)
    return bool(first == second)


def _comparable(market: Market) -> Document:
    """Return a market's tables, with every default written and in no order that matters."""
    usual = {"method": market.method, "markout_seconds": market.markout_seconds, "rules": {}}
    first = {key: getattr(market, key) for key in ("reference", "risk_aversion")}
    document: Document = first | usual | document_of(market)
    document["assumed"] = sorted(document.pop("assumed"))
    document["correlations"] = {
        "".join(sorted((key[:3], key[3:]))): rho for key, rho in document["correlations"].items()
    }
    document["events"] = {event.pop("at"): event for event in document.get("events", [])}
    for name in PROFILES if "day" in document else ():
        rows = document["day"].get(name, {})
        document["day"][name] = rows if isinstance(rows, dict) else {DEFAULT: rows}
    for name in ("position_limits", "skew_shown"):
        document["rules"].setdefault(name, {})
    document["rules"].setdefault("never_through_mid", False)
    for pair in document["pairs"].values():
        pair.setdefault("tiers", {})
        if "hedge" in pair:
            pair["hedge"].setdefault("phi", 1)
        for tier in pair["tiers"].values():
            even = tier.pop("intensity", None)
            sides = tier.pop("intensity_bid", even), tier.pop("intensity_ask", even)
            tier |= {"requests": [*sides[0], *sides[1]], "markout": tier.get("markout", 0)}
    if desk := document.get("desk"):
        document["desk"] = {"netting": Desk.netting, "clip_seconds": Desk.clip_seconds} | desk
        for rule in (each for each in desk.values() if isinstance(each, dict)):
            rule |= {name: rule.get(name, {}) for name in ("markups", "skew_from")}
    return document
