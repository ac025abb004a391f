"""Stress: the policy in markets that it does not believe in."""

from functools import partial

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import (
    box,
    panel,
    run_options,
    select,
)
from fxmm_core.dashboard.forms.daily_limit import limit_controls, read_limit
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.dealer.studies.stress import USUAL_INFORMED_MOVE, read_shock, usual_shocks
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.stress import stress_board


def tasks(inputs: Inputs) -> list[StudyRequest]:
    market = inputs.market
    read_limit(inputs)  # refuse a bad one before the run
    tier = inputs.choice("informed", market.tiers, market.tiers[0])
    move = inputs.read("move", limits.INFORMED.parse, str(USUAL_INFORMED_MOVE))
    shocks = usual_shocks(market, tier, move)
    if own := inputs.optional("shock", partial(read_shock, market)):
        shocks["Your shock"] = own
    return [inputs.study("stress", shocks=shocks)]


def result(inputs: Inputs) -> Board:
    return stress_board(inputs.results["stress"], inputs.style, read_limit(inputs))


def options(market: Market) -> list[Component]:
    return [
        select("informed", "Informed tier", market.tiers),
        box(
            "move",
            "Move (bps)",
            "How far the price goes against you in the minute after that tier deals",
            str(USUAL_INFORMED_MOVE),
            50,
        ),
        box(
            "shock",
            "Your shock",
            "Changes made together. Multiples: vol_scale (volatility), rho_scale (correlation), "
            "flow, psi (hedging spread), eta (cost of hedging fast) and impact. Values: imbalance, "
            f"vol.{market.currencies[0]}, markout.{market.tiers[0]} and informed.{market.tiers[0]}",
            "e.g. vol_scale=3, flow=0.5",
            190,
        ),
        *limit_controls(market, "Shows which shocks breach it"),
        *run_options(),
    ]


page = Page(
    name="stress",
    lead="What breaks the policy, if the market changes and it is not told?",
    tasks=tasks,
    result=result,
    options=options,
    panels=[panel("stresses", 12), panel("policies", 12), panel("losses", 6), panel("markouts", 6)],
    saves_result=True,
)
register_page(__name__, page)
