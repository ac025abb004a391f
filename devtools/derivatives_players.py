"""Scripted dealers for the derivatives desk, each careless in one way."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from fxmm_core.training.derivatives import careless
from fxmm_core.training.derivatives.actions import DerivativesHedge, DerivativesQuote
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.clients import ClientRequest
from fxmm_core.training.derivatives.lesson import DerivativesLesson
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.reference import (
    flatten,
    next_hedge,
    played,
    quote_for,
)
from fxmm_core.training.derivatives.score import Replays, marks_of
from fxmm_core.training.derivatives.tape import DerivativesTape


def _swaps_the_rates(request: ClientRequest, day: MarketDay) -> DerivativesQuote | None:
    swapped = replace(day, domestic_rate=day.foreign_rate, foreign_rate=day.domestic_rate)
    return quote_for(request, swapped, 1 if request.client_type == "any" else None)


def _hedges_the_book(book: OptionBook) -> DerivativesHedge | None:
    return flatten(book) if book.is_closing and not book.request else None


def _hedges_with_spot(book: OptionBook) -> DerivativesHedge | None:
    return careless.never_rehedges(book) or _hedges_the_book(book)


def _stops_after(days: int, book: OptionBook) -> DerivativesHedge | None:
    return next_hedge(book) if book.day_number < days else None


CARELESS: dict[str, Callable[[DerivativesTape], OptionBook]] = {
    "Does nothing": partial(played, quoter=lambda *_: None, hedger=None),
    "Always quotes fair": partial(played, quoter=careless.quotes_fair),
    "Always quotes four times as wide": partial(played, quoter=partial(quote_for, width=4)),
    "Swaps the two rates": partial(played, quoter=_swaps_the_rates),
    "Never hedges": partial(played, hedger=None),
    "Never re-hedges": partial(played, hedger=careless.never_rehedges),
}
PLAYERS = CARELESS | {
    "Hedges only the book": partial(played, hedger=_hedges_the_book),
    "Hedges only with spot": partial(played, hedger=_hedges_with_spot),
    "Stops hedging after two days": partial(played, hedger=partial(_stops_after, 2)),
    "Ignores the smile": partial(played, quoter=careless.ignores_the_smile),
}
REFERENCE = "The reference dealer"
# The dealers who miss each lesson's point, beside the one who does nothing.
MISSING_THE_POINT = {
    "d1-parity": ("Swaps the two rates", "Always quotes fair"),
    "d2-hedge-a-forward": ("Never hedges", "Hedges only the book", "Always quotes fair"),
    "d3-delta": ("Never hedges", "Never re-hedges", "Always quotes fair"),
    "d4-gamma": ("Never re-hedges", "Stops hedging after two days"),
    "d5-whole-desk": ("Never hedges", "Hedges only with spot"),
    "d6-smile": ("Ignores the smile",),
}


def scores(
    lesson: DerivativesLesson, players: Iterable[str], seeds: Iterable[int]
) -> dict[str, list[float]]:
    """Return the scores on each tape of the reference, of doing nothing, and of `players`."""
    found: dict[str, list[float]] = {name: [] for name in (REFERENCE, "Does nothing", *players)}
    for seed in seeds:
        replays = Replays(tape := DerivativesTape.drawn(lesson, seed))
        for name, each in found.items():
            book = replays.reference if name == REFERENCE else PLAYERS[name](tape)
            each.append(min(marks_of(book, replays).values()))
    return found
