"""The rows of a table of positions that should not be added up: totals, and those not held."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from fxmm_core.parsing.layout import cell_at
from fxmm_core.parsing.numbers import read_quantity
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.statuses import is_live, is_void
from fxmm_core.support.errors import listed, shown

_AS_OF = re.compile(r"(?i)as.?of|(as.?of|report|position|business|cob)?.?date")
_TOTAL = re.compile(r"(?i)(.*\b(sub)?totals?|(sub.?)?totals? \w{3}|sum|all(?: books)?):?")


def is_closed(status: str) -> bool:
    return is_void(status) or "closed" in status.lower()


def without_subtotals(reading: Reading) -> Reading:
    """Leave out each total, unless it is the only kind of row that its currency has."""
    table, field = reading.table, reading.find("pair") or reading.find("currency")
    is_total = [any(map(_TOTAL.fullmatch, row)) for row in table.rows]
    if not (field and any(is_total)):
        return reading
    at = field.position
    names = [
        re.sub(r"(?i)(grand|sub)?.?totals?:?", "", name).strip().upper() for name in table.cells(at)
    ]
    detailed = {"", *(name for name, total in zip(names, is_total, strict=True) if not total)}
    kept = [n for n, name in enumerate(names) if not (is_total[n] and name in detailed)]
    rows = [(*table.rows[n][:at], names[n], *table.rows[n][at + 1 :]) for n in kept]
    lines = [table.lines[n] for n in kept]
    totals = listed(map(str, sorted({*table.lines} - {*lines})), 8)
    notes = [f"Lines that look like totals are left out: {totals}."] if totals else []
    return replace(
        reading, table=replace(table, rows=rows, lines=lines), warnings=(*reading.warnings, *notes)
    )


def doubts_about_rows(reading: Reading) -> list[str]:
    """Warn of rows that are added up, though they may not all be held."""
    table, doubts = reading.table, []
    dated = [at for at, name in enumerate(table.names) if _AS_OF.fullmatch(name)]
    if any(len({*table.cells(at)}) > 1 for at in dated):
        doubts.append(
            "The rows have several dates, and all are added up. Keep only those that you hold."
        )
    states = {cell for each in reading.all("status") for cell in table.cells(each.position)}
    if unknown := sorted(state for state in states if not (is_live(state) or is_closed(state))):
        names = listed(map(shown, unknown), 8)
        doubts.append(f"Positions with the status {names} are taken to stand. Check them.")
    if lines := listed(map(str, _unlabelled_totals(reading)), 8):
        doubts.append(f"These lines equal the rest of their currency, so may be totals: {lines}.")
    return doubts


def _unlabelled_totals(reading: Reading) -> Iterator[int]:
    """Yield each line that has an empty cell, and the sum of its currency's other amounts."""
    table, name = reading.table, reading.find("pair") or reading.find("currency")
    if not (name and (amount := reading.find("amount") or reading.find("own_amount"))):
        return
    groups = defaultdict(list)
    for line, row in zip(table.lines, table.rows, strict=True):
        if found := read_quantity(cell_at(row, amount.position), "point"):
            groups[cell_at(row, name.position)].append((line, found.value, row.count("")))
    for group in (each for each in groups.values() if len(each) > 2):
        whole, fewest = sum(each[1] for each in group), min(each[2] for each in group)
        yield from (
            n for n, value, gaps in group if gaps > fewest and math.isclose(2 * value, whole)
        )
