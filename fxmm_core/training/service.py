"""Starting games and classes: what the training pages ask for, apart from playing."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cachetools import LRUCache, cached

from fxmm_core.support.errors import InputError, shown
from fxmm_core.training import classes, games, roster
from fxmm_core.training.catalogue import AnyLesson, lessons
from fxmm_core.training.derivatives import lesson as derivatives
from fxmm_core.training.derivatives.referee import DerivativesReferee
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.names import checked_name
from fxmm_core.training.spot import lesson as spot
from fxmm_core.training.spot.referee import SpotReferee
from fxmm_core.training.spot.setup import prepare
from fxmm_core.training.store import Store

FREE_PLAY, FREE_DERIVATIVES = "free", "free-derivatives"


@cached(LRUCache(100), lock=threading.Lock())
def _setup_text(lesson: AnyLesson) -> str:
    return prepare(lesson) if isinstance(lesson, spot.SpotLesson) else derivatives.prepare(lesson)


def _card(lesson: AnyLesson) -> dict[str, Any]:
    card = {key: getattr(lesson, key) for key in ("title", "goal", "pass_mark")}
    if isinstance(lesson, spot.SpotLesson):
        return card | {"desk": spot.DESK, "minutes": lesson.minutes}
    return card | {"desk": derivatives.DESK, "days": lesson.days}


class TrainingService:
    def __init__(self, folder: Path) -> None:
        self.store, self.lesson_folder = Store(folder), folder / "lessons"
        self.referee = SpotReferee(self.store)
        self.derivatives_referee = DerivativesReferee(self.store)

    def lesson(self, name: str) -> AnyLesson:
        by_name, _ = lessons(self.lesson_folder)
        if name not in by_name:
            raise InputError(f"There is no lesson {shown(name)} any more. Reload the page.")
        return by_name[name]

    def catalogue(self) -> dict[str, Any]:
        by_name, problems = lessons(self.lesson_folder)
        cards = [{"lesson": name} | _card(each) for name, each in by_name.items()]
        return {"lessons": cards, "problems": problems}

    def progress(self, token: str) -> dict[str, Any] | None:
        """Return a player's games, and the lessons of their class if they are in one."""
        with self.store.transaction() as database:
            if (player := classes.player_of(database, token)) is None:
                return None
            assigned = [
                {key: each[key] for key in ("lesson", "title", "goal", "pass_mark", "desk", "days")}
                | {"minutes": each["ticks"] / TICKS_PER_SECOND / 60}
                for each in classes.assignments(database, player["class"])
            ]
            name = roster.names_in(database, player["class"]).get(player["id"], "")
            played = [dict(game) for game in classes.games_of(database, player["id"])]
        who = {"name": name, "class": player["class_name"], "code": player["code"]}
        return who | {"lessons": assigned, "games": played}

    def start_alone(self, token: str, name: str, lesson: AnyLesson) -> str:
        text = _setup_text(lesson)
        with self.store.transaction() as database:
            player, setup = classes.lone_player(database, token), games.store_setup(database, text)
            return games.start(database, player, name, setup, games.new_seed())

    def play_again(self, token: str, held: Sequence[str] | None) -> str:
        """Start a game's lesson again. It gets a new tape, unless the lesson belongs to a class.

        A class's game needs its trainee among any `held` tokens, as its link outlasts signing out.
        """
        with self.store.transaction() as database:
            old = games.game_of(database, token)
            if old["class"] is not None:
                players = (classes.player_of(database, each) for each in held or ())
                is_signed_in = any(each and each["id"] == old["player"] for each in players)
                if held is not None and not is_signed_in:
                    raise InputError(
                        "The trainee who played this game is not signed in here. If it is yours, "
                        "open your own link first. If not, join the class from Lessons."
                    )
                return classes.start_for(database, old["player"], old["class"], old["lesson"])
            seed = games.new_seed()
            return games.start(database, old["player"], old["lesson"], old["setup"], seed)

    def create_class(self, name: str, chosen: Sequence[AnyLesson], *, coach: bool) -> str:
        checked_name(name, "the class")
        if not 1 <= len(chosen) <= classes.MOST_LESSONS:
            raise InputError(f"Tick 1 to {classes.MOST_LESSONS} lessons for the class.")
        setups = [_setup_text(lesson) for lesson in chosen]
        with self.store.transaction() as database:
            return classes.create(database, name, setups, coach=coach)
