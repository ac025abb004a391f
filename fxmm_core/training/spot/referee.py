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


class _Tape:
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
        self._seats = GameCache[SpotBook]()
        self._tapes: LRUCache[tuple[str, int], _Tape] = LRUCache(_MOST_TAPES)

    def turn(self, token: str, turn: Turn, pair: int = 0) -> dict[str, Any]:
        """Stores the actions, and returns what the desk now shows with `pair` selected."""
        with self._seats.taken(token) as seat:
            with self._store.transaction() as database:
                game = games.game_of(database, token)
                if game["score"] is not None:
                    return {"finished": True}
                tape = self._tape(database, game)
                setup = tape.round.setup
                for each in turn.actions:
                    require_possible(each.action, setup)
                for each in turn.actions * (game["tick"] < setup.ticks):
                    # They happen at the tick that the browser last saw.
                    games.record(database, game, each.id, each.action, game["tick"])
                clock = move_clock(database, game, turn, setup.ticks, self._now())
                if seat.book is None or seat.book.tick > game["tick"]:
                    seat.book, seat.actions = SpotBook(tape.round), 0
                actions = games.actions_after(database, game, seat.actions, ACTION)
            book = seat.book
            for tick, action in actions:
                book.advance(tick)
                book.act(action)
                seat.actions += 1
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

    def _tape(self, database: Connection, game: Row) -> _Tape:
        """The store's lock guards this cache too."""
        if (key := (game["setup"], game["seed"])) not in self._tapes:
            setup = read_setup(games.setup_text(database, game["setup"]))
            self._tapes[key] = _Tape(Round.drawn(setup, game["seed"]))
        return self._tapes[key]
