"""Lessons: choose one, play on your own market, or join a class."""

import dash

from fxmm_core.dashboard.training_layout import place, training_page

dash.register_page(__name__, path="/training", name="Lessons", title="Lessons · fxmm", order=20)
layout = training_page(
    "lobby",
    "Lessons",
    [],
    place("joined"),
    place("alone"),
    place("join", card=True),
    place("terms"),
)
