"""Ticket: what to quote and hedge for a real book."""

import pandas as pd
from dash import html
from dash.development.base_component import Component

from fxmm_core.calibration.borrowed import with_borrowed_marked
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import (
    box,
    messages,
    panel,
    select,
    stream_selects,
)
from fxmm_core.dashboard.controls.workbench import slot
from fxmm_core.dashboard.forms.ticket_book import (
    POSITIONS,
    book_arguments,
    book_form,
    book_ticket,
    held_settings,
    require_current,
    spot_form,
    ticket_policy,
)
from fxmm_core.dashboard.jobs.runner import StepTask
from fxmm_core.dashboard.page.inputs import Inputs, stopped_board
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dashboard.scenario.clock import TIME
from fxmm_core.dashboard.scenario.problems import SettingError
from fxmm_core.dashboard.scenario.scenario import PAGE_PREFIX
from fxmm_core.dealer.export.policy_file import policy_document, policy_text
from fxmm_core.dealer.export.simple_form import simple_form
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.dealer.studies.ticket import positions_of, skew_table
from fxmm_core.dealer.studies.ticket_gaps import priced_like
from fxmm_core.dealer.studies.ticket_time import local_time, next_opening
from fxmm_core.dealer.studies.what_if import large_trade
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.session_cards import cards_board
from fxmm_core.figures.studies.ticket import UNITS, ticket_board
from fxmm_core.figures.studies.what_if import what_if_board
from fxmm_core.parsing.numbers import parse_millions

_EVERY = "all"
_WHAT_IF_TITLES = {"deal": "What if a client deals", "path": "The way back"}
_WHOLE_POLICY = "The whole policy and its simple form, for a pricing engine"
_PRINT = widgets.button("Print", "print", "Print these cards alone")


def _what_if(inputs: Inputs) -> StudyRequest:
    pairs, money = inputs.market.pairs, inputs.market.reference
    pair = inputs.choice("deal_pair", inputs.scenario.base.pairs, pairs[0])
    if pair not in pairs:
        raise SettingError(
            f"{PAGE_PREFIX}deal_pair",
            f"{pair} is a cross, and crosses are off. Choose another pair, or switch them on.",
        )
    size = f"{large_trade(inputs.market, pair):g}"
    inputs.hint("deal_size", size)
    trade = {
        "pair": pair,
        "side": inputs.choice("deal_side", ("bid", "ask"), "bid"),
        "size": inputs.read(
            "deal_size",
            lambda text: limits.SIZE.check(parse_millions(text, "millions", money)),
            size,
        ),
    }
    policy = ticket_policy(inputs)
    trade |= {"seed": inputs.seed(), "method": policy.method, "time": policy.time}
    return StudyRequest("what_if", inputs.market, book_arguments(inputs) | trade, policy)


def tasks(inputs: Inputs) -> list[Report | StudyRequest]:
    found: list[Report | StudyRequest] = [book_ticket(inputs)]
    if (market := inputs.market).day or market.events:
        today = local_time(market, inputs.now).date().isoformat()
        arguments = {"method": inputs.policy.method, "date": today}
        found.append(StudyRequest("cards", market, arguments, inputs.policy))
    with inputs.apart():
        found.append(_what_if(inputs))
    return found


def result(inputs: Inputs) -> Board:
    report, stream = inputs.results["ticket"], inputs.market.stream_names[inputs.stream()]
    unit, is_present = inputs.choice("unit", UNITS, "auto"), not inputs.scenario.has_time
    time = {TIME: report.facts["time"]} if inputs.market.day and is_present else {}
    shown = ticket_board(report, unit, stream, held_settings(report) | time, is_present=is_present)
    if opens := next_opening(ticket_policy(inputs)):
        offer = "The desk is shut at this time. You can set another under Settings."
        then = {"label": f"Price for {opens}", "settings": {TIME: opens}}
        inputs.questions.append(SettingError("study", offer, [then]))
    if "cards" in inputs.results:
        shown |= cards_board(inputs.results["cards"], inputs.link["market"])
    if "what_if" in inputs.results:
        return shown | what_if_board(priced_like(inputs.results["what_if"], report), inputs.style)
    is_stopped = any(not each.key.startswith(f"{PAGE_PREFIX}spot.") for each in inputs.errors)
    return shown | stopped_board(_WHAT_IF_TITLES if is_stopped else {})


def tune_simple_form(inputs: Inputs) -> StepTask:
    policy, seed, today = inputs.policy, inputs.seed(), local_time(inputs.market, inputs.now).date()
    return StepTask(
        "simple_form",
        (policy.market.fingerprint, policy.method, seed, today),
        lambda progress: simple_form(policy, seed=seed, day=today, progress=progress),
    )


def export_policy(inputs: Inputs) -> str:
    policy, simple = inputs.policy, inputs.results["simple_form"]
    return policy_text(policy_document(policy, simple, with_borrowed_marked(policy.market).assumed))


def export_skews(inputs: Inputs) -> pd.DataFrame:
    along = inputs.choice("along", (_EVERY, *inputs.market.currencies), _EVERY)
    policy, held = ticket_policy(inputs), positions_of(inputs.results["ticket"])
    return skew_table(policy, held, currency=None if along == _EVERY else along)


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
        widgets.button("Export policy", "download-slowly", _WHOLE_POLICY, name="policy.json"),
    ]


def deal_form(market: Market) -> list[Component]:
    return [
        select("deal_side", "The client", {"bid": "sells (your bid)", "ask": "buys (your ask)"}),
        select("deal_pair", "Pair", market.pairs),
        box(
            "deal_size",
            f"M {market.reference}",
            "The size of the trade. Empty suits the pair",
            "",
            50,
        ),
        messages("deal_side", "deal_pair", "deal_size"),
    ]


page = Page(
    name="ticket",
    lead="What do I quote and hedge right now?",
    tasks=tasks,
    side_studies={"what_if": "deal_size"},
    result=result,
    files=[html.P(id="followed")],
    tables=[POSITIONS],
    before_download=require_current,
    panels=[
        panel("positions", 5, title="Positions", form=slot("book", "form")),
        panel("orders", 7),
        panel("ladder", 12, title="Ladder", header=slot("ladder"), form=slot("spots", "form")),
        panel("hedges", 6),
        panel("risk", 6),
        panel("skews", 12, header=slot("stream")),
        panel("deal", 6, title=_WHAT_IF_TITLES["deal"], form=slot("deal", "form")),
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
    documents={"policy.json": export_policy},
    document_tasks={"policy.json": tune_simple_form},
    exports={"ladder": lambda inputs: inputs.results["ticket"].table, "skew_table": export_skews},
)
register_page(__name__, page)
