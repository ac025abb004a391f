"""Lessons: choose one, play on your own market, or join a class."""

import dash
from dash import html

from fxmm_core.dashboard.controls.training_layout import place, training_page
from fxmm_core.dashboard.forms.data_files import rates_uploads

dash.register_page(__name__, path="/training", name="Lessons", title="Lessons · fxmm")
layout = training_page(
    "lobby",
    "Lessons",
    [],
    place("signed-in", card=True),
    place("joined"),
    place("join", card=True),
    place("alone"),
    html.Div(rates_uploads(), id="history", hidden=True),
    place("terms"),
)
