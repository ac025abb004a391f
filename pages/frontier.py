"""Frontier: expected P&L against risk over γ, and the γ for a limit."""

from functools import partial

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import (
    box,
    panel,
    run_options,
)
from fxmm_core.dashboard.forms.daily_limit import limit_controls, read_limit
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.frontier import MOST_GAMMAS, USUAL_GAMMAS
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.frontier import frontier_board, limit_board

_USUAL = ", ".join(map(str, USUAL_GAMMAS))


def _gammas(text: str) -> list[float]:
    return limits.RISK_AVERSION.check_each(limits.RISK_AVERSION.parse_each(text), "γ", MOST_GAMMAS)


def tasks(inputs: Inputs) -> list[StudyRequest]:
    study = partial(inputs.study, gammas=inputs.read("gammas", _gammas, _USUAL))
    found = [study("frontier")]
    if limit := read_limit(inputs):
        if limit.confidence is None:
            found.append(study("limit", risk=limit.amount))
        else:
            found.append(study("limit", var=limit.amount, confidence=limit.confidence))
    return [*found, inputs.study("compare")]


def result(inputs: Inputs) -> Board:
    limit, baselines = inputs.results.get("limit"), inputs.results.get("compare")
    shown = frontier_board(inputs.results["frontier"], limit, baselines, inputs.theme)
    return shown | Board(panels=limit_board(limit).panels) if limit else shown


def options(market: Market) -> list[Component]:
    return [
        *limit_controls(market, "Finds the γ that meets it"),
        box("gammas", "Values of γ", "Separated by commas", _USUAL, 290),
        *run_options(),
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
register_page(__name__, page, order=4)
