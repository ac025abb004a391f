"""Replay: the policy and the baselines, over the user's real prices."""

from dataclasses import replace
from functools import partial

from dash.development.base_component import Component

from fxmm_core.dashboard.controls.fields import box, panel, select
from fxmm_core.dashboard.forms.data_files import (
    LOG,
    RATES,
    log_uploads,
    rates_uploads,
    replay_uploads,
)
from fxmm_core.dashboard.jobs.runner import FileTask
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dealer.market.market import Market
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.replay import replay_board, warnings_board

_MARKET = {"calibrated": "calibrated before the split", "as_is": "as it is"}
_REQUESTS = {"logged": "logged, if there is a log", "simulated": "simulated"}
_MOST_WARNINGS_ABOVE = 4  # more would push the charts off the screen


def tasks(inputs: Inputs) -> list[FileTask]:
    logged = inputs.choice("requests", _REQUESTS, "logged") == "logged"
    call = partial(
        replay_uploads,
        (history := RATES.files(inputs), RATES.shared_options(inputs)),
        (LOG.files(inputs) if logged else (), LOG.shared_options(inputs)),
        market=inputs.market,
        calibrate=inputs.choice("believes", _MARKET, "calibrated") == "calibrated",
        method=inputs.scenario.method,
        seed=inputs.seed(),
        **{name: inputs.optional(name, str) for name in ("start", "split", "end")},
    )
    return [FileTask("replay", call, simulates=True)] if history else []


def result(inputs: Inputs) -> Board:
    found, chosen = inputs.results["replay"], inputs.text("shown_currency")
    for name in ("split", "end"):
        inputs.hint(name, found.facts["period"][name])
    inputs.offer("shown_currency", codes := found.market.currencies)
    board = replay_board(found, inputs.theme, chosen if chosen in codes else None)
    below = found.calibration_warnings
    if len(found.warnings) <= _MOST_WARNINGS_ABOVE or len(below) < 2:
        return board
    pointer = f"Calibrating gave {len(below)} warnings, which are listed below the policies."
    above = (*(each for each in found.warnings if each not in below), pointer)
    inputs.results["replay"] = replace(found, warnings=above)
    return board | warnings_board(below)


def controls(_: Market) -> list[Component]:
    return [
        box("start", "Start", "Calibrate from this day, such as 2025-01-31", "first day", 90),
        box("split", "Split", "Calibrate before this day, and replay from it", "", 110),
        box("end", "End", "Stop just before this day", "", 110),
        select("believes", "Market", _MARKET),
        select("requests", "Requests", _REQUESTS),
        box("seed", "Seed", "Another seed draws whatever the data leaves open afresh", "1", 50),
    ]


page = Page(
    name="replay",
    lead="How would the policy have done on your own prices?",
    tasks=tasks,
    result=result,
    files=[rates_uploads(6), log_uploads(6)],
    tables=[RATES, LOG],
    options=controls,
    panels=[
        panel("pnl", 12),
        panel("policies", 12),
        panel("calibration", 12),
        panel("drawdown", 12),
        panel("inventory", 12, header=select("shown_currency", "Position", {"": "the first"})),
        panel("assumptions", 12),
    ],
)
register_page(__name__, page)
