"""What the reader has to tell: its corrections, its warnings and the rows that it left out."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fxmm_core.parsing.cells import Flags
from fxmm_core.review.desk.files.amounts import base_amounts
from fxmm_core.review.desk.mids import Mids
from fxmm_core.review.desk.records import LEFT_OUT, MILLION, rows_by_pair
from fxmm_core.support.errors import listed

_EXPLANATIONS = {
    "not selected": "They do not meet the condition that you gave.",
    "cancelled": "They were cancelled or never dealt, so they moved no position.",
    "amended": "A later version with the same id takes their place.",
    "repeated": "Each is another row's trade again, and counts once.",
    "forward": "They are forwards, swaps or options, whose prices no spot mid can judge.",
    "unreadable": "A cell could not be read.",
    "off-market": "Their prices are far from the market, as after a typing slip or a transfer at "
    "an old rate.",
    "not valued": "No rate links their currencies to the reference. Add mids that do.",
}


@dataclass(eq=False)
class Notes:
    corrections: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _left: list[tuple[str, pd.DataFrame, str]] = field(default_factory=list)

    def without(
        self, trades: pd.DataFrame, rows: Flags, reason: str, detail: str = ""
    ) -> pd.DataFrame:
        """Return the trades without these rows, and remember why."""
        if not rows.any():
            return trades
        self._left.append((reason, trades[rows], detail))
        return trades[~rows].reset_index(drop=True)

    @property
    def counts(self) -> str:
        counts: dict[str, int] = {}
        for reason, rows, _ in self._left:
            counts[reason] = counts.get(reason, 0) + len(rows)
        return listed(f"{count:,} {reason}" for reason, count in counts.items())

    def left_out(self, names: list[str], mids: Mids) -> pd.DataFrame:
        """Return a row for each table and reason. `names` are those of the tables."""
        parts: dict[tuple[int, str], list[tuple[pd.DataFrame, str]]] = {}
        for reason, rows, detail in self._left:
            for table in rows["table"].unique().tolist():
                parts.setdefault((table, reason), []).append((rows[rows["table"] == table], detail))
        table_rows = []
        for (table, reason), found in sorted(parts.items(), key=lambda each: each[0][0]):
            lines = np.sort(np.concatenate([rows["line"] for rows, _ in found]))
            volume = sum(_volume(rows, mids) for rows, _ in found)
            explanation = f"{_EXPLANATIONS[reason]} {found[0][1]}".strip()
            examples = listed(map(str, lines[:6]), 5)
            table_rows.append((names[table], reason, len(lines), volume, examples, explanation))
        return pd.DataFrame(table_rows, columns=[*LEFT_OUT])


def _volume(trades: pd.DataFrame, mids: Mids) -> float:
    """Return the M of the reference currency in those rows that can be valued."""
    amounts, times, total = base_amounts(trades, mids), trades["time"].to_numpy(), 0.0
    for pair, rows in rows_by_pair(trades).items():
        if mids.route(pair[:3] + mids.reference) is not None:
            total += np.nansum(amounts[rows] * mids.value(pair[:3], times[rows]))
    return float(total / MILLION)
