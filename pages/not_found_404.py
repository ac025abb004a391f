"""What an unknown address shows. Dash finds this page by its file name."""

import dash
from dash import html

from fxmm_core.dashboard.controls import widgets

dash.register_page(__name__, path="/not-found", title="Not found · fxmm", in_navigation=False)

layout = html.Main(
    [
        html.H1("There is no such page"),
        html.P(["Check the address, or ", widgets.link("open the dashboard", "/"), "."]),
    ],
    className="prose",
)
