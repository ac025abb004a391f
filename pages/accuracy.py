"""Accuracy: how far the quick approximation is from the best policy."""

import dash
from dash.development.base_component import Component

from fxmm_core.dashboard.lab import Asked, LabPage, Reports
from fxmm_core.dashboard.lab_layout import lab_page, panel, run_options, select
from fxmm_core.figures.accuracy import accuracy_board
from fxmm_core.figures.board import Board
from fxmm_core.market.market import Market


def board(asked: Asked, reports: Reports) -> Board:
    currencies = asked.market.currencies
    currency = asked.choice("currency", currencies, currencies[0])
    return accuracy_board(reports["accuracy"], currency, asked.style.theme)


def options(market: Market) -> list[Component]:
    return [select("currency", "Position", market.currencies), *run_options()]


dash.register_page(__name__, path="/accuracy", name="Accuracy", title="Accuracy · fxmm", order=7)
layout = lab_page(
    "accuracy",
    "How far is the paper's approximation from the best policy?",
    LabPage(lambda asked: [asked.request("accuracy")], board),
    options,
    panel("methods", 12),
    panel("skews", 6),
    panel("hedges", 6),
    panel("grids", 12),
)
