"""Plays each turn of a spot game, and stores it."""

import threading
import time
from collections.abc import Callable
from functools import cached_property
from sqlite3 import Connection, Row
from typing import Any

from cachetools import LRUCache

from fxmm_core.training import games
from fxmm_core.training.game_cache import GameCache
from fxmm_core.training.spot.actions import ACTION, require_possible
from fxmm_core.training.spot.book import SpotBook
from fxmm_core.training.spot.clock import Turn, move_clock
from fxmm_core.training.spot.debrief import Rivals, debrief_of
from fxmm_core.training.spot.round import Round
from fxmm_core.training.spot.screen import Screens
from fxmm_core.training.spot.setup import read_setup
from fxmm_core.training.store import Store

_MOST_TAPES = 100  # each takes up to about 4 MB


class _SharedRound:
    """What the games on one tape share."""

    def __init__(self, round_: Round) -> None:
        self.round, self.screens = round_, Screens(round_.setup)
        self.lock = threading.Lock()

    @cached_property
    def rivals(self) -> Rivals:
        return Rivals.on(self.round)


class SpotReferee:
    def __init__(self, store: Store, now: Callable[[], float] = time.time) -> None:
        self._store, self._now = store, now
        self._games = GameCache[SpotBook]()
        self._tapes: LRUCache[tuple[str, int], _SharedRound] = LRUCache(_MOST_TAPES)

    def turn(self, token: str, turn: Turn, pair: int = 0) -> dict[str, Any]:
        """Store the actions, and return what the desk now shows with `pair` selected."""
        with self._games.locked(token) as cached:
            with self._store.transaction() as database:
                game = games.game_of(database, token)
                if game["score"] is not None:
                    return {"finished": True}
                tape = self._tape(database, game)
                setup = tape.round.setup
                for each in turn.actions:
                    require_possible(each.action, setup)
                if game["tick"] < setup.ticks:
                    for each in turn.actions:  # they happen at the tick that the browser last saw
                        games.record(database, game, each.id, each.action, game["tick"])
                clock = move_clock(database, game, turn, setup.ticks, self._now())
                if cached.book is None or cached.book.tick > game["tick"]:
                    cached.book, cached.actions_played = SpotBook(tape.round), 0
                actions = games.actions_after(database, game, cached.actions_played, ACTION)
            book = cached.book
            for tick, action in actions:
                book.advance(tick)
                book.act(action)
                cached.actions_played += 1
            book.advance(clock.tick)
            if clock.tick < setup.ticks:
                extra = {"may_coach": bool(game["may_coach"]), "practice": bool(game["practice"])}
                return tape.screens.of(book, clock, pair) | extra
            with tape.lock:
                rivals = tape.rivals
            debrief = debrief_of(book, rivals)
            with self._store.transaction() as database:
                games.finish(database, game, debrief)
            return {"finished": True}

    def _tape(self, database: Connection, game: Row) -> _SharedRound:
        """Return what a game shares with others on its tape. The store's lock guards the cache."""
        if (key := (game["setup"], game["seed"])) not in self._tapes:
            setup = read_setup(games.setup_text(database, game["setup"]))
            self._tapes[key] = _SharedRound(Round.drawn(setup, game["seed"]))
        return self._tapes[key]
