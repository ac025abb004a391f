"""The derivatives desk, where a game is played."""

import dash
from dash import html

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import panel
from fxmm_core.dashboard.controls.training_layout import place, training_page

dash.register_page(
    __name__, path="/derivatives", title="Derivatives desk · fxmm", in_navigation=False
)
layout = training_page(
    "derivatives",
    "Derivatives desk",
    [
        html.Span(id="day", className="chip", role="status"),
        widgets.button("Coach off", "deal-coach", "What the reference dealer would do now"),
        widgets.button("Brief", "deal-brief", "The goal and the market's rules"),
        widgets.button("Skip to the end", "deal-finish", "Pass on every client, and hedge no more"),
    ],
    html.Div(id="tiles", className="tiles", style={"--columns": 9}),
    panel("explained", 3, header=html.Div(id="cross-terms", className="switch")),
    place("advice", 9, card=True),
    place("client", 6, card=True),
    panel("quoted", 3),
    panel("greeks", 9),
    place("hedging", 3, card=True),
    panel("asked", 8),
    panel("shocked", 4),
    panel("dealt", 8),
    panel("path", 4),
    panel("daily", 12),
    html.Dialog(id="brief"),
)
