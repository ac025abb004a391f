"""Which rows of a log count: those that `where` asks for, and no forwards or swaps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.calibration.flow.columns import headers_of, key_of, place_of
from fxmm_core.parsing.tables import Rows, Table
from fxmm_core.support.errors import InputError, listed, shown, suggestion

Dropped = tuple[str, int, int]  # a reason, how many rows, and the line of the first

_PRODUCT_HEADER = re.compile(
    r"(?:fx|near|value|settle|settlement)?tenor|(?:product|instrument|deal|trade|security)type|"
    r"product|type"
)
_NOT_SPOT = re.compile(
    r"(?i)^(?:\d+ ?(?:w|wk|m|mo|y|yr|weeks?|months?|years?)|[ots]/?n|sw|imm ?\d?|broken)$|"
    r"(?:^|fx|[\W_])(?:fwd|forwards?|outright|swaps?|swp|ndf|nds|options?)(?![a-z])"
)


@dataclass(frozen=True)
class RowFilter:
    wanted: dict[int, list[str]]  # by column: the values to keep
    products: list[int]  # the columns that may name a tenor or a product

    @classmethod
    def of(cls, table: Table, where: Sequence[tuple[str, str]]) -> "RowFilter":
        wanted: dict[int, list[str]] = {}
        for header, value in where:
            if (place := place_of(table, header)) is None:
                remedy = suggestion(header, headers_of(table))
                raise InputError(f"--where: no one column is named {shown(header)}. {remedy}")
            wanted.setdefault(place, []).append(value)
        named = (n for n, name in enumerate(table.names) if _PRODUCT_HEADER.fullmatch(key_of(name)))
        return cls(wanted, [place for place in named if place not in wanted])

    @property
    def columns(self) -> list[int]:
        return [*self.wanted, *self.products]

    def apply(self, table: Table, rows: Rows) -> tuple[Rows, list[Dropped], list[str]]:
        """Return the rows that count, those that were dropped, and warnings."""
        kept, dropped, warnings = np.ones(len(rows), bool), list[Dropped](), []
        headers = headers_of(table)

        def drop(unwanted: NDArray[np.bool_], reason: str) -> None:
            if (unwanted := unwanted & kept).any():
                dropped.append((reason, int(unwanted.sum()), int(rows.lines[unwanted.argmax()])))
                kept[unwanted] = False

        for place, values in self.wanted.items():
            reason = f"{shown(headers[place])} is not {' or '.join(map(shown, values))}"
            drop(~_among(rows.texts[place], values), reason)
        if self.wanted and not kept.any():
            raise InputError("--where: no row meets all the conditions. Leave one out.")
        for place in self.products:
            cells, header = rows.texts[place], shown(headers[place])
            if not (others := [cell for cell in cells.categories if _NOT_SPOT.search(cell)]):
                continue
            other = np.asarray(cells.isin(others))
            if (kept & ~other).any():
                drop(other, f"{header} is not spot but {listed(map(shown, others), 3)}")
            else:
                warnings.append(
                    f"{table.name}: {header} shows no spot request, so all are read as spot. "
                    "Check that each mid is for the same value date as its price."
                )
        return (_subset(rows, kept) if dropped else rows), dropped, warnings


def _among(cells: pd.Categorical, values: list[str]) -> NDArray[np.bool_]:
    known = [cell.casefold() for cell in cells.categories]
    for value in values:
        if value.casefold() not in known:
            remedy = suggestion(value, cells.categories[:1000])
            raise InputError(f"--where: no row has {shown(value)}. {remedy}")
    return np.isin(known, [value.casefold() for value in values])[cells.codes]


def _subset(rows: Rows, kept: NDArray[np.bool_]) -> Rows:
    numbers = {at: values[kept] for at, values in rows.numbers.items()}
    unreadable = dict(rows.unreadable)
    for at in unreadable.keys() & numbers.keys():  # those in other rows no longer matter
        cells = unreadable.pop(at)
        if count := min(cells.count, int(np.isnan(numbers[at]).sum())):
            unreadable[at] = replace(cells, count=count)
    return Rows(
        rows.name,
        rows.lines[kept],
        replace(rows.times, utc=rows.times.utc[kept], local=rows.times.local[kept]),
        numbers,
        {at: cells[kept].remove_unused_categories() for at, cells in rows.texts.items()},
        unreadable,
    )
