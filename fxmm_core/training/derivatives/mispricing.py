"""Judging a quote's mid apart from its width, and finding the slip that explains it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from fxmm_core.training.derivatives.actions import DerivativesQuote
from fxmm_core.training.derivatives.clients import QuoteOutcome
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.pad import TwoWayPrice
from fxmm_core.training.derivatives.reference import WIDTHS
from fxmm_core.training.derivatives.rules import MOST_MARKUP

SWAPPED, NO_CARRY = "Rates swapped", "Interest left out"
NO_SMILE, SHORT_VOL = "Smile left out", "1Y vol for a later date"


@dataclass(frozen=True)
class Mispricing:
    """A quote that was made around the wrong mid."""

    slip: str | None  # the slip on the pad that gives this quote, if one does


def mispricing(outcome: QuoteOutcome, day: MarketDay) -> Mispricing | None:
    """Return what was wrong with a quote's mid or strike, or None if only its width is in doubt."""
    quote, request, market = outcome.quote, outcome.request, outcome.market
    if not quote:
        return None
    if outcome.verdict == "wrong strike":
        strike = request.strike_for(day, quote)
        misses = {slip: abs(request.strike_for(seen) - strike) for slip, seen in _slipped_days(day)}
        return Mispricing(next((x for x, miss in misses.items() if miss < day.tick / 2), None))
    sides, strike = request.sides, request.strike_for(day, quote)
    if _is_widened(quote, sides, market, range(1, MOST_MARKUP + 1)):
        return None
    prices = {
        slip: seen.price(request.product, request.expiry, strike)
        for slip, seen in _slipped_days(day)
    }
    slips = {
        x: each for x, each in prices.items() if abs(each.mid - market.mid) > market.half_spread
    }
    # One side alone shows no mid, but a price that the pad gives after a slip tells of it.
    for slip, price in slips.items():
        if _is_widened(quote, sides, price, WIDTHS.values()):
            return Mispricing(slip)
    if _is_around(quote, sides, market):
        return None
    return Mispricing(
        next((x for x, each in slips.items() if _is_around(quote, sides, each)), None)
    )


def _slipped_days(day: MarketDay) -> Iterator[tuple[str, MarketDay]]:
    """Yield each usual slip, with the market that the pad believes after it."""
    yield SWAPPED, replace(day, domestic_rate=day.foreign_rate, foreign_rate=day.domestic_rate)
    yield NO_CARRY, replace(day, domestic_rate=0, foreign_rate=0)
    if day.smile:
        yield NO_SMILE, replace(day, smile=None)
    else:
        yield SHORT_VOL, replace(day, vols=(day.vols[0], day.vols[0]))


def _is_widened(
    quote: DerivativesQuote, sides: tuple[int, ...], price: TwoWayPrice, widths: Iterable[int]
) -> bool:
    return any(
        all(abs(quote.price(s) - (each.ask if s > 0 else each.bid)) < price.tick / 2 for s in sides)
        for each in map(price.widened, widths)
    )


def _is_around(quote: DerivativesQuote, sides: tuple[int, ...], price: TwoWayPrice) -> bool:
    """Return whether a quote could have been made around this price's mid."""
    markups = [side * (quote.price(side) - price.mid) for side in sides]
    if min(markups) < -price.tick / 2:
        return False
    if len(sides) == 1:
        return markups[0] <= MOST_MARKUP * price.half_spread + price.tick
    bid, ask = markups
    is_floored = quote.bid == 0 and ask > bid  # a cheap option's bid can go no lower
    return is_floored or abs(ask - bid) / 2 <= price.half_spread
