"""Volatility: the smile, surface and density that a pair's quotes imply."""

from fxmm_core.dashboard.controls.fields import (
    box,
    group,
    messages,
    panel,
)
from fxmm_core.dashboard.forms.pair_market import (
    MARKET_TABLES,
    TENOR,
    market_controls,
    market_on_screen,
    smile_on_screen,
)
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.figures.common.board import Board


def result(inputs: Inputs) -> Board:
    from fxmm_core.figures.options.volatility import volatility_board  # only when first asked for

    surface = market_on_screen(inputs).surface
    faulty = [found.tenors[-1] for found in surface.arbitrage]
    usual = faulty[0] if faulty else surface.smiles[len(surface.smiles) // 2].name
    smile = smile_on_screen(inputs, surface, usual)
    inputs.warnings.extend(smile.warnings)
    return volatility_board(surface, smile, inputs.theme)


page = Page(
    name="volatility",
    lead="What vol do these quotes give each strike and date?",
    result=result,
    tables=MARKET_TABLES,
    form=[
        group(
            "Smile to draw",
            box(TENOR, "Expiry", "A tenor such as 6W, or a date, whether quoted or not"),
            messages(TENOR),
        ),
        *market_controls(),
    ],
    panels=[
        panel("smile", 6),
        panel("density", 6),
        panel("surface", 6),
        panel("vols", 6),
        panel("arbitrage", 12),
        panel("strikes", 6),
        panel("repricing", 6),
    ],
)
register_page(__name__, page)
