"""The frame of a page: a sidebar, the views beside it, and the callbacks that build its controls.

The controls depend on the market, and the server cannot see an address's fragment, where an
uploaded market travels. So a page arrives without them, and the browser then sends its whole link.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any
from uuid import uuid4

import dash
from dash import ALL, MATCH, ClientsideFunction, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.sidebar import sidebar, sliders_with
from fxmm_core.dashboard.scenario.library import library_listing
from fxmm_core.dashboard.scenario.link import LASTING_KEYS, format_link, parse_link, source_of
from fxmm_core.dashboard.scenario.opening import open_in_app
from fxmm_core.dealer.market.market import Market

MarketControls = Callable[[Market], list[Component]]
Slots = Mapping[str, MarketControls]


def slot(name: str, style: str = "tools") -> Component:
    """Return an empty place, which the page's `slots[name]` fills whenever a market is opened."""
    return html.Div(id={"slot": name}, className=f"built {style}")


def workbench(
    name: str,
    style: str,
    views: Component,
    *,
    form: Sequence[Component] | None = None,
    banner: Component | None = None,
) -> Component:
    """Lay out `views` beside the market's sidebar, or beside a `form` of the page's own."""
    stores = [dcc.Store(id="requested-link"), dcc.Store(id="opened-link")]
    return html.Main(
        [banner, html.Div(form, id="controls", className="built"), views, *stores],
        id=name,
        className=f"{'calculator' if form else 'workbench'} {style}",
        **widgets.data(sidebar="form" if form else "market", lasting=" ".join(LASTING_KEYS)),
    )


def register_callbacks(app: dash.Dash, slots_by_page: Mapping[str, Slots]) -> None:
    app.callback(
        Output("controls", "children"),
        Output({"slot": ALL}, "children"),
        Output("opened-link", "data"),
        Input("requested-link", "data"),
        prevent_initial_call=True,
    )(partial(_build_controls, slots_by_page))
    app.callback(
        Output({"part": "picked", "kind": MATCH}, "children"),
        Input({"part": "picker", "kind": MATCH}, "value"),
        State({"part": "picker", "kind": MATCH}, "id"),
        State("opened-link", "data"),
        prevent_initial_call=True,
    )(_show_picked)
    start, adopt = (ClientsideFunction("scenario", name) for name in ("start", "adopt"))
    app.clientside_callback(start, Output("requested-link", "data"), Input("controls", "id"))
    app.clientside_callback(adopt, Input("opened-link", "data"), prevent_initial_call=True)


def _build_controls(
    slots_by_page: Mapping[str, Slots], requested: dict[str, Any]
) -> tuple[Component, list[Component], dict[str, Any]]:
    opened = open_in_app(requested["link"])
    source, slots = source_of(opened.link), slots_by_page[requested["page"]]
    groups = (
        sidebar(source, is_dashboard=requested["page"] == "policy"),
        *(slots[place["id"]["slot"]](source.market) for place in ctx.outputs_list[1]),
    )
    opening = uuid4().hex  # a new key makes React build fresh inputs
    controls, *others = (html.Div(group, key=opening, className="contents") for group in groups)
    adopted = {
        "opening": opening,
        "link": format_link(opened.link),
        "drawable": format_link(opened.drawable),
        "clashingKey": opened.clashing_key,
        "notices": opened.notices,
        "library": library_listing(opened.link),
    }
    return controls, list(others), adopted


def _show_picked(currency: str, picker: dict[str, str], opened: dict[str, Any]) -> list[Component]:
    return sliders_with(source_of(parse_link(opened["link"])), picker["kind"], currency)
