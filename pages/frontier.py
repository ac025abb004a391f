"""Frontier: expected P&L against risk over γ, and the γ for a limit."""

import dash
from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import box, lab_page, panel, run_options
from fxmm_core.dashboard.forms.daily_limit import asked_limit, limit_controls
from fxmm_core.dashboard.page.page import Asked, LabPage, Reports
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.frontier import MOST_GAMMAS, USUAL_GAMMAS
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.frontier import frontier_board, limit_board

_USUAL = ", ".join(map(str, USUAL_GAMMAS))


def _gammas(text: str) -> list[float]:
    return limits.RISK_AVERSION.check_each(limits.RISK_AVERSION.parse_each(text), "γ", MOST_GAMMAS)


def requests(asked: Asked) -> list[StudyRequest]:
    found = [asked.request("frontier", gammas=asked.read("gammas", _gammas, _USUAL))]
    if limit := asked_limit(asked):
        if limit.confidence is None:
            found.append(asked.request("limit", risk=limit.amount))
        else:
            found.append(asked.request("limit", var=limit.amount, confidence=limit.confidence))
    return [*found, asked.request("compare")]


def board(asked: Asked, reports: Reports) -> Board:
    if "frontier" not in reports:
        return Board()
    limit, baselines = reports.get("limit"), reports.get("compare")
    shown = frontier_board(reports["frontier"], limit, baselines, asked.style.theme)
    return shown | Board(panels=limit_board(limit).panels) if limit else shown


def options(market: Market) -> list[Component]:
    return [
        *limit_controls(market, "Finds the γ that meets it"),
        box("gammas", "Values of γ", "Separated by commas", _USUAL, 290),
        *run_options(),
    ]


dash.register_page(__name__, path="/frontier", name="Frontier", title="Frontier · fxmm", order=4)
layout = lab_page(
    "frontier",
    "Which γ should I run? Click a point to open it in the dashboard.",
    LabPage(requests, board),
    options,
    *(panel(name, 12) for name in ("limit", "frontier", "points")),
)
