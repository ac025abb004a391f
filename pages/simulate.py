"""Simulate: one policy's days, in detail."""

import dash
from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import lab_page, panel, run_options, select, stream_selects
from fxmm_core.dashboard.controls.workbench import tools
from fxmm_core.dashboard.page.page import Asked, LabPage, Reports
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.dealer.studies.simulate import telling_seconds
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.sample_day import sample_day_board
from fxmm_core.figures.studies.simulation import simulation_board

_WINDOWS = {f"{hour}-{hour + 1}": (hour, hour + 1) for hour in range(24)} | {"0-24": (0, 24)}


def requests(asked: Asked) -> list[StudyRequest]:
    return [asked.request("simulate", seconds=telling_seconds(asked.scenario.live.policy))]


def board(asked: Asked, reports: Reports) -> Board:
    report, policy = reports["simulate"], asked.scenario.live.policy
    hours = _WINDOWS[asked.choice("hours", _WINDOWS, "0-1")]
    day = sample_day_board(report, policy, asked.stream(), hours, asked.style)
    return simulation_board(report, asked.style) | day


def window_tools(_: Market) -> list[Component]:
    labels = {key: f"{start} to {end}" for key, (start, end) in _WINDOWS.items()}
    return [select("hours", "Hours shown", labels)]


dash.register_page(__name__, path="/simulate", name="Simulate", title="Simulate · fxmm", order=2)
layout = lab_page(
    "simulate",
    "What do this policy's days look like?",
    LabPage(requests, board, on_policy=True),
    run_options,
    *(panel(name, 6) for name in ("autocorrelation", "volume", "split", "days", "hits", "tail")),
    panel("day_pnl", 6),
    panel("day_inventory", 6, header=tools("window", window_tools)),
    panel("day_quotes", 6, header=tools("stream", stream_selects)),
    panel("day_hedges", 6),
    panel("pairs", 12),
    panel("currencies", 12),
)
