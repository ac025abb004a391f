"""Sweep: any metric over one or two parameters."""

from functools import partial

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import (
    box,
    panel,
    run_options,
    select,
)
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX, market_without
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import parameter, parameters_of
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.dealer.studies.sweep import read_values, usual_span
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.metrics import METRICS
from fxmm_core.figures.studies.sweep import sweep_board

_NONE = "none"
_VALUES = "A list such as 5, 20, 100, or from:to:steps. They replace the value in Settings"


def tasks(inputs: Inputs) -> list[StudyRequest]:
    parameters: dict[str, list[float]] = {}
    for axis, default in (("x", "gamma"), ("y", _NONE)):
        if (inputs.text(axis) or default) == _NONE and axis == "y":
            inputs.hide("y_values")
            continue
        swept = inputs.read(axis, partial(parameter, inputs.market), default)
        if swept.key in parameters:
            raise SettingError(
                PAGE_PREFIX + axis, "Both axes have the same parameter. Choose another."
            )
        inputs.hint(f"{axis}_values", usual_span(swept.family))
        parameters[swept.key] = inputs.read(f"{axis}_values", partial(read_values, swept.family))
    return [inputs.study("sweep", market_without(inputs.link, parameters), parameters=parameters)]


def result(inputs: Inputs) -> Board:
    metric = inputs.choice("metric", METRICS, "expected_pnl")
    return sweep_board(inputs.results["sweep"], metric, inputs.theme)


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


page = Page(
    name="sweep",
    lead="What does a parameter change, if the policy knows of it?",
    tasks=tasks,
    result=result,
    options=options,
    panels=[panel("sweep", 12), panel("points", 12)],
    saves_result=True,
)
register_page(__name__, page)
