"""Puts a pasted table into one of the editor's grids."""

import re
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from secrets import token_hex

from fxmm_core.dealer.market.grids import ROWS_OF, Grids, Row
from fxmm_core.dealer.market.grids.cells import read_time
from fxmm_core.dealer.market.grids.paste_columns import PastedTable, read_paste
from fxmm_core.dealer.market.grids.paste_day import fill_times, rows_covered
from fxmm_core.dealer.market.grids.paste_values import grid_texts, unit_remark
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.sources import DataFile
from fxmm_core.parsing.words import read_pair
from fxmm_core.support.errors import InputError, listed, shown

_ROW_NAMES = {"currencies": ["currency"], "pairs": ["pair"], "clients": ["pair", "tier"]}
_ROW_NAMES |= {"events": ["name", "at"]} | {grid: _ROW_NAMES[of] for grid, of in ROWS_OF.items()}
# The kinds of assumed value that each column holds. Pasting over it removes those marks.
_ASSUMED = {"volatility": "volatility", "impact": "impact", "psi": "hedge", "eta": "hedge eta"}
_ASSUMED |= dict.fromkeys(["alpha", "bid", "ask"], "flow hit_ratio") | {"beta": "flow beta"}
_ASSUMED |= {"drift": "drift", "rho": "correlation", "markout": "markout", "move": "events"}
_ASSUMED |= {"flow": "flow", "hedge_cost": "hedge_cost", "band": "band"}


