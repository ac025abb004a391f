"""Replay: the policy and the baselines, over the user's real prices."""

from functools import partial

import dash
from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import box, lab_page, panel, select
from fxmm_core.dashboard.forms.data_files import LOG, RATES, replay_uploads
from fxmm_core.dashboard.jobs.runner import OnFiles
from fxmm_core.dashboard.page.page import Asked, LabPage, Reports
from fxmm_core.dealer.market.market import Market
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.replay import replay_board

_MARKET = {"calibrated": "calibrated before the split", "as_is": "as it is"}
_REQUESTS = {"logged": "logged, if there is a log", "simulated": "simulated"}


def requests(asked: Asked) -> list[OnFiles]:
    logged = asked.choice("requests", _REQUESTS, "logged") == "logged"
    call = partial(
        replay_uploads,
        (history := RATES.files(), RATES.options(asked)),
        (LOG.files() if logged else (), LOG.options(asked)),
        market=asked.market,
        calibrate=asked.choice("believes", _MARKET, "calibrated") == "calibrated",
        method=asked.scenario.method,
        seed=asked.seed,
        **{name: asked.optional(name, str) for name in ("start", "split", "end")},
    )
    return [OnFiles("replay", call, simulates=True)] if history else []


def board(asked: Asked, reports: Reports) -> Board:
    found, chosen = reports["replay"], asked.text("shown_currency")
    for name in ("split", "end"):
        asked.hint(name, found.facts["period"][name])
    asked.offer("shown_currency", codes := found.market.currencies)
    return replay_board(found, asked.style.theme, chosen if chosen in codes else None)


def controls(_: Market) -> list[Component]:
    return [
        box("start", "Start", "Calibrate from this day, such as 2025-01-31", "first day", 90),
        box("split", "Split", "Calibrate before this day, and replay from it", "", 110),
        box("end", "End", "Stop just before this day", "", 110),
        select("believes", "Market", _MARKET),
        select("requests", "Requests", _REQUESTS),
        box("seed", "Seed", "Another seed draws whatever the data leaves open afresh", "1", 50),
    ]


dash.register_page(__name__, path="/replay", name="Replay", title="Replay · fxmm", order=13)
layout = lab_page(
    "replay",
    "How would the policy have done on your own prices?",
    LabPage(requests, board, saves=False),
    controls,
    panel("pnl", 12),
    panel("policies", 12),
    panel("drawdown", 12),
    panel("inventory", 12, header=select("shown_currency", "Position", {"": "the first"})),
    panel("assumptions", 12),
    inputs=[RATES.uploads(6), LOG.uploads(6), RATES.reading(), LOG.reading()],
)
