"""Each trade's notional, signed from the user's side, in the pair's first currency."""

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.blotter import words
from fxmm_core.options.books.blotter.cells import Blotter, Texts, is_in
from fxmm_core.options.books.blotter.format import SIDES_OF
from fxmm_core.parsing.categories import mapped
from fxmm_core.parsing.cells import Flags
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import located, shown

_ODDLY_SMALL, LARGEST = 1e3, 1e24


def read_notionals(blotter: Blotter, pairs: Texts) -> tuple[Floats, Flags]:
    """Return the signed notionals as written, and which of them are in the quote currency."""
    field = blotter.find("notional")
    assert field
    values, scales, units = blotter.amounts(field, "notional_unit")
    is_sized = (np.abs(values) > 0) & (np.abs(values) < LARGEST / scales)
    blotter.reject(~is_sized, "notional", "is not a notional. Write it like 5m or 5,000,000.")
    amounts = np.where(is_sized, values, np.nan) * scales
    if "notional_unit" not in blotter.answers and not field.heading.scale:
        problem = "is tiny beside the others. Write it like 5m, or give --notional-unit."
        blotter.reject((scales == 1) & (np.abs(amounts) < _ODDLY_SMALL), "notional", problem)
    stated = np.asarray(blotter.joined("notional_currency"), object)
    written = np.asarray(units, object)
    is_stated = units.isin(["", "$"]) & (stated != "")
    currencies = np.where(is_stated, stated, written)
    in_quote = is_in(currencies, pairs, "quote")
    unknown = ~(in_quote | is_in(currencies, pairs, "base") | (currencies == ""))
    problem = "does not put the notional in a currency of the pair. Restate it in one."
    blotter.reject(unknown & is_stated, "notional_currency", problem)
    blotter.reject(unknown, "notional", problem)
    if field.heading.currency:
        differs = (stated != "") & (is_in(stated, pairs, "quote") != in_quote)
        problem = f"is not the currency of {shown(field.title)}. Read one of them as unused."
        blotter.reject(differs, "notional_currency", problem)
    return _signed(blotter, amounts), in_quote


def in_base(
    blotter: Blotter, amounts: Floats, in_quote: Flags, strikes: Floats, is_option: Flags
) -> Floats:
    """Restate notionals in the base currency. A forward that buys the quote sells the base."""
    unnamed = in_quote & is_option & ~mapped(blotter.joined("kind"), words.has_currency, bool)
    problem = "may be on either currency, as the notional is in the second. Write it like EUR Call."
    blotter.reject(unnamed, "kind", problem)
    deals, side_of = in_quote & ~is_option & blotter.sound, blotter.answers.get("side_of")
    if deals.any() and side_of is None:
        title = blotter.title("notional_currency")
        # A column that names the first currency for some rows names the one that was dealt.
        varies = (~in_quote & (blotter.joined("notional_currency") != "")).any()
        if not (varies or "dealt" in title.lower()):
            cause = (
                f"Line {blotter.lines[deals.argmax()]} has its notional in the pair's second "
                "currency, so its buy or sell may be of either."
            )
            with located(blotter.name):
                raise Ambiguity(cause, "side_of", SIDES_OF)
        blotter.warnings.append(
            f"Buy and sell are of the currency under {shown(title)}, so to buy the second "
            "currency is to sell the pair. If they are of the first, give --side-of base."
        )
    signs = np.where(deals & (side_of != "base"), -1.0, 1.0)
    return signs * amounts / np.where(in_quote & (strikes > 0), strikes, 1.0)


def _signed(blotter: Blotter, amounts: Floats) -> Floats:
    if not (field := blotter.find("side")):
        if not (amounts < 0).any():
            blotter.warnings.append("No column says buy or sell, so every trade is bought.")
        return amounts
    sides, parties = blotter.sides(field)
    is_clients = np.asarray(parties == "client")
    unclear = (sides == 0) & ((amounts > 0) | is_clients)
    blotter.reject(unclear, "side", "is not a side. Write buy or sell.")
    blotter.reject((sides > 0) & (amounts < 0), "notional", "is negative, on a buy. Correct one.")
    if is_clients.any():
        blotter.warnings.append(
            f"{shown(field.title)} is the other party's side, so it is flipped: their buy is "
            "your sale."
        )
    return np.where(sides < 0, -np.abs(amounts), amounts) * np.where(is_clients, -1, 1)
