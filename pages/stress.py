"""Stress: the policy in markets that it does not believe in."""

from functools import partial

import dash
from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import box, lab_page, panel, run_options, select
from fxmm_core.dashboard.forms.daily_limit import asked_limit, limit_controls
from fxmm_core.dashboard.page.page import Asked, LabPage, Reports
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.dealer.studies.stress import USUAL_INFORMED_MOVE, read_shock, usual_shocks
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.stress import stress_board


def requests(asked: Asked) -> list[StudyRequest]:
    market = asked.market
    asked_limit(asked)  # refuse a bad one before the run
    tier = asked.choice("informed", market.tiers, market.tiers[0])
    move = asked.read("move", limits.INFORMED.parse, str(USUAL_INFORMED_MOVE))
    shocks = usual_shocks(market, tier, move)
    if own := asked.optional("shock", partial(read_shock, market)):
        shocks["Your shock"] = own
    return [asked.request("stress", shocks=shocks)]


def board(asked: Asked, reports: Reports) -> Board:
    return stress_board(reports["stress"], asked.style, asked_limit(asked))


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
            f"vol.{market.currencies[0]} and informed.{market.tiers[0]}",
            "e.g. vol_scale=3, flow=0.5",
            190,
        ),
        *limit_controls(market, "Shows which shocks breach it"),
        *run_options(),
    ]


dash.register_page(__name__, path="/stress", name="Stress", title="Stress · fxmm", order=6)
layout = lab_page(
    "stress",
    "What breaks the policy, if the market changes and it is not told?",
    LabPage(requests, board),
    options,
    panel("stresses", 12),
    panel("losses", 6),
    panel("markouts", 6),
)
