"""Reads a market from the editor's grids, with each fault tied to its cell."""

from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple, TypeVar

from fxmm_core.conventions.pairs import CurrencyPair, parse_currency
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.build import tier_name
from fxmm_core.dealer.market.correlation import CorrelationError
from fxmm_core.dealer.market.document import (
    Document,
    document_of,
    market_from,
    require_valid_correlations,
)
from fxmm_core.dealer.market.grids import Grids, Row
from fxmm_core.dealer.market.grids.cells import read_curve, read_day, read_number, read_spot
from fxmm_core.dealer.market.grids.gaps import require_rows, unlinked_currencies
from fxmm_core.dealer.market.market import Market, StatedFlow
from fxmm_core.support.errors import InputError, listed, shown
from fxmm_core.support.ranges import Range

T = TypeVar("T")


class GridCell(NamedTuple):
    row: str
    column: str
    text: str  # what is wrong with it, or what it should hold


class GridError(InputError):
    """A refusal that names the faulty cells, with `repairs` that would mend them."""

    def __init__(self, message: str, faults: list[GridCell], repairs: list[GridCell]) -> None:
        super().__init__(message)
        self.faults, self.repairs = faults, repairs


def market_of_grids(grids: Grids, start: Market) -> Market:
    """Read the grids. `start` gives what they do not show: desk rules, a close or a horizon."""
    reader = _GridReader(grids)
    for grid, most in (("currencies", limits.MAX_CURRENCIES), ("sizes", limits.MAX_SIZES)):
        if len(reader.rows(grid)) > 2 * most:  # the work grows with their square
            raise InputError(f"There are too many {grid}, as the limit is {most}. Remove some.")
    document = document_of(replace(start, spots_date=None)) | reader.document()
    if not (faults := reader.faults):
        require_rows(document)
        unlinked = unlinked_currencies(document)
        named = zip(reader.rows("currencies"), document["currencies"], strict=True)
        faults = [GridCell(row["id"], "currency", unlinked[c]) for row, c in named if c in unlinked]
    if faults:
        raise GridError(faults[0].text, faults, [])
    try:
        require_valid_correlations(document)
    except CorrelationError as error:
        rows = list(enumerate(reader.rows("currencies")))
        repairs = [
            GridCell(one["id"], f"rho:{other['id']}", f"{error.nearest[i, j]:zg}")
            for i, one in rows
            for j, other in rows
            if error.nearest[i, j] != error.matrix[i, j]
        ]
        faults = [
            GridCell(*cell[:2], f"The nearest valid set has {cell.text}.") for cell in repairs
        ]
        raise GridError(str(error), faults, repairs) from None
    return _without_outdated_notes(market_from(document), start)


def _without_outdated_notes(edited: Market, start: Market) -> Market:
    """Drop what described a value that the user has now replaced: a summary or a history."""

    def clients(market: Market, stated: StatedFlow) -> list[list[float]]:
        stream = market.stream_names.index((stated.pair, stated.tier))
        rows = (market.sizes, market.alpha[stream], market.beta[stream], *market.intensity[stream])
        return [row.tolist() for row in rows]

    return replace(
        edited,
        summary=tuple(s for s in edited.summary if clients(edited, s) == clients(start, s)),
        measured=edited.measured if edited.reference == start.reference else (),
    )


