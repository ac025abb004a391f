"""The routes behind the lab's pages. A page polls with its link until its studies are ready."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from flask import Blueprint, Response, abort, current_app

from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dashboard.jobs.cache import Result, job_results
from fxmm_core.dashboard.jobs.runner import Jobs, Task
from fxmm_core.dashboard.jobs.warming import engine_ready
from fxmm_core.dashboard.live.badge import badge
from fxmm_core.dashboard.page.page import LAB_PAGES, Asked, LabPage
from fxmm_core.dashboard.routes import answers
from fxmm_core.dashboard.routes.answers import Question, answer, question
from fxmm_core.dashboard.scenario.link import format_link, link_to_edited, parse_link
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import LAB
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.simulation.work import LengthError
from fxmm_core.dealer.studies.report import Report, saved_text
from fxmm_core.figures.common.chart import Style
from fxmm_core.figures.common.text import short, to_csv
from fxmm_core.figures.studies.metrics import run_length
from fxmm_core.support.errors import FxmmError, InputError
from fxmm_core.support.records import plain_tables
from fxmm_core.version import __version__

JOBS = "FXMM_JOBS"
_DOING = {
    "accuracy": "Solving each way",
    "solve": "Solving",
    "compare": "Tuning the baselines",
    "limit": "Searching for γ",
    "sweep": "Sweeping",
    "replay": "Replaying",
    "triangle": "Calibrating",
    "accrual": "Pricing the accrual",
}
_WITHOUT_ENGINE = ("rates", "flow")

lab_routes = Blueprint("lab", __name__, url_prefix="/_fxmm/lab")
lab_routes.register_error_handler(FxmmError, answers.refusal)


@lab_routes.post("/<name>")
def poll(name: str) -> Response:
    asks, jobs = question(), _jobs()
    page, asked = _opened(name, asks)
    reports, requests = _work(page, asked)
    jobs.watch(asks.watcher, requests)
    status, progress = "", None
    if waiting := [each for each in requests if not _ready(each)]:
        status = "Starting the simulator…"
        if engine_ready.is_set() or waiting[0].study in _WITHOUT_ENGINE:
            progress = jobs.push(waiting[0]) if asks.run else 0.0
            status = status_of(waiting[0].study, progress)
    finished = _finished(requests)
    reports |= finished
    studies = (each for each in finished.values() if isinstance(each, Report))
    if first := next((each for each in studies if "seconds" in each.arguments), None):
        asked.hint("days", short(first.arguments["seconds"] / SECONDS_PER_DAY))
    if done := len(finished) == len(requests):
        simulated = first and "grids" not in first.tables
        status = f"{run_length(first)} a run, seed {asked.seed}" if first and simulated else ""
    drawn_from = asks.link, asks.dark, [*reports], [each.key for each in requests]
    signature = hashlib.sha256(repr(drawn_from).encode()).hexdigest()
    shown = {}
    if reports and signature != asks.drawn:
        board = page.board(asked, reports)
        shown = {
            "tiles": [asdict(tile) for tile in board.tiles],
            "panels": {key: answers.drawn_panel(panel) for key, panel in board.panels.items()},
            "warnings": [*dict.fromkeys(w for each in reports.values() for w in each.warnings)],
        }
    return answer(
        done=done,
        status=status,
        progress=progress,
        drawn=signature,
        hints=asked.hints,
        offers=asked.offers,
        ranges=answers.ranges(asked.market, asked.market.correlation),
        **shown,
    )


@lab_routes.post("/badge")
def poll_badge() -> Response:
    asks = question()
    if not engine_ready.is_set():
        return answer(text="", done=False)
    return answer(**badge(asks.scenario(), _jobs(), asks.watcher))


@lab_routes.post("/leave")
def leave() -> Response:
    _jobs().watch(question().watcher, [])
    return answer()


@lab_routes.post("/<name>/download/<part>")
def download(name: str, part: str) -> Response:
    page, asked = _opened(name, question())
    reports, requests = _work(page, asked)
    reports |= _finished(requests)
    export, _, form = part.partition(".")
    if reports and export in page.exports:
        table = page.exports[export](asked, reports)
        if form == "csv":
            return answer(name=part, text=to_csv(table))
        book = {"version": __version__, "market": market_to_toml(asked.market)}
        book |= next(iter(reports.values())).arguments
        return answer(name=part, text=json.dumps(book | plain_tables({export: table})))
    if part == "result" and page.saves and all(each.study in reports for each in requests):
        return answer(name=f"{name}.json", text=saved_text(reports.values()))
    if reports and (panel := page.board(asked, reports).panels.get(part)):
        return answers.csv_answer(f"{name}-{part}", panel.content.table())
    raise InputError("This result is not ready. Let the run finish, or press Run, and try again.")


@lab_routes.post("/<name>/accept")
def accept(name: str) -> Response:
    page, asked = _opened(name, asks := question())
    reports = _finished(page.requests(asked))
    if not (page.proposal and reports):
        raise InputError("There is nothing to accept yet. Add a file, and let it be read.")
    market, warnings = page.proposal(asked, reports).accepted(asks.ticks)
    return answer(link=format_link(link_to_edited(market, asked.link)), warnings=warnings)


def status_of(study: str, progress: float | None) -> str:
    if progress is None:
        return "Waiting for a free core…"
    if study in _WITHOUT_ENGINE:
        return "Reading…"
    return f"{_DOING.get(study, 'Simulating')}… {progress:.0%}"


def _jobs() -> Jobs:
    return current_app.config[JOBS]


def _opened(name: str, asks: Question) -> tuple[LabPage, Asked]:
    if name not in LAB_PAGES:
        abort(404)
    scenario = asks.scenario()
    style = Style.for_pairs(scenario.base.pairs, asks.theme)
    return LAB_PAGES[name], Asked(parse_link(asks.link), scenario, style)


def _work(page: LabPage, asked: Asked) -> tuple[dict[str, Any], Sequence[Task]]:
    """The reports that take no time, and what has to run."""
    if page.on_policy and (unsolved := asked.scenario.live.unsolved):
        return {}, [unsolved]
    return {each.study: each for each in page.at_once(asked)}, page.requests(asked)


def _finished(tasks: Sequence[Task]) -> dict[str, Result]:
    return {each.study: result for each in tasks if (result := _ready(each))}


def _ready(task: Task) -> Result | None:
    """A solved policy is no report: the next poll finds it in the scenario."""
    result = job_results.peek(task.key)
    if isinstance(result, LengthError):
        raise SettingError(f"{LAB}days", result.in_days)
    if isinstance(result, SettingError):
        raise SettingError(result.key, str(result), result.fixes)
    if isinstance(result, FxmmError):
        raise SettingError("study", str(result))
    return result if isinstance(result, Result) else None
