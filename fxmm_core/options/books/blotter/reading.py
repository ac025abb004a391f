"""What each column was read as, and a warning for each ignored one that may matter."""

import re

import pandas as pd

from fxmm_core.options.books.blotter import words
from fxmm_core.options.books.blotter.cells import Blotter
from fxmm_core.options.books.blotter.columns import READ_TOGETHER
from fxmm_core.support.errors import shown

IGNORED = "ignored"
_RATES = {"rate", "strike"}
_RELEVANT_HEADER = re.compile(
    r"barrier|knock|trigger|touch|rebate|style|exercis|points|status|cancel|leverage|gearing|prem"
    r"|payout|payoff|digital|averag|fixing|strike|multipl|margin|all ?in|outright|outstanding"
    r"|remaining|\b(ratio|state|ko|ki|pts|pips|far|leg|ndf|fees?|call|put|cap|floor|units?)\b"
    r"|\b(buy|sell|bought|sold|side)\b"
)
_RELEVANT_CELL = re.compile(r"(?i)\b(american|bermudan|asian|barrier|digital|knock|ndf)")
_MOST_SCANNED = 200  # distinct cells; a column of categories has fewer


def columns_read(blotter: Blotter) -> pd.DataFrame:
    """List each `column` and what it was `read_as`, and add any warnings to the blotter."""
    roles = {
        at: role
        for role, positions in blotter.columns.items()
        for at in positions[: None if role in READ_TOGETHER else 1]
        if role != "spot" or "points" in blotter.columns or not blotter.columns.keys() & _RATES
    }
    rows = []
    for at, title in enumerate(blotter.header):
        name = title[:80] or f"column {at + 1}"
        if title or any(blotter.grid[:, at]):
            rows.append((name, roles.get(at, IGNORED)))
        if at not in roles and _may_matter(blotter, at):
            blotter.warnings.append(
                f"The column {shown(name)} is ignored, but looks as if it changes a value. Check "
                "the trades that fill it."
            )
    return pd.DataFrame(rows, columns=["column", "read_as"])


def _may_matter(blotter: Blotter, at: int) -> bool:
    cells = list(filter(words.is_set, pd.unique(blotter.column(at))[:_MOST_SCANNED]))
    title = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", blotter.header[at][:80]).lower()
    by_cell = any(words.is_void(cell) or _RELEVANT_CELL.search(cell) for cell in cells)
    return by_cell or bool(cells and _RELEVANT_HEADER.search(title))
