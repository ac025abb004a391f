"""Ticket: what to quote and hedge for a real book."""

from typing import Any

import dash
import pandas as pd
from dash import html
from dash.development.base_component import Component

from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import (
    box,
    lab_page,
    messages,
    panel,
    select,
    stream_selects,
)
from fxmm_core.dashboard.controls.workbench import tools
from fxmm_core.dashboard.page.page import Asked, LabPage, Reports
from fxmm_core.dashboard.scenario.problems import SettingError, setting
from fxmm_core.dashboard.scenario.scenario import LAB
from fxmm_core.dashboard.scenario.sliders import HELD
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.positions import AMOUNTS_IN, BARE, example_positions
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.dealer.studies.ticket import held_in, skew_table, ticket
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.ticket import UNITS, ticket_board
from fxmm_core.figures.studies.what_if import what_if_board
from fxmm_core.parsing.amounts import Doubt, parse_millions

_ASK, _EVERY = "ask", "all"
_MOST_SPOTS = 12  # a larger market's crosses follow from its other pairs


def _book(asked: Asked) -> dict[str, Any]:
    spots = {pair: asked.optional(f"spot.{pair}", limits.SPOT.parse) for pair in asked.market.pairs}
    units = {
        name: asked.choice(name, (_ASK, *choices), _ASK)
        for name, choices in (("bare", BARE), ("amounts_in", AMOUNTS_IN))
    }
    return {
        "positions": asked.text("positions", example_positions(asked.scenario.base)),
        "spots": {pair: spot for pair, spot in spots.items() if spot},
    } | {name: None if unit == _ASK else unit for name, unit in units.items()}


def at_once(asked: Asked) -> list[Report]:
    book = _book(asked)
    with setting(f"{LAB}positions"):
        try:
            report = ticket(asked.scenario.live.policy, **book)
        except Doubt as doubt:
            fixes = [
                {"label": label, "settings": {LAB + doubt.option: value}}
                for value, label in doubt.choices.items()
            ]
            raise SettingError(f"{LAB}positions", doubt.question, fixes) from None
    for pair, mid in report.tables["spots"].set_index("pair")["mid"].dropna().items():
        asked.hint(f"spot.{pair}", f"{mid:.6g}")
    return [report]


def requests(asked: Asked) -> list[StudyRequest]:
    pairs = asked.market.pairs
    trade = {
        "pair": asked.choice("deal_pair", pairs, pairs[0]),
        "side": asked.choice("deal_side", ("bid", "ask"), "bid"),
        "size": asked.read(
            "deal_size", lambda text: limits.SIZE.check(parse_millions(text, "millions")), "100"
        ),
    }
    policy = asked.scenario.live.policy
    trade |= {"seed": asked.seed, "method": policy.method, "time": policy.time}
    return [StudyRequest("what_if", asked.market, _book(asked) | trade, policy)]


def board(asked: Asked, reports: Reports) -> Board:
    stream = asked.market.stream_names[asked.stream()]
    held = {f"{HELD.key}.{code}": f"{m:z.9g}" for code, m in held_in(reports["ticket"]).items()}
    shown = ticket_board(reports["ticket"], asked.choice("unit", UNITS, "bps"), stream, held)
    return shown | what_if_board(reports["what_if"], asked.style) if "what_if" in reports else shown


def export_skews(asked: Asked, reports: Reports) -> pd.DataFrame:
    along = asked.choice("along", (_EVERY, *asked.market.currencies), _EVERY)
    policy, held = asked.scenario.live.policy, held_in(reports["ticket"])
    return skew_table(policy, held, currency=None if along == _EVERY else along)


def book_form(market: Market) -> list[Component]:
    money = market.reference
    currencies = {_ASK: "ask if in doubt", "reference": f"{money} worth", "own": "own currency"}
    units = [
        select("amounts_in", "Amounts in", currencies),
        select("bare", "Bare numbers", {_ASK: "ask if in doubt"} | {unit: unit for unit in BARE}),
    ]
    return [
        widgets.text_area(f"{LAB}positions", "Positions, one a line", example_positions(market)),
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


dash.register_page(__name__, path="/ticket", name="Ticket", title="Ticket · fxmm", order=1)
layout = lab_page(
    "ticket",
    "What do I quote and hedge right now?",
    LabPage(
        requests,
        board,
        at_once,
        {"ladder": lambda _, reports: reports["ticket"].table, "skew_table": export_skews},
        on_policy=True,
    ),
    None,
    panel("positions", 5, form=tools("book", book_form, "form")),
    panel("hedges", 3),
    panel("risk", 4),
    panel(
        "ladder", 12, header=tools("ladder", ladder_tools), form=tools("spots", spot_form, "form")
    ),
    panel("skews", 12, header=tools("stream", stream_selects)),
    panel("deal", 6, form=tools("deal", deal_form, "form")),
    panel("path", 6),
)
