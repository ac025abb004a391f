"""Accuracy: how far the quick approximation is from the best policy."""

import dash
from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import lab_page, panel, run_options, select
from fxmm_core.dashboard.forms.daily_limit import asked_limit, limit_controls
from fxmm_core.dashboard.page.page import Asked, LabPage, Reports
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.accuracy import accuracy_board


def requests(asked: Asked) -> list[StudyRequest]:
    asked_limit(asked)  # refuse a bad one before the run
    return [asked.request("accuracy")]


def board(asked: Asked, reports: Reports) -> Board:
    currencies = asked.market.currencies
    currency = asked.choice("currency", currencies, currencies[0])
    return accuracy_board(reports["accuracy"], currency, asked.style.theme, asked_limit(asked))


def options(market: Market) -> list[Component]:
    return [
        select("currency", "Position", market.currencies),
        *limit_controls(market, "Shows which methods breach it"),
        *run_options(),
    ]


dash.register_page(__name__, path="/accuracy", name="Accuracy", title="Accuracy · fxmm", order=7)
layout = lab_page(
    "accuracy",
    "How far is the paper's approximation from the best policy?",
    LabPage(requests, board),
    options,
    panel("methods", 12),
    panel("skews", 6),
    panel("hedges", 6),
    panel("grids", 12),
)
