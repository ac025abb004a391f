"""The cells of a file of trades by column name, with the faults and warnings found so far."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.parsing.categories import mapped
from fxmm_core.parsing.cells import Cells, Flags
from fxmm_core.parsing.numbers import names_currency
from fxmm_core.parsing.reading import Reading
from fxmm_core.support.errors import listed

Texts = NDArray[np.object_]


class Blotter(Cells):
    def __init__(self, reading: Reading) -> None:
        super().__init__(reading)
        self.name = reading.table.name
        self.find, self.answers = reading.find, reading.file.answers
        self.warnings = list(reading.warnings)
        if skipped := listed(map(str, reading.table.skipped_lines)):
            self.warnings.append(f"Read as notes or totals, not as trades: line {skipped}.")

    def title(self, name: str) -> str:
        return field.title if (field := self.find(name)) else ""

    def joined(self, name: str, separator: str = " ") -> pd.Categorical:
        """Return the words of all the columns with this name, as Option and Put make one kind."""
        first, *rest = [self.words(each) for each in self.reading.all(name)] or [self.words(None)]
        if not rest:
            return first
        rows = zip(first, *rest, strict=True)
        return pd.Categorical(np.array([separator.join(filter(None, row)) for row in rows], object))

    def reject(self, rows: Flags, name: str, problem: str) -> None:
        """Record a fault in the named column. `problem` goes on from the cell."""
        field = self.find(name)
        absent = f"no {name.replace('_', ' ')} column: that {problem}"
        self.add_fault(rows, field, problem if field else absent)

    @contextmanager
    def needed_in(self, rows: Flags) -> Iterator[None]:
        """Keep the block's faults only in these rows, as the others do not use its columns."""
        start = len(self.faults)
        yield
        self.faults[start:] = [replace(each, rows=each.rows & rows) for each in self.faults[start:]]


def is_in(units: Texts, pairs: Texts, leg: str) -> Flags:
    """Say which units name their pair's "base" or "quote". $ is USD, in a pair of one dollar."""

    def names_leg(text: str) -> bool:
        pair, _, unit = text.partition("|")
        named = [names_currency(unit.upper(), code) for code in (pair[:3], pair[3:])]
        is_clear = unit != "$" or "USD" in pair
        return unit.lower() == leg or (is_clear and named == [leg == "base", leg == "quote"])

    return mapped(pd.Categorical(pairs + "|" + units), names_leg, bool)
