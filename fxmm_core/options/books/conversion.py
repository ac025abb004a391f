"""Converts each pair's money into the book's one currency, at a snapshot's spots."""

from collections.abc import Collection
from dataclasses import dataclass

from fxmm_core.conventions.pairs import parse_currency
from fxmm_core.options.books.snapshots import MarketSnapshot
from fxmm_core.support.errors import InputError, listed, located

_USUAL = "USD"


@dataclass(frozen=True)
class Conversion:
    rate: float  # units of the reference currency for one of another
    spots: dict[str, float]  # those that give it, by pair


def conversions(
    market: MarketSnapshot, pairs: Collection[str], reference: str | None
) -> tuple[str, dict[str, Conversion]]:
    """Return the reference currency, and a conversion for each pair that spots link to it.

    By default the reference is USD, or the first pair's quote currency if none is linked to USD.
    """
    codes = {name: market.pairs[name].pair.quote for name in pairs}
    with located("reference"):
        choices = [_USUAL, *codes.values()] if reference is None else [parse_currency(reference)]
    for currency in choices:
        routes = _routes(market, currency)
        if linked := {name: routes[code] for name, code in codes.items() if code in routes}:
            return currency, linked
    known = dict.fromkeys(code for each in codes.values() for code in _routes(market, each))
    raise InputError(
        f"No spot in {market.name} links the book to {choices[0]}. Add one there, "
        f"or choose the reference currency from: {listed(known)}."
    )


def _routes(market: MarketSnapshot, reference: str) -> dict[str, Conversion]:
    """Reach each currency by the fewest spots. Of two such routes, the earlier pair's wins."""
    routes, queue = {reference: Conversion(1.0, {})}, [reference]
    for known in queue:
        for name, quotes in market.pairs.items():
            base, quote = quotes.pair.base, quotes.pair.quote
            for near, far, rate in ((quote, base, quotes.spot), (base, quote, 1 / quotes.spot)):
                if near == known and far not in routes:
                    spots = {name: quotes.spot} | routes[known].spots
                    routes[far] = Conversion(rate * routes[known].rate, spots)
                    queue.append(far)
    return routes
