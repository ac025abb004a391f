"""A finished game, beside the dealers that its desk compares it with."""

import dash
from dash import html

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import panel
from fxmm_core.dashboard.controls.training_layout import place, training_page

dash.register_page(__name__, path="/debrief", title="Debrief · fxmm", in_navigation=False)
layout = training_page(
    "debrief",
    "Debrief",
    [
        widgets.link("All lessons", "/training", id="back", className="tool"),
        widgets.button("Play again", "play-again", "The same lesson, from the start"),
    ],
    html.Div(id="tiles", className="tiles"),
    place("decisions", 5, card=True),
    panel("gap", 3),
    panel("results", 4),
    panel("position", 4, header=html.Div(id="currency", className="choice")),
    panel("pnl", 4),
    panel("risk", 4),
    panel("explained", 4),
)
