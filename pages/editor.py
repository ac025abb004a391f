"""The market editor: every number of a market, in grids. `assets/pages/editor.js` draws them."""

import dash
from dash import ClientsideFunction, Input, Output, html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets


def grid(name: str, title: str, hint: str, adds: str = "", *tools: Component) -> Component:
    label = f"Add {'an' if adds == 'event' else 'a'} {adds}"
    add = widgets.button(label, "add-row", "Or paste past the last row", grid=name)
    heading = [html.H2(title), html.P(hint, className="hint")]
    return html.Section(
        [
            html.Header([*heading, add if adds else None, *tools]),
            html.Div(className="grid", **widgets.data(grid=name, title=title)),
        ],
        className=f"chart-card {name}",
    )


def clock() -> Component:
    """Return the grids of the day and its events, folded until they are wanted."""
    own = html.Select(id="own-profile", className="tool", title="A profile of its own")
    hint = (
        "A row holds until the next. Flow and volatility are relative, in any unit, and keep "
        "their daily totals. Hedging cost multiplies ψ and η."
    )
    grids = [
        grid("day", "Day", hint, "time", own),
        grid("zone", "Clock", "Such as Europe/London. The day, events and close all go by it."),
        grid("events", "Events", "Each jump's standard deviation, in bps.", "event"),
    ]
    summary = html.Summary([html.B("Trading day and events"), html.Span(id="day-summary")])
    return html.Details([summary, html.Div(grids)], id="day-fold", className="fold")


def desk() -> Component:
    """Return the grids of the desk's own rule, folded until they are wanted."""
    tools = [
        widgets.button("Start from the model", "start-desk", "Fill in the rows that are empty"),
        widgets.button("Clear", "clear-desk", "Remove your desk's rule from this market"),
    ]
    markups = "From mid, in bps, on a flat book. A size's own markup replaces that for all sizes."
    skews = (
        "Both prices fall by the skew for each M long. Past the band you hedge in clips: leave "
        "those two empty if you never do."
    )
    grids = [
        grid("markups", "Markups", markups, "", *tools),
        grid("skews", "Skew and hedging", skews),
        grid("desk", "Positions", "Net by currency, or keep a book for each pair."),
    ]
    summary = html.Summary([html.B("Your desk"), html.Span(id="desk-summary")])
    return html.Details([summary, html.Div(grids)], id="desk-fold", className="fold")


dash.register_page(__name__, path="/editor", name="Editor", title="Editor · fxmm")

_actions = [
    widgets.button("Undo", "undo", "Ctrl+Z"),
    widgets.button("Redo", "redo", "Ctrl+Y"),
    widgets.button("Save…", "save-edited", "Keep it in the library, under a name"),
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
            "Requests a day, by side and size. Each deals with chance 1 / (1 + exp(α + β·markup)). "
            "A markout is how far the mid then moves the client's way.",
            "tier",
        ),
        clock(),
        desk(),
    ],
    id="editor",
)

dash.clientside_callback(
    ClientsideFunction("editor", "start"), Output("editor", "title"), Input("editor", "id")
)
