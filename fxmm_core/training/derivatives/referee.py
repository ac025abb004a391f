"""The referee, which plays each turn of a derivatives game and stores it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from sqlite3 import Connection, Row
from typing import Annotated, Any

from pydantic import BaseModel, Field

from fxmm_core.support.errors import InputError
from fxmm_core.training import games
from fxmm_core.training.derivatives.actions import ACTION, Action, Advised, Pass
from fxmm_core.training.derivatives.book import OptionBook
from fxmm_core.training.derivatives.debrief import debrief_of
from fxmm_core.training.derivatives.lesson import STEP_TICKS, read_setup
from fxmm_core.training.derivatives.reference import next_hedge
from fxmm_core.training.derivatives.rules import require_allowed
from fxmm_core.training.derivatives.tape import DerivativesTape
from fxmm_core.training.game_cache import CachedGame, GameCache
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.store import Store


class DerivativesMove(BaseModel):
    """All that a browser can ask of its game. Each part is safe to repeat."""

    step: int = -1  # the step on the browser's screen; a move made on any other is ignored
    id: Annotated[str, Field(max_length=64)] = ""  # the same when the action is sent again
    action: Action | None = None
    go_on: bool = False
    finish: bool = False
    paused: bool = False  # the brief is open, and covers the client
    coach: bool | None = None


class DerivativesReferee:
    def __init__(self, store: Store, now: Callable[[], float] = time.time) -> None:
        self._store, self._now = store, now
        self._cache = GameCache[OptionBook]()

    @contextmanager
    def turn(
        self, token: str, move: DerivativesMove
    ) -> Iterator[tuple[OptionBook, dict[str, Any]] | None]:
        """Play and store a move. Yield the locked book and its status, or None once finished."""
        with self._cache.locked(token) as cached:
            game = self._catch_up(cached, token)
            if not cached.book or game["score"] is not None:
                yield None
                return
            refusal = self._play(cached.book, game, move)
            game, book = self._catch_up(cached, token), cached.book
            if game["tick"] >= book.lesson.ticks:
                debrief = debrief_of(book)
                with self._store.transaction() as database:
                    games.finish(database, game, debrief)
                yield None
                return
            status = {key: bool(game[key]) for key in ("coach", "may_coach", "practice")}
            waited = _seconds_waited(game["tick"])
            yield book, status | {"waited": waited, "refusal": refusal}

    def _catch_up(self, cached: CachedGame[OptionBook], token: str) -> Row:
        """Bring the cached book up to date with the stored actions, and return the game's row."""
        with self._store.transaction() as database:
            game = games.game_of(database, token)
            if cached.book is None or cached.book.step > game["tick"] // STEP_TICKS:
                cached.book, cached.actions_played = _open_book(database, game), 0
            actions = games.actions_after(database, game, cached.actions_played, ACTION)
        for tick, action in actions:
            cached.book.advance(tick // STEP_TICKS)
            if not isinstance(action, Advised):
                cached.book.act(action, _seconds_waited(tick))
            cached.actions_played += 1
        cached.book.advance(game["tick"] // STEP_TICKS)
        return game

    def _play(self, book: OptionBook, game: Row, move: DerivativesMove) -> str:
        """Store a move, and return why its action was refused, or "" if it was not."""
        now, step = self._now(), book.step
        tick, clock, to_record = game["tick"], None, list[tuple[str, Action]]()
        if book.request and tick < book.lesson.ticks:  # the clock runs only while a client waits
            deadline = step * STEP_TICKS + book.request.patience * TICKS_PER_SECOND
            tick, clock = games.run_clock(game, now)
            if tick >= deadline:
                tick, to_record = deadline, [(f"late-{step}", Pass())]
        action = move.action if move.step == step and move.id else None
        refusal = ""
        with self._store.transaction() as database:
            if action and not games.is_recorded(database, game, move.id):
                try:
                    require_allowed(action, book)
                    if book.request or action.kind == "hedge":
                        to_record.insert(0, (move.id, action))
                except InputError as error:
                    refusal = str(error)
            for id_, each in to_record:
                games.record(database, game, id_, each, tick)
            if move.go_on and move.step == step:
                tick, clock = (step + 1) * STEP_TICKS, None
            tick = book.lesson.ticks if move.finish else tick
            waiting = tick // STEP_TICKS in book.tape.requests.keys() - book.outcomes.keys()
            clock = (now if clock is None else clock) if waiting and not move.paused else None
            coach = games.set_clock(database, game, tick, clock, game["speed"], move.coach)
            _count_advice(database, game, tick, is_shown=coach and tick < book.lesson.ticks)
        return refusal


def _count_advice(database: Connection, game: Row, tick: int, *, is_shown: bool) -> None:
    """Count a step as coached, whole and once. One look at the advice is all that it takes."""
    id_, coached = f"advised-{tick // STEP_TICKS}", game["coached_ticks"]
    if is_shown and not games.is_recorded(database, game, id_):
        games.record(database, game, id_, Advised(), tick)
        coached += STEP_TICKS
    games.set_coached_ticks(database, game, coached)


def _open_book(database: Connection, game: Row) -> OptionBook:
    lesson = read_setup(games.setup_text(database, game["setup"]))
    hedger = next_hedge if lesson.hedging == "automatic" else None
    return OptionBook(DerivativesTape.drawn(lesson, game["seed"]), hedger)


def _seconds_waited(tick: int) -> float:
    return tick % STEP_TICKS / TICKS_PER_SECOND
