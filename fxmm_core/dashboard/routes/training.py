"""The routes behind the training pages. Secrets travel in the body, and so stay out of logs."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Annotated

from flask import Blueprint, Response, current_app
from pydantic import Field

from fxmm_core.calibration.rates.history import read_history
from fxmm_core.dashboard.controls.workbench import START
from fxmm_core.dashboard.forms.data_files import RATES
from fxmm_core.dashboard.jobs.warming import engine_ready
from fxmm_core.dashboard.page.inputs import Form
from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.answers import Question, answer, asked_as
from fxmm_core.dashboard.scenario.link import parse_link
from fxmm_core.dashboard.scenario.opening import open_link
from fxmm_core.dashboard.scenario.scenario import market_without
from fxmm_core.figures.training.derivatives_debrief import derivatives_debrief_board
from fxmm_core.figures.training.spot_debrief import debrief_board
from fxmm_core.support.errors import FxmmError, InputError
from fxmm_core.training import classes, games, standings
from fxmm_core.training.catalogue import AnyLesson
from fxmm_core.training.derivatives import lesson as derivatives
from fxmm_core.training.derivatives import pad_form, words
from fxmm_core.training.derivatives.actions import DerivativesHedge
from fxmm_core.training.derivatives.board import desk_board
from fxmm_core.training.derivatives.referee import Move
from fxmm_core.training.derivatives.rules import require_terms
from fxmm_core.training.derivatives.screen import screen_of
from fxmm_core.training.glossary import glossary
from fxmm_core.training.service import FREE_DERIVATIVES, FREE_PLAY, TrainingService
from fxmm_core.training.spot.clock import Turn
from fxmm_core.training.spot.lesson import free_play
from fxmm_core.training.store import StoreError

TRAINING = "FXMM_TRAINING"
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
    # For the derivatives desk.
    move: Move = Move()
    hedge: DerivativesHedge | None = None  # to be priced, and not dealt
    pad: dict[_Text, _Text] = Field({}, max_length=20)
    cross_terms: bool = False
    pair: _Text = "USDMXN"
    level: _Text = "easy"
    own_history: bool = False

    def token(self) -> str:
        if self.player is None:
            raise InputError("The page did not say who is playing. Reload it.")
        return self.player


def _route(view: Callable[[_Asks, TrainingService], Response]) -> None:
    @training_routes.post(f"/{view.__name__}")
    @wraps(view)
    def routed() -> Response:
        return view(asked_as(_Asks), current_app.config[TRAINING])


def _later(message: str) -> Response:
    """The page shows it, and asks again."""
    return answer(problem={"message": message, "transient": True})


def _starting() -> Response:
    return _later("Starting the simulator. The first time takes about half a minute.")


@_route
def terms(_: _Asks, __: TrainingService) -> Response:
    return answer(terms=glossary())


@_route
def catalogue(asks: _Asks, service: TrainingService) -> Response:
    opened = open_link(asks.link, dict(current_app.config[START]))
    return answer(**service.catalogue(), market=opened.drawable["market"], notices=opened.notices)


@_route
def progress(asks: _Asks, service: TrainingService) -> Response:
    return answer(players=[service.progress(token) for token in asks.players])


def _entering(game: str, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        return answer(game=game, desk=games.desk_of(database, game))


@_route
def start(asks: _Asks, service: TrainingService) -> Response:
    name = next(iter(asks.lessons), FREE_PLAY)
    if name.startswith("class/"):
        with service.store.transaction() as database:
            game = classes.start_assigned(database, asks.token(), name)
        return _entering(game, service)
    lesson = _lesson(name, asks, service)
    if not (engine_ready.is_set() or isinstance(lesson, derivatives.DerivativesLesson)):
        return _starting()
    return _entering(service.start_alone(asks.token(), name, lesson), service)


@_route
def turn(asks: _Asks, service: TrainingService) -> Response:
    if not engine_ready.is_set():
        return _starting()
    return answer(**service.referee.turn(asks.game, asks.turn, asks.number))


@_route
def deal(asks: _Asks, service: TrainingService) -> Response:
    """A move at the derivatives desk. `part` asks for the clock and the pad alone, or for a CSV."""
    with service.derivatives_referee.turn(asks.game, asks.move) as standing:
        if (book := standing.book) is None:
            return answer(finished=True)
        if asks.hedge:
            require_terms(asks.hedge, book)
            return answer(offer=words.offer(asks.hedge, book))
        state, request = standing.state, book.request
        if request and book.step == asks.move.step:
            state = state | {"pad": pad_form.worked(asks.pad, request, book.day, book.lesson)}
            if asks.part == "clock":
                return answer(**state)
        board = desk_board(book, asks.theme, cross_terms=asks.cross_terms)
        if asks.part in board.panels:
            panel = board.panels[asks.part]
            name = re.sub(r"\W+", "-", panel.title.lower().replace("&", "n"))
            return answers.csv_answer(name, panel.content.table())
        screen = screen_of(book, coach=state["coach"])
        return answer(**state | screen | answers.drawn_board(board))


@_route
def debrief(asks: _Asks, service: TrainingService) -> Response:
    practice, name = False, ""
    with service.store.transaction() as database:
        if asks.key:
            name, found = standings.debrief_in_class(database, asks.key, asks.number)
        else:
            game = games.game_of(database, asks.game)
            found, practice = games.stored_debrief(database, game["id"]), bool(game["practice"])
    if found.get("desk") == derivatives.DESK:
        board = derivatives_debrief_board(found, asks.theme, practice=practice)
    else:
        board = debrief_board(found, asks.theme, asks.name, practice=practice)
    if asks.part in board.panels:
        return answers.csv_answer(f"debrief-{asks.part}", board.panels[asks.part].content.table())
    return answer(
        **{key: found[key] for key in ("title", "goal", "decisions", "currencies", "reference")},
        trainee=name,
        **answers.drawn_board(board),
    )


@_route
def replay(asks: _Asks, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        game = games.replay_from(database, asks.game, asks.number)
    return _entering(game, service)


@_route
def again(asks: _Asks, service: TrainingService) -> Response:
    return _entering(service.play_again(asks.game), service)


@_route
def join(asks: _Asks, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        classes.join(database, asks.code, asks.name, asks.token())
    return answer()


@_route
def create(asks: _Asks, service: TrainingService) -> Response:
    if not engine_ready.is_set():
        return _starting()
    chosen = [_lesson(name, asks, service) for name in asks.lessons[: classes.MOST_LESSONS + 1]]
    return answer(key=service.create_class(asks.name, chosen, coach=asks.coach))


@_route
def room(asks: _Asks, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        if asks.part:
            return answers.csv_answer("class", standings.results(database, asks.key))
        return answer(**standings.standings(database, asks.key))


def _lesson(name: str, asks: _Asks, service: TrainingService) -> AnyLesson:
    if name == FREE_DERIVATIVES:
        return _free_derivatives(asks)
    if name != FREE_PLAY:
        return service.lesson(name)
    link = open_link(asks.link, dict(current_app.config[START])).drawable
    return free_play(market_without(link, ()), link["market"], asks.minutes)


def _free_derivatives(asks: _Asks) -> derivatives.DerivativesLesson:
    lesson = derivatives.free_play(asks.pair, asks.level)
    if not asks.own_history:
        return lesson
    if not (files := RATES.files()):
        raise InputError("This browser has no rate history. Add one, or play synthetic prices.")
    options = {"reference": lesson.pair.quote, **RATES.options(Form(parse_link(asks.link)))}
    try:
        history = RATES.read(read_history, files, **options)
    except InputError as error:
        raise InputError(f"{error} The Rates page holds these files and their settings.") from None
    return lesson.with_history(history)
