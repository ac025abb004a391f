"""The line above a page: the ways on from a first visit, or the settings of a folded sidebar."""

from dash import html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets

_WAYS_ON = {
    "/review": ("Dealer", "Review my desk", "What did my trades make, and what could they?"),
    "/frontier": ("Quant", "Choose γ for my risk limit", "What does each level of risk earn?"),
    "/training#first-lesson": (
        "Trainee",
        "Take the first lesson",
        "Deal for a few minutes, with a coach",
    ),
}


def first_visit() -> Component:
    """Return a way on for each kind of user. `first-visit.mjs` shows it until it is dismissed."""
    ways = [
        widgets.link(
            [html.B(who), f" {what}"],
            path,
            className="tool",
            title=title,
            # A lesson brings its own market, and the link would replace its fragment.
            **({} if "#" in path else widgets.data(keeps_link="")),
        )
        for path, (who, what, title) in _WAYS_ON.items()
    ]
    dismiss = html.Button(
        "Dismiss",
        type="button",
        className="tool",
        title="Do not show it again",
        **widgets.aria(label="Dismiss the ways to start"),
    )
    return html.Section(
        [
            html.P([html.B("New here?"), " Move a slider, or start with your own job:"]),
            *ways,
            dismiss,
        ],
        id="first-visit",
        className="banner",
        **widgets.aria(label="Ways to start"),
    )


def settings_line() -> Component:
    """Return the button that opens the sidebar. `settings-line.mjs` writes its text."""
    return html.Button(
        id="settings-line",
        type="button",
        className="banner",
        **widgets.aria(controls="controls"),
    )
