"""The frame of the 24-hour strip. `assets/modules/strip.mjs` shows it and draws the day in it."""

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from fxmm_core.conventions.units import MINUTES_PER_DAY
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.scenario.clock import TIME
from fxmm_core.dashboard.scenario.scenario import WHOLE_DAY

_NAME = "Time of day"


def strip() -> Component:
    time = html.Div(
        [_clock(), html.Div(id="strip-legend"), _day()],
        className="contents",
        **widgets.data(key=TIME, name=_NAME, default="", scale="clock"),
    )
    tools = [
        widgets.switch(
            WHOLE_DAY, "Whole day", "off", "Give the heatmap and the figures for the whole day"
        ),
        widgets.button("Add event", "add-event", "Such as payrolls, or a rate decision"),
    ]
    return html.Section(
        [time, html.Div(tools, className="tools"), widgets.message(TIME)],
        id="strip",
        hidden=True,
        **widgets.aria(label="The trading day"),
    )


def _clock() -> Component:
    def button(sign: str, name: str, style: str, **values: object) -> Component:
        marks = widgets.aria(label=name) | widgets.data(**values)
        return html.Button(sign, type="button", className=style, title=name, **marks)

    box = dbc.Input(
        id="box-time", type="text", placeholder="open", debounce=True, autocomplete="off"
    )
    parts = [
        html.Label(_NAME, htmlFor="box-time", className="visually-hidden"),
        box,
        button("‹", "A minute earlier", "tool", action="step-time", minutes=-1),
        button("›", "A minute later", "tool", action="step-time", minutes=1),
        button("↺", "Reset the time", "reset"),
        html.Div(id="strip-zone"),
    ]
    return html.Div(parts, className="clock")


def _day() -> Component:
    hours = [html.Span(f"{hour:02}:00", style={"--at": hour / 24}) for hour in range(0, 24, 3)]
    parts = [
        html.Div(id="strip-lanes"),
        html.Div(hours, className="hours", **widgets.aria(hidden="true")),
        html.Label(_NAME, htmlFor="slider-time", className="visually-hidden"),
        dbc.Input(
            id="slider-time", type="range", min=0, max=MINUTES_PER_DAY, step=1, debounce=True
        ),
        html.Div(id="strip-marks"),
    ]
    return html.Div(parts, className="day")
