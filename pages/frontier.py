"""Frontier: expected P&L against risk over γ, and the γ for a limit."""

from functools import partial

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import (
    page_button,
    panel,
    run_options,
)
from fxmm_core.dashboard.forms.daily_limit import (
    gammas_box,
    limit_controls,
    read_gammas,
    read_limit,
)
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.frontier import frontier_board, limit_board


def tasks(inputs: Inputs) -> list[StudyRequest]:
    study = partial(inputs.study, gammas=read_gammas(inputs))
    found = [study("frontier")]
    if limit := read_limit(inputs):
        found.append(study("limit", **limit.arguments))
    return [*found, inputs.study("compare")]


def result(inputs: Inputs) -> Board:
    limit, baselines = inputs.results.get("limit"), inputs.results.get("compare")
    shown = frontier_board(inputs.results["frontier"], limit, baselines, inputs.theme)
    return shown | Board(panels=limit_board(limit).panels) if limit else shown


def options(market: Market) -> list[Component]:
    return [
        *limit_controls(market, "Finds the γ that meets it"),
        gammas_box(),
        *run_options(),
        page_button("Write the risk paper", "/report", "For the committee, with these settings"),
    ]


page = Page(
    name="frontier",
    lead="Which γ should I run? Click a point to open it in the dashboard.",
    tasks=tasks,
    result=result,
    options=options,
    panels=[*(panel(name, 12) for name in ("limit", "frontier", "points"))],
    saves_result=True,
)
register_page(__name__, page)
