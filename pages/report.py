"""Report: a paper for the risk committee, as one HTML file."""

from dash.development.base_component import Component

from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dashboard.controls import widgets
from fxmm_core.dashboard.controls.fields import panel, run_options, select
from fxmm_core.dashboard.forms.daily_limit import (
    gammas_box,
    limit_controls,
    read_gammas,
    read_limit,
)
from fxmm_core.dashboard.page.inputs import Inputs
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.approval import ApprovalRequest
from fxmm_core.dealer.studies.ticket_time import local_time
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.paper.origin import Origin
from fxmm_core.figures.paper.paper import paper_document, paper_warnings
from fxmm_core.figures.paper.proposal import limits_board, summary_board

_FILE = "risk-paper.html"
_METHODS = {"suited": "To suit the market", "riccati": "Riccati", "refined": "Refined"}


def tasks(inputs: Inputs) -> list[ApprovalRequest]:
    days = inputs.optional("days", limits.DAYS.parse)
    method = inputs.choice("paper_method", _METHODS, "suited")
    request = ApprovalRequest(
        inputs.market,
        local_time(inputs.market, inputs.now).date().isoformat(),
        read_limit(inputs),
        tuple(read_gammas(inputs)),
        days and days * SECONDS_PER_DAY,
        inputs.seed(),
        None if method == "suited" else method,
    )
    return [request]


def _origin(inputs: Inputs) -> Origin:
    name = inputs.link.get("market", "")
    return Origin(inputs.results["paper"].request, name, inputs.scenario.base)


def result(inputs: Inputs) -> Board:
    approval = inputs.results["paper"]
    inputs.warnings.extend(paper_warnings(approval, _origin(inputs)))
    return summary_board(approval) | limits_board(approval)


def paper(inputs: Inputs) -> str:
    return paper_document(inputs.results["paper"], _origin(inputs)).html()


def options(market: Market) -> list[Component]:
    return [
        *limit_controls(market, "The paper proposes the γ that earns most within it"),
        gammas_box(),
        select("paper_method", "Method", _METHODS),
        *run_options(),
    ]


_download = widgets.button(
    "Download the paper", "download", "One HTML file, to email or print", name=_FILE
)
_download.className = "tool primary"  # type: ignore[attr-defined]

page = Page(
    name="report",
    lead="A paper for the risk committee: the proposal, its limits, stresses and assumptions.",
    tasks=tasks,
    result=result,
    options=options,
    panels=[panel("summary", 12, header=_download), panel("daily", 12), panel("positions", 12)],
    chooses_method=False,
    documents={_FILE: paper},
)
register_page(__name__, page)
