"""Ticket: what to quote and hedge for a real book."""

from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import (
    box,
    file_button,
    messages,
    panel,
    select,
    stream_selects,
)
from fxmm_core.dashboard.controls.workbench import slot
from fxmm_core.dashboard.page.inputs import Inputs, stopped_board
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dashboard.page.table_answers import DECIMAL, ReadingOption
from fxmm_core.dashboard.page.tables import TableBox
from fxmm_core.dashboard.scenario.clock import TIME
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.dashboard.scenario.sliders import HELD
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.positions import (
    AMOUNTS_IN,
    BARE,
    example_positions,
    read_positions_table,
)
from fxmm_core.dealer.market.spots import parse_spot
from fxmm_core.dealer.market.typed_positions import TYPED_NAMES
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.dealer.studies.ticket import positions_of, skew_table, ticket
from fxmm_core.dealer.studies.ticket_gaps import is_valued_at, priced_like, without_spot
from fxmm_core.dealer.studies.ticket_time import at_present, local_time
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.session_cards import cards_board
from fxmm_core.figures.studies.ticket import UNITS, ticket_board
from fxmm_core.figures.studies.what_if import what_if_board
from fxmm_core.parsing.numbers import parse_millions
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import DataFile

_ASK, _EVERY = "ask", "all"
_WHAT_IF_TITLES = {"deal": "What if a client deals", "path": "The way back"}
_REFUSED = (
    "The book typed on Ticket was refused, so the inventory held is still the last valid one. "
    "Correct it on Ticket."
)
_PRINT = widgets.button("Print", "print", "Print these cards alone")
_MOST_SPOTS = 12  # a larger market's crosses follow from its other pairs


def _position_tables(file: DataFile, inputs: Inputs) -> list[Reading]:
    reading = read_positions_table(file, inputs.market)
    return [] if reading.table.names == TYPED_NAMES else [reading]


_POSITIONS = TableBox(
    name="positions",
    title="Positions",
    read=_position_tables,
    default=lambda inputs: example_positions(inputs.scenario.base),
    depends_on=lambda inputs: (*inputs.market.currencies, inputs.market.reference),
    options={
        "amounts_in": ReadingOption(
            "Amounts in",
            choices={"reference": "the reference", "own": "own currency"},
            is_rare=True,
        ),
        "bare": ReadingOption("Bare numbers", choices={unit: unit for unit in BARE}, is_rare=True),
        **DECIMAL,
    },
    page_options=("amounts_in", "bare"),
)


def _typed_spots(inputs: Inputs) -> tuple[dict[str, float], dict[str, SettingError]]:
    """Return the spots that can be read, and the error of each other, by pair."""
    spots, unread = {}, {}
    for pair in inputs.market.pairs:
        try:
            if spot := inputs.optional(f"spot.{pair}", parse_spot):
                spots[pair] = spot
        except SettingError as error:
            unread[pair] = SettingError(error.key, f"{pair}: {error}")
    return spots, unread


def _book(inputs: Inputs) -> dict[str, Any]:
    units = {
        name: inputs.choice(name, (_ASK, *choices), _ASK)
        for name, choices in (("bare", BARE), ("amounts_in", AMOUNTS_IN))
    }
    file = _POSITIONS.file(inputs)
    return (
        {"positions": file.text, "spots": _typed_spots(inputs)[0]}
        | {name: None if unit == _ASK else unit for name, unit in units.items()}
        | dict(file.answers)
        | ({"read_as": dict(file.read_as)} if file.read_as else {})
    )


def _policy(inputs: Inputs) -> Policy:
    """Return the policy at the time chosen, or else at the present time."""
    if inputs.market.day:
        inputs.hints[TIME] = "now"
    if inputs.scenario.has_time:
        return inputs.policy
    return at_present(inputs.policy, inputs.now)


def _priced(inputs: Inputs) -> Report:
    """Return the ticket. A bad spot blanks its own prices, unless the book is valued at it."""
    policy, book, unread = _policy(inputs), _book(inputs), _typed_spots(inputs)[1]
    inputs.errors.extend(unread.values())
    with inputs.errors_beside("positions"):
        report = ticket(policy, **book)
    for pair, error in unread.items():
        if is_valued_at(report, pair):
            raise SettingError(error.key, f"{error} Your positions are converted at this spot.")
        report = without_spot(report, pair)
    return report


def _ticket(inputs: Inputs) -> Report:
    try:
        report = _priced(inputs)
    except SettingError:
        inputs.parting.append(_REFUSED)
        raise
    for pair, mid in report.tables["spots"].set_index("pair")["mid"].dropna().items():
        inputs.hint(f"spot.{pair}", f"{mid:.6g}")
    if _POSITIONS.key in inputs.link:  # the example is nobody's book
        inputs.carried.update({k: m if float(m) else None for k, m in _held(report).items()})
    return report


def _held(report: Report) -> dict[str, str]:
    """Return a ticket's book as the dashboard's settings."""
    return {f"{HELD.key}.{code}": f"{m:z.9g}" for code, m in positions_of(report).items()}


