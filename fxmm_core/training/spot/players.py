"""Scripted players. Each looks at the book as a tick opens, and gives its actions."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from fxmm_core.training.spot.actions import Action, Answer, SpotHedge, SpotQuote
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.coach import advise
from fxmm_core.training.spot.round import Round

Player = Callable[[SpotBook], Iterable[Action]]


def played(round_: Round, player: Player) -> SpotBook:
    book = SpotBook(round_)
    while book.tick < round_.setup.ticks:
        for action in player(book):
            book.act(action)
        book.advance(book.tick + 1)
    return book


def coached(book: SpotBook) -> Iterator[Action]:
    """Does just what the coach says."""
    advice = advise(book)
    if book.ticket is not None:
        yield Answer(ticket=book.ticket, markup=advice.ticket)
        advice = advise(book)
    for pair in np.flatnonzero(
        (advice.spread != book.spread) | (advice.skew != book.skew)
    ).tolist():
        yield SpotQuote(pair=pair, spread=advice.spread[pair], skew=advice.skew[pair])
    for pair in np.flatnonzero(advice.hedge).tolist():
        yield SpotHedge(pair=pair, amount=advice.hedge[pair])


def naive(book: SpotBook) -> Iterator[Action]:
    """Never skews, and hedges a position flat once it passes a quarter of its limit."""
    setup, market = book.setup, book.setup.market
    for pair, spread in enumerate(setup.model_spreads if not book.tick else ()):
        yield SpotQuote(pair=pair, spread=max(spread, 0), skew=0)
    if book.ticket is not None:
        pair = market.stream_pair[book.round.parts(book.ticket)[0]]
        yield Answer(
            ticket=book.ticket, markup=book.streamed(book.ticket) * setup.pips_per_bps[pair]
        )
    coming = book.inventory + book.orders @ market.legs
    for pair in np.flatnonzero(market.has_venue & ~market.is_cross).tolist():
        leg = market.legs[pair]
        if abs(coming @ leg) > market.position_limits[:-1] @ np.abs(leg) / 4:
            yield SpotHedge(pair=pair, amount=-coming @ leg)
