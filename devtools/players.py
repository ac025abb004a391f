"""Scripted trainees, each with one habit, for the tests and the benchmarks."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import with_parameters
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import solve
from fxmm_core.training.spot.actions import Action, SpotHedge, SpotQuote, Widen
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.coach import advise
from fxmm_core.training.spot.costs import Costs, costs_of
from fxmm_core.training.spot.debrief import Rivals
from fxmm_core.training.spot.players import Player, coached, played
from fxmm_core.training.spot.round import Round
from fxmm_core.training.spot.screen import client_rows
from fxmm_core.training.spot.setup import Setup


def _slow(book: SpotBook) -> Iterable[Action]:
    return coached(book) if book.tick % 6 == 0 else []


def _scaling(*, spread: float = 1, skew: float = 1) -> Player:
    """Return a player who quotes multiples of the coach's spread and skew."""

    def player(book: SpotBook) -> Iterator[Action]:
        for action in coached(book):
            if isinstance(action, SpotQuote):
                scaled = {"spread": spread * action.spread, "skew": skew * action.skew}
                action = action.model_copy(update=scaled)
            yield action

    return player


def _never_skews_a_cross(book: SpotBook) -> Iterator[Action]:
    for action in coached(book):
        if isinstance(action, SpotQuote) and book.setup.market.is_cross[action.pair]:
            action = action.model_copy(update={"skew": 0})
        yield action


@cache
def _uncorrelated(market: Market) -> Policy:
    return solve(with_parameters(market, {"rho.EURGBP": 0}), method="refined")


def _never_hedges(book: SpotBook) -> Iterator[Action]:
    return (action for action in coached(book) if not isinstance(action, SpotHedge))


def _holding(target: Callable[[SpotBook], float]) -> Player:
    """Return a player who hedges the first currency to a target, whatever it costs."""

    def player(book: SpotBook) -> Iterator[Action]:
        yield from _never_hedges(book)
        if excess := book.inventory[0] + book.orders[0] - target(book):
            yield SpotHedge(pair=0, amount=-excess)

    return player


def _never_widens(book: SpotBook) -> Iterator[Action]:
    return (action for action in coached(book) if not isinstance(action, Widen))


def _widening(choose: Callable[[SpotBook], Iterable[int]]) -> Player:
    """Return a player who gives some streams of the first pair the informed one's extra markup."""

    def player(book: SpotBook) -> Iterator[Action]:
        yield from _never_widens(book)
        extra = advise(book).extra.max()
        for tier, stream in book.round.streams_of(0).items():
            if stream in choose(book) and book.extra[stream] != extra:
                yield Widen(pair=0, tier=tier, extra=extra)

    return player


def _reads_the_markouts(book: SpotBook) -> Iterator[Action]:
    """Use only the screen: every 10 s, add the worst markout that is well clear of its margin."""
    if book.tick % 20 == 0:
        rows = [row for row in client_rows(book, 0) if row["margin"]]
        worst = max(rows, key=lambda row: row["markout"] / row["margin"], default=None)
        for row in rows:
            is_clear = row is worst and row["markout"] > 1.25 * row["margin"]
            yield Widen(pair=0, tier=row["tier"], extra=row["markout"] * is_clear)
    if book.tick % 6 == 0:
        yield from _never_widens(book)


def _ignores_the_event(book: SpotBook) -> Iterator[Action]:
    return coached(book, book.setup.phases[-1].policy)


def _flattens_by_the_countdown(book: SpotBook) -> Iterator[Action]:
    """Know nothing of the model's run-up: hedge flat from 30 s out, and quote wide from 12 s."""
    left = book.setup.jumps[0].tick - book.tick
    if not 0 < left <= 60:
        yield from _ignores_the_event(book) if book.tick % 6 == 0 else ()
    elif left % 4 == 0:
        yield SpotQuote(
            pair=0, spread=book.setup.model_spreads[0] * (4 if left <= 24 else 1), skew=0
        )
        if excess := round(book.inventory[0] + book.orders[0]):
            yield SpotHedge(pair=0, amount=-excess)


HABITS: dict[str, Player] = {
    "follows the coach": coached,
    "does nothing": lambda _: [],
    "looks every 3 s": _slow,
    "quotes 3× as wide": _scaling(spread=3),
    "quotes a third as wide": _scaling(spread=1 / 3),
    "never skews": _scaling(skew=0),
    "never skews the cross": _never_skews_a_cross,
    "ignores the correlation": lambda book: coached(book, _uncorrelated(book.setup.market)),
    "ignores the news": lambda book: coached(book, book.setup.phases[0].policy),
    "reads the markouts": _reads_the_markouts,
    "never widens a client": _never_widens,
    "widens every client": _widening(lambda book: range(len(book.extra))),
    "widens the wrong client": _widening(lambda book: [int(book.setup.informed.argmin())]),
    "ignores the event": _ignores_the_event,
    "flattens by the countdown": _flattens_by_the_countdown,
    "never hedges": _never_hedges,
    "always hedges": _holding(lambda _: 0),
    "bets on the trend": _holding(
        lambda book: 30 if book.history.levels[book.tick, 0] >= 0 else -30
    ),
}

# By lesson, the habits that ignore its point.
MISSING_THE_POINT = {
    "1-spread": ("quotes 3× as wide", "quotes a third as wide"),
    "2-skew": ("never skews",),
    "3-hedge": ("never hedges", "always hedges"),
    "4-correlation": ("ignores the correlation",),
    "5-crosses": ("never skews the cross",),
    "6-shock": ("ignores the news",),
    "7-informed": ("never widens a client", "widens every client", "widens the wrong client"),
    "8-payrolls": ("ignores the event", "always hedges"),
}
# By lesson, a habit that takes its point from the screen alone, without the coach's help on it.
TAKING_THE_POINT = {
    "7-informed": ("reads the markouts",),
    "8-payrolls": ("flattens by the countdown",),
}


def scores_on(setup: Setup, seed: int, habits: Iterable[str]) -> dict[str, float]:
    """Return the score of each habit on one tape."""
    rivals = Rivals.on(round_ := Round.drawn(setup, seed))

    def costs(player: Player) -> Costs:
        return rivals.coached_costs if player is coached else costs_of(played(round_, player))

    return {habit: rivals.score(costs(HABITS[habit])) for habit in habits}