def _what_if(inputs: Inputs) -> StudyRequest:
    pairs, money = inputs.market.pairs, inputs.market.reference
    pair = inputs.choice("deal_pair", inputs.scenario.base.pairs, pairs[0])
    if pair not in pairs:
        raise SettingError(
            f"{PAGE_PREFIX}deal_pair",
            f"{pair} is a cross, and crosses are off. Choose another pair, or switch them on.",
        )
    trade = {
        "pair": pair,
        "side": inputs.choice("deal_side", ("bid", "ask"), "bid"),
        "size": inputs.read(
            "deal_size",
            lambda text: limits.SIZE.check(parse_millions(text, "millions", money)),
            "100",
        ),
    }
    policy = _policy(inputs)
    trade |= {"seed": inputs.seed(), "method": policy.method, "time": policy.time}
    return StudyRequest("what_if", inputs.market, _book(inputs) | trade, policy)


def tasks(inputs: Inputs) -> list[Report | StudyRequest]:
    found: list[Report | StudyRequest] = [_ticket(inputs)]
    if (market := inputs.market).day or market.events:
        today = local_time(market, inputs.now).date().isoformat()
        arguments = {"method": inputs.policy.method, "date": today}
        found.append(StudyRequest("cards", market, arguments, inputs.policy))
    with inputs.apart():
        found.append(_what_if(inputs))
    return found


def result(inputs: Inputs) -> Board:
    report, stream = inputs.results["ticket"], inputs.market.stream_names[inputs.stream()]
    unit, is_present = inputs.choice("unit", UNITS, "bps"), not inputs.scenario.has_time
    time = {TIME: report.facts["time"]} if inputs.market.day and is_present else {}
    shown = ticket_board(report, unit, stream, _held(report) | time, is_present=is_present)
    if "cards" in inputs.results:
        shown |= cards_board(inputs.results["cards"], inputs.link["market"])
    if "what_if" in inputs.results:
        return shown | what_if_board(priced_like(inputs.results["what_if"], report), inputs.style)
    is_stopped = any(not each.key.startswith(f"{PAGE_PREFIX}spot.") for each in inputs.errors)
    return shown | stopped_board(_WHAT_IF_TITLES if is_stopped else {})


def export_skews(inputs: Inputs) -> pd.DataFrame:
    along = inputs.choice("along", (_EVERY, *inputs.market.currencies), _EVERY)
    policy, held = _policy(inputs), positions_of(inputs.results["ticket"])
    return skew_table(policy, held, currency=None if along == _EVERY else along)


def book_form(market: Market) -> list[Component]:
    money = market.reference
    currencies = {_ASK: "ask if in doubt", "reference": f"{money} worth", "own": "own currency"}
    units = [
        select("amounts_in", "Amounts in", currencies),
        select("bare", "Bare numbers", {_ASK: "ask if in doubt"} | {unit: unit for unit in BARE}),
        file_button("positions"),
    ]
    return [
        widgets.text_area(
            f"{PAGE_PREFIX}positions", "Positions, one a line", example_positions(market)
        ),
        html.Div(units, className="stack"),
        messages("positions", "amounts_in", "bare"),
    ]


def spot_form(market: Market) -> list[Component]:
    few = len(market.pairs) <= _MOST_SPOTS
    pairs = [p for p, cross in zip(market.pairs, market.is_cross, strict=True) if few or not cross]
    title = "The mid rate. Left empty, it is the market file's, crossed, or illustrative"
    boxes = [box(f"spot.{pair}", pair, title, width=62) for pair in pairs]
    return [html.Span("Spots"), *boxes, messages(*(f"spot.{pair}" for pair in pairs))]


def ladder_tools(market: Market) -> list[Component]:
    def export(name: str, form: str) -> Component:
        title = f"The {name.replace('_', ' ')} as {form.upper()}, for a pricing engine"
        return widgets.button(form.upper(), "download", title, name=f"{name}.{form}")

    along = {_EVERY: "each currency"} | {code: code for code in market.currencies}
    return [
        select("unit", "Show", UNITS),
        html.Span("Export the ladder", className="aside"),
        *(export("ladder", form) for form in ("csv", "json")),
        select("along", "or a skew table along", along),
        *(export("skew_table", form) for form in ("csv", "json")),
    ]


def deal_form(market: Market) -> list[Component]:
    return [
        select("deal_side", "The client", {"bid": "sells (your bid)", "ask": "buys (your ask)"}),
        select("deal_pair", "Pair", market.pairs),
        box("deal_size", f"M {market.reference}", "The size of the trade", "100", 50),
        messages("deal_side", "deal_pair", "deal_size"),
    ]


page = Page(
    name="ticket",
    lead="What do I quote and hedge right now?",
    tasks=tasks,
    side_studies={"what_if": "deal_size"},
    result=result,
    tables=[_POSITIONS],
    panels=[
        panel("positions", 5, form=slot("book", "form")),
        panel("hedges", 3),
        panel("risk", 4),
        panel("ladder", 12, header=slot("ladder"), form=slot("spots", "form")),
        panel("skews", 12, header=slot("stream")),
        panel("deal", 6, form=slot("deal", "form")),
        panel("path", 6),
        panel("cards", 12, header=html.Div(_PRINT, className="tools")),
    ],
    slots={
        "book": book_form,
        "ladder": ladder_tools,
        "spots": spot_form,
        "stream": stream_selects,
        "deal": deal_form,
    },
    saves_result=True,
    exports={"ladder": lambda inputs: inputs.results["ticket"].table, "skew_table": export_skews},
)
register_page(__name__, page, order=1)
