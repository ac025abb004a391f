"""Takes out of a ticket whatever rests on a spot that could not be read."""

from dataclasses import replace

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.spots import UNKNOWN, Spots, complete_spots
from fxmm_core.dealer.studies.report import Report

_PRICES = ["mid", "bid", "ask", "bid_pips", "ask_pips"]


def is_valued_at(ticket: Report, pair: str) -> bool:
    """Say whether any position is in a currency whose worth this pair's spot would move."""
    one, other = _at_two_mids(ticket, pair)
    codes = np.array([*ticket.market.currencies, ticket.market.reference])
    return bool(
        ticket.tables["positions"]["unit"].isin(codes[_differ(one.values, other.values)]).any()
    )


def without_spot(ticket: Report, pair: str) -> Report:
    """Blank the prices and pips of this pair, and of the crosses that follow it.

    An order whose amount was converted at this spot is given by its worth instead.
    """
    one, other = _at_two_mids(ticket, pair)
    pairs = np.array(ticket.market.pairs)[_differ(one.mids, other.mids)]
    ladder, mids = ticket.tables["ladder"].copy(), ticket.tables["spots"].copy()
    ladder.loc[ladder["pair"].isin(pairs), _PRICES] = np.nan
    ladder.loc[ladder["pair"].isin(pairs), "mid_source"] = UNKNOWN
    mids.loc[mids["pair"].isin(pairs), "mid"] = np.nan
    mids.loc[mids["pair"].isin(pairs), "source"] = UNKNOWN
    orders, market = ticket.tables["orders"].copy(), ticket.market
    moved = np.array(market.currencies)[_differ(one.values, other.values)[:-1]]
    rests_on_it = orders["unit"].isin(moved)
    orders["amount"] = orders["amount"].mask(rests_on_it, orders["worth"])
    orders["unit"] = orders["unit"].mask(rests_on_it, market.reference)
    changed = {"ladder": ladder, "spots": mids, "orders": orders}
    return replace(ticket, tables={**ticket.tables, **changed})


def priced_like(what_if: Report, ticket: Report) -> Report:
    """Blank a what-if's prices if the ticket has no mid for its pair."""
    if ticket.tables["spots"].set_index("pair")["mid"].notna()[what_if.facts["pair"]]:
        return what_if
    tables = {k: t.assign(price=np.nan) if "price" in t else t for k, t in what_if.tables.items()}
    return replace(what_if, tables=tables, facts={**what_if.facts, "break_even_price": None})


def _at_two_mids(ticket: Report, pair: str) -> list[Spots]:
    typed = ticket.arguments["spots"]
    return [complete_spots(ticket.market, typed | {pair: mid}) for mid in (1.0, 2.0)]


def _differ(one: Floats, other: Floats) -> np.ndarray:
    return ~np.isclose(one, other, atol=0, equal_nan=True)
