"""Simulate: one policy's days, in detail."""

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import (
    panel,
    run_options,
    select,
    stream_selects,
)
from fxmm_core.dashboard.controls.workbench import slot
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.dealer.studies.simulate import seconds_for_tail
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.hours import hours_board
from fxmm_core.figures.studies.sample_day import sample_day_board
from fxmm_core.figures.studies.simulation import simulation_board

_WINDOWS = {f"{hour}-{hour + 1}": (hour, hour + 1) for hour in range(24)} | {"0-24": (0, 24)}


def tasks(inputs: Inputs) -> list[StudyRequest]:
    return [inputs.study("simulate", seconds=seconds_for_tail(inputs.policy))]


def result(inputs: Inputs) -> Board:
    report, policy = inputs.results["simulate"], inputs.policy
    inputs.set_default("hours", usual := _usual_window(report))
    hours = _WINDOWS[inputs.choice("hours", _WINDOWS, usual)]
    day = sample_day_board(report, policy, inputs.stream(), hours, inputs.style)
    return simulation_board(report, inputs.style) | hours_board(report, inputs.theme) | day


def _usual_window(report: Report) -> str:
    """Return the first hour, or a trading day's busiest, since nobody may deal at midnight."""
    market, hours = report.market, report.tables["by_hour"]
    busiest = hours["hour"].to_numpy()[hours["client_volume"].argmax()]
    return list(_WINDOWS)[(busiest - market.opens // 3600) % 24 if market.day else 0]


def window_tools(_: Market) -> list[Component]:
    labels = {key: f"{start} to {end}" for key, (start, end) in _WINDOWS.items()}
    return [select("hours", "Hours shown", labels)]


page = Page(
    name="simulate",
    lead="What do this policy's days look like?",
    tasks=tasks,
    result=result,
    options=run_options,
    panels=[
        *(panel(name, 6) for name in ("autocorrelation", "volume", "split", "days")),
        *(panel(f"hour_{name}", 4) for name in ("expected_pnl", "risk", "inventory")),
        panel("tiers", 12),
        panel("hits", 6),
        panel("tail", 6),
        panel("day_pnl", 6),
        panel("day_inventory", 6, header=slot("window")),
        panel("day_quotes", 6, header=slot("stream")),
        panel("day_hedges", 6),
        panel("pairs", 12),
        panel("currencies", 12),
    ],
    slots={"window": window_tools, "stream": stream_selects},
    saves_result=True,
)
register_page(__name__, page)
