"""Controls that edit the link. `assets/controls.js` finds them by their `data-key`.

They are native inputs that Dash does not watch, so a drag costs no React render.
"""

import math
from collections.abc import Mapping
from typing import Any

import dash_bootstrap_components as dbc
from dash import get_relative_path, html
from dash.development.base_component import Component

from fxmm_core.dashboard.scenario.sliders import CORRELATION, Slider
from fxmm_core.dealer.market.write import exact_text


def data(**values: object) -> dict[str, Any]:
    return {f"data-{name.replace('_', '-')}": value for name, value in values.items()}


def aria(**values: object) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in values.items()}


def link(label: str | list[str | Component], path: str, **values: Any) -> Component:
    """Return a link to a page of the app, which works under any path prefix."""
    return html.A(label, href=get_relative_path(path), **values)


def message(*keys: str) -> Component:
    """Return the place where errors and warnings about these settings appear."""
    return html.Div(className="message", role="alert", **data(message="\n".join(keys)))


def notice() -> Component:
    """Return the place for a page's own notices, which stay until the user dismisses them."""
    return html.Div(id="notice", className="message", role="alert")


def button(label: str, action: str, title: str, **values: object) -> Component:
    return html.Button(
        label, type="button", className="tool", title=title, **data(action=action, **values)
    )


def slider(
    spec: Slider,
    label: str,
    name: str,
    *,
    marks: Mapping[float, str] | None = None,
    **values: object,
) -> Component:
    """Return a slider with its box and reset. `name` is its full name; `marks` make it large."""
    kind, key = spec.kind, spec.key
    log = kind.step is None
    position = math.log10 if log else float
    low, high = (
        position(kind.low),
        position(max(kind.high, 0 if log else 1.5 * spec.default * (kind.low == 0))),
    )
    track = [
        dbc.Input(
            id=f"slider-{key}",
            type="range",
            min=low,
            max=high,
            step=kind.step or 0.01,
            debounce=True,
        ),
        *(
            html.Span(text, className="tick", style={"--at": (position(at) - low) / (high - low)})
            for at, text in (marks or {}).items()
        ),
    ]
    if kind is CORRELATION:
        track.append(
            html.Span(className="feasible", title="The values that the other correlations allow")
        )
    return html.Div(
        [
            html.Label(label, htmlFor=f"slider-{key}", title=name),
            html.Div(track, className="track"),
            html.Label(name, htmlFor=f"box-{key}", className="visually-hidden"),
            dbc.Input(
                id=f"box-{key}", type="text", debounce=True, autocomplete="off", class_name="box"
            ),
            html.Button(
                "↺", type="button", className="reset", title="Reset", **aria(label=f"Reset {name}")
            ),
            message(key),
        ],
        className="slider large" if marks else "slider",
        **data(
            key=key,
            name=name.partition(":")[0],
            default=exact_text(spec.default),
            scale="log" if log else "linear",
            **values,
        ),
    )


def choice(
    key: str, label: str, options: Mapping[str, str | Mapping[str, str]], **values: object
) -> Component:
    """Return a list of texts by value. A mapping in place of a text is a group, by its heading."""
    select = html.Select(_options(options), id=f"choice-{key}")
    return html.Div(
        [html.Label(label, htmlFor=f"choice-{key}"), select],
        className="choice",
        **data(key=key, **values),
    )


def _options(options: Mapping[str, str | Mapping[str, str]]) -> list[Component]:
    return [
        html.Option(entry, value=key)
        if isinstance(entry, str)
        else html.Optgroup(_options(entry), label=key)
        for key, entry in options.items()
    ]


def text_box(
    key: str, label: str, example: str, title: str, default: str = "", **values: object
) -> Component:
    box = dbc.Input(
        id=f"box-{key}", type="text", placeholder=example, debounce=True, autocomplete="off"
    )
    return html.Div(
        [html.Label(label, htmlFor=f"box-{key}"), box],
        className="choice",
        title=title,
        **data(key=key, default=default, name=label, **values),
    )


def text_area(key: str, label: str, default: str) -> Component:
    area = html.Textarea(spellCheck="false", rows="5", **aria(label=label))
    return html.Div(area, className="area", **data(key=key, default=default))


def switch(key: str, label: str, default: str, title: str) -> Component:
    toggle = html.Button(label, type="button", role="switch", title=title, id=f"switch-{key}")
    return html.Div(toggle, className="switch", **data(key=key, default=default, name=label))


def fold(title: str, hint: str, *children: Component, is_open: bool = False) -> Component:
    return html.Details(
        [html.Summary(title), html.P(hint, className="hint"), *children], open=is_open
    )
