"""The frame that every page about a market shares: the sidebar, and controls built from the link.

The page first arrives empty. The browser then sends its whole link, fragment included.
"""

from collections.abc import Callable
from typing import Any
from uuid import uuid4

import dash
from dash import ALL, MATCH, ClientsideFunction, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component
from flask import current_app

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.sidebar import sidebar, sliders_with
from fxmm_core.dashboard.scenario.link import format_link, parse_link, source_of
from fxmm_core.dashboard.scenario.opening import open_link
from fxmm_core.dealer.market.market import Market

START = "FXMM_START"  # in the server's config: the scenario for an address that names no market
Tools = Callable[[Market], list[Component]]

_TOOLS: dict[str, Tools] = {}


def tools(name: str, build: Tools, style: str = "tools") -> Component:
    """The place for controls that depend on the market. Call it when the page's file loads."""
    _TOOLS[name] = build
    return html.Div(id={"tools": name}, className=f"built {style}")


def workbench(name: str, kind: str, views: Component) -> Component:
    """`kind` names the page's script in `assets/pages`."""
    stores = [dcc.Store(id="asked-link"), dcc.Store(id="opened-link")]
    return html.Main(
        [html.Div(id="controls", className="built"), views, *stores],
        id=name,
        className=f"workbench {kind}",
        **widgets.data(kind=kind),
    )


def register_callbacks(app: dash.Dash) -> None:
    app.callback(
        Output("controls", "children"),
        Output({"tools": ALL}, "children"),
        Output("opened-link", "data"),
        Input("asked-link", "data"),
        prevent_initial_call=True,
    )(_build_controls)
    app.callback(
        Output({"part": "picked", "kind": MATCH}, "children"),
        Input({"part": "picker", "kind": MATCH}, "value"),
        State({"part": "picker", "kind": MATCH}, "id"),
        State("opened-link", "data"),
        prevent_initial_call=True,
    )(_show_picked)
    start, adopt = (ClientsideFunction("scenario", name) for name in ("start", "adopt"))
    app.clientside_callback(start, Output("asked-link", "data"), Input("controls", "id"))
    app.clientside_callback(adopt, Input("opened-link", "data"), prevent_initial_call=True)


def _build_controls(asked: dict[str, Any]) -> tuple[Component, list[Component], dict[str, Any]]:
    opened = open_link(asked["link"], dict(current_app.config[START]))
    source = source_of(opened.link)
    opening = uuid4().hex  # a new key makes React build fresh inputs
    groups = (
        sidebar(source, with_held=asked["kind"] == "policy"),
        *(_TOOLS[place["id"]["tools"]](source.market) for place in ctx.outputs_list[1]),
    )
    controls, *others = (html.Div(group, key=opening, className="contents") for group in groups)
    return (
        controls,
        list(others),
        {
            "opening": opening,
            "link": format_link(opened.link),
            "drawable": format_link(opened.drawable),
            "clashingKey": opened.clashing_key,
            "notices": opened.notices,
        },
    )


def _show_picked(currency: str, picker: dict[str, str], opened: dict[str, Any]) -> list[Component]:
    return sliders_with(source_of(parse_link(opened["link"])), picker["kind"], currency)
