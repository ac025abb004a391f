"""The market editor: every number of a market, in grids. `assets/pages/editor.js` draws them."""

import dash
from dash import ClientsideFunction, Input, Output, html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets


def grid(name: str, title: str, hint: str, adds: str = "") -> Component:
    add = widgets.button(f"Add a {adds}", "add-row", "Or paste past the last row", grid=name)
    return html.Section(
        [
            html.Header([html.H2(title), html.P(hint, className="hint"), add if adds else None]),
            html.Div(className="grid", **widgets.data(grid=name, title=title)),
        ],
        className=f"chart-card {name}",
    )


dash.register_page(__name__, path="/editor", name="Editor", title="Editor · fxmm", order=12)

_actions = [
    widgets.button("Undo", "undo", "Ctrl+Z"),
    widgets.button("Redo", "redo", "Ctrl+Y"),
    widgets.button("Download", "download-edited", "Save the market as a file"),
    widgets.button("Copy link", "copy-edited", "A link that carries this market"),
    widgets.link(
        "See the skews", "/", className="tool primary", **widgets.data(keeps_link="skews")
    ),
]
layout = html.Main(
    [
        html.Header(
            [
                html.H1("Editor"),
                html.P("Type in a cell, or paste a block from a spreadsheet."),
                html.Span("Assumed, not measured", className="key assumed"),
                html.Span(id="progress", className="chip", role="status"),
                html.Div(_actions, className="tools"),
                html.Div(
                    [
                        html.Div(className="message", role="alert", id="paste-message"),
                        html.Div(id="pasted"),
                        widgets.notice(),
                    ],
                    className="foot",
                ),
            ]
        ),
        grid("book", "Book", "Amounts are in M of the reference."),
        grid("currencies", "Currencies", "Each valued in the reference.", "currency"),
        grid("sizes", "Sizes", "", "size"),
        grid(
            "pairs",
            "Pairs",
            "η is in bps·day per M, at φ = 1. Leave ψ and η empty where you cannot hedge.",
            "pair",
        ),
        grid(
            "clients",
            "Clients",
            "Requests a day, by side and size. Each deals with chance 1 / (1 + exp(α + β·markup)).",
            "tier",
        ),
    ],
    id="editor",
)

dash.clientside_callback(
    ClientsideFunction("editor", "start"), Output("editor", "title"), Input("editor", "id")
)
