"""Pages that answer from a form, with no controls for a dealer's market: their frame and routes.

Their settings start with `fx.`, and one of the same name is shared between pages. Those
for reading a file of trades start with `trades.`.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import dash
from dash import ClientsideFunction, Input, Output, html
from dash.development.base_component import Component
from flask import Blueprint, Response, abort, current_app

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import run_controls
from fxmm_core.dashboard.jobs.cache import job_results
from fxmm_core.dashboard.jobs.runner import Jobs, Task
from fxmm_core.dashboard.page.inputs import Form
from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.answers import answer, question
from fxmm_core.dashboard.routes.pages import JOBS, status_of
from fxmm_core.dashboard.scenario.link import Link, format_link, parse_link
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import LAB
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.common.chart import Theme
from fxmm_core.support.errors import FxmmError, InputError


@dataclass(frozen=True)
class Calculation(Form):
    theme: Theme
    warnings: list[str] = field(default_factory=list)
    hidden: list[str] = field(default_factory=list)
    defaults: dict[str, str] = field(default_factory=dict)  # by key, where other settings decide

    def hide(self, *names: str) -> None:
        """Controls that do not apply. Say so before anything that may be refused."""
        self.hidden.extend(LAB + name for name in names)


Tasks = Callable[[Calculation], Sequence[Task]]
Send = Callable[[Calculation], tuple[Link, list[str]]]


@dataclass(frozen=True)
class _Page:
    board: Callable[[Calculation], Board]
    tasks: Tasks | None
    send: Send | None


_PAGES: dict[str, _Page] = {}

calculator_routes = Blueprint("calculator", __name__, url_prefix="/_fxmm/calculator")
calculator_routes.register_error_handler(FxmmError, answers.refusal)


def calculator_page(
    name: str,
    lead: str,
    board: Callable[[Calculation], Board],
    controls: list[Component],
    *panels: Component,
    tasks: Tasks | None = None,
    send: Send | None = None,
) -> Component:
    """Add the page, and return its layout. `controls` make its sidebar.

    `tasks` run in turn as jobs, and the board is drawn again as each ends. `send` gives a link to
    the dealer's dashboard and what to say there; such a page is told the dealer's settings too.
    """
    _PAGES[name] = _Page(board, tasks, send)
    dash.clientside_callback(
        ClientsideFunction("calculator", "open"), Output(name, "title"), Input(name, "id")
    )
    actions = [
        *(run_controls() if tasks else []),
        widgets.button("Reset", "reset-form", "Go back to the example"),
        widgets.button("Copy link", "copy-form", "A link that reproduces this screen"),
    ]
    views = [
        html.Header([html.H1(name.title()), html.P(lead), html.Div(actions, className="tools")]),
        widgets.message("study"),
        html.Div(id="tiles", className="tiles"),
        *panels,
    ]
    return html.Main(
        [html.Div(controls, id="controls"), html.Div(views, className="lab-views")],
        id=name,
        className="calculator lab" + " sends" * bool(send),
    )


def group(title: str, *controls: Component, is_open: bool = True, hint: str = "") -> Component:
    return widgets.fold(title, hint, html.Div(controls, className="stack"), is_open=is_open)


def area(name: str, label: str, default: str = "", *, takes_file: bool = False) -> Component:
    """Text to type or paste. The page reads it with the same `default`."""
    parts = [widgets.text_area(LAB + name, label, default), widgets.message(LAB + name)]
    if takes_file:
        parts.append(widgets.button("Open a file…", "read-file", "Its text goes in the box"))
    return html.Div(parts, className="text-place")


@calculator_routes.post("/<name>")
def calculate(name: str) -> Response:
    form, asks, page = _form(name), question(), _PAGES[name]
    shown: dict[str, Any] = {}
    try:
        if page.tasks:
            shown = _advanced(page.tasks(form), asks)
            if shown["drawn"] == asks.drawn:
                return answer(**shown)
        shown |= answers.drawn_board(page.board(form))
        shown["warnings"] = [*dict.fromkeys(form.warnings)]
    except FxmmError as error:
        problem = {"key": getattr(error, "key", None), "message": str(error)}
        shown = {"problem": problem | {"fixes": getattr(error, "fixes", [])}}
    controls = {"hidden": form.hidden, "hints": form.hints, "offers": form.offers}
    return answer(**shown, **controls, defaults=form.defaults)


def _advanced(tasks: Sequence[Task], asks: answers.Question) -> dict[str, Any]:
    """Run the first task that has no result. `drawn` changes when the board would."""
    jobs: Jobs = current_app.config[JOBS]
    jobs.watch(asks.watcher, tasks if asks.run else [])
    results = [job_results.peek(task.key) for task in tasks]
    if failure := next((each for each in results if isinstance(each, FxmmError)), None):
        raise SettingError("study", str(failure))
    waiting = [task for task, result in zip(tasks, results, strict=True) if result is None]
    drawn_from = asks.link, asks.dark, [task.key for task in tasks], len(waiting)
    state = {"done": not waiting, "drawn": hashlib.sha256(repr(drawn_from).encode()).hexdigest()}
    if not waiting:
        return state
    progress = jobs.push(waiting[0]) if asks.run else 0.0
    return state | {"progress": progress, "status": status_of(waiting[0].study, progress)}


@calculator_routes.post("/<name>/send")
def send_on(name: str) -> Response:
    form = _form(name)
    link, notices = (_PAGES[name].send or abort(404))(form)
    return answer(link=format_link(link), warnings=notices)


@calculator_routes.post("/<name>/download/<part>")
def download(name: str, part: str) -> Response:
    form = _form(name)
    if (panel := _PAGES[name].board(form).panels.get(part)) is None:
        raise InputError("These settings give no such table. Reload the page.")
    return answers.csv_answer(f"{name}-{part}", panel.content.table())


def _form(name: str) -> Calculation:
    if name not in _PAGES:
        abort(404)
    asks = question()
    return Calculation(parse_link(asks.link), asks.theme)
