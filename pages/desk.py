"""The spot desk, where a round is played."""

import dash
from dash import html

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.training_layout import place, training_page

dash.register_page(__name__, path="/desk", title="Desk · fxmm", in_navigation=False)
layout = training_page(
    "desk",
    "Desk",
    [
        html.Span(id="clock", className="chip", role="timer"),
        widgets.button("Play", "desk-run", "Space"),
        widgets.button("Step", "desk-step", "One tick, in a pause (N)"),
        widgets.button("Speed 1×", "desk-speed", "F"),
        widgets.button("Coach off", "desk-coach", "What the model would do now (C)"),
        widgets.button("Brief", "desk-brief", "The goal and the keys (?)"),
        widgets.button("Skip to the end", "desk-finish", "Your quotes stand for the rest of it"),
    ],
    html.Div(id="tiles", className="tiles"),
    html.Div(
        [
            place(name, card=name != "headline")
            for name in ("event", "ticket", "prices", "clients", "headline", "coach", "market")
        ],
        id="dealing",
    ),
    html.Div([place(name, card=True) for name in ("book", "blotter")], id="watching"),
    html.Dialog(id="brief"),
)
