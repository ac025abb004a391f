"""The frame of a training page. The script of its name, in `assets/pages`, fills it."""

import dash
from dash import ClientsideFunction, Input, Output, html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets


def training_page(name: str, title: str, tools: list[Component], *parts: Component) -> Component:
    dash.clientside_callback(
        ClientsideFunction("training", "open"), Output(name, "title"), Input(name, "id")
    )
    header = [html.H1(title), html.P(id="lead"), html.Div(tools, className="tools")]
    return html.Main(
        html.Div([html.Header(header), widgets.notice(), *parts], className="lab-views"),
        id=name,
        className="training lab",
    )


def place(name: str, columns: int = 12, *, card: bool = False) -> Component:
    """Return an empty section for the page's script to fill, with a card's frame if asked."""
    return html.Section(
        id=name, className="card-like" if card else "", style={"--columns": columns}
    )
