"""Flow: fill curves and request rates, from a request log or three numbers for each pair."""

from functools import partial
from typing import Any

from dash import html

from fxmm_core.calibration.borrowed import has_own_flow
from fxmm_core.calibration.flow import calibrate_flow
from fxmm_core.calibration.flow.amounts import SIZE_UNITS
from fxmm_core.calibration.flow.formats import SUMMARY_FORMAT
from fxmm_core.calibration.flow.summary import flow_from_summary, summary_text
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import box, file_button, messages, panel, select
from fxmm_core.dashboard.forms.data_files import (
    LOG,
    log_uploads,
)
from fxmm_core.dashboard.forms.proposal import (
    accept_proposal,
    market_zone,
    market_zone_box,
    new_market_box,
    proposal_for,
    proposal_panel,
    starting_point,
    with_question_asked,
)
from fxmm_core.dashboard.jobs.runner import FileTask
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dashboard.page.table_answers import DECIMAL, ReadingOption
from fxmm_core.dashboard.page.tables import TableBox
from fxmm_core.dealer.market import limits
from fxmm_core.figures.calibration.flow import flow_board
from fxmm_core.figures.calibration.profile import profile_board
from fxmm_core.figures.calibration.proposal import proposal_board
from fxmm_core.figures.common.board import Board
from fxmm_core.parsing.reading import read_tables

_TIERS = ["", *map(str, range(1, 7))]
_SUMMARY = TableBox(
    name="log.summary",
    title="Summary",
    file_name="Summary",
    read=lambda file, _: read_tables(file, SUMMARY_FORMAT),
    options={
        "size_unit": ReadingOption("Volumes count", choices={u: u for u in SIZE_UNITS}),
        **DECIMAL,
    },
    default=lambda inputs: summary_text(inputs.scenario.base.summary),
    is_used=lambda inputs: not LOG.sources(inputs),
)


def tasks(inputs: Inputs) -> list[FileTask]:
    inputs.set_default(_SUMMARY.name, stated := _SUMMARY.default(inputs))
    (base, reference), zone = starting_point(inputs), market_zone(inputs)
    common: dict[str, Any] = {
        "sizes": inputs.optional("log.sizes", limits.SIZE.parse_each),
        "reference": reference,
        "market": base,
        "keep_ladder": has_own_flow(base),
    }
    if files := LOG.files(inputs):
        tiers = inputs.choice("log.tiers", _TIERS, "")
        days = inputs.optional("log.open_days", limits.DAYS.parse)
        common |= {"tiers": int(tiers) if tiers else None, "open_days": days}
        common["market_timezone"] = zone
        logs = [file.given(**LOG.shared_options(inputs)) for file in files]
        return [FileTask("flow", partial(calibrate_flow, logs, **common))]
    if not inputs.text(_SUMMARY.name, stated).strip():
        return []
    return [FileTask("flow", partial(flow_from_summary, _SUMMARY.file(inputs), **common))]


def result(inputs: Inputs) -> Board:
    found = inputs.results["flow"] = with_question_asked(inputs, inputs.results["flow"], LOG)
    inputs.hint("log.sizes", ", ".join(f"{size:g}" for size in found.facts["sizes"]))
    inputs.offer("shown_pair", found.facts["pairs"])
    pair = inputs.text("shown_pair")
    shown = flow_board(found, inputs.theme, pair if pair in found.facts["pairs"] else None)
    shown |= profile_board(found, inputs.theme, starting_point(inputs)[0])
    return shown | proposal_board(proposal_for(inputs, found))


_no_log = html.Details(
    [
        html.Summary("No log? Type three numbers for each pair"),
        html.P(
            "On each line: a pair, its daily volume in M, its spread in bps and its hit ratio, "
            "such as EURUSD 2500 0.6 35%. A tier may follow the pair, as in EURUSD Funds 900 0.8 "
            "20%. A paste from a spreadsheet works. A log takes its "
            "place, so remove any file above first.",
            className="hint",
        ),
        html.Div(
            [
                widgets.text_area(_SUMMARY.key, "Flow by pair", ""),
                file_button(_SUMMARY.name),
                messages(_SUMMARY.name),
            ],
            className="form",
        ),
    ],
    className="reading",
)

page = Page(
    name="flow",
    lead="How often do your clients ask, and at what price do they deal?",
    tasks=tasks,
    result=result,
    files=[log_uploads(), _no_log],
    tables=[LOG, _SUMMARY],
    options=lambda _: [
        new_market_box(),
        box("log.sizes", "Sizes (M)", "The ladder, such as 1, 5, 10", "proposed", 150),
        select("log.tiers", "Group clients into", {n: n or "as many tiers as fit" for n in _TIERS}),
        box("log.open_days", "Open days", "The trading days that the log covers", "counted"),
        market_zone_box(),
    ],
    panels=[
        proposal_panel("measure rates", "/rates"),
        panel("profile", 12),
        panel("hit_ratios", 6, header=select("shown_pair", "Pair", {"": "the busiest"})),
        panel("fits", 6),
        panel("rates", 6),
        panel("reading", 6),
        panel("clients", 12),
        panel("dropped", 12),
    ],
    chooses_method=False,
    send=lambda inputs: accept_proposal(inputs, inputs.results["flow"]),
)
register_page(__name__, page)
