"""Scripted dealers for the derivatives desk, each careless in one way."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from fxmm_core.training.derivatives.actions import DerivativesHedge, DerivativesQuote
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.clients import ClientRequest
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.reference import next_hedge, played, quote_for
from fxmm_core.training.derivatives.tape import DerivativesTape


def _swaps_the_rates(request: ClientRequest, day: MarketDay) -> DerivativesQuote | None:
    swapped = replace(day, domestic_rate=day.foreign_rate, foreign_rate=day.domestic_rate)
    return quote_for(request, swapped, 1 if request.client_type == "any" else None)


def _never_rehedges(book: OptionBook) -> DerivativesHedge | None:
    hedge = next_hedge(book)
    return hedge if hedge and hedge.against else None


CARELESS: dict[str, Callable[[DerivativesTape], OptionBook]] = {
    "Does nothing": partial(played, quoter=lambda *_: None, hedger=None),
    "Always quotes fair": partial(played, quoter=partial(quote_for, width=1)),
    "Always quotes four times as wide": partial(played, quoter=partial(quote_for, width=4)),
    "Swaps the two rates": partial(played, quoter=_swaps_the_rates),
    "Never hedges": partial(played, hedger=None),
    "Never re-hedges": partial(played, hedger=_never_rehedges),
}
