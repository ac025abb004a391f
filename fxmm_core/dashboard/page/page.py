"""A page as data: its controls, the slow tasks that they ask for, and the result to show."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import dash
import pandas as pd
from dash import html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.banners import settings_line
from fxmm_core.dashboard.controls.menu import tabs_with
from fxmm_core.dashboard.controls.sidebar import method_choice
from fxmm_core.dashboard.controls.workbench import MarketControls, slot, workbench
from fxmm_core.dashboard.jobs.runner import Task
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.tables import TableInput
from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common.board import Board


@dataclass(frozen=True, kw_only=True)
class Page:
    """A page that turns the values of its controls into tiles, charts and tables.

    A quick page needs only `result`. A long one also lists `tasks`, which run in turn in the
    background, and `result` is called again as each one ends. It finds them in `inputs.results`.
    If it reads one that is not there yet, the page keeps its last picture, dimmed.
    """

    name: str  # the address, and the title
    lead: str  # the question that the page answers
    panels: Sequence[Component]  # a `panel` for each key of the result, or any Dash components
    result: Callable[[Inputs], Board] = lambda _: Board()
    # A report is already done. A generator finds in `inputs.results` those that it has yielded.
    tasks: Callable[[Inputs], Iterable[Task | Report]] = lambda _: ()
    # The studies whose failure leaves the rest of the result standing, each with the control
    # that its error appears beside.
    side_studies: Mapping[str, str] = field(default_factory=dict)

    form: Sequence[Component] | None = None  # controls that take the place of the market's sidebar
    files: Sequence[Component] = ()  # the lists of uploads, under the heading
    tables: Sequence[TableInput] = ()  # where it takes tables, each shown with how it is read
    options: MarketControls | None = None  # the row of controls above the panels
    slots: Mapping[str, MarketControls] = field(default_factory=dict)  # for each `slot` in a panel

    actions: Sequence[Component] = ()  # buttons that take the place of the header's usual ones
    chooses_method: bool = True
    saves_result: bool = False  # whether it offers a file that `fxmm rerun` can reproduce
    # Further tables to download, for a button whose name is the key and then .csv or .json.
    exports: Mapping[str, Callable[[Inputs], pd.DataFrame]] = field(default_factory=dict)
    # The text of whole files to download, for a button whose name is the file's.
    documents: Mapping[str, Callable[[Inputs], str]] = field(default_factory=dict)
    # The slow task that a document needs first. Only a press of its button starts it.
    document_tasks: Mapping[str, Callable[[Inputs], Task]] = field(default_factory=dict)
    before_download: Callable[[Inputs], None] = lambda _: None  # may refuse, once `tasks` has run
    # For a `send_button`: returns the link to go on with, and the notices to show there.
    send: Callable[[Inputs], tuple[Link, Sequence[str]]] | None = None


def register_page(module: str, page: Page, *, order: int | None = None) -> None:
    """Add a page to the app. The tens of `order` choose its group, unless `MENU` lists it."""
    title = _title(page.name)
    options = {"options": page.options} if page.options else {}
    dash.register_page(
        module,
        path=f"/{page.name}",
        name=title,
        title=f"{title} · fxmm",
        order=order,
        layout=_layout(page),
        # Dash keeps these two with the page, and `create_app` reads them from there.
        result_page=page,
        slots={"method": method_choice, **options, **page.slots},
    )


def _title(name: str) -> str:
    return name.replace("-", " ").capitalize()


def _heading(name: str) -> list[Component]:
    """Return a page's title, or the heading and the tabs that it shares with others."""
    if not (tabs := tabs_with(f"/{name}")):
        return [html.H1(_title(name))]
    links = [
        widgets.link(
            _title(path[1:]),
            path,
            **widgets.data(keeps_link=""),
            **widgets.aria(current="page" if path == f"/{name}" else "false"),
        )
        for path in tabs.paths
    ]
    return [
        html.H1(tabs.heading),
        html.Nav(links, className="page-tabs", **widgets.aria(label=tabs.heading)),
    ]


def _layout(page: Page) -> Component:
    tools = html.Div(_actions(page), className="tools")
    header = [*_heading(page.name), html.P(id="reason"), html.P(page.lead), tools]
    views = [
        html.Header(header),
        widgets.notice(),
        *page.files,
        *map(_reading_place, page.tables),
        slot("options", "options") if page.options else None,
        widgets.message("study"),
        html.Div(id="tiles", className="tiles"),
        *page.panels,
    ]
    return workbench(
        page.name,
        "lab",
        html.Div(views, className="lab-views"),
        form=page.form,
        banner=None if page.form else settings_line(),
    )


def _reading_place(table: TableInput) -> Component:
    place = html.Div(**widgets.data(reading=table.key))
    return html.Div([widgets.message(table.reading_key), place], className="reading-place")


def _actions(page: Page) -> list[Component]:
    actions = [
        html.Span(id="progress", className="chip", role="status"),
        widgets.button("Cancel", "cancel", "Stop this run"),
        widgets.button("Run", "run", "Start the run again"),
    ]
    if page.actions:
        return [*actions, *page.actions]
    if page.form:
        return [
            *actions,
            widgets.button("Reset", "reset-form", "Go back to the example"),
            widgets.button("Copy link", "copy", "A link that reproduces this screen"),
        ]
    if page.chooses_method:
        actions.append(slot("method"))
    if page.saves_result:
        title = "With the market, seed and version that reproduce it"
        actions.append(widgets.button("Save result", "download", title, name="result"))
    title = "A link with these settings, and none of your data files"
    return [*actions, widgets.button("Copy link", "copy", title)]
