"""Plays each turn of a derivatives game, and stores it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from sqlite3 import Connection, Row
from typing import Annotated, Any

from pydantic import BaseModel, Field

from fxmm_core.support.errors import InputError
from fxmm_core.training import games
from fxmm_core.training.derivatives.actions import ACTION, Action, Pass
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.debrief import debrief_of
from fxmm_core.training.derivatives.lesson import STEP_TICKS, read_setup
from fxmm_core.training.derivatives.reference import next_hedge
from fxmm_core.training.derivatives.rules import require_allowed
from fxmm_core.training.derivatives.tape import DerivativesTape
from fxmm_core.training.game_cache import CachedGame, GameCache
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.store import Store


class Move(BaseModel):
    """All that a browser can ask of its game. Each part is safe to repeat."""

    step: int = -1  # that the browser shows. A move made on another is ignored
    id: Annotated[str, Field(max_length=64)] = ""  # the same when the action is sent again
    action: Action | None = None
    go_on: bool = False
    finish: bool = False
    coach: bool | None = None


@dataclass(frozen=True)
class Standing:
    """A game after a move. With no book, it is finished."""

    book: OptionBook | None = None
    state: dict[str, Any] = field(default_factory=dict)


class DerivativesReferee:
    def __init__(self, store: Store, now: Callable[[], float] = time.time) -> None:
        self._store, self._now = store, now
        self._seats = GameCache[OptionBook]()

    @contextmanager
    def turn(self, token: str, move: Move) -> Iterator[Standing]:
        """Stores the move. The book is the caller's to read until the block ends."""
        with self._seats.taken(token) as seat:
            game = self._caught_up(seat, token)
            if not seat.book or game["score"] is not None:
                yield Standing()
                return
            refusal = self._play(seat.book, game, move)
            game, book = self._caught_up(seat, token), seat.book
            if game["tick"] >= book.lesson.ticks:
                debrief = debrief_of(book)
                with self._store.transaction() as database:
                    games.finish(database, game, debrief)
                yield Standing()
                return
            flags = {key: bool(game[key]) for key in ("coach", "may_coach", "practice")}
            yield Standing(book, flags | {"waited": _waited(game["tick"]), "refusal": refusal})

    def _caught_up(self, seat: CachedGame[OptionBook], token: str) -> Row:
        with self._store.transaction() as database:
            game = games.game_of(database, token)
            if seat.book is None or seat.book.step > game["tick"] // STEP_TICKS:
                seat.book, seat.actions = _opened(database, game), 0
            actions = games.actions_after(database, game, seat.actions, ACTION)
        for tick, action in actions:
            seat.book.advance(tick // STEP_TICKS)
            seat.book.act(action, _waited(tick))
            seat.actions += 1
        seat.book.advance(game["tick"] // STEP_TICKS)
        return game

    def _play(self, book: OptionBook, game: Row, move: Move) -> str:
        """The clock runs only while a client waits. Returns why the action was refused, if so."""
        now, step = self._now(), book.step
        tick, clock, sent = game["tick"], None, list[tuple[str, Action]]()
        if book.request and tick < book.lesson.ticks:
            deadline = step * STEP_TICKS + book.request.patience * TICKS_PER_SECOND
            tick, clock = games.run_clock(game, now)
            if tick >= deadline:
                tick, sent = deadline, [(f"late-{step}", Pass())]
        action, refusal = move.action if move.step == step and move.id else None, ""
        with self._store.transaction() as database:
            if action and not games.is_recorded(database, game, move.id):
                try:
                    require_allowed(action, book)
                    if book.request or action.kind == "hedge":
                        sent.insert(0, (move.id, action))
                except InputError as error:
                    refusal = str(error)
            for id_, each in sent:
                games.record(database, game, id_, each, tick)
            if move.go_on and move.step == step:
                tick, clock = (step + 1) * STEP_TICKS, None
            tick = book.lesson.ticks if move.finish else tick
            waiting = tick // STEP_TICKS in book.tape.requests.keys() - book.outcomes.keys()
            clock = (now if clock is None else clock) if waiting else None
            games.set_clock(database, game, tick, clock, game["speed"], move.coach)
        return refusal


def _opened(database: Connection, game: Row) -> OptionBook:
    lesson = read_setup(games.setup_text(database, game["setup"]))
    hedger = next_hedge if lesson.hedging == "automatic" else None
    return OptionBook(DerivativesTape.drawn(lesson, game["seed"]), hedger)


def _waited(tick: int) -> float:
    return tick % STEP_TICKS / TICKS_PER_SECOND
