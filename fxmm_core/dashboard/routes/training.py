"""The routes behind the training pages. Secrets travel in the body, and so stay out of logs."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Annotated

from flask import Blueprint, Response, current_app
from pydantic import Field

from fxmm_core.calibration.rates.history import read_history
from fxmm_core.dashboard.forms.data_files import RATES
from fxmm_core.dashboard.jobs.warming import engine_ready
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.tables import in_page_words
from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.answers import Question, answer, read_body
from fxmm_core.dashboard.scenario.link import parse_link
from fxmm_core.dashboard.scenario.opening import open_in_app
from fxmm_core.dashboard.scenario.scenario import market_without
from fxmm_core.figures.training.derivatives_debrief import derivatives_debrief_board
from fxmm_core.figures.training.spot_debrief import debrief_board
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import FxmmError, InputError
from fxmm_core.training import classes, games, roster, standings
from fxmm_core.training.catalogue import AnyLesson
from fxmm_core.training.derivatives import lesson as derivatives
from fxmm_core.training.derivatives import pad_form, words
from fxmm_core.training.derivatives.actions import DerivativesHedge
from fxmm_core.training.derivatives.board import desk_board
from fxmm_core.training.derivatives.referee import DerivativesMove
from fxmm_core.training.derivatives.rules import require_terms
from fxmm_core.training.derivatives.screen import screen_of
from fxmm_core.training.service import FREE_DERIVATIVES, FREE_PLAY, TrainingService
from fxmm_core.training.spot.clock import Turn
from fxmm_core.training.spot.lesson import free_play
from fxmm_core.training.store import StoreError

TRAINING = "FXMM_TRAINING"
_Text = Annotated[str, Field(max_length=300)]
_Token = Annotated[str, Field(min_length=20, max_length=64)]

training_routes = Blueprint("training", __name__, url_prefix="/_fxmm/training")
training_routes.register_error_handler(FxmmError, answers.refusal)
training_routes.register_error_handler(StoreError, lambda error: _retry_later(str(error)))


class _TrainingQuestion(Question):
    """The JSON body of a request. Each route reads only the fields that it needs."""

    link: str = ""
    players: Annotated[tuple[_Token, ...], Field(max_length=50)] = ()
    player: _Token | None = None
    game: _Text = ""
    key: _Text = ""  # an instructor's
    number: Annotated[int, Field(ge=0, lt=2**62)] = 0  # of a game, a trainee, a tick or a pair
    lessons: tuple[_Text, ...] = ()
    name: _Text = ""
    code: _Text = ""
    coach: bool = True
    minutes: float = 4
    part: _Text = ""  # a panel to download as CSV, or "clock"
    turn: Turn = Turn()
    # For the derivatives desk.
    move: DerivativesMove = DerivativesMove()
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


def _route(view: Callable[[_TrainingQuestion, TrainingService], Response]) -> None:
    """Serve a view at the path of its own name, with the parsed body and the service."""

    @training_routes.post(f"/{view.__name__}")
    @wraps(view)
    def routed() -> Response:
        return view(read_body(_TrainingQuestion), current_app.config[TRAINING])


def _retry_later(message: str) -> Response:
    """Answer with a message that the page shows while it keeps trying."""
    return answer(problem={"message": message, "transient": True})


def _starting() -> Response:
    return _retry_later("Starting the simulator. The first time takes about half a minute.")


@_route
def catalogue(query: _TrainingQuestion, service: TrainingService) -> Response:
    opened = open_in_app(query.link)
    return answer(**service.catalogue(), market=opened.drawable["market"], notices=opened.notices)


@_route
def progress(query: _TrainingQuestion, service: TrainingService) -> Response:
    return answer(players=[service.progress(token) for token in query.players])


def _game_answer(game: str, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        return answer(game=game, desk=games.desk_of(database, game))


@_route
def start(query: _TrainingQuestion, service: TrainingService) -> Response:
    name = next(iter(query.lessons), FREE_PLAY)
    if name.startswith("class/"):
        with service.store.transaction() as database:
            game = classes.start_assigned(database, query.token(), name)
        return _game_answer(game, service)
    lesson = _lesson(name, query, service)
    if not (engine_ready.is_set() or isinstance(lesson, derivatives.DerivativesLesson)):
        return _starting()
    return _game_answer(service.start_alone(query.token(), name, lesson), service)


@_route
def turn(query: _TrainingQuestion, service: TrainingService) -> Response:
    if not engine_ready.is_set():
        return _starting()
    return answer(**service.referee.turn(query.game, query.turn, query.number))


@_route
def deal(query: _TrainingQuestion, service: TrainingService) -> Response:
    """Play a move at the derivatives desk, and answer with its screen or one `part` of it."""
    with service.derivatives_referee.turn(query.game, query.move) as game:
        if game is None:
            return answer(finished=True)
        book, state = game
        if query.hedge:
            require_terms(query.hedge, book)
            return answer(offer=words.offer(query.hedge, book))
        if (request := book.request) and book.step == query.move.step:
            state = state | {"pad": pad_form.calculate(query.pad, request, book.day, book.lesson)}
            if query.part == "clock":
                return answer(**state)
        board = desk_board(book, query.theme, cross_terms=query.cross_terms)
        if query.part in board.panels:
            panel = board.panels[query.part]
            name = re.sub(r"\W+", "-", panel.title.lower().replace("&", "n"))
            return answers.csv_answer(name, panel.content.table())
        screen = screen_of(book, coach=state["coach"])
        return answer(**state | screen | answers.board_json(board))


@_route
def debrief(query: _TrainingQuestion, service: TrainingService) -> Response:
    practice, name = False, ""
    with service.store.transaction() as database:
        if query.key:
            name, stored = standings.debrief_in_class(database, query.key, query.number)
        else:
            game = games.game_of(database, query.game)
            stored, practice = games.stored_debrief(database, game["id"]), bool(game["practice"])
    if stored.get("desk") == derivatives.DESK:
        board = derivatives_debrief_board(stored, query.theme, practice=practice)
    else:
        board = debrief_board(stored, query.theme, query.name, practice=practice)
    if query.part in board.panels:
        return answers.csv_answer(f"debrief-{query.part}", board.panels[query.part].content.table())
    return answer(
        **{key: stored[key] for key in ("title", "goal", "decisions", "currencies", "reference")},
        trainee=name,
        findings=stored.get("findings", []),
        **answers.board_json(board),
    )


@_route
def replay(query: _TrainingQuestion, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        game = games.replay_from(database, query.game, query.number)
    return _game_answer(game, service)


@_route
def again(query: _TrainingQuestion, service: TrainingService) -> Response:
    held = [*query.players, query.player] if query.player else query.players
    # The first release's pages send the game alone, and know nothing of signing out.
    says_who = query.model_fields_set & {"player", "players"}
    return _game_answer(service.play_again(query.game, held if says_who else None), service)


@_route
def join(query: _TrainingQuestion, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        player = roster.join(database, query.code, query.name, query.token(), query.players)
    return answer(player=player)


@_route
def rename(query: _TrainingQuestion, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        roster.rename(database, query.key, query.number, query.name)
    return answer()


@_route
def relink(query: _TrainingQuestion, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        return answer(player=roster.relink(database, query.key, query.number))


@_route
def remove(query: _TrainingQuestion, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        roster.remove(database, query.key, query.number)
    return answer()


@_route
def create(query: _TrainingQuestion, service: TrainingService) -> Response:
    if not engine_ready.is_set():
        return _starting()
    chosen = [_lesson(name, query, service) for name in query.lessons[: classes.MOST_LESSONS + 1]]
    return answer(key=service.create_class(query.name, chosen, coach=query.coach))


@_route
def room(query: _TrainingQuestion, service: TrainingService) -> Response:
    with service.store.transaction() as database:
        if query.part:
            return answers.csv_answer("class", standings.results(database, query.key))
        return answer(**standings.standings(database, query.key))


def _lesson(name: str, query: _TrainingQuestion, service: TrainingService) -> AnyLesson:
    if name == FREE_DERIVATIVES:
        return _free_derivatives(query)
    if name != FREE_PLAY:
        return service.lesson(name)
    link = open_in_app(query.link).drawable
    return free_play(market_without(link, ()), link["market"], query.minutes)


def _free_derivatives(query: _TrainingQuestion) -> derivatives.DerivativesLesson:
    lesson = derivatives.free_play(query.pair, query.level)
    if not query.own_history:
        return lesson
    inputs = Inputs(parse_link(query.link))
    if not (files := RATES.files(inputs)):
        raise InputError("This browser has no rate history. Add one, or play synthetic prices.")
    options = {"reference": lesson.pair.quote, **RATES.shared_options(inputs)}
    try:
        history = read_history(files, **options)
    except InputError as error:
        cause = in_page_words(error.cause if isinstance(error, Ambiguity) else str(error), [RATES])
        raise InputError(f"{cause} The Rates page holds these files and their settings.") from None
    return lesson.with_history(history)
