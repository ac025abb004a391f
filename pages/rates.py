"""Rates: volatilities and correlations, from a rate history."""

from dataclasses import replace
from datetime import date
from functools import partial

import dash
from dash.development.base_component import Component

from fxmm_core.calibration.proposal import Proposal
from fxmm_core.calibration.rates import calibrate_rates
from fxmm_core.calibration.rates.estimate import HALF_LIFE, WINDOW
from fxmm_core.dashboard.controls.fields import box, lab_page, panel
from fxmm_core.dashboard.forms.data_files import RATES, proposal_for, proposal_panel
from fxmm_core.dashboard.jobs.runner import OnFiles
from fxmm_core.dashboard.page.page import Asked, LabPage, Reports
from fxmm_core.dealer.market.market import Market
from fxmm_core.figures.calibration.proposal import proposal_board
from fxmm_core.figures.calibration.rates import rates_board
from fxmm_core.figures.common.board import Board


def requests(asked: Asked) -> list[OnFiles]:
    options = {
        name: asked.optional(f"rates.{name}", parse)
        for name, parse in (
            ("start", str),
            ("end", str),
            ("currencies", str),
            ("window", WINDOW.parse),
            ("half_life", HALF_LIFE.parse),
        )
    }
    files, reference = RATES.files(), asked.market.reference
    call = partial(
        RATES.read, calibrate_rates, files, reference=reference, **options | RATES.options(asked)
    )
    return [OnFiles("rates", call)] if files else []


def proposal(asked: Asked, reports: Reports) -> Proposal:
    return proposal_for(asked, reports["rates"])


def board(asked: Asked, reports: Reports) -> Board:
    shown = rates_board(reports["rates"], asked.style.theme)
    proposed = proposal(asked, reports)
    changes = proposal_board(proposed).panels["proposal"]
    caption = f"{proposed.age_warning(date.today())} {changes.content.caption}".strip()
    sheet = replace(changes.content, caption=caption)
    return shown | Board([], {"proposal": replace(changes, content=sheet)})


def controls(_: Market) -> list[Component]:
    return [
        box("rates.start", "Start", "The first day, such as 2025-01-31", "first day", 90),
        box("rates.end", "End", "The last day", "last day", 90),
        box("rates.window", "Window", "Only the last so many trading days", "all days"),
        box("rates.half_life", "Half life", "Days of age that halve a return's weight", "none"),
        box("rates.currencies", "Currencies", "Only these, such as EUR, GBP", "all", 150),
    ]


dash.register_page(__name__, path="/rates", name="Rates", title="Rates · fxmm", order=11)
layout = lab_page(
    "rates",
    "How much do your currencies move, and how much together?",
    LabPage(requests, board, saves=False, proposal=proposal),
    controls,
    proposal_panel("edit", "/editor"),
    panel("history", 6),
    panel("volatilities", 6),
    panel("series", 12),
    panel("correlations", 6),
    panel("jumps", 6),
    panel("dropped", 12),
    inputs=[RATES.uploads(), RATES.reading()],
)
