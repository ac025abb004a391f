"""The frame of a page of the lab, and its controls."""

from collections.abc import Iterable, Mapping, Sequence

from dash import html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import cards, widgets
from fxmm_core.dashboard.controls.sidebar import method_choice
from fxmm_core.dashboard.controls.workbench import Tools, tools, workbench
from fxmm_core.dashboard.page.page import LAB_PAGES, LabPage
from fxmm_core.dashboard.scenario.scenario import LAB
from fxmm_core.dealer.market.market import Market


def lab_page(
    name: str,
    lead: str,
    page: LabPage,
    options: Tools | None,
    *panels: Component,
    inputs: Sequence[Component] = (),
) -> Component:
    """Add the page to the lab, and return its layout. `lead` is the question that it answers."""
    LAB_PAGES[name] = page
    actions = [
        *run_controls(),
        None if name == "accuracy" or page.proposal else tools("method", method_choice),
        widgets.button(
            "Save result",
            "download",
            "With the market, seed and version that reproduce it",
            name="result",
        )
        if page.saves
        else None,
        widgets.button(
            "Copy link", "copy", "A link with these settings, and none of your data files"
        ),
    ]
    views = [
        html.Header([html.H1(name.title()), html.P(lead), html.Div(actions, className="tools")]),
        *inputs,
        tools(name, options, "options") if options else None,
        widgets.message("study"),
        html.Div(id="tiles", className="tiles"),
        *panels,
    ]
    return workbench(name, "lab", html.Div(views, className="lab-views"))


def run_controls() -> list[Component]:
    return [
        html.Span(id="progress", className="chip", role="status"),
        widgets.button("Cancel", "cancel", "Stop this run"),
        widgets.button("Run", "run", "Start the run again"),
    ]


def panel(
    name: str, columns: int, *, header: Component | None = None, form: Component | None = None
) -> Component:
    """A card across some of twelve columns. The server gives it a title, and a chart or a table."""
    card = cards.card(name, "", html.Div() if header is None else header, form=form)
    card.style = {"--columns": columns}  # type: ignore[attr-defined]
    return card


def box(name: str, label: str, title: str, example: str = "", width: int = 70) -> Component:
    control = widgets.text_box(LAB + name, label, example, title)
    control.style = {"--width": f"{width}px"}  # type: ignore[attr-defined]
    return control


def select(
    name: str, label: str, options: Mapping[str, str] | Iterable[str], clears: str = ""
) -> Component:
    """The first option is the default. A new choice empties the box that `clears` names."""
    labels = options if isinstance(options, Mapping) else {each: each for each in options}
    return widgets.choice(
        LAB + name, label, labels, default=next(iter(labels)), clears=clears and LAB + clears
    )


def messages(*names: str) -> Component:
    return widgets.message(*(LAB + name for name in names))


def run_options(_: Market | None = None) -> list[Component]:
    return [
        box("days", "Days", "Market time for each run. Empty suits the market"),
        box("seed", "Seed", "Another seed draws other clients and prices", "1", 50),
    ]


def stream_selects(market: Market) -> list[Component]:
    pairs = dict.fromkeys(pair for pair, _ in market.stream_names)
    return [select("pair", "Pair", list(pairs)), select("tier", "Tier", market.tiers)]
