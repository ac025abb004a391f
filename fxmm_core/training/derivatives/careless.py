"""Dealers who each leave out one skill. The score measures a trainee against them."""

from dataclasses import replace

from fxmm_core.training.derivatives.actions import DerivativesHedge, DerivativesQuote
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.clients import ClientRequest
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.reference import quote_for, trade_hedge


def quotes_fair(request: ClientRequest, day: MarketDay) -> DerivativesQuote:
    return quote_for(request, day, width=1)


def ignores_the_smile(request: ClientRequest, day: MarketDay) -> DerivativesQuote:
    return quote_for(request, replace(day, smile=None))


def never_rehedges(book: OptionBook) -> DerivativesHedge | None:
    return None if book.is_last_day or book.request else trade_hedge(book)
