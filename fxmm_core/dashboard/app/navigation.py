"""The top bar: the menu's groups, and any pages that a user has added. The present one is open."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.menu import MENU, Tabs

Registered = Mapping[str, Any]  # a page, as Dash's registry holds it


def navigation(registered: Sequence[Registered]) -> Component:
    pages = [page for page in registered if page.get("in_navigation", True)]
    names = {page["path"]: page["name"] for page in pages}
    listed = {path for group in MENU for entry in group.entries for path in _paths(entry)}
    added = {page["path"]: _tens(page) for page in pages if page["path"] not in listed}
    groups = []
    for group in MENU:
        own = [entry for entry in group.entries if names.keys() >= set(_paths(entry))]
        joining = [path for path in added if group.tens is not None and added[path] == group.tens]
        added = {path: tens for path, tens in added.items() if path not in joining}
        if entries := [*own, *joining]:
            title = _link(group.title, _paths(entries[0])[:1], "title")
            groups.append([title, *(_entry(entry, names) for entry in entries)])
    groups += [[_link(names[path], (path,), "title")] for path in added]
    return html.Header(
        [
            html.Div([html.B("fxmm"), html.Span("FX market-making workbench")], className="brand"),
            html.Nav([html.Div(links, className="group") for links in groups]),
            widgets.button("Light / dark", "theme", "Switch between the light and dark themes"),
        ],
        className="top",
    )


def _tens(page: Registered) -> int | None:
    return None if page["supplied_order"] is None else page["supplied_order"] // 10


def _paths(entry: str | Tabs) -> tuple[str, ...]:
    return entry.paths if isinstance(entry, Tabs) else (entry,)


def _entry(entry: str | Tabs, names: Mapping[str, str]) -> Component:
    if isinstance(entry, str):
        return _link(names[entry], (entry,))
    tabs = html.Small(" · ".join(names[path] for path in entry.paths))
    return _link([entry.heading, tabs], entry.paths)


def _link(label: str | list[str | Component], paths: Sequence[str], style: str = "") -> Component:
    """Return a link to the first of these pages, which is marked as current on any of them."""
    marks = widgets.data(keeps_link="", pages=" ".join(paths))
    return widgets.link(label, paths[0], className=style, **marks)
