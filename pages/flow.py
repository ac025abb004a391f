"""Flow: fill curves and request rates, from a request log or three numbers for each pair."""

from functools import partial

import dash
from dash import html

from fxmm_core.calibration.flow import calibrate_flow
from fxmm_core.calibration.flow.summary import flow_from_summary
from fxmm_core.calibration.proposal import Proposal
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import box, lab_page, panel, select
from fxmm_core.dashboard.forms.data_files import LOG, is_bundled, proposal_for, proposal_panel
from fxmm_core.dashboard.jobs.runner import OnFiles
from fxmm_core.dashboard.page.page import Asked, LabPage, Reports
from fxmm_core.dealer.market import limits
from fxmm_core.figures.calibration.flow import flow_board
from fxmm_core.figures.calibration.proposal import proposal_board
from fxmm_core.figures.common.board import Board

_TIERS = ["", *map(str, range(1, 7))]


def requests(asked: Asked) -> list[OnFiles]:
    base, summary = asked.scenario.base, asked.text("log.summary").strip()
    common = {
        "sizes": asked.optional("log.sizes", limits.SIZE.parse_each),
        "reference": base.reference,
        "market": None if is_bundled(asked) else base,  # the user's own ladder is kept
    }
    if files := LOG.files():
        tiers = asked.choice("log.tiers", _TIERS, "")
        days = asked.optional("log.open_days", limits.DAYS.parse)
        options = LOG.options(asked) | {"tiers": int(tiers) if tiers else None, "open_days": days}
        lent = {"market": base, "keep_ladder": not is_bundled(asked)}
        return [
            OnFiles("flow", partial(LOG.read, calibrate_flow, files, **common | options | lent))
        ]
    return (
        [OnFiles("flow", partial(LOG.read, flow_from_summary, summary, **common))]
        if summary
        else []
    )


def proposal(asked: Asked, reports: Reports) -> Proposal:
    return proposal_for(asked, reports["flow"])


def board(asked: Asked, reports: Reports) -> Board:
    found = reports["flow"]
    asked.hint("log.sizes", ", ".join(f"{size:g}" for size in found.facts["sizes"]))
    asked.offer("shown_pair", found.facts["pairs"])
    pair = asked.text("shown_pair")
    shown = flow_board(found, asked.style.theme, pair if pair in found.facts["pairs"] else None)
    return shown | proposal_board(proposal(asked, reports))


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

dash.register_page(__name__, path="/flow", name="Flow", title="Flow · fxmm", order=10)
layout = lab_page(
    "flow",
    "How often do your clients ask, and at what price do they deal?",
    LabPage(requests, board, saves=False, proposal=proposal),
    lambda _: [
        box("log.sizes", "Sizes (M)", "The ladder, such as 1, 5, 10", "proposed", 150),
        select("log.tiers", "Group clients into", {n: n or "as many tiers as fit" for n in _TIERS}),
        box("log.open_days", "Open days", "The trading days that the log covers", "counted"),
    ],
    proposal_panel("measure rates", "/rates"),
    panel("hit_ratios", 6, header=select("shown_pair", "Pair", {"": "the busiest"})),
    panel("fits", 6),
    panel("rates", 6),
    panel("reading", 6),
    panel("clients", 6),
    panel("dropped", 6),
    inputs=[LOG.uploads(), LOG.reading(), _no_log],
)
