"""Each trade's notional, signed from the user's side, in the pair's first currency."""

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.blotter import values, words
from fxmm_core.options.books.blotter.cells import Blotter, Cells, Flags, map_cells
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import shown


def read_notionals(
    blotter: Blotter, pairs: Cells, decimal: str, unit: str | None
) -> tuple[Floats, Flags]:
    """Return the signed notionals as written, and which of them are in the quote currency."""
    amounts = values.read_amounts(blotter, "notional", decimal)
    remedy = "Write such as 5m or 5,000,000."
    blotter.add_fault(~(np.abs(amounts.values) > 0), "notional", f"is not a notional. {remedy}")
    in_quote = values.is_in(amounts.units, pairs, "QUOTE")
    known = in_quote | values.is_in(amounts.units, pairs, "BASE") | (amounts.units == "")
    stated = blotter.cells("notional_currency") != ""
    for role, rows in (("notional_currency", stated), ("notional", ~stated)):
        problem = "does not put the notional in a currency of the pair. Restate it in one."
        blotter.add_fault(rows & ~known, role, problem)
    return _signed(blotter, values.in_units(blotter, amounts, unit)), in_quote


def in_base(
    blotter: Blotter,
    amounts: Floats,
    in_quote: Flags,
    strikes: Floats,
    is_option: Flags,
    side_of: str | None,
) -> Floats:
    """Restate notionals in the base currency. A forward that buys the quote sells the base."""
    unnamed = in_quote & is_option & ~map_cells(blotter.cells("kind"), words.names_currency, bool)
    problem = "may be on either currency, as the notional is in the second. Write such as EUR Call."
    blotter.add_fault(unnamed, "kind", problem)
    deals = in_quote & ~is_option & blotter.valid
    if deals.any():
        title = blotter.title("notional_currency")
        # A column that names the first currency for some rows names the one that was dealt.
        varies = (~in_quote & (blotter.cells("notional_currency") != "")).any()
        if side_of is None and not (varies or "dealt" in title.lower()):
            cause = (
                f"Line {blotter.lines[deals.argmax()]} has its notional in the pair's second "
                "currency, so its buy or sell may be of either."
            )
            raise Ambiguity(cause, "side_of", values.SIDES_OF)
        if side_of is None:
            blotter.warnings.append(
                f"Buy and sell are of the currency under {shown(title)}, so to buy the second "
                "currency is to sell the pair. If they are of the first, give --side-of base."
            )
    signs = np.where(deals & (side_of != "base"), -1.0, 1.0)
    return signs * amounts / np.where(in_quote & (strikes > 0), strikes, 1.0)


def _signed(blotter: Blotter, amounts: Floats) -> Floats:
    role = next((role for role in ("side", "client_side") if role in blotter.columns), None)
    if role is None:
        if not (amounts < 0).any():
            blotter.warnings.append("No column says buy or sell, so every trade is bought.")
        return amounts
    cells, is_own = blotter.cells(role), role == "side"
    sides = map_cells(cells, words.side if is_own else words.clients_side, float)
    unclear = np.isnan(sides) | (sides == 0) & (amounts > 0)
    whose = "your own" if is_own else "the client's"
    blotter.add_fault(unclear, role, f"is not a side. Write buy or sell, for {whose} side.")
    blotter.add_fault((sides > 0) & (amounts < 0), "notional", "is negative, on a buy. Mend one.")
    signed = np.where(sides < 0, -np.abs(amounts), amounts)
    if is_own:
        return signed
    blotter.warnings.append(
        f"{shown(blotter.title(role))} is the other party's side, so it is flipped: their buy is "
        "your sale."
    )
    return -signed
