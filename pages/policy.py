"""The dashboard: move a slider, and see the dealer's policy change."""

from typing import Any
from uuid import uuid4

import dash
from dash import MATCH, ClientsideFunction, Input, Output, State, callback, dcc, html
from dash.development.base_component import Component

from fxmm_core.dashboard import cards, widgets
from fxmm_core.dashboard.factory import start_link
from fxmm_core.dashboard.link import format_link, parse_link, source_of
from fxmm_core.dashboard.opening import open_link
from fxmm_core.dashboard.sidebar import sidebar, sliders_with

dash.register_page(__name__, path="/", name="Policy", title="Policy · fxmm", order=0)


def layout(**_query: object) -> Component:
    """The frame of the page. The browser then sends its whole link, fragment included."""
    actions = [
        widgets.button("Pin", "pin", "Keep this setting as a ghost beneath the live curves"),
        widgets.button("Unpin", "unpin", "Remove the ghost"),
        widgets.button("Copy link", "copy", "A link that reproduces this screen"),
    ]
    status = html.Div(id="status", role="status")
    charts = [
        cards.card("skew", "Skew", html.Div(id="skew-tools", className="tools"), "pairs"),
        cards.card("hedge", "Hedge rates and the no-hedge band", html.Div(className="tools")),
        cards.card(
            "region",
            "Internalization region",
            html.Div(id="region-tools", className="tools"),
            "overlay",
            "overlay_no_cross",
        ),
        cards.card(
            "inventory",
            "Where inventory lives",
            html.Div(html.Span(id="progress", className="chip"), className="tools"),
        ),
    ]
    summary = [
        cards.tiles(),
        html.Div([html.Div(actions, className="tools"), status], className="actions"),
    ]
    return html.Main(
        [
            html.H1("Dealer policy", className="visually-hidden"),
            html.Div(id="controls"),
            html.Div([html.Div(summary, className="summary"), *charts], className="views"),
            dcc.Store(id="asked-link"),
            dcc.Store(id="opened-link"),
        ],
        id="policy",
    )


@callback(
    Output("controls", "children"),
    Output("skew-tools", "children"),
    Output("region-tools", "children"),
    Output("opened-link", "data"),
    Input("asked-link", "data"),
    prevent_initial_call=True,
)
def build_controls(asked: dict[str, Any]) -> tuple[Component, Component, Component, dict[str, Any]]:
    opened = open_link(asked["link"], start_link())
    source = source_of(opened.link)
    opening = uuid4().hex  # a new key makes React build fresh inputs
    groups = (
        sidebar(source),
        cards.skew_tools(source.market),
        cards.region_tools(source.market),
    )
    controls, skew, region = (
        html.Div(group, key=opening, className="contents") for group in groups
    )
    return (
        controls,
        skew,
        region,
        {
            "opening": opening,
            "link": format_link(opened.link),
            "drawable": format_link(opened.drawable),
            "clashingKey": opened.clashing_key,
            "notices": opened.notices,
        },
    )


@callback(
    Output({"part": "picked", "kind": MATCH}, "children"),
    Input({"part": "picker", "kind": MATCH}, "value"),
    State({"part": "picker", "kind": MATCH}, "id"),
    State("opened-link", "data"),
    prevent_initial_call=True,
)
def show_picked(currency: str, picker: dict[str, str], opened: dict[str, Any]) -> list[Component]:
    return sliders_with(source_of(parse_link(opened["link"])), picker["kind"], currency)


dash.clientside_callback(
    ClientsideFunction("policy", "start"), Output("asked-link", "data"), Input("policy", "id")
)
dash.clientside_callback(
    ClientsideFunction("policy", "adopt"), Input("opened-link", "data"), prevent_initial_call=True
)
dash.clientside_callback(
    ClientsideFunction("policy", "choosePairs"), Input("pairs", "value"), prevent_initial_call=True
)
