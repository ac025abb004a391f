"""Reads a desk's fills, hedges, mids and opening positions into the records of a review.

`columns`, `amounts` and `kinds` read a `blotter`, and `rates` the mids. Then `clocks` and `sides`
check the files against each other, and `repeats` and `off_market` find the rows to leave out.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.amounts import SIZE_CURRENCIES, SIZE_UNITS
from fxmm_core.calibration.flow.log import reference_of
from fxmm_core.calibration.flow.sides import SIDE_OWNERS
from fxmm_core.calibration.rates.choices import Pairs, RateOptions, Units
from fxmm_core.dealer.market.day import checked_zone
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import Ambiguity, DataFile, ReadAs, require_choice
from fxmm_core.review.desk.files import rates, sides
from fxmm_core.review.desk.files.amounts import base_amounts
from fxmm_core.review.desk.files.blotter import TradeTable, read_blotter
from fxmm_core.review.desk.files.clocks import CLOCKS, align_clocks
from fxmm_core.review.desk.files.joining import joined, with_names
from fxmm_core.review.desk.files.notes import Notes
from fxmm_core.review.desk.files.off_market import are_off_market
from fxmm_core.review.desk.files.opening import read_opening
from fxmm_core.review.desk.files.repeats import REPEATS, in_another_table, repeated_rows
from fxmm_core.review.desk.files.sources import ColumnAnswers, Source, Sources, files_of
from fxmm_core.review.desk.mids import Mids
from fxmm_core.review.desk.records import DeskRecords, valued
from fxmm_core.support.errors import InputError, listed, located
from fxmm_core.support.ranges import Range
from fxmm_core.support.workers import Progress

_CHOICES = {
    "side": SIDE_OWNERS,
    "hedge_side": SIDE_OWNERS,
    "size_unit": SIZE_UNITS,
    "size_currency": SIZE_CURRENCIES,
    "clocks": CLOCKS,
    "repeats": REPEATS,
}
_RECORD = [
    "time",
    "pair",
    "sign",
    "amount",
    "price",
    "is_hedge",
    "client",
    "tier",
    "mid",
    "has_mid",
]
_OFF_MARKET = Range(0.1, 1e6)  # bps


def read_desk_files(
    fills: Sources,
    *,
    mids: Sources = (),
    hedges: Sources = (),
    positions: Source | Mapping[str, float] | None = None,
    reference: str = "USD",
    timezone: str | None = None,
    hedges_timezone: str | None = None,
    mids_timezone: str | None = None,
    read_as: ReadAs = None,
    side: str | None = None,
    hedge_side: str | None = None,
    hedge_where: str | Sequence[str] | None = None,
    where: str | Sequence[str] | None = None,
    size_unit: str | None = None,
    size_currency: str | None = None,
    clocks: str | None = None,
    repeats: str | None = None,
    off_market: float | str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    pair: Pairs | None = None,
    base: str | None = None,
    quoted: str | None = None,
    column: str | Sequence[str] | None = None,
    units: Units | None = None,
    bare: str | None = None,
    amounts_in: str | None = None,
    progress: Progress = None,
) -> DeskRecords:
    """Read a desk's files, each of which is a path, an upload or a DataFrame, or a list of them.

    `positions` may also map currencies to balances in their own units. `timezone` is that of times
    which name none. The keywords after it are the flags of `fxmm review`: they settle what a file
    leaves open, and an `Ambiguity` names the one that is needed.
    """
    report, notes = progress or (lambda _: None), Notes()
    reference = reference_of(reference, None)
    shared = {"date_order": date_order, "decimal": decimal}
    of_trades = {"side": side, "hedge_side": hedge_side, "clocks": clocks, "repeats": repeats}
    of_trades |= {"size_unit": size_unit, "size_currency": size_currency, **shared}
    answers = ColumnAnswers(
        DataFile.pasted("").given(read_as).read_as, {"where": where, "hedge_where": hedge_where}
    )
    fill_files, mid_files = files_of(fills, "fills"), files_of(mids, "mids")
    if not fill_files:
        raise InputError("There is no file of fills. Give a blotter of the clients' trades.")
    timezone = fill_files[0].answers.get("timezone", timezone)
    with located("--timezone"):
        zone = checked_zone(timezone or "UTC")
    limit = fill_files[0].answers.get("off_market", off_market)
    limit = None if limit is None else _OFF_MARKET.parse(str(limit), "--off-market")
    of_rates = {"pair": pair, "base": base, "quoted": quoted, "column": column, "units": units}
    options = RateOptions().updated(of_rates, [file.name for file in mid_files])
    of_trades["pair"] = options.pair.name if options.pair else None

    tables = []
    for files, are_fills, own_zone in (
        (fill_files, True, timezone),
        (files_of(hedges, "hedges"), False, hedges_timezone or timezone),
    ):
        for file in (each.given(timezone=own_zone, **of_trades) for each in files):
            for option, choices in _CHOICES.items():
                require_choice("--" + option.replace("_", "-"), file.answers.get(option), choices)
            tables += answers.blotters(file, are_fills=are_fills)
            report(0.05)
    tables.sort(key=lambda each: not each[1])  # fills first
    readings = []
    for file in mid_files:
        readings += answers.rates(file.given(timezone=mids_timezone or timezone, **shared))
        report(0.1)
    answers.require_used()
    for reading, _ in tables:
        with located(reading.table.name):
            if reading.table.rows:
                reading.require_no_questions()
    found = rates.read_rates(readings, options, reference, zone, notes)
    del readings
    report(0.6)

    blotters = _read_blotters(tables, found.mids, notes, lambda share: report(0.6 + 0.2 * share))
    market = align_clocks(blotters, found, notes)
    report(0.85)
    trades = _checked_trades(blotters, market, notes)
    report(0.9)
    trades = notes.without(trades, are_off_market(trades, market, limit), "off-market")
    _require_fills((~trades["is_hedge"]).any(), notes)
    trades, market = _with_mids(trades, market, zone, notes)
    report(0.95)

    summaries = [*(each.summary() for each in blotters), found.columns]
    opening, summary = _opening(
        positions, market, notes, bare=bare, amounts_in=amounts_in, decimal=decimal
    )
    records = _records(trades, market, opening, zone, blotters, [*summaries, summary], notes)
    return replace(records, has_zone=bool(timezone) or blotters[0].has_zone)


def _read_blotters(
    tables: list[tuple[Reading, bool]], mids: Mids, notes: Notes, report: Callable[[float], None]
) -> list[TradeTable]:
    """Read each table that has rows. Its flag says whether it is of fills."""
    blotters: list[TradeTable] = []
    for n, (reading, are_fills) in enumerate(tables):
        if reading.table.rows or (are_fills and n == len(tables) - 1 and not blotters):
            blotters.append(read_blotter(reading, len(blotters), not are_fills, mids, notes))
        else:
            notes.warnings.append(f"{reading.table.name}: It has no rows, and is left out.")
        report((n + 1) / len(tables))
    _require_fills(any((~each.trades["is_hedge"]).any() for each in blotters), notes)
    return blotters


def _opening(
    positions: Source | Mapping[str, float] | None, mids: Mids, notes: Notes, **answers: Any
) -> tuple[dict[str, float], pd.DataFrame | None]:
    if positions is None or isinstance(positions, Mapping):
        return read_opening(positions or {}, mids, notes)
    return read_opening(files_of([positions], "positions")[0].given(**answers), mids, notes)


def _records(
    trades: pd.DataFrame,
    mids: Mids,
    opening: dict[str, float],
    zone: str,
    blotters: list[TradeTable],
    summaries: list[pd.DataFrame | None],
    notes: Notes,
) -> DeskRecords:
    """Put the checked trades together with all that the reader has to tell."""
    has_hedges = bool(trades["is_hedge"].any())
    if not has_hedges:
        notes.warnings.append(
            "No hedges were found, so the positions are those that clients left. If the desk "
            "hedges, add them with --hedges, or mark their rows with --hedge-where COLUMN=VALUE."
        )
    trades = valued(with_names(trades[_RECORD], notes), mids)
    left_out = notes.left_out([each.name for each in blotters], mids)
    return DeskRecords(
        trades,
        mids,
        opening,
        zone,
        has_hedges,
        (
            *([f"Rows left out: {notes.counts}."] if len(left_out) else []),
            *dict.fromkeys(notes.warnings),
        ),
        tuple(notes.corrections),
        left_out,
        pd.concat([each for each in summaries if each is not None], ignore_index=True),
        max(each.grain for each in blotters if not each.holds_hedges),
    )


def _checked_trades(blotters: list[TradeTable], mids: Mids, notes: Notes) -> pd.DataFrame:
    """Return the trades of all tables, each once, with the desk's side and the right kind."""
    if len(blotters) > 1 or blotters[0].trades["mid"].isna().any():
        mids = rates.with_own_mids(mids, max((each.trades for each in blotters), key=len))
    sides.settle_dealt_sides(blotters, mids, notes)
    for blotter in blotters:
        if (~blotter.trades["is_hedge"]).any():
            sides.settle_fills(blotter, notes)
    trades = sides.settle_marks(joined(blotters), notes)
    for n, blotter in enumerate(blotters):
        is_repeat = trades.index.isin(
            repeated_rows(trades, n, blotter.reading, blotter.grain, notes)
        )
        trades = notes.without(trades, is_repeat, "repeated")
    trades = sides.settle_hedges(trades, blotters, notes)
    if len(blotters) > 1:
        trades = notes.without(trades, in_another_table(trades), "repeated")
    return trades