class GridPaste:
    """A paste at a selected cell. Its `table` can be shown even if `apply` refuses or asks."""

    def __init__(self, grids: Grids, grid: str, top: int, left: int, file: DataFile) -> None:
        self._grids, self._grid, self._top = deepcopy(grids), grid, top
        self._rows = self._grids[ROWS_OF.get(grid, grid)]
        self.table: PastedTable = read_paste(file, self._grids, grid, left)
        if grid == "currencies" and not self.table.by_name:  # new rows bring new columns
            self._in_order(min(len(self.table.reading.table.rows), 2 * len(self._rows) + 200))
            self.table = read_paste(file, self._grids, grid, left)

    def apply(self) -> tuple[Grids, list[str]]:
        """Return the grids with the paste in them, and remarks on what to check."""
        reading, keys = self.table.reading, dict(self.table.keys)
        times = next((at for at, key in keys.items() if key == "from"), None)
        last = 1 if self._grid in ("book", "zone", "desk") else None
        if times is not None and "total" in "".join(reading.table.cells(times)[-1:]).lower():
            last = -1  # a pivot table by the hour ends so
        if last:
            kept, lines = reading.table.rows[:last], reading.table.lines[:last]
            reading = replace(reading, table=replace(reading.table, rows=kept, lines=lines))
        table, cells = reading.table, Cells(reading)
        names = {at: key for at, key in keys.items() if key in _ROW_NAMES.get(self._grid, ())}
        remarks = []
        if times is not None and len(keys) > 1 and table.rows:
            targets = rows_covered(self._rows, table.cells(times), self._added)
            names[times] = keys.pop(times)
        elif names and (self.table.by_name or self._grid in ROWS_OF):
            targets = self._named(
                sorted(names.values()), {k: table.cells(at) for at, k in names.items()}
            )
            keys = {at: key for at, key in keys.items() if at not in names}
        else:
            targets = [[row] for row in self._in_order(len(table.rows))]
        if len({rows[0]["id"] for rows in targets}) < len(targets):
            remarks.append("Some lines name the same row, so the last of them counts.")
        if self._grid == "day":
            fill_times(self._rows)
        keys = self._with_currency_ids(keys)
        # A spread in pips needs the pair and its spot, so those go in first.
        fields = sorted(reading.fields, key=lambda each: each.column.name not in ("pair", "spot"))
        changes = []
        for field in (each for each in fields if each.position in keys):
            texts = grid_texts(cells, field, [rows[0] if rows else {} for rows in targets])
            for line, rows, text in zip(table.rows, targets, texts, strict=True):
                for row in rows if field.position < len(line) else ():
                    self._set(row, keys[field.position], text)
                    changes.append((row, keys[field.position], text))
        # The empty half of a triangle of correlations must not wipe the other.
        for row, key, text in changes:
            if text and key.startswith("rho:"):
                self._set(row, key, text)
        remarks += [unit_remark(cells, field) for field in fields]
        return self._grids, [*filter(None, [*self._left_out({*keys, *names}), *remarks])]

    def _in_order(self, count: int) -> list[Row]:
        while len(self._rows) < self._top + count:
            self._added()
        return self._rows[self._top : self._top + count]

    def _named(self, keys: list[str], columns: dict[str, list[str]]) -> list[list[Row]]:
        """Return the rows that each line names, adding any that the grid lacks."""
        known: dict[tuple[str, ...], list[Row]] = {}
        for row in self._rows:
            known.setdefault(tuple(_plain(k, row.get(k, "")) for k in keys), []).append(row)
        blanks = [row for row in self._rows if not any(map(row.get, _ROW_NAMES[self._grid]))]
        targets = []
        for line in zip(*(columns[key] for key in keys), strict=True):
            if (name := tuple(map(_plain, keys, line))) not in known:
                self._require_own_rows(f"This grid has no row for {shown(' '.join(line))}.")
                row = blanks.pop(0) if blanks else self._added()
                row |= {
                    k: _pair_name(t) if k == "pair" else t for k, t in zip(keys, line, strict=True)
                }
                known[name] = [row]
            targets.append(known[name])
        return targets

    def _require_own_rows(self, cause: str) -> None:
        if owner := ROWS_OF.get(self._grid):
            raise InputError(
                f"{cause} Correct the paste, or first add the row under {owner.title()}."
            )

    def _added(self) -> Row:
        self._require_own_rows("The paste goes past this grid's last row.")
        self._rows.append({"id": token_hex(6), "assumed": ""})
        return self._rows[-1]

    def _with_currency_ids(self, keys: dict[int, str]) -> dict[int, str]:
        """Tie each correlation or jump to its currency's row, and leave out any that has none."""
        kinds = ("rho:", "move:")
        ids = {
            kind + name: kind + row["id"]
            for kind in kinds
            for row in self._grids["currencies"]
            for name in (row["id"], row.get("currency", "").strip().upper())
        }
        return {at: ids.get(k, k) for at, k in keys.items() if k in ids or not k.startswith(kinds)}

    def _set(self, row: Row, key: str, text: str) -> None:
        kind, _, other = key.partition(":")
        if kind == "rho":
            if other == row["id"]:
                return
            next(each for each in self._rows if each["id"] == other)[f"rho:{row['id']}"] = text
        row[key] = text
        row["assumed"] = " ".join(
            k for k in row.get("assumed", "").split() if k not in _ASSUMED.get(kind, "").split()
        )

    def _left_out(self, used: set[int]) -> list[str]:
        reading, table = self.table.reading, self.table.reading.table
        lost = [
            shown(title)
            for at, title in enumerate(reading.titles)
            if at not in used and title not in reading.file.read_as and any(table.cells(at))
        ]
        remarks = []
        if lost and self.table.by_name:
            remarks.append(f"This grid has no column for {listed(lost, 6)}, so that is left out.")
        elif lost:
            remarks.append("The paste is wider than the grid, so its last columns are left out.")
        if any(table.names) and not self.table.by_name and not reading.file.read_as:
            remarks.append(
                "The paste's header names no column of this grid, so its cells went in from the "
                "selected one. Check them, or undo."
            )
        if table.skipped_lines:
            lines = listed(map(str, table.skipped_lines), 6)
            remarks.append(f"These lines are left out, as titles, totals or notes: {lines}.")
        return remarks


def _pair_name(text: str) -> str:
    return pair.name if (pair := read_pair(text)) else text


def _plain(key: str, text: str) -> str:
    with suppress(InputError):
        text = str(read_time(text)) if key == "at" else text
    return re.sub(r"[^\w.]", "", _pair_name(text) if key == "pair" else text).lower()
