"""Sweep: any metric over one or two parameters."""

from functools import partial

import dash
from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import box, lab_page, panel, run_options, select
from fxmm_core.dashboard.page.page import Asked, LabPage, Reports
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import LAB, market_without
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import parameter, parameters_of
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.dealer.studies.sweep import read_values, usual_span
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.metrics import METRICS
from fxmm_core.figures.studies.sweep import sweep_board

_NONE = "none"
_VALUES = "A list such as 5, 20, 100, or from:to:steps. They replace the sidebar's value"


def requests(asked: Asked) -> list[StudyRequest]:
    parameters: dict[str, list[float]] = {}
    for axis, default in (("x", "gamma"), ("y", _NONE)):
        if (asked.text(axis) or default) == _NONE and axis == "y":
            asked.hint("y_values", "")
            continue
        swept = asked.read(axis, partial(parameter, asked.market), default)
        if swept.key in parameters:
            raise SettingError(LAB + axis, "Both axes have the same parameter. Choose another.")
        asked.hint(f"{axis}_values", usual_span(swept.family))
        parameters[swept.key] = asked.read(f"{axis}_values", partial(read_values, swept.family))
    return [asked.request("sweep", market_without(asked.link, parameters), parameters=parameters)]


def board(asked: Asked, reports: Reports) -> Board:
    metric = asked.choice("metric", METRICS, "expected_pnl")
    return sweep_board(reports["sweep"], metric, asked.style.theme)


def options(market: Market) -> list[Component]:
    names = {each.key: each.name for each in parameters_of(market)}
    return [
        select("metric", "Show", {key: metric.name for key, metric in METRICS.items()}),
        select("x", "against", names, clears="x_values"),
        box("x_values", "Values", _VALUES, width=92),
        select("y", "and", {_NONE: "nothing else"} | names, clears="y_values"),
        box("y_values", "Values", _VALUES, width=92),
        *run_options(),
    ]


dash.register_page(__name__, path="/sweep", name="Sweep", title="Sweep · fxmm", order=5)
layout = lab_page(
    "sweep",
    "What does a parameter change, if the policy knows of it?",
    LabPage(requests, board),
    options,
    panel("sweep", 12),
    panel("points", 12),
)
