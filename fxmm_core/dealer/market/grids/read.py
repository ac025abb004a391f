"""Reads a market from the editor's grids, or refuses them with the cells at fault."""

from dataclasses import replace
from itertools import combinations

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
from fxmm_core.dealer.market.grids import Grids
from fxmm_core.dealer.market.grids.cells import read_curve, read_day, read_spot
from fxmm_core.dealer.market.grids.desk import desk_settings, pair_rule, tier_markups
from fxmm_core.dealer.market.grids.gaps import require_rows, unlinked_currencies
from fxmm_core.dealer.market.grids.read_clock import day_table, event_tables
from fxmm_core.dealer.market.grids.reader import GridCell, GridError, GridReader
from fxmm_core.dealer.market.grids.renames import with_renames
from fxmm_core.dealer.market.market import Market, StatedFlow
from fxmm_core.support.errors import InputError, listed


def market_of_grids(grids: Grids, start: Market) -> Market:
    """Read the grids. `start` gives what they do not show: desk rules, a close or a horizon."""
    reader = GridReader(grids)
    for grid, most in (("currencies", limits.MAX_CURRENCIES), ("sizes", limits.MAX_SIZES)):
        if len(reader.rows(grid)) > 2 * most:  # the work grows with their square
            raise InputError(f"There are too many {grid}, as the limit is {most}. Remove some.")
    document = document_of(replace(start, spots_date=None)) | _document(reader, start)
    if "day" in grids:  # a page from before these grids leaves the day and the events as they are
        document |= {"day": day_table(reader), "events": event_tables(reader)}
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
    if start.horizon is not None and (document.get("day") or document.get("events")):
        raise InputError(
            "This market looks ahead a fixed horizon, so it can have no trading day or events. "
            "Empty those grids, or download the market and remove its line `horizon`."
        )
    return _without_outdated_notes(market_from(with_renames(document, reader)), start)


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


def _document(reader: GridReader, start: Market) -> Document:
    book = reader.only_row("book")
    reference = reader.cell(book, "reference", parse_currency)
    sizes: list[float | None] = []
    for row in reader.rows("sizes"):
        sizes.append(reader.unique(row, "size", reader.number(row, "size", limits.SIZE), sizes))
    currencies, correlations = _currencies(reader, reference)
    pairs, spots = _pairs(reader, [*currencies, reference or ""])
    rules = {
        reader.names.get(row["id"], ""): rule
        for row in reader.rows("pairs")
        if (rule := pair_rule(reader, row))
    }
    _clients(reader, pairs, sizes, rules)
    seconds = str(start.markout_seconds)
    day = reader.cell(book, "spots_date", read_day)
    return {
        "reference": reference,
        "risk_aversion": reader.number(book, "gamma", limits.RISK_AVERSION),
        "sizes": sizes,
        "markout_seconds": reader.number(book, "markout_seconds", limits.MARKOUT_SECONDS, seconds),
        "currencies": currencies,
        "correlations": correlations,
        "pairs": pairs,
        "spots": spots,
        "desk": desk_settings(reader) | rules,
        "assumed": reader.assumed,
    } | ({"spots_date": day} if day else {})


def _currencies(reader: GridReader, reference: str | None) -> tuple[Document, Document]:
    currencies: Document = {}
    named = []
    for row in reader.rows("currencies"):
        code = reader.unique(
            row, "currency", reader.cell(row, "currency", parse_currency), currencies
        )
        values = {
            "volatility": reader.number(row, "volatility", limits.VOLATILITY),
            "impact": reader.number(row, "impact", limits.IMPACT, "0"),
            "drift": reader.number(row, "drift", limits.DRIFT, "0"),
        }
        if code and code == reference:
            reader.fault(row, "currency", f"{code} is the reference. Remove this row.")
        elif code:
            currencies[code], reader.names[row["id"]] = values, code
            reader.mark(row, code)
        named.append((row, code))
    correlations = {
        f"{first}{second}": reader.number(row, f"rho:{earlier['id']}", limits.CORRELATION, "0")
        for (earlier, first), (row, second) in combinations(named, 2)
    }
    return currencies, correlations


def _pairs(reader: GridReader, codes: list[str]) -> tuple[Document, Document]:
    pairs: Document = {}
    spots: Document = {}

    def known(text: str) -> str:
        pair = CurrencyPair.parse(text)
        if lacking := [code for code in (pair.base, pair.quote) if code not in codes]:
            raise InputError(f"{lacking[0]} is not in the market. Add it under Currencies.")
        if pair.inverse.name in pairs:
            raise InputError(f"The market has this pair as {pair.inverse.name}. Keep one.")
        return pair.name

    for row in reader.rows("pairs"):
        name, table = reader.unique(row, "pair", reader.cell(row, "pair", known), pairs), {}
        if (row.get("psi", "") + row.get("eta", "")).strip():
            table["hedge"] = {
                "psi": reader.number(row, "psi", limits.PSI),
                "eta": reader.number(row, "eta", limits.ETA),
                "phi": reader.number(row, "phi", limits.PHI, "1"),
            }
        spot = reader.cell(row, "spot", read_spot)
        if name:
            pairs[name], reader.names[row["id"]] = table, name
            spots |= {name: spot} if spot else {}
            reader.mark(row, name)
    return pairs, spots


def _clients(
    reader: GridReader, pairs: Document, ladder: list[float | None], desk_rules: Document
) -> None:
    """Add each tier to its pair's table, and its markups to the desk's rule for that pair."""
    sizes = [row["id"] for row in reader.rows("sizes")]

    def known(text: str) -> str:
        if (name := CurrencyPair.parse(text).name) not in pairs:
            other = f"choose from {listed(pairs)}" if pairs else "remove this row"
            raise InputError(f"{name} is not under Pairs. Add it there, or {other}.")
        return name

    for row in reader.rows("clients"):
        pair = reader.cell(row, "pair", known)
        tiers = pairs[pair].setdefault("tiers", {}) if pair else {}
        tier = reader.unique(row, "tier", reader.cell(row, "tier", tier_name), tiers)
        tiers[tier] = {
            "alpha": reader.cell(row, "alpha", lambda t: read_curve(t, limits.ALPHA, len(sizes))),
            "beta": reader.cell(row, "beta", lambda t: read_curve(t, limits.BETA, len(sizes))),
            "markout": reader.cell(
                row, "markout", lambda t: read_curve(t or "0", limits.MARKOUT, len(sizes))
            ),
        } | {
            f"intensity_{side}": [
                reader.number(row, f"{side}:{size}", limits.INTENSITY, "0") for size in sizes
            ]
            for side in ("bid", "ask")
        }
        if markups := tier_markups(reader, row, ladder):
            desk_rules.setdefault(pair or "", {}).setdefault("markups", {})[tier] = markups
        reader.mark(row, pair or "")
