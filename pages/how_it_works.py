"""The model in a dealer's words, with the formulas below."""

import re
from functools import cache
from pathlib import Path

import dash
from dash import dcc, html
from dash.development.base_component import Component

from fxmm_core.figures.common.chart import DARK, LIGHT
from fxmm_core.figures.training.ideas import day_chart, informed_chart

dash.register_page(__name__, path="/how-it-works", name="How it works", title="How it works · fxmm")

_TEXT = Path(__file__).with_suffix(".md").read_text(encoding="utf-8")
_PICTURES = {"informed": informed_chart, "day": day_chart}


@cache
def _picture(name: str) -> Component:
    """Draw a picture in both themes. The style sheet shows the one in use."""
    charts = {"light": _PICTURES[name](LIGHT), "dark": _PICTURES[name](DARK)}
    graphs = [
        dcc.Graph(
            figure=chart.figure,
            config={"staticPlot": True},
            responsive=True,
            className=f"in-{theme}",
            style={"height": 280},
        )
        for theme, chart in charts.items()
    ]
    return html.Figure([*graphs, html.Figcaption(charts["light"].caption)])


def layout(**_query: object) -> Component:
    parts = re.split(r"<!-- picture: (\w+) -->", _TEXT)  # texts, with the names between them
    return html.Main(
        [
            _picture(part) if n % 2 else dcc.Markdown(part, mathjax=True)
            for n, part in enumerate(parts)
        ],
        className="prose",
    )
