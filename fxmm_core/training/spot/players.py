"""Scripted players. Each looks at the book as a tick opens, and gives its actions."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.training.spot.actions import Action, Answer, SpotHedge, SpotQuote, Widen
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


def coached(book: SpotBook, policy: Policy | None = None) -> Iterator[Action]:
    """Do just what the coach says, or what it would say if it believed in `policy`."""
    advice = advise(book, policy)
    if book.ticket is not None:
        yield Answer(ticket=book.ticket, markup=advice.ticket)
        advice = advise(book, policy)
    changed = (advice.spread != book.spread) | (advice.skew != book.skew)
    for pair in np.flatnonzero(changed).tolist():
        yield SpotQuote(pair=pair, spread=advice.spread[pair], skew=advice.skew[pair])
    market = book.setup.market
    for stream in np.flatnonzero(advice.extra != book.extra).tolist():
        pair, tier = market.stream_pair[stream], book.round.shown_as[market.stream_tier[stream]]
        yield Widen(pair=int(pair), tier=int(tier), extra=advice.extra[stream])
    for pair in np.flatnonzero(advice.hedge).tolist():
        yield SpotHedge(pair=pair, amount=advice.hedge[pair])


def naive(book: SpotBook) -> Iterator[Action]:
    """Never skew, and hedge a position flat once it passes a quarter of its limit."""
    setup, market = book.setup, book.setup.market
    if book.tick == 0:
        for pair, spread in enumerate(setup.model_spreads):
            yield SpotQuote(pair=pair, spread=max(spread, 0), skew=0)
    if book.ticket is not None:
        pair = market.stream_pair[book.round.channel_of(book.ticket)[0]]
        pips = book.streamed(book.ticket) * setup.pips_per_bps[pair]
        yield Answer(ticket=book.ticket, markup=pips)
    after_orders = book.inventory + book.orders @ market.legs
    for pair in np.flatnonzero(market.has_venue & ~market.is_cross).tolist():
        leg = market.legs[pair]
        if abs(after_orders @ leg) > market.position_limits[:-1] @ np.abs(leg) / 4:
            yield SpotHedge(pair=pair, amount=-after_orders @ leg)
