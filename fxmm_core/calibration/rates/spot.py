"""Tells spot rates from the forwards and vols that are labelled with the same pair."""

import re
from collections.abc import Iterable, Sequence

from fxmm_core.parsing.layout import cell_at
from fxmm_core.parsing.numbers import GAPS
from fxmm_core.parsing.table import Table

_FORWARD = re.compile(
    r"(?i)(?<![a-z])(?:forward|fwd|outright|ndf|future|swap)s?(?![a-z])|terminkurs"
)
_PRODUCT = re.compile(_FORWARD.pattern + r"|(?<![a-z])(?:atm|rr|bf|implied|volatility)(?![a-z])")
# A tenor stands alone, or ends a ticker such as USDJPY12M, USDNOKV1M or EURUSD25R1M.
_TENOR = re.compile(
    r"(?i)(?:(?<![a-z\d.,])|(?<=[a-z]{3})|(?<=\d[rb]))"
    r"(?:\d\d?[ -]?(?:[wmy][dov]?|(?:wk|mth|yr|week|month|year)s?)|\d{2,3}[ -]?d(?:ays?)?)"
    r"(?![a-z\d])|(?-i:(?<![A-Za-z])(?:[OTS]/N|[TS]N)(?![A-Za-z]))"
)
_TENOR_NAME = re.compile(r"(?i)tenor|laufzeit")
_TERM_NAME = re.compile(r"(?i)term|matur|expir|settle|value")  # which may also head other things
_FREQUENCY = re.compile(r"(?i)freq|interval|timeframe")
_SPOT_TENOR = re.compile(r"(?i)s|sp|spt|spot|cash|[02] ?d?|t\+[12]")
_LONGEST_LABEL = 60  # a longer text is a description, which may mention anything


def other_product(labels: Iterable[str]) -> str:
    """Return the first label that names a forward, a vol or a tenor, or an empty text."""
    short = (each for each in labels if len(each) < _LONGEST_LABEL)
    return next((each for each in short if _PRODUCT.search(each) or _TENOR.search(each)), "")


def other_product_of_column(table: Table, at: int, labels: Sequence[str]) -> str:
    """Look in a column's labels, and in the headers to its left that span it as if merged."""
    rows = [row[1 : at + 1] for row in table.preamble[-3:-1] if not cell_at(row, at)]
    spanning = [next(filter(None, reversed(row)), "") for row in rows]
    bars = {cell_at(row, at) for row in table.preamble if _FREQUENCY.match(cell_at(row, 0))}
    return other_product(each for each in (table.names[at], *labels, *spanning) if each not in bars)


def other_product_of_table(table: Table, titles: list[str]) -> str:
    """Return a title, or the name of a sheet or file, that says that a table is not of spots."""
    if other_product(table.names):  # it marks its forwards one by one
        return ""
    file, *parts = table.name.split("/")
    texts = [each for each in (*reversed(parts), *titles, file) if len(each) < _LONGEST_LABEL]
    for text in texts:
        if "spot" in text.lower():
            break
        # In a title or a file's name, 1Y is more often the length of the history.
        is_sheet = text in parts and "." not in text and text not in file
        if _FORWARD.search(text) or (is_sheet and _TENOR.search(text)):
            return text
    return ""


def holds_products(table: Table, at: int) -> bool:
    """Say whether a column gives each row's tenor or product."""
    name, cells = table.names[at], [cell for cell in set(table.cells(at)) if len(cell) < 20]
    if _TENOR_NAME.search(name) or (_TERM_NAME.search(name) and other_product(cells)):
        return True
    return any(c.lower() in ("sp", "spot") or _PRODUCT.search(c) for c in cells)


def is_spot_cell(header: str, cell: str) -> bool:
    if _TENOR_NAME.search(header):
        return cell in GAPS or bool(_SPOT_TENOR.fullmatch(cell))
    return not other_product([cell])
