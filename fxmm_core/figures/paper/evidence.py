"""The paper's studies, cut down to what a committee needs: frontier, stresses, rivals and cards."""

from dataclasses import replace

import pandas as pd

from fxmm_core.dealer.solvers.own_desk import DESK_KEY, DESK_NAME
from fxmm_core.dealer.studies.approval import Approval
from fxmm_core.dealer.studies.contenders import OPTIMAL, policy_name
from fxmm_core.dealer.studies.stress import UNSTRESSED, USUAL_INFORMED_MOVE
from fxmm_core.figures.common.board import BREACHED, GAP, Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import LIGHT, Chart
from fxmm_core.figures.common.text import plain, rounded
from fxmm_core.figures.document.html import Section
from fxmm_core.figures.paper.proposal import measure_name, measure_of
from fxmm_core.figures.studies.comparison import comparison_board, policy_dots, policy_habit
from fxmm_core.figures.studies.frontier import frontier_board
from fxmm_core.figures.studies.metrics import (
    METRICS,
    against_limit,
    intervals,
    limit_name,
    metric_columns,
    run_length,
)
from fxmm_core.figures.studies.session_cards import cards_board

_NEIGHBOURS = 2  # on each side of the proposed γ
_MOST_PAIRS = 10  # on a card


def frontier_section(approval: Approval) -> Section:
    prose = (
        "Each point on the curve is the model at one γ, trading with the same simulated clients. "
        "Higher is more profit, and further left is less risk. The other marks are other ways to "
        "run the book, which a later section describes."
    )
    panels = {
        "frontier": Panel("The frontier of profit and risk", _frontier(approval)),
        "neighbours": Panel(f"γ = {_gamma(approval)} and its neighbours", _neighbours(approval)),
    }
    return Section("The choice of γ", [prose], Board(panels=panels))


def stress_section(approval: Approval) -> Section:
    report, reference = approval.stress, approval.market.reference
    table = report.table
    columns = {"Market": ["Normal" if name == UNSTRESSED else name for name in table["stress"]]}
    columns |= metric_columns(table, "expected_pnl") | _risk_columns(approval, table)
    if "policies" in report.tables:
        desk = report.tables["policies"].query(f"policy == '{DESK_KEY}'")
        columns["Your desk's P&L"] = METRICS["expected_pnl"].cells(desk)
        levels = measure_of(approval).levels(desk)
        columns[f"Your desk's {measure_name(approval)}"] = cells(levels, rounded)
    caption = f"In {reference} a day, over {run_length(report)}."
    prose = (
        "Each stress changes the market for the whole run, while the policy carries on as if "
        "nothing had changed. In one-way flow, clients ask to sell five times as often as to buy. "
        f"An informed tier is one after whose requests the price moves "
        f"{plain(USUAL_INFORMED_MOVE)} bps against the desk. The sizes of the stresses are assumed."
    )
    sheet = Sheet(columns, caption, lambda: table, strong_rows=[0])
    return Section("Stresses", [prose], Board(panels={"stresses": Panel("", sheet)}))


def comparison_section(approval: Approval) -> Section:
    report = approval.compare
    table, keys = report.table, report.table["policy"].tolist()
    columns = {"Policy": [*map(policy_name, keys)], "What it does": [*map(policy_habit, keys)]}
    columns |= metric_columns(table, "expected_pnl") | _risk_columns(approval, table, brief=True)
    gaps = intervals(table, "objective_difference", signed=True)
    columns["After risk, against the model"] = [GAP, *gaps[1:]]
    caption = (
        f"In {report.market.reference} a day, over the same {run_length(report)} of clients. "
        f"“After risk” is expected P&L less a charge for risk at γ = {_gamma(approval)}, so it "
        "compares policies that run different risks. A minus is worse than the model."
    )
    strong = [n for n, key in enumerate(keys) if key in (OPTIMAL, DESK_KEY)]
    panels = {"policies": Panel("", Sheet(columns, caption, lambda: table, 2, strong))}
    if len(report.tables["rules"]):
        rules = comparison_board(report, LIGHT).panels["rules"]
        assert isinstance(rules.content, Sheet)
        renamed = {
            k.replace("Objective", "P&L after risk"): v for k, v in rules.content.columns.items()
        }
        panels["rules"] = Panel(rules.title, replace(rules.content, columns=renamed))
    prose = "The baselines are common ways to run a book, each tuned to do its best at this γ. "
    if DESK_KEY in keys:
        prose += "“Your desk” is the rule that the desk follows today, with no tuning."
    elif not approval.market.desk:
        prose += "The market does not record the desk's own rule, so that is not compared."
    return Section("Against other ways to run the book", [prose], Board(panels=panels))


