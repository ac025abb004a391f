"""The model in a dealer's words, with the formulas below."""

from pathlib import Path

import dash
from dash import dcc, html
from dash.development.base_component import Component

dash.register_page(
    __name__, path="/how-it-works", name="How it works", title="How it works · fxmm", order=99
)

_TEXT = Path(__file__).with_suffix(".md").read_text(encoding="utf-8")


def layout(**_query: object) -> Component:
    return html.Main(dcc.Markdown(_TEXT, mathjax=True), className="prose")
