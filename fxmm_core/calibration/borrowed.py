"""Finds the values that a market took from a bundled example, so that none passes as the user's.

It compares values, since a downloaded or edited copy of an example has lost the example's name.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from fxmm_core.dealer.market.assumed import marks_on
from fxmm_core.dealer.market.document import Document, document_of
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.read import bundled_names, load_market


def with_borrowed_marked(market: Market) -> Market:
    """Mark as assumed each value that is an example's."""
    own = document_of(market)
    marks = [mark for example in _examples() for mark in _taken_from(example, own)]
    names = (*market.currencies, *market.pairs)
    return replace(market, assumed=marks_on([*market.assumed, *marks], names))


def has_own_flow(market: Market | None) -> bool:
    """Say whether any clients, and so the ladder of sizes, came from the user.

    The market's borrowed values must be marked already.
    """
    if market is None:
        return False
    return any(f"{pair}.flow" not in market.assumed for pair, _ in market.stream_names)


@cache
def _examples() -> list[Document]:
    return [document_of(load_market(name)) for name in bundled_names()]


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