def cards_section(approval: Approval) -> Section:
    report, market = approval.cards, approval.market
    volume = pd.Series(market.intensity.sum(axis=1) @ market.sizes)
    by_pair = volume.groupby([pair for pair, _ in market.stream_names]).sum()
    busiest = report.table[report.table["pair"].isin(by_pair.nlargest(_MOST_PAIRS).index)]
    sheet = cards_board(replace(report, tables={"cards": busiest})).panels["cards"].content
    caption = sheet.caption.replace("; the CSV has all", "")
    if len(by_pair) > _MOST_PAIRS:
        caption += f" These are the busiest {_MOST_PAIRS} of {len(by_pair)} pairs."
    prose = "The cards say what a dealer does under this policy, for each pair and tier of clients."
    if not market.hours_differ:
        prose += " This market's clients and prices are alike at every hour, so one card serves."
    board = Board(panels={"cards": Panel("", replace(sheet, caption=caption))})
    return Section("Cards for the trading day", [prose], board)


def _gamma(approval: Approval) -> str:
    return plain(approval.market.risk_aversion)


def _role(approval: Approval) -> str:
    return "Present" if approval.basis == "limit_not_met" else "Proposed"


def _risk_columns(
    approval: Approval, table: pd.DataFrame, brief: bool = False
) -> dict[str, list[str]]:
    """Return risk, VaR, and the verdict of any limit. `brief` keeps one of the two measures."""
    measure = measure_of(approval)
    columns = {} if brief and measure.confidence else metric_columns(table, "risk")
    columns |= against_limit(measure, table, [""] * len(table), "")[0]
    if not approval.request.limit:
        del columns["Limit"]
    return columns


def _frontier(approval: Approval) -> Chart:
    """Return the Frontier page's chart, less its second axis, with a ring on the proposal."""
    points, search = approval.frontier, approval.search
    # With no γ of its own, the search draws its limit and no star.
    line_only = search and replace(search, facts={**search.facts, "gamma": None})
    whole = frontier_board(points, line_only, approval.compare, LIGHT).panels["frontier"].content
    assert isinstance(whole, Chart)
    data = [trace for trace in whole.data if "yaxis" not in trace]
    # A label on the proposal would crowd its ring, and one on the market's own γ its neighbours.
    labelled = set(map(plain, approval.request.gammas)) - {_gamma(approval)}
    for trace in data:
        if trace.get("name", "").startswith("Now"):
            trace |= {"name": f"{_role(approval)}: γ = {_gamma(approval)}", "legendrank": 2}
        elif trace.get("meta") == "gamma":
            trace["text"] = [text if text in labelled else "" for text in trace["text"]]
    if all(trace.get("name") != DESK_NAME for trace in data):
        desk = approval.compare.table[approval.compare.table["policy"] == DESK_KEY]
        data += policy_dots(desk, LIGHT, approval.market.reference)
    # The axis of P&L starts near the data, or every γ would look alike.
    y_axis = METRICS["expected_pnl"].axis(approval.market.reference)
    return replace(whole, data=data, layout=whole.layout | {"yaxis": y_axis})


def _neighbours(approval: Approval) -> Sheet:
    points, gamma = approval.frontier.table, approval.market.risk_aversion
    before, limit = approval.request.market.risk_aversion, approval.request.limit
    place = int((points["gamma"] == gamma).argmax())
    table = points[
        (abs(points.index.to_numpy() - place) <= _NEIGHBOURS) | (points["gamma"] == before)
    ]
    roles = {before: " (the market's own)", gamma: f" ({_role(approval).lower()})"}
    columns = {"γ": [plain(each) + roles.get(each, "") for each in table["gamma"]]}
    columns |= metric_columns(table, "expected_pnl", "risk")
    if (measure := measure_of(approval)).confidence:  # the search's VaR is at this confidence
        columns[limit_name(measure)] = METRICS["var"].cells(table)
    caption = f"In {approval.market.reference} a day, over {run_length(approval.frontier)}."
    if limit:
        levels = table["var" if limit.confidence else "risk"]
        columns["Limit"] = [
            "Within" if is_safe else BREACHED if each > limit.amount else "Too close"
            for is_safe, each in zip(table["within_limit"], levels, strict=True)
        ]
        if "Too close" in columns["Limit"]:
            caption += " “Too close” is under the limit by less than the simulation's error."
    columns |= metric_columns(table, "internalization")
    return Sheet(
        columns, caption, lambda: table, strong_rows=[table["gamma"].tolist().index(gamma)]
    )
