"""The top bar. Pages are grouped by what the user came to do, and the present group is open."""

from itertools import groupby

import dash
from dash import html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets

_GROUPS = {
    0: "Policy",
    1: "Your market",
    2: "Training",
    3: "Options",
}  # by the tens of a page's `order`


def navigation() -> Component:
    pages = [page for page in dash.page_registry.values() if page.get("in_navigation", True)]
    groups = []
    for tens, members in groupby(pages, lambda page: page["order"] // 10):
        links = [(page["name"], page["path"]) for page in members]
        title = _link(_GROUPS.get(tens, links[0][0]), links[0][1], "title")
        rest = [_link(*link) for link in links if tens in _GROUPS]
        groups.append(html.Div([title, *rest], className="group"))
    return html.Header(
        [
            html.Div([html.B("fxmm"), html.Span("FX market-making workbench")], className="brand"),
            html.Nav(groups),
            widgets.button("Light / dark", "theme", "Switch between the light and dark themes"),
        ],
        className="top",
    )


def _link(name: str, path: str, style: str = "") -> Component:
    return widgets.link(name, path, className=style, **widgets.data(keeps_link=path))
