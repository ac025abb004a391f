"""The routes behind the training pages. Secrets travel in the body, and so stay out of logs."""

from collections.abc import Callable
from dataclasses import asdict
from functools import wraps
from typing import Annotated

from flask import Blueprint, Response, current_app
from pydantic import Field

from fxmm_core.dashboard import answers
from fxmm_core.dashboard.answers import Question, answer, asked_as
from fxmm_core.dashboard.estimates import engine_ready
from fxmm_core.dashboard.opening import open_link
from fxmm_core.dashboard.scenario import market_without
from fxmm_core.dashboard.workbench import START
from fxmm_core.errors import FxmmError, InputError
from fxmm_core.figures.debrief import debrief_board
from fxmm_core.training import classes, games, standings
from fxmm_core.training.games import Turn
from fxmm_core.training.glossary import glossary
from fxmm_core.training.lesson import Lesson, free_play
from fxmm_core.training.school import FREE_PLAY, School
from fxmm_core.training.store import StoreError

SCHOOL = "FXMM_SCHOOL"
_Text = Annotated[str, Field(max_length=300)]
_Token = Annotated[str, Field(min_length=20, max_length=64)]

training_routes = Blueprint("training", __name__, url_prefix="/_fxmm/training")
training_routes.register_error_handler(FxmmError, answers.refusal)
training_routes.register_error_handler(StoreError, lambda error: _later(str(error)))


class _Asks(Question):
    link: str = ""
    players: Annotated[tuple[_Token, ...], Field(max_length=50)] = ()
    player: _Token | None = None
    game: _Text = ""
    key: _Text = ""  # an instructor's
    number: Annotated[int, Field(ge=0, lt=2**62)] = 0  # of a game in a class, a tick or a pair
    lessons: tuple[_Text, ...] = ()
    name: _Text = ""
    code: _Text = ""
    coach: bool = True
    minutes: float = 4
    part: _Text = ""
    turn: Turn = Turn()

    def token(self) -> str:
        if self.player is None:
            raise InputError("The page did not say who is playing. Reload it.")
        return self.player


def _route(view: Callable[[_Asks, School], Response]) -> None:
    @training_routes.post(f"/{view.__name__}")
    @wraps(view)
    def routed() -> Response:
        return view(asked_as(_Asks), current_app.config[SCHOOL])


def _later(message: str) -> Response:
    """The page shows it, and asks again."""
    return answer(problem={"message": message, "transient": True})


def _starting() -> Response:
    return _later("Starting the simulator. The first time takes about half a minute.")


@_route
def terms(_: _Asks, __: School) -> Response:
    return answer(terms=glossary())


@_route
def catalogue(asks: _Asks, school: School) -> Response:
    opened = open_link(asks.link, dict(current_app.config[START]))
    return answer(**school.catalogue(), market=opened.drawable["market"], notices=opened.notices)


@_route
def progress(asks: _Asks, school: School) -> Response:
    return answer(players=[school.progress(token) for token in asks.players])


@_route
def start(asks: _Asks, school: School) -> Response:
    name = next(iter(asks.lessons), FREE_PLAY)
    if name.startswith("class/"):
        with school.store.transaction() as database:
            return answer(game=classes.start_assigned(database, asks.token(), name))
    if not engine_ready.is_set():
        return _starting()
    return answer(game=school.start_alone(asks.token(), name, _lesson(name, asks, school)))


@_route
def turn(asks: _Asks, school: School) -> Response:
    if not engine_ready.is_set():
        return _starting()
    return answer(**school.referee.turn(asks.game, asks.turn, asks.number))


@_route
def debrief(asks: _Asks, school: School) -> Response:
    practice, name = False, ""
    with school.store.transaction() as database:
        if asks.key:
            name, found = standings.debrief_in_class(database, asks.key, asks.number)
        else:
            game = games.game_of(database, asks.game)
            found, practice = games.stored_debrief(database, game["id"]), bool(game["practice"])
    board = debrief_board(found, asks.theme, asks.name, practice=practice)
    if asks.part in board.panels:
        return answers.csv_answer(f"debrief-{asks.part}", board.panels[asks.part].content.table())
    return answer(
        **{key: found[key] for key in ("title", "goal", "decisions", "currencies", "reference")},
        trainee=name,
        tiles=[asdict(tile) for tile in board.tiles],
        panels={key: answers.drawn_panel(panel) for key, panel in board.panels.items()},
    )


@_route
def replay(asks: _Asks, school: School) -> Response:
    with school.store.transaction() as database:
        return answer(game=games.replay_from(database, asks.game, asks.number))


@_route
def again(asks: _Asks, school: School) -> Response:
    return answer(game=school.play_again(asks.game))


@_route
def join(asks: _Asks, school: School) -> Response:
    with school.store.transaction() as database:
        classes.join(database, asks.code, asks.name, asks.token())
    return answer()


@_route
def create(asks: _Asks, school: School) -> Response:
    if not engine_ready.is_set():
        return _starting()
    chosen = [_lesson(name, asks, school) for name in asks.lessons[: classes.MOST_LESSONS + 1]]
    return answer(key=school.create_class(asks.name, chosen, coach=asks.coach))


@_route
def room(asks: _Asks, school: School) -> Response:
    with school.store.transaction() as database:
        if asks.part:
            return answers.csv_answer("class", standings.results(database, asks.key))
        return answer(**standings.standings(database, asks.key))


def _lesson(name: str, asks: _Asks, school: School) -> Lesson:
    if name != FREE_PLAY:
        return school.lesson(name)
    link = open_link(asks.link, dict(current_app.config[START])).drawable
    return free_play(market_without(link, ()), link["market"], asks.minutes)