class _GridReader:
    def __init__(self, grids: Grids) -> None:
        self._grids = grids
        self.faults: list[GridCell] = []
        self._assumed: list[str] = []

    def rows(self, grid: str) -> list[Row]:
        """Return a grid's rows, leaving out the blank ones."""
        return [
            row
            for row in self._grids.get(grid, [])
            if any(text.strip() for key, text in row.items() if key not in ("id", "assumed"))
        ]

    def document(self) -> Document:
        book = next(iter(self._grids.get("book", [])), {"id": ""})
        reference = self._cell(book, "reference", parse_currency)
        sizes: list[float | None] = []
        for row in self.rows("sizes"):
            sizes.append(self._unique(row, "size", self._number(row, "size", limits.SIZE), sizes))
        currencies, correlations = self._currencies(reference)
        pairs, spots = self._pairs([*currencies, reference or ""])
        self._clients(pairs)
        day = self._cell(book, "spots_date", read_day)
        return {
            "reference": reference,
            "risk_aversion": self._number(book, "gamma", limits.RISK_AVERSION),
            "sizes": sizes,
            "currencies": currencies,
            "correlations": correlations,
            "pairs": pairs,
            "spots": spots,
            "assumed": self._assumed,
        } | ({"spots_date": day} if day else {})

    def _currencies(self, reference: str | None) -> tuple[Document, Document]:
        currencies: Document = {}
        named = []
        for row in self.rows("currencies"):
            code = self._unique(
                row, "currency", self._cell(row, "currency", parse_currency), currencies
            )
            values = {
                "volatility": self._number(row, "volatility", limits.VOLATILITY),
                "impact": self._number(row, "impact", limits.IMPACT, "0"),
                "drift": self._number(row, "drift", limits.DRIFT, "0"),
            }
            if code and code == reference:
                self._fault(row, "currency", f"{code} is the reference. Remove this row.")
            elif code:
                currencies[code] = values
                self._mark(row, code)
            named.append((row, code))
        correlations = {
            f"{first}{second}": self._number(row, f"rho:{earlier['id']}", limits.CORRELATION, "0")
            for (earlier, first), (row, second) in combinations(named, 2)
        }
        return currencies, correlations

    def _pairs(self, codes: list[str]) -> tuple[Document, Document]:
        pairs: Document = {}
        spots: Document = {}

        def known(text: str) -> str:
            pair = CurrencyPair.parse(text)
            if lacking := [code for code in (pair.base, pair.quote) if code not in codes]:
                raise InputError(f"{lacking[0]} is not in the market. Add it under Currencies.")
            if pair.inverse.name in pairs:
                raise InputError(f"The market has this pair as {pair.inverse.name}. Keep one.")
            return pair.name

        for row in self.rows("pairs"):
            name, table = self._unique(row, "pair", self._cell(row, "pair", known), pairs), {}
            if (row.get("psi", "") + row.get("eta", "")).strip():
                table["hedge"] = {
                    "psi": self._number(row, "psi", limits.PSI),
                    "eta": self._number(row, "eta", limits.ETA),
                    "phi": self._number(row, "phi", limits.PHI, "1"),
                }
            spot = self._cell(row, "spot", read_spot)
            if name:
                pairs[name] = table
                spots |= {name: spot} if spot else {}
                self._mark(row, name)
        return pairs, spots

    def _clients(self, pairs: Document) -> None:
        sizes = [row["id"] for row in self.rows("sizes")]

        def known(text: str) -> str:
            if (name := CurrencyPair.parse(text).name) not in pairs:
                other = f"choose from {listed(pairs)}" if pairs else "remove this row"
                raise InputError(f"{name} is not under Pairs. Add it there, or {other}.")
            return name

        for row in self.rows("clients"):
            pair = self._cell(row, "pair", known)
            tiers = pairs[pair].setdefault("tiers", {}) if pair else {}
            tiers[self._unique(row, "tier", self._cell(row, "tier", tier_name), tiers)] = {
                "alpha": self._cell(
                    row, "alpha", lambda t: read_curve(t, limits.ALPHA, len(sizes))
                ),
                "beta": self._cell(row, "beta", lambda t: read_curve(t, limits.BETA, len(sizes))),
            } | {
                f"intensity_{side}": [
                    self._number(row, f"{side}:{size}", limits.INTENSITY, "0") for size in sizes
                ]
                for side in ("bid", "ask")
            }
            self._mark(row, pair or "")

    def _cell(self, row: Row, column: str, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(row.get(column, "").strip())
        except InputError as error:
            self._fault(row, column, str(error))
            return None

    def _number(self, row: Row, column: str, allowed: Range, blank: str = "") -> float | None:
        return self._cell(row, column, lambda text: read_number(text or blank, allowed))

    def _unique(self, row: Row, column: str, value: T | None, seen: Collection[object]) -> T | None:
        if value is not None and value in seen:
            self._fault(row, column, f"{shown(row[column])} is here twice. Keep one row.")
            return None
        return value

    def _fault(self, row: Row, column: str, message: str) -> None:
        self.faults.append(GridCell(row["id"], column, message[:1].upper() + message[1:]))

    def _mark(self, row: Row, name: str) -> None:
        self._assumed += [f"{name}.{kind}" for kind in row.get("assumed", "").split()]
