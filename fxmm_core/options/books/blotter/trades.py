"""A blotter's cells as the terms of trades. What is wrong goes into the blotter's faults."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.calendars import CURRENCIES
from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.options.books.blotter import values, words
from fxmm_core.options.books.blotter.cells import Blotter, Cells, Flags, map_cells
from fxmm_core.options.books.blotter.notionals import in_base, read_notionals
from fxmm_core.options.books.blotter.premiums import read_premiums
from fxmm_core.options.books.blotter.rates import read_strikes
from fxmm_core.options.books.blotter.values import Days
from fxmm_core.support.errors import InputError, listed, shown


def read_trades(
    blotter: Blotter,
    opening: np.datetime64,
    usual_pair: str | None,
    *,
    date_order: str | None,
    decimal: str | None,
    notional_unit: str | None,
    points: str | None,
    side_of: str | None,
) -> pd.DataFrame:
    """Return the terms of every row. Premiums are read only for options dealt after `opening`."""
    decimal = decimal or values.find_decimal(blotter)
    pairs = _pairs(blotter, usual_pair)
    _check_status(blotter)
    kinds = _kinds(blotter, pairs)
    is_option = (kinds == "call") | (kinds == "put")
    amounts, in_quote = read_notionals(blotter, pairs, decimal, notional_unit)
    strikes = read_strikes(blotter, pairs, kinds, decimal, points)
    notionals = in_base(blotter, amounts, in_quote, strikes, is_option, side_of)
    days = _dates(blotter, pairs, kinds, is_option, date_order)
    is_new = days["trade_date"] > opening
    hedges = map_cells(blotter.cells("purpose"), words.is_hedge, float)
    blotter.add_fault(is_new & np.isnan(hedges), "purpose", "is no purpose. Write client or hedge.")
    ids = blotter.cells("id").copy()
    ids[ids == ""] = [f"line {line}" for line in blotter.lines[ids == ""]]
    terms = {"line": blotter.lines, "id": ids, "pair": pairs, "kind": kinds}
    table = pd.DataFrame(terms | {"notional": notionals, "strike": strikes} | days)
    paid = read_premiums(blotter, pairs, is_new & is_option, notionals, strikes, in_quote, decimal)
    return table.assign(is_hedge=hedges == 1, **paid)


def _pairs(blotter: Blotter, usual: str | None) -> Cells:
    if "pair" not in blotter.columns:
        # Many blotters head their pairs Instrument or Currency.
        for role in ("kind", "notional_currency"):
            for at in blotter.columns.get(role, [])[:]:
                if any(map(words.pair_name, blotter.grid[:20, at])):
                    blotter.columns["pair"] = [at]
                    blotter.columns[role].remove(at)
            if not blotter.columns.get(role, True):
                del blotter.columns[role]
    if "pair" not in blotter.columns:
        if usual is None:
            raise InputError("No column gives the pair. Head one Pair, or give --pair.")
        blotter.warnings.append(f"No column gives the pair, so every trade is in {usual}.")
        return np.full(len(blotter.lines), usual, object)
    pairs = map_cells(blotter.cells("pair"), words.pair_name)
    known = ", ".join(CURRENCIES)
    blotter.add_fault(pairs == "", "pair", f"is not a pair. Join two of {known}.")
    return pairs


def _kinds(blotter: Blotter, pairs: Cells) -> Cells:
    texts = blotter.cells("kind") + "|" + pairs
    kinds = map_cells(texts, lambda it: words.kind(*it.rsplit("|", 1)))
    remedy = "Write spot, forward, call or put; a swap is two rows, and options are European."
    blotter.add_fault(kinds == "", "kind", f"is not a kind that is valued here. {remedy}")
    barriers = map_cells(blotter.cells("barrier"), words.is_set, bool)
    blotter.add_fault(barriers, "barrier", "makes it a barrier option. Value it in the Pricer.")
    return kinds


def _check_status(blotter: Blotter) -> None:
    states, problem = blotter.cells("status"), "says that the trade does not stand. Remove the row."
    void = map_cells(states, words.is_void, bool)
    blotter.add_fault(void, "status", problem)
    cancelled = map_cells(blotter.cells("cancelled"), words.is_set, bool)
    blotter.add_fault(cancelled, "cancelled", problem)
    if unknown := [state for state in pd.unique(states[~void]) if not words.is_live(state)]:
        names = listed(map(shown, unknown), 8)
        blotter.warnings.append(f"Trades with the status {names} are taken to stand. Check them.")


def _dates(
    blotter: Blotter, pairs: Cells, kinds: Cells, is_option: Flags, order: str | None
) -> dict[str, Days]:
    """Read the dates. A forward expires on delivery; `usual_delivery` is an expiry's spot date."""
    days = values.read_dates(blotter, order)
    dealt, expiry, delivery = days["trade_date"], days["expiry"], days["delivery"]
    if blotter.title("trade_date").lower() == "date":
        blotter.warnings.append("The column Date is read as the day that each trade was dealt.")
    if "trade_date" in blotter.columns:
        blotter.add_fault(
            np.isnat(dealt), "trade_date", "leaves it undated. Give the day it was dealt."
        )
    else:
        blotter.warnings.append("No column gives the trade date, so no trade counts as new.")
    no_expiry = is_option & np.isnat(expiry)
    blotter.add_fault(no_expiry, "expiry", "leaves an option no expiry. Give it.")
    delivery = np.where(np.isnat(delivery) & ~is_option, expiry, delivery)
    spot_deals = (kinds == "spot") & np.isnat(delivery)
    starts = np.where(is_option, expiry, dealt)
    usual = _spot_dates(pairs, starts, (is_option | spot_deals) & blotter.valid)
    delivery = np.where(np.isnat(delivery), usual, delivery)
    ends = "delivery" if "delivery" in blotter.columns else "expiry"
    blotter.add_fault(np.isnat(delivery), ends, "leaves it no value date. Give it.")
    expiry = np.where(is_option, expiry, delivery)
    blotter.add_fault(delivery < expiry, "delivery", "is before the expiry. Mend one.")
    blotter.add_fault(expiry < dealt, "trade_date", "is after the trade matures. Mend the dates.")
    return {"trade_date": dealt, "expiry": expiry, "delivery": delivery, "usual_delivery": usual}


def _spot_dates(pairs: Cells, starts: Days, wanted: Flags) -> Days:
    dates = np.full(len(pairs), "NaT", "M8[D]")
    wanted = wanted & ~np.isnat(starts)
    for pair in pd.unique(pairs[wanted]):
        rows = wanted & (pairs == pair)
        days, codes = np.unique(starts[rows], return_inverse=True)
        calendar = PairCalendar.of(pair, days[0].item())
        dates[rows] = np.array([calendar.spot_of(day) for day in days.tolist()], "M8[D]")[codes]
    return dates
