"""Accuracy: how far the quick approximation is from the best policy."""

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import (
    panel,
    run_options,
    select,
)
from fxmm_core.dashboard.forms.daily_limit import limit_controls, read_limit
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.accuracy import accuracy_board


def tasks(inputs: Inputs) -> list[StudyRequest]:
    read_limit(inputs)  # refuse a bad one before the run
    return [inputs.study("accuracy")]


def result(inputs: Inputs) -> Board:
    currencies = inputs.market.currencies
    currency = inputs.choice("currency", currencies, currencies[0])
    return accuracy_board(inputs.results["accuracy"], currency, inputs.theme, read_limit(inputs))


def options(market: Market) -> list[Component]:
    return [
        select("currency", "Position", market.currencies),
        *limit_controls(market, "Shows which methods breach it"),
        *run_options(),
    ]


page = Page(
    name="accuracy",
    lead="How far is the paper's approximation from the best policy?",
    tasks=tasks,
    result=result,
    options=options,
    panels=[panel("methods", 12), panel("skews", 6), panel("hedges", 6), panel("grids", 12)],
    chooses_method=False,
    saves_result=True,
)
register_page(__name__, page)
