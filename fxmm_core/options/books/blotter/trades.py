"""A blotter's cells as the terms of trades. What is wrong goes into the blotter's faults."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.tenors import FIRST_YEAR
from fxmm_core.options.books.blotter import words
from fxmm_core.options.books.blotter.cells import Blotter, Texts
from fxmm_core.options.books.blotter.columns import read_trades_table
from fxmm_core.options.books.blotter.notionals import in_base, read_notionals
from fxmm_core.options.books.blotter.premiums import read_premiums
from fxmm_core.options.books.blotter.rates import read_strikes
from fxmm_core.options.books.snapshots import Days
from fxmm_core.parsing import statuses
from fxmm_core.parsing.categories import mapped
from fxmm_core.parsing.cells import Flags
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import InputError, listed, located, shown


def read_blotter(file: DataFile) -> Blotter:
    """Read a file's cells. No rate runs to thousands, so a mark in a rate is the decimal mark."""
    reading = read_trades_table(file)
    fields = [f for f in reading.fields if f.column.kind == "number" and f.column.name != "points"]
    rates = "".join(cell for each in fields for cell in reading.table.cells(each.position))
    if lead := rates.count(".") - rates.count(","):
        reading = replace(reading, file=file.given(decimal="point" if lead > 0 else "comma"))
    return Blotter(reading)


def read_trades(
    blotter: Blotter,
    opening: np.datetime64,
    usual_pair: str | None,
    calendars: Mapping[str, PairCalendar],
) -> pd.DataFrame:
    """Return the terms of every row. Premiums are read only for options dealt after `opening`.

    A market's own `calendars`, by pair, have any holidays that were added to it.
    """
    pairs = _pairs(blotter, usual_pair)
    _check_status(blotter)
    kinds = _kinds(blotter, pairs)
    is_option = (kinds == "call") | (kinds == "put")
    amounts, in_quote = read_notionals(blotter, pairs)
    strikes = read_strikes(blotter, pairs, kinds, is_option)
    notionals = in_base(blotter, amounts, in_quote, strikes, is_option)
    days = _dates(blotter, pairs, kinds, is_option, calendars)
    is_new = days["trade_date"] > opening
    with blotter.needed_in(is_new):
        hedges = mapped(blotter.joined("purpose"), words.is_hedge, float)
    blotter.reject(is_new & np.isnan(hedges), "purpose", "is no purpose. Write client or hedge.")
    field = blotter.find("id")
    ids = np.array(
        blotter.reading.table.cells(field.position) if field else [""] * len(pairs), object
    )
    ids[ids == ""] = [f"line {line}" for line in blotter.lines[ids == ""]]
    terms = {"line": blotter.lines, "id": ids, "pair": pairs, "kind": kinds}
    table = pd.DataFrame(terms | {"notional": notionals, "strike": strikes} | days)
    paid = read_premiums(blotter, pairs, is_new & is_option, notionals, strikes, in_quote)
    return table.assign(is_hedge=hedges == 1, **paid)


def _pairs(blotter: Blotter, usual: str | None) -> Texts:
    if not blotter.find("pair"):
        if usual is None:
            with located(blotter.name):
                raise InputError("No column gives the pair. Head one Pair, or give --pair.")
        blotter.warnings.append(f"No column gives the pair, so every trade is in {usual}.")
        return np.full(len(blotter.lines), usual, object)
    pairs = mapped(blotter.joined("pair"), words.pair_name)
    blotter.reject(pairs == "", "pair", "is not a pair. Write it like EURUSD.")
    return pairs


def _kinds(blotter: Blotter, pairs: Texts) -> Texts:
    written = np.asarray(blotter.joined("kind"), object)
    if not blotter.find("kind"):
        blotter.warnings.append("No column gives the kind, so every trade is a forward.")
        written = written + "forward"
    texts = pd.Categorical(written + "|" + pairs)
    kinds = mapped(texts, lambda it: words.kind(*it.rsplit("|", 1)))
    remedy = "Write spot, forward, call or put; a swap is two rows, and options are European."
    blotter.reject(kinds == "", "kind", f"is not a kind that is valued here. {remedy}")
    for field in blotter.reading.all("barrier"):
        barriers = mapped(blotter.words(field), statuses.is_set, bool)
        blotter.add_fault(barriers, field, "makes it a barrier option. Value it in the Pricer.")
    return kinds


def _check_status(blotter: Blotter) -> None:
    problem = "says that the trade does not stand. Remove the row."
    for name, is_void in (("status", statuses.is_void), ("cancelled", statuses.is_set)):
        for field in blotter.reading.all(name):
            blotter.add_fault(mapped(blotter.words(field), is_void, bool), field, problem)
    states = blotter.joined("status").unique()
    if unknown := [
        state for state in states if not (statuses.is_live(state) or statuses.is_void(state))
    ]:
        names = listed(map(shown, unknown), 8)
        blotter.warnings.append(f"Trades with the status {names} are taken to stand. Check them.")


def _dates(
    blotter: Blotter,
    pairs: Texts,
    kinds: Texts,
    is_option: Flags,
    calendars: Mapping[str, PairCalendar],
) -> dict[str, Days]:
    """Read the dates. A forward expires on delivery; `usual_delivery` is an expiry's spot date."""
    names = ("trade_date", "expiry", "delivery")
    days = [each.local.astype("M8[D]") for each in blotter.times(*map(blotter.find, names))]
    for name, column in zip(names, days, strict=True):
        blotter.reject(column < np.datetime64(str(FIRST_YEAR)), name, "is too early. Correct it.")
    dealt, expiry, delivery = days
    if blotter.title("trade_date").lower() == "date":
        blotter.warnings.append("The column Date is read as the day that each trade was dealt.")
    if blotter.find("trade_date"):
        blotter.reject(
            np.isnat(dealt), "trade_date", "leaves it undated. Give the day it was dealt."
        )
    else:
        blotter.warnings.append("No column gives the trade date, so no trade counts as new.")
    no_expiry = is_option & np.isnat(expiry)
    blotter.reject(no_expiry, "expiry", "leaves an option no expiry. Give it.")
    delivery = np.where(np.isnat(delivery) & ~is_option, expiry, delivery)
    spot_deals = (kinds == "spot") & np.isnat(delivery)
    starts = np.where(is_option, expiry, dealt)
    with located(blotter.name):
        usual = _spot_dates(pairs, starts, (is_option | spot_deals) & blotter.sound, calendars)
    delivery = np.where(np.isnat(delivery), usual, delivery)
    ends = "delivery" if blotter.find("delivery") else "expiry"
    blotter.reject(np.isnat(delivery), ends, "leaves it no value date. Give it.")
    expiry = np.where(is_option, expiry, delivery)
    blotter.reject(delivery < expiry, "delivery", "is before the expiry. Correct one.")
    blotter.reject(expiry < dealt, "trade_date", "is after the trade matures. Correct the dates.")
    return {"trade_date": dealt, "expiry": expiry, "delivery": delivery, "usual_delivery": usual}


def _spot_dates(
    pairs: Texts, starts: Days, wanted: Flags, calendars: Mapping[str, PairCalendar]
) -> Days:
    dates = np.full(len(pairs), "NaT", "M8[D]")
    wanted = wanted & ~np.isnat(starts)
    for pair in pd.unique(pairs[wanted]):
        rows = wanted & (pairs == pair)
        days, codes = np.unique(starts[rows], return_inverse=True)
        calendar = calendars.get(pair) or PairCalendar.of(pair, days[0].item())
        dates[rows] = np.array([calendar.spot_of(day) for day in days.tolist()], "M8[D]")[codes]
    return dates
