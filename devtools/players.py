"""Scripted trainees, each with one habit, for the tests and the benchmarks."""

from collections.abc import Callable, Iterable, Iterator

from fxmm_core.training.spot.actions import Action, SpotHedge, SpotQuote
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.players import Player, coached


def _slow(book: SpotBook) -> Iterable[Action]:
    return coached(book) if book.tick % 6 == 0 else []


def _quotes_wide(book: SpotBook) -> Iterator[Action]:
    for action in coached(book):
        if isinstance(action, SpotQuote):
            action = action.model_copy(update={"spread": 3 * action.spread})
        yield action


def _never_hedges(book: SpotBook) -> Iterator[Action]:
    return (action for action in coached(book) if not isinstance(action, SpotHedge))


def _holding(target: Callable[[SpotBook], float]) -> Player:
    """Return a player who hedges the first currency to a target, whatever it costs."""

    def player(book: SpotBook) -> Iterator[Action]:
        yield from _never_hedges(book)
        if excess := book.inventory[0] + book.orders[0] - target(book):
            yield SpotHedge(pair=0, amount=-excess)

    return player


HABITS: dict[str, Player] = {
    "follows the coach": coached,
    "does nothing": lambda _: [],
    "looks every 3 s": _slow,
    "quotes 3× as wide": _quotes_wide,
    "never hedges": _never_hedges,
    "always hedges": _holding(lambda _: 0),
    "bets on the trend": _holding(
        lambda book: 30 if book.history.levels[book.tick, 0] >= 0 else -30
    ),
}
