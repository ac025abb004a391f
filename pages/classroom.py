"""The instructor's page: create a class, and follow it."""

import dash

from fxmm_core.dashboard.controls.training_layout import place, training_page

dash.register_page(__name__, path="/class", name="Run a class", title="Class · fxmm")
layout = training_page(
    "classroom",
    "Run a class",
    [],
    place("signed-in", card=True),
    place("known", card=True),
    place("create", card=True),
    place("joining", card=True),
    place("trainee", card=True),
    place("leaderboard", 8, card=True),
    place("mistakes", 4, card=True),
)
