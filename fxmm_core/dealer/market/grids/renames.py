"""Lets the values that the grids do not show follow a renamed currency or tier."""

from collections.abc import Iterable

from fxmm_core.dealer.market.document import Document
from fxmm_core.dealer.market.grids.reader import GridReader


def with_renames(document: Document, reader: GridReader) -> Document:
    """Move the desk rules and the close's drift from each row's first name to its present one."""
    codes = reader.names_in("currencies")
    named = [(row.get("was", ""), codes[row["id"]]) for row in reader.rows("currencies")]
    tiers = [(row.get("was", ""), row["tier"].strip()) for row in reader.rows("clients")]
    document = dict(document)
    for table, key, names in (
        ("rules", "position_limits", named),
        ("rules", "skew_shown", tiers),
        ("close", "drift", named),
    ):
        if key in document.get(table, {}):
            document[table] = document[table] | {key: _renamed(document[table][key], names)}
    return document


def _renamed(values: Document, names: Iterable[tuple[str, str]]) -> Document:
    """Re-key values by (old, new) names. A tier that others have joined keeps its own value."""
    sources: dict[str, list[str]] = {}
    for old, new in names:
        sources.setdefault(new, []).extend([old] if old else [])
    renamed = {}
    for new, olds in sources.items():
        if found := [old for old in (olds if olds and new not in olds else [new]) if old in values]:
            renamed[new] = values[found[0]]
    return renamed
