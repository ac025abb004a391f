"""Reads the cells of the editor's grids, and ties each fault to its cell."""

from collections.abc import Callable, Collection
from typing import NamedTuple, TypeVar

from fxmm_core.dealer.market.grids import Grids, Row
from fxmm_core.dealer.market.grids.cells import read_number
from fxmm_core.support.errors import InputError, shown
from fxmm_core.support.ranges import Range

T = TypeVar("T")

_UNSEEN = ("id", "assumed", "was")


class GridCell(NamedTuple):
    row: str
    column: str
    text: str  # what is wrong with it, or what it should hold


class GridError(InputError):
    """A refusal that names the faulty cells, with `repairs` that would mend them."""

    def __init__(self, message: str, faults: list[GridCell], repairs: list[GridCell]) -> None:
        super().__init__(message)
        self.faults, self.repairs = faults, repairs


class GridReader:
    """Reads cells, collecting the faults, and the marks of assumed values, as it goes."""

    def __init__(self, grids: Grids) -> None:
        self.grids = grids
        self.faults: list[GridCell] = []
        self.assumed: list[str] = []
        self.names: dict[str, str] = {}  # of each currency and pair that was read, by its row's id

    def rows(self, grid: str) -> list[Row]:
        """Return a grid's rows, leaving out the blank ones."""
        return [
            row
            for row in self.grids.get(grid, [])
            if any(text.strip() for key, text in row.items() if key not in _UNSEEN)
        ]

    def only_row(self, grid: str) -> Row:
        return next(iter(self.grids.get(grid, [])), {"id": ""})

    def names_in(self, grid: str) -> dict[str, str]:
        """Return the currencies or the pairs that were read, by their rows' ids."""
        return {r["id"]: self.names[r["id"]] for r in self.rows(grid) if r["id"] in self.names}

    def cell(self, row: Row, column: str, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(row.get(column, "").strip())
        except InputError as error:
            self.fault(row, column, str(error))
            return None

    def number(self, row: Row, column: str, allowed: Range, blank: str = "") -> float | None:
        return self.cell(row, column, lambda text: read_number(text or blank, allowed))

    def unique(self, row: Row, column: str, value: T | None, seen: Collection[object]) -> T | None:
        if value is not None and value in seen:
            self.fault(row, column, f"{shown(row[column])} is here twice. Keep one row.")
            return None
        return value

    def fault(self, row: Row, column: str, message: str) -> None:
        self.faults.append(GridCell(row["id"], column, message[:1].upper() + message[1:]))

    def mark(self, row: Row, name: str) -> None:
        self.assumed += [f"{name}.{kind}" for kind in row.get("assumed", "").split()]
