"""Which rows of a log count: those that `where` asks for, and no forwards or swaps."""

import re

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.choices import conditions_of
from fxmm_core.parsing.categories import mapped
from fxmm_core.parsing.cells import Cells, Flags
from fxmm_core.parsing.formats import Column, Heading
from fxmm_core.parsing.reading import Field, Reading, position_of
from fxmm_core.support.errors import InputError, listed, shown, suggestion

_CONDITION = Column("condition", "", may_be_missing=True)
NOT_SPOT = re.compile(
    r"(?i)^(?:\d+ ?(?:w|wk|m|mo|y|yr|weeks?|months?|years?)|[ots]/?n|sw|imm ?\d?|broken)$|"
    r"(?:^|fx|[\W_])(?:fwd|forwards?|outright|swaps?|swp|ndf|nds|options?)(?![a-z])"
)


class Selection:
    """The rows that count so far, and those that were dropped."""

    def __init__(self, cells: Cells) -> None:
        self.cells, self.kept = cells, np.ones(len(cells), bool)
        self.dropped: list[tuple[str, int, int]] = []  # a reason, how many rows, the first's line
        self.warnings: list[str] = []

    def drop(self, rows: Flags, reason: str) -> None:
        if (rows := rows & self.kept).any():
            self.dropped.append((reason, int(rows.sum()), int(self.cells.lines[rows.argmax()])))
            self.kept &= ~rows

    def keep_wanted(self, wanted: dict[Field, list[str]]) -> None:
        for field, values in wanted.items():
            reason = f"{shown(field.title)} is not {' or '.join(map(shown, values))}"
            self.drop(~among(self.cells.texts(field), values), reason)
        if not self.kept.any():
            raise InputError("--where: no row meets all the conditions. Leave one out.")
        for field in self.cells.reading.all("product"):
            if all(field.position != each.position for each in wanted):
                self._keep_spot(field)

    def _keep_spot(self, field: Field) -> None:
        cells, header = self.cells.texts(field), shown(field.title)
        if not (others := [cell for cell in cells.categories if NOT_SPOT.search(cell)]):
            return
        is_other = np.asarray(cells.isin(others))
        if (self.kept & ~is_other).any():
            self.drop(is_other, f"{header} is not spot but {listed(map(shown, others), 3)}")
        else:
            self.warnings.append(
                f"{self.cells.reading.table.name}: {header} shows no spot request, so all are read "
                "as spot. Check that each mid is for the same value date as its price."
            )


def wanted_values(reading: Reading, option: str = "where") -> dict[Field, list[str]]:
    """Return the values to keep in each column that the file's answer to `option` names."""
    wanted: dict[Field, list[str]] = {}
    for header, value in conditions_of(re.split("[;\n]", reading.file.answers.get(option, ""))):
        if (at := position_of(reading.table, header)) is None:
            remedy = suggestion(header, reading.titles)
            raise InputError(f"--where: no one column is named {shown(header)}. {remedy}")
        wanted.setdefault(Field(at, reading.titles[at], _CONDITION, Heading()), []).append(value)
    return wanted


def among(cells: pd.Categorical, values: list[str]) -> Flags:
    known = {cell.casefold() for cell in cells.categories}
    for value in values:
        if value.casefold() not in known:
            remedy = suggestion(value, cells.categories[:1000])
            raise InputError(f"--where: no row has {shown(value)}. {remedy}")
    return mapped(cells, lambda cell: cell.casefold() in map(str.casefold, values), bool)
