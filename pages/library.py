"""Library: the saved markets, and any two side by side. `library-page.mjs` draws the list."""

from dash import html
from dash.development.base_component import Component

from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import panel, run_options
from fxmm_core.dashboard.controls.sidebar import example_options
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dashboard.scenario.link import source_of
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.side_by_side import SideBySide
from fxmm_core.figures.common.board import Board, Panel, Sheet
from fxmm_core.figures.studies.differences import changes_board, changes_table, column_names
from fxmm_core.figures.studies.side_by_side import side_by_side_board

ON_SCREEN, UNEDITED = "@screen", "@unedited"  # no saved market's name has this sign
_SHARED = (
    "Everyone who can reach this server shares this library. They can all read, save, delete and "
    "restore. No version is ever overwritten."
)


def chosen(inputs: Inputs, side: str, default: str) -> tuple[Market, str]:
    choice = inputs.text(side) or default
    if choice == ON_SCREEN:
        return inputs.market, "this screen"
    if choice == UNEDITED:
        return inputs.scenario.base, inputs.link["market"]
    with inputs.errors_beside(side):
        return source_of({"market": choice}).market, choice


def comparison(inputs: Inputs) -> SideBySide:
    first, second = chosen(inputs, "first", UNEDITED), chosen(inputs, "second", ON_SCREEN)
    days = inputs.optional("days", limits.DAYS.parse)
    return SideBySide(
        (first[0], second[0]),
        column_names(first[1], second[1]),
        days and days * SECONDS_PER_DAY,
        inputs.seed(),
        inputs.scenario.live.policy.time if inputs.scenario.has_time else None,
    )


def tasks(inputs: Inputs) -> list[SideBySide]:
    study = comparison(inputs)
    return [] if study.markets[0] == study.markets[1] else [study]


def result(inputs: Inputs) -> Board:
    study = comparison(inputs)
    if not tasks(inputs):
        caption = "Nothing: the two are the same. Choose another market above, or move a slider."
        sheet = Sheet({}, caption, lambda: changes_table(study.markets))
        return Board(panels={"changes": Panel("What changed", sheet)})
    board = changes_board(study.markets, study.names)
    report = inputs.results.get(study.study)
    return board | side_by_side_board(report) if report else board


def choices(_: Market) -> list[Component]:
    here = {ON_SCREEN: "On screen, with the sliders", UNEDITED: "On screen, without the sliders"}

    def side(name: str, label: str, default: str) -> Component:
        options = {"The open market": here} | example_options()
        return widgets.choice(PAGE_PREFIX + name, label, options, default=default)

    return [side("first", "Compare", UNEDITED), side("second", "with", ON_SCREEN), *run_options()]


_save = widgets.button("Save the open market…", "save-market", "With its settings, under a name")
shelf = html.Section(
    [
        html.Header([html.H2("Saved markets"), _save]),
        html.P(_SHARED, className="caption"),
        html.Div(id="library-notice", className="message", role="status"),
        html.Div(id="saved-markets", className="sheet", tabIndex="0"),
    ],
    className="chart-card shelf",
    **widgets.data(shows="list"),
)
page = Page(
    name="library",
    lead="Which markets have we saved, and how do two of them differ?",
    tasks=tasks,
    result=result,
    side_studies={SideBySide.study: "days"},
    files=[shelf],
    options=choices,
    panels=[panel("changes", 12), panel("results", 12), panel("quotes", 7), panel("bands", 5)],
)
register_page(__name__, page)
