"""The dashboard: move a slider, and see the dealer's policy change."""

import dash
from dash import ClientsideFunction, Input, html

from fxmm_core.dashboard.controls import cards, widgets
from fxmm_core.dashboard.controls.banners import first_visit
from fxmm_core.dashboard.controls.sidebar import method_choice
from fxmm_core.dashboard.controls.strip import strip
from fxmm_core.dashboard.controls.workbench import slot, workbench

_slots = {"method": method_choice, "skew": cards.skew_tools, "region": cards.region_tools}
dash.register_page(__name__, path="/", name="Dashboard", title="Policy · fxmm", slots=_slots)

_actions = [
    widgets.button("Pin", "pin", "Keep this setting as a ghost beneath the live curves"),
    widgets.button("Unpin", "unpin", "Remove the ghost"),
    widgets.button("Copy link", "copy", "A link that reproduces this screen"),
]
_status = html.Div(id="status", role="status")
_summary = [
    cards.tiles(),
    html.Div([html.Div(_actions, className="tools"), _status], className="actions"),
]
_method = [
    slot("method"),
    html.Div(
        [html.Span(), widgets.button("", "refine", "Switch every page to the refined policy")],
        id="badge",
        role="status",
    ),
    html.Span(id="updating", className="chip"),
    widgets.message("method"),
    html.Div(
        [html.Span(), widgets.button("Go flat", "flatten", "Set the inventory held to zero")],
        id="holding",
        role="status",
    ),
]
_views = [
    html.H1("Dealer policy", className="visually-hidden"),
    strip(),
    html.Div(_summary, className="summary"),
    html.Div(_method, className="method"),
    cards.card("skew", "Skew", slot("skew"), "pairs"),
    cards.card("hedge", "Hedge rates and the no-hedge band", html.Div(className="tools")),
    cards.card(
        "region",
        "Internalization region",
        slot("region"),
        "overlay",
        "overlay_no_cross",
    ),
    cards.card(
        "inventory",
        "Where inventory lives",
        html.Div(html.Span(id="progress", className="chip"), className="tools"),
    ),
]
layout = workbench("policy", "policy", html.Div(_views, className="views"), banner=first_visit())

dash.clientside_callback(
    ClientsideFunction("policy", "choosePairs"), Input("pairs", "value"), prevent_initial_call=True
)
