"""Finds the values that a market took from a bundled example, so that none passes as the user's.

It compares values, since a downloaded or edited copy of an example has lost the example's name.
"""

import threading
from collections.abc import Iterator

from cachetools import cached

from fxmm_core.dealer.market.assumed import with_marks
from fxmm_core.dealer.market.day import PROFILES
from fxmm_core.dealer.market.document import Document, document_of
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.read import bundled_names, load_market


def with_borrowed_marked(market: Market) -> Market:
    """Mark as assumed each value that is an example's."""
    own, marks = _with_markouts_apart(market), [*market.assumed]
    for example, tables in _examples():
        taken = [*_taken_from(tables, own)]
        marks += [*taken, *_borrowed_clock(example, market, is_copy=bool(taken))]
    return with_marks(market, marks)


def has_own_flow(market: Market | None) -> bool:
    """Say whether any clients, and so the ladder of sizes, came from the user.

    The market's borrowed values must be marked already.
    """
    if market is None:
        return False
    return any(f"{pair}.flow" not in market.assumed for pair, _ in market.stream_names)


def borrowed_desk_warnings(market: Market | None) -> list[str]:
    """Warn if the desk follows an example's rule in some pair."""
    if not (market and market.desk):
        return []
    lent = {rule for each, _ in _examples() if each.desk for rule in each.desk.rules}
    text = "“Your desk” is still an example's illustrative rule. Replace or clear it in the editor."
    return [text] if lent & {*market.desk.rules} else []


@cached({}, condition=threading.Condition())  # so that many first requests read them only once
def _examples() -> list[tuple[Market, Document]]:
    return [(each, _with_markouts_apart(each)) for each in map(load_market, bundled_names())]


def _with_markouts_apart(market: Market) -> Document:
    """Return a market's tables with each pair's markouts beside its tiers, to be compared alone."""
    document = document_of(market)
    for pair in document["pairs"].values():
        tiers = pair.get("tiers", {}).items()
        pair["markouts"] = {name: tier.pop("markout") for name, tier in tiers if "markout" in tier}
    return document


def _borrowed_clock(example: Market, market: Market, is_copy: bool) -> Iterator[str]:
    """Yield the marks of profiles and events. `is_copy` says that other values are borrowed."""

    def shapes(each: Market, key: str) -> set[tuple[float, ...]]:
        return {row for _, row in getattr(each.day, key, ()) if len(set(row)) > 1}

    def jumps(each: Market) -> set[tuple[str, tuple[str, float]]]:
        return {(event.name, move) for event in each.events for move in event.move}

    shared = [f"day.{key}" for key in PROFILES if shapes(market, key) & shapes(example, key)]
    yield from shared
    # An event's name and round move can be the same by chance, but not a whole profile.
    if (is_copy or shared) and jumps(market) & jumps(example):
        yield "day.events"


def _taken_from(example: Document, own: Document) -> Iterator[str]:
    shared = [
        f"{name}.{kind}"
        for name, table in own["pairs"].items()
        for kind, key in (("flow", "tiers"), ("hedge", "hedge"))
        if key in table and table[key] == example["pairs"].get(name, {}).get(key)
    ]
    # A round number can be the same by chance, but not a whole table of clients.
    if not any(mark.endswith(".flow") for mark in shared):
        return
    yield from shared
    for name, table in own["pairs"].items():
        lent = example["pairs"].get(name, {}).get("markouts", {})
        if any(lent.get(tier) == markout for tier, markout in table["markouts"].items()):
            yield f"{name}.markout"
    for code, table in own["currencies"].items():
        theirs = example["currencies"].get(code, {})
        yield from (f"{code}.{k}" for k, value in table.items() if value and value == theirs.get(k))
        names = [name for name in example["correlations"] if code in (name[:3], name[3:])]
        same = [
            own["correlations"][name] == example["correlations"][name]
            for name in names
            if name in own["correlations"]
        ]
        if same and all(same):
            yield f"{code}.correlation"
