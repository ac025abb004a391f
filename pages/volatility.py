"""Volatility: the smile, surface and density that a pair's quotes imply."""

import dash

from fxmm_core.dashboard.controls.fields import box, messages, panel
from fxmm_core.dashboard.forms.volatility import market_controls, surface_of
from fxmm_core.dashboard.page.calculator import Calculation, calculator_page, group
from fxmm_core.figures.common.board import Board

_EXPIRY = "fx.tenor"


def board(form: Calculation) -> Board:
    from fxmm_core.figures.options.volatility import volatility_board  # only when first asked for

    surface = surface_of(form)
    faulty = [found.tenors[-1] for found in surface.arbitrage]
    usual = faulty[0] if faulty else surface.smiles[len(surface.smiles) // 2].name
    form.hint(_EXPIRY, usual)
    smile = form.read(_EXPIRY, surface.at, usual)
    form.warnings.extend(smile.warnings)
    return volatility_board(surface, smile, form.theme)


dash.register_page(
    __name__, path="/volatility", name="Volatility", title="Volatility · fxmm", order=31
)
layout = calculator_page(
    "volatility",
    "What vol do these quotes give each strike and date?",
    board,
    [
        group(
            "Smile to draw",
            box(_EXPIRY, "Expiry", "A tenor such as 6W, or a date, whether quoted or not"),
            messages(_EXPIRY),
        ),
        *market_controls(),
    ],
    panel("smile", 6),
    panel("density", 6),
    panel("surface", 6),
    panel("vols", 6),
    panel("arbitrage", 12),
    panel("strikes", 6),
    panel("repricing", 6),
)