def _with_mids(
    trades: pd.DataFrame, mids: Mids, zone: str, notes: Notes
) -> tuple[pd.DataFrame, Mids]:
    """Complete the mids from the trades, and return those trades that they can value."""
    own = rates.with_own_mids(mids, trades)
    has_mid = trades["below_mid"].notna().to_numpy().copy()
    if not has_mid.all():
        has_mid[~has_mid] = ~np.isnan(sides.below_mid(trades[~has_mid], own))
    trades = trades.assign(has_mid=has_mid)
    mids = rates.with_stand_ins(own, trades)
    pairs = trades["pair"].unique().tolist()
    apart = [pair for pair in pairs if mids.route(pair[:3] + mids.reference) is None]
    if len(apart) == len(pairs):
        codes = pd.Series([code for pair in pairs for code in (pair[3:], pair[:3])]).value_counts()
        raise Ambiguity(
            f"No rate links {listed(pairs, 4)} to {mids.reference}. Add mids that do, or report in "
            "another currency.",
            "reference",
            dict.fromkeys(map(str, codes.index[:2]), ""),
        )
    amounts = base_amounts(trades, mids)
    is_apart = trades["pair"].isin(apart).to_numpy() | np.isnan(amounts)
    trades = notes.without(trades, is_apart, "not valued").assign(amount=amounts[~is_apart])
    _require_fills((~trades["is_hedge"]).any(), notes)
    notes.warnings += rates.stale_warnings(trades, mids, zone) + rates.coarse_warnings(trades, mids)
    return trades.assign(mid=trades["mid"].where(trades["has_mid"], trades["price"])), mids


def _require_fills(has_fills: object, notes: Notes) -> None:
    if not has_fills:
        cause = f" Rows left out: {notes.counts}." if notes.counts else ""
        raise InputError(
            f"No client's spot fill is left to review.{cause} Check that the blotter holds "
            "clients' trades, and that the mids are of the same pairs and days."
        )
