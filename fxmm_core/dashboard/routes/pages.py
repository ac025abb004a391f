"""The routes behind every `Page`. A page posts its link, and polls until its tasks have ended."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from flask import Blueprint, Response, abort, current_app

from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dashboard.jobs.cache import job_results
from fxmm_core.dashboard.jobs.runner import Task, current_runner
from fxmm_core.dashboard.page.inputs import Inputs, NotReady, PolicyNotSolved, ResultNotReady
from fxmm_core.dashboard.page.page import Page
from fxmm_core.dashboard.page.tables import fault_of, in_page_words, restated, tables_json
from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.answers import Question, answer, question
from fxmm_core.dashboard.scenario.link import format_link, parse_link
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.simulation.work import LengthError
from fxmm_core.dealer.studies.report import Report, saved_text
from fxmm_core.figures.common.text import short, to_csv
from fxmm_core.figures.studies.metrics import run_length
from fxmm_core.support.errors import FxmmError, InputError
from fxmm_core.support.records import plain_tables
from fxmm_core.version import __version__

PAGES = "FXMM_PAGES"  # in the server's config: each `Page`, by name

page_routes = Blueprint("pages", __name__, url_prefix="/_fxmm/page")
page_routes.register_error_handler(FxmmError, answers.refusal)


@page_routes.post("/<name>")
def poll(name: str) -> Response:
    """Advance the page's tasks, and send its result if that differs from what is on screen."""
    page, inputs = _open(name, query := question())
    fault = None
    try:
        try:
            content = _advanced(page, inputs, query)
        except PolicyNotSolved as unsolved:
            _result_of(unsolved.task)  # raises its error; a later poll finds its policy
            content = _progress([unsolved.task], inputs, query)
    except FxmmError as error:
        fault = fault_of(error, page.tables, inputs)
        content = {"problem": answers.problem_of(restated(error, fault, page.tables, inputs))}
    if content.get("drawn") == query.drawn:
        return answer(**content)
    content |= tables_json(page.tables, inputs, fault)
    if not page.form:
        content["ranges"] = answers.correlation_ranges(inputs.market, inputs.market.correlation)
    controls: dict[str, Any] = {
        "hints": inputs.hints,
        "offers": inputs.offers,
        "defaults": inputs.defaults,
        "boxes": inputs.boxes,
    }
    errors = [answers.problem_of(each) for each in inputs.errors]
    controls |= {"questions": [answers.problem_of(each) for each in inputs.questions]}
    onward = {"carried": inputs.carried, "parting": inputs.parting, "live": inputs.live}
    return answer(**content, **controls, **onward, hidden=inputs.hidden, errors=errors)


@page_routes.post("/<name>/download/<part>")
def download(name: str, part: str) -> Response:
    page, inputs = _open(name, query := question())
    table_name, _, extension = part.partition(".")
    with suppress(NotReady):
        tasks = _tasks(page, inputs)
        page.before_download(inputs)
        if part in page.documents:
            if not tasks:
                raise InputError("There is nothing to download yet. Add your files first.")
            if inputs.errors:
                raise InputError(f"Correct the setting in error first. {inputs.errors[0]}")
            if part in page.document_tasks:
                task = page.document_tasks[part](inputs)
                if (result := _result_of(task)) is None:
                    current_runner().watch(query.watcher, [task])
                    return answer(status=current_runner().status(task, start=True)[0])
                inputs.results[task.study] = result
            return answer(name=part, text=page.documents[part](inputs))
        if table_name in page.exports:
            table = page.exports[table_name](inputs)
            if extension == "csv":
                return answer(name=part, text=to_csv(table))
            export = {"version": __version__, "market": market_to_toml(inputs.market)}
            export |= _reports(inputs)[0].arguments
            return answer(name=part, text=json.dumps(export | plain_tables({table_name: table})))
        if part == "result" and page.saves_result:
            if inputs.errors:  # a rerun would not give what is on screen
                raise InputError(f"Correct the setting in error first. {inputs.errors[0]}")
            if not _waiting(tasks, inputs):
                return answer(name=f"{name}.json", text=saved_text(_reports(inputs)))
        elif panel := page.result(inputs).panels.get(part):
            return answers.csv_answer(f"{name}-{part}", panel.content.table())
        elif not _waiting(tasks, inputs):
            raise InputError("These settings give no such table. Reload the page.")
    raise InputError("This result is not ready. Let the run finish, or press Run, and try again.")


