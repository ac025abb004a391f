"""A blotter's cells as the terms of trades. What is wrong goes into the blotter's faults."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.calendars import CURRENCIES
from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.options.books.blotter import values, words
from fxmm_core.options.books.blotter.cells import Blotter, Cells, Flags, each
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
    """A row for each of the blotter's. Only an option dealt after `opening` has its premium."""
    decimal = decimal or values.find_decimal(blotter)
    pairs = _pairs(blotter, usual_pair)
    _check_standing(blotter)
    kinds = _kinds(blotter, pairs)
    is_option = (kinds == "call") | (kinds == "put")
    amounts, in_quote = read_notionals(blotter, pairs, decimal, notional_unit)
    strikes = read_strikes(blotter, pairs, kinds, decimal, points)
    notionals = in_base(blotter, amounts, in_quote, strikes, is_option, side_of)
    days = _dates(blotter, pairs, kinds, is_option, date_order)
    is_new = days["trade_date"] > opening
    hedges = each(blotter.cells("purpose"), words.is_hedge, float)
    blotter.fault(is_new & np.isnan(hedges), "purpose", "is no purpose. Write client or hedge.")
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
    pairs = each(blotter.cells("pair"), words.pair_name)
    known = ", ".join(CURRENCIES)
    blotter.fault(pairs == "", "pair", f"is not a pair. Join two of {known}.")
    return pairs


def _kinds(blotter: Blotter, pairs: Cells) -> Cells:
    kinds = each(blotter.cells("kind") + "|" + pairs, lambda it: words.kind(*it.rsplit("|", 1)))
    remedy = "Write spot, forward, call or put; a swap is two rows, and options are European."
    blotter.fault(kinds == "", "kind", f"is not a kind that is valued here. {remedy}")
    barriers = each(blotter.cells("barrier"), words.is_set, bool)
    blotter.fault(barriers, "barrier", "makes it a barrier option. Value it in the Pricer.")
    return kinds


def _check_standing(blotter: Blotter) -> None:
    states, problem = blotter.cells("status"), "says that the trade does not stand. Remove the row."
    void = each(states, words.is_void, bool)
    blotter.fault(void, "status", problem)
    blotter.fault(each(blotter.cells("cancelled"), words.is_set, bool), "cancelled", problem)
    if unknown := [state for state in pd.unique(states[~void]) if not words.is_live(state)]:
        names = listed(map(shown, unknown), 8)
        blotter.warnings.append(f"Trades with the status {names} are taken to stand. Check them.")


def _dates(
    blotter: Blotter, pairs: Cells, kinds: Cells, is_option: Flags, order: str | None
) -> dict[str, Days]:
    """A forward's expiry is its delivery. `usual_delivery` is the spot date of an option's."""
    days = values.read_dates(blotter, order)
    dealt, expiry, delivery = days["trade_date"], days["expiry"], days["delivery"]
    if blotter.title("trade_date").lower() == "date":
        blotter.warnings.append("The column Date is read as the day that each trade was dealt.")
    if "trade_date" in blotter.columns:
        blotter.fault(
            np.isnat(dealt), "trade_date", "leaves it undated. Give the day it was dealt."
        )
    else:
        blotter.warnings.append("No column gives the trade date, so no trade counts as new.")
    blotter.fault(is_option & np.isnat(expiry), "expiry", "leaves an option no expiry. Give it.")
    delivery = np.where(np.isnat(delivery) & ~is_option, expiry, delivery)
    spot_deals = (kinds == "spot") & np.isnat(delivery)
    starts = np.where(is_option, expiry, dealt)
    usual = _spot_dates(pairs, starts, (is_option | spot_deals) & blotter.sound)
    delivery = np.where(np.isnat(delivery), usual, delivery)
    ends = "delivery" if "delivery" in blotter.columns else "expiry"
    blotter.fault(np.isnat(delivery), ends, "leaves it no value date. Give it.")
    expiry = np.where(is_option, expiry, delivery)
    blotter.fault(delivery < expiry, "delivery", "is before the expiry. Mend one.")
    blotter.fault(expiry < dealt, "trade_date", "is after the trade matures. Mend the dates.")
    return {"trade_date": dealt, "expiry": expiry, "delivery": delivery, "usual_delivery": usual}


def _spot_dates(pairs: Cells, starts: Days, wanted: Flags) -> Days:
    found = np.full(len(pairs), "NaT", "M8[D]")
    wanted = wanted & ~np.isnat(starts)
    for pair in pd.unique(pairs[wanted]):
        rows = wanted & (pairs == pair)
        days, codes = np.unique(starts[rows], return_inverse=True)
        schedule = PairCalendar.of(pair, days[0].item())
        found[rows] = np.array([schedule.spot_of(day) for day in days.tolist()], "M8[D]")[codes]
    return found
