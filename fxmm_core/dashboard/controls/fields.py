"""The panels and controls that a `Page` is laid out from. `Inputs` reads a control by its name."""

from collections.abc import Iterable, Mapping

from dash import html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import cards, widgets
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.dealer.market.market import Market


def panel(
    name: str,
    columns: int,
    *,
    title: str = "",
    header: Component | None = None,
    form: Component | None = None,
) -> Component:
    """Return a card, `columns` twelfths wide, for the chart or table of that name in a result.

    A card with a form shows before any result has named it, so it needs a `title`.
    """
    card = cards.card(name, title, html.Div() if header is None else header, form=form)
    card.style = {"--columns": columns}  # type: ignore[attr-defined]
    return card


def section(name: str, title: str, *panels: Component) -> Component:
    """Return a heading over panels, for `Inputs.in_sections`. It shows once it has content."""
    heading = html.H2(title, className="heading")
    opening = html.Div(className="opening", **widgets.data(opening=name))
    return html.Div([heading, opening, *panels], id=f"section-{name}", className="section")


def contents(titles: Mapping[str, str]) -> Component:
    """Return a button that scrolls to each `section`, by its name."""
    buttons = [widgets.button(text, "go-to", "", section=name) for name, text in titles.items()]
    return html.Nav(buttons, className="sections", **widgets.aria(label="Sections"))


def box(name: str, label: str, title: str, example: str = "", width: int = 70) -> Component:
    control = widgets.text_box(PAGE_PREFIX + name, label, example, title)
    control.style = {"--width": f"{width}px"}  # type: ignore[attr-defined]
    return control


def select(
    name: str, label: str, options: Mapping[str, str] | Iterable[str], clears: str = ""
) -> Component:
    """Return a list whose default is its first option. A choice resets the controls in `clears`."""
    labels = options if isinstance(options, Mapping) else {each: each for each in options}
    cleared = " ".join(PAGE_PREFIX + each for each in clears.split())
    default = next(iter(labels))
    return widgets.choice(PAGE_PREFIX + name, label, labels, default=default, clears=cleared)


def box_place(name: str) -> Component:
    """Return a place for the boxes that `Inputs.add_boxes` names."""
    return html.Div(className="stack", **widgets.data(boxes=name))


def switch(name: str, label: str, title: str, default: str = "off") -> Component:
    return widgets.switch(PAGE_PREFIX + name, label, default, title)


def area(name: str, label: str, default: str = "", *, takes_file: bool = False) -> Component:
    """Return a place to type or paste several lines. Read it with the same `default`."""
    parts = [widgets.text_area(PAGE_PREFIX + name, label, default), messages(name)]
    if takes_file:
        parts.append(file_button(name))
    return html.Div(parts, className="text-place")


def file_button(name: str) -> Component:
    """Return a button that opens a file into the box of this name."""
    title = "Text, a workbook, JSON, Parquet or a zip. Its text goes in the box"
    return widgets.button("Open a file…", "read-file", title, box=PAGE_PREFIX + name)


def group(title: str, *controls: Component, is_open: bool = True, hint: str = "") -> Component:
    return widgets.fold(title, hint, html.Div(controls, className="stack"), is_open=is_open)


def send_button(
    label: str, title: str, path: str = "/", *, primary: bool = True, saves: bool = False
) -> Component:
    """Return a button that opens the page at `path` on the link that `Page.send` gives.

    With `saves`, that page then asks for the market's name in the library.
    """
    button = widgets.button(label, "send", title, next=path, saves="yes" * saves)
    button.className = "tool primary" if primary else "tool"  # type: ignore[attr-defined]
    return button


def page_button(label: str, path: str, title: str) -> Component:
    """Return a button that opens another page with this one's market, settings, days and seed."""
    data = widgets.data(keeps_link="", keeps_settings=f"{PAGE_PREFIX}days {PAGE_PREFIX}seed")
    return widgets.link(label, path, className="tool", title=title, **data)


def setting_button(label: str, title: str, name: str, value: str) -> Component:
    """Return a button that gives the control of this name a value."""
    button = widgets.button(label, "set", title, setting=PAGE_PREFIX + name, value=value)
    button.className = "tool primary"  # type: ignore[attr-defined]
    return button


def messages(*names: str) -> Component:
    """Return the place where errors in these controls appear."""
    return widgets.message(*(PAGE_PREFIX + name for name in names))


def run_options(_: Market | None = None) -> list[Component]:
    return [
        box("days", "Days", "Market time for each run. Empty suits the market"),
        box("seed", "Seed", "Another seed draws other clients and prices", "1", 50),
    ]


def stream_selects(market: Market) -> list[Component]:
    pairs = dict.fromkeys(pair for pair, _ in market.stream_names)
    return [select("pair", "Pair", list(pairs)), select("tier", "Tier", market.tiers)]