@page_routes.post("/<name>/send")
def send(name: str) -> Response:
    page, inputs = _open(name, question())
    tasks: list[Task] = []
    try:
        tasks = _tasks(page, inputs)
        link, notices = (page.send or abort(404))(inputs)
    except NotReady:
        if _waiting(tasks, inputs):  # the browser asks again when the run ends
            early = InputError("This result is not ready. Press Run, and try again.")
            return answer(problem=answers.problem_of(early), isEarly=True)
        raise InputError(
            "There is nothing to accept yet. Add a file, and let it be read."
        ) from None
    warnings = [in_page_words(text, page.tables) for text in notices]
    return answer(link=format_link(link), warnings=warnings)


def _open(name: str, query: Question) -> tuple[Page, Inputs]:
    page = current_app.config[PAGES].get(name) or abort(404)
    inputs = Inputs(parse_link(query.link), query.theme, query.ticks, query.now)
    if not page.form:
        _ = inputs.scenario  # an error in the sidebar comes before any in the page's own controls
    return page, inputs


def _advanced(page: Page, inputs: Inputs, query: Question) -> dict[str, Any]:
    """Return the progress of the page's tasks, with its result unless that is already drawn."""
    tasks = _tasks(page, inputs)
    progress = _progress(tasks, inputs, query)
    # Without tasks there is no polling, so every request is for a fresh result.
    drawn = _signature(tasks, inputs) if tasks else None
    return progress | {"drawn": drawn} | ({} if drawn == query.drawn else _result(page, inputs))


def _tasks(page: Page, inputs: Inputs) -> list[Task]:
    """Return the page's tasks, and put the results of the finished ones in `inputs.results`."""
    tasks = []
    for each in page.tasks(inputs):
        try:
            result = each if isinstance(each, Report) else _result_of(each)
        except SettingError as error:
            if each.study not in page.side_studies:
                raise
            inputs.errors.append(
                SettingError.of(PAGE_PREFIX + page.side_studies[each.study], error)
            )
            continue
        if result is not None:
            inputs.results[each.study] = result
        if not isinstance(each, Report):
            tasks.append(each)
    return tasks


def _result_of(task: Task) -> object | None:
    """Return a task's result, or None if it has not ended. Raise the error of one that failed."""
    match result := job_results.peek(task.key):
        case LengthError():
            raise SettingError(f"{PAGE_PREFIX}days", result.in_days)
        case SettingError():
            raise SettingError(result.key, str(result), result.fixes, result.question)
        case FxmmError():
            raise SettingError.of("study", result)
    return result


def _waiting(tasks: Sequence[Task], inputs: Inputs) -> list[Task]:
    return [task for task in tasks if task.study not in inputs.results]


def _reports(inputs: Inputs) -> list[Report]:
    return [each for each in inputs.results.values() if isinstance(each, Report)]


def _progress(tasks: Sequence[Task], inputs: Inputs, query: Question) -> dict[str, Any]:
    """Start the first unfinished task if the page asks to, and describe how far it has come."""
    runner = current_runner()
    runner.watch(query.watcher, tasks)
    run = next((each for each in _reports(inputs) if "seconds" in each.arguments), None)
    if run:
        inputs.hint("days", short(run.arguments["seconds"] / SECONDS_PER_DAY))
    if waiting := _waiting(tasks, inputs):
        status, share = runner.status(waiting[0], start=query.run)
        return {"done": False, "status": status, "progress": share}
    if run and "grids" not in run.tables:  # an exact solution simulates nothing
        return {"done": True, "status": f"{run_length(run)} a run, seed {inputs.seed()}"}
    return {"done": True, "status": ""}


def _signature(tasks: Sequence[Task], inputs: Inputs) -> str:
    """Return a text that changes whenever the page's result would."""
    times = [each.arguments.get("time") for each in _reports(inputs)]
    sources = inputs.link, inputs.theme, [task.key for task in tasks], list(inputs.results), times
    return hashlib.sha256(repr((sources, inputs.live.get("file"))).encode()).hexdigest()


def _result(page: Page, inputs: Inputs) -> dict[str, Any]:
    try:
        board = page.result(inputs)
    except ResultNotReady:
        return {}
    for result in inputs.results.values():
        if isinstance(result, Report | Calibration):
            inputs.warnings.extend(result.warnings)
    warnings = [in_page_words(text, page.tables) for text in dict.fromkeys(inputs.warnings)]
    openings = {name: answers.opening_json(each) for name, each in inputs.sections.items()}
    return answers.board_json(board) | {"warnings": warnings, "openings": openings}
