"""Rates: volatilities and correlations, from a rate history."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from dash.development.base_component import Component

from fxmm_core.calibration.rates import calibrate_rates
from fxmm_core.calibration.rates.estimate import HALF_LIFE, WINDOW
from fxmm_core.dashboard.controls.fields import box, panel
from fxmm_core.dashboard.forms.data_files import (
    RATES,
    rates_uploads,
)
from fxmm_core.dashboard.forms.proposal import (
    accept_proposal,
    market_zone,
    market_zone_box,
    new_market_box,
    proposal_for,
    proposal_panel,
    starting_point,
    with_question_asked,
)
from fxmm_core.dashboard.jobs.runner import FileTask
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dealer.market.market import Market
from fxmm_core.figures.calibration.other_currencies import set_aside
from fxmm_core.figures.calibration.profile import profile_board
from fxmm_core.figures.calibration.proposal import proposal_board
from fxmm_core.figures.calibration.rates import rates_board
from fxmm_core.figures.common.board import Board


def tasks(inputs: Inputs) -> list[FileTask]:
    options: dict[str, Any] = {
        name: inputs.optional(f"rates.{name}", parse)
        for name, parse in (
            ("start", str),
            ("end", str),
            ("currencies", str),
            ("window", WINDOW.parse),
            ("half_life", HALF_LIFE.parse),
        )
    }
    options |= RATES.shared_options(inputs) | {"market_timezone": market_zone(inputs)}
    files = RATES.files(inputs)
    call = partial(calibrate_rates, files, reference=starting_point(inputs)[1], **options)
    return [FileTask("rates", call)] if files else []


def result(inputs: Inputs) -> Board:
    base, _ = starting_point(inputs)
    found = inputs.results["rates"] = with_question_asked(inputs, inputs.results["rates"], RATES)
    shown = rates_board(found, inputs.theme) | profile_board(found, inputs.theme, base)
    if base:
        codes = (*base.currencies, base.reference)
        inputs.results["rates"], others = set_aside(inputs.results["rates"], codes)
        shown |= others
    proposed = proposal_for(inputs, inputs.results["rates"])
    changes = proposal_board(proposed).panels["proposal"]
    caption = f"{proposed.age_warning(date.today())} {changes.content.caption}".strip()
    sheet = replace(changes.content, caption=caption)
    return shown | Board([], {"proposal": replace(changes, content=sheet)})


def controls(_: Market) -> list[Component]:
    return [
        new_market_box(),
        box("rates.start", "Start", "The first day, such as 2025-01-31", "first day", 90),
        box("rates.end", "End", "The last day", "last day", 90),
        box("rates.window", "Window", "Only the last so many trading days", "all days"),
        box("rates.half_life", "Half life", "Days of age that halve a return's weight", "none"),
        box("rates.currencies", "Currencies", "Only these, such as EUR, GBP", "all", 150),
        market_zone_box(),
    ]


page = Page(
    name="rates",
    lead="How much do your currencies move, and how much together?",
    tasks=tasks,
    result=result,
    files=[rates_uploads()],
    tables=[RATES],
    options=controls,
    panels=[
        proposal_panel("edit", "/editor"),
        panel("profile", 12),
        panel("history", 6),
        panel("volatilities", 6),
        panel("correlations", 12),
        panel("series", 12),
        panel("jumps", 12),
        panel("dropped", 12),
        panel("others", 12),
    ],
    chooses_method=False,
    send=lambda inputs: accept_proposal(inputs, inputs.results["rates"]),
)
register_page(__name__, page)
