"""Flow: fill curves and request rates, from a request log or three numbers for each pair."""

from functools import partial

from dash import html

from fxmm_core.calibration.flow import calibrate_flow
from fxmm_core.calibration.flow.summary import flow_from_summary
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import box, panel, select
from fxmm_core.dashboard.forms.data_files import (
    LOG,
    accept_proposal,
    is_bundled,
    proposal_for,
    proposal_panel,
)
from fxmm_core.dashboard.jobs.runner import FileTask
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dealer.market import limits
from fxmm_core.figures.calibration.flow import flow_board
from fxmm_core.figures.calibration.proposal import proposal_board
from fxmm_core.figures.common.board import Board

_TIERS = ["", *map(str, range(1, 7))]


def tasks(inputs: Inputs) -> list[FileTask]:
    base, summary = inputs.scenario.base, inputs.text("log.summary").strip()
    common = {
        "sizes": inputs.optional("log.sizes", limits.SIZE.parse_each),
        "reference": base.reference,
        "market": None if is_bundled(inputs) else base,  # the user's own ladder is kept
    }
    if files := LOG.files():
        tiers = inputs.choice("log.tiers", _TIERS, "")
        days = inputs.optional("log.open_days", limits.DAYS.parse)
        options = LOG.options(inputs) | {"tiers": int(tiers) if tiers else None, "open_days": days}
        lent = {"market": base, "keep_ladder": not is_bundled(inputs)}
        return [
            FileTask("flow", partial(LOG.read, calibrate_flow, files, **common | options | lent))
        ]
    return (
        [FileTask("flow", partial(LOG.read, flow_from_summary, summary, **common))]
        if summary
        else []
    )


def result(inputs: Inputs) -> Board:
    found = inputs.results["flow"]
    inputs.hint("log.sizes", ", ".join(f"{size:g}" for size in found.facts["sizes"]))
    inputs.offer("shown_pair", found.facts["pairs"])
    pair = inputs.text("shown_pair")
    shown = flow_board(found, inputs.theme, pair if pair in found.facts["pairs"] else None)
    return shown | proposal_board(proposal_for(inputs, found))


_no_log = html.Details(
    [
        html.Summary("No log? Type three numbers for each pair"),
        html.P(
            "On each line: a pair, its daily volume in M, its spread in bps and its hit ratio, "
            "such as EURUSD 2500 0.6 35%. A paste from a spreadsheet works. A log takes its place.",
            className="hint",
        ),
        html.Div(widgets.text_area("lab.log.summary", "Flow by pair", ""), className="form"),
    ],
    className="reading",
)

page = Page(
    name="flow",
    lead="How often do your clients ask, and at what price do they deal?",
    tasks=tasks,
    result=result,
    files=[LOG.uploads(), LOG.reading(), _no_log],
    options=lambda _: [
        box("log.sizes", "Sizes (M)", "The ladder, such as 1, 5, 10", "proposed", 150),
        select("log.tiers", "Group clients into", {n: n or "as many tiers as fit" for n in _TIERS}),
        box("log.open_days", "Open days", "The trading days that the log covers", "counted"),
    ],
    panels=[
        proposal_panel("measure rates", "/rates"),
        panel("hit_ratios", 6, header=select("shown_pair", "Pair", {"": "the busiest"})),
        panel("fits", 6),
        panel("rates", 6),
        panel("reading", 6),
        panel("clients", 6),
        panel("dropped", 6),
    ],
    chooses_method=False,
    send=lambda inputs: accept_proposal(inputs, inputs.results["flow"]),
)
register_page(__name__, page, order=10)
