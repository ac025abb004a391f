"""Finds what the editor's grids lack as a whole, and says so in the words of its buttons."""

from fxmm_core.dealer.market.document import Document
from fxmm_core.support.errors import InputError


def require_rows(document: Document) -> None:
    """Refuse a market that has an empty grid."""
    has_clients = any(pair.get("tiers") for pair in document["pairs"].values())
    for grid, row, is_filled in (
        ("Currencies", "currency", document["currencies"]),
        ("Sizes", "size", document["sizes"]),
        ("Pairs", "pair", document["pairs"]),
        ("Clients", "tier", has_clients),
    ):
        if not is_filled:
            raise InputError(f"The {grid} grid is empty. Press “Add a {row}”, and fill in the row.")


def unlinked_currencies(document: Document) -> dict[str, str]:
    """Return a message for each currency that no chain of pairs links to the reference."""
    reference = document["reference"]
    linked, legs = {reference}, [{pair[:3], pair[3:]} for pair in document["pairs"]]
    for _ in document["currencies"]:
        linked = linked.union(*(pair for pair in legs if pair & linked))
    return {
        code: f"No pair links {code} to {reference}. Add {code}{reference} under Pairs, "
        "or remove this row."
        for code in document["currencies"]
        if code not in linked
    }
