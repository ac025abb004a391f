"""Expected P&L against risk over γ, and the γ that meets a limit."""

import numpy as np
import pandas as pd

from fxmm_core.dealer.market.write import exact_text
from fxmm_core.dealer.solvers.own_desk import DESK_KEY, DESK_NAME
from fxmm_core.dealer.studies.frontier import DailyLimit
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, Tile
from fxmm_core.figures.common.chart import Chart, Theme, Trace
from fxmm_core.figures.common.text import percent, plain, rounded, with_margin
from fxmm_core.figures.studies.comparison import policy_dots
from fxmm_core.figures.studies.metrics import (
    METRICS,
    intervals,
    limit_name,
    metric_columns,
    run_length,
)

_MOST_LABELS = 16
_WELL_INSIDE = 0.95  # of a limit
_LABEL_REACH = 0.05  # of the risk axis


def frontier_board(
    report: Report, limit: Report | None, baselines: Report | None, theme: Theme
) -> Board:
    points = report.table
    columns = {"γ": [plain(gamma) for gamma in points["gamma"]]}
    columns["Expected P&L"] = intervals(points, "expected_pnl")
    columns["Risk"] = intervals(points, "risk")
    columns |= metric_columns(points, "var", "internalization", "client_volume", "hit_ratio")
    caption = (
        f"Money in {report.market.reference} a day and volume in M, over the same "
        f"{run_length(report)} of clients. ± is a 95% interval."
    )
    sheet = Sheet(columns, caption, lambda: points, opens=_gamma_links(points))
    panels = {
        "frontier": Panel("The frontier", _frontier(report, limit, baselines, theme)),
        "points": Panel("Its points", sheet),
    }
    return Board(panels=panels)


def limit_board(report: Report) -> Board:
    facts, reference, trials = report.facts, report.market.reference, report.tables["candidates"]
    is_var = facts["measure"] == "var"
    measure = limit_name(
        DailyLimit(facts["limit"], report.arguments["confidence"] if is_var else None)
    )
    limit = f"{facts['limit']:,.0f}"
    chosen = trials[trials["gamma"] == facts["gamma"]]
    columns = {"γ": [plain(gamma) for gamma in chosen["gamma"]]}
    columns["Expected P&L"] = intervals(chosen, "expected_pnl")
    columns |= metric_columns(chosen, "internalization")
    columns[measure] = METRICS["var"].cells(chosen) if is_var else intervals(chosen, "risk")
    caption = facts["reason"] or (
        f"γ = {plain(facts['gamma'])} earns most of those found to keep "
        f"{measure if is_var else 'risk'} within {limit} {reference} a day, with room for the "
        f"simulation's error.{cost_of_doubt(report)}"
    )
    if not facts["binds"]:
        caption = (
            f"The limit of {limit} {reference} a day does not bind: no γ tried earns more by "
            f"breaching it. γ = {plain(facts['gamma'])} has the least risk of those that earn "
            "most, to within the simulation's error."
        )
    sheet = Sheet(columns, caption, lambda: trials, strong_rows=[0], opens=_gamma_links(chosen))
    gamma = plain(facts["gamma"]) if facts["gamma"] else "none"
    tile = Tile("γ for the limit", gamma, "", f"{measure} up to {limit} {reference} a day")
    return Board([tile], {"limit": Panel("The γ for your limit", sheet)})


def cost_of_doubt(report: Report) -> str:
    """Explain a γ well inside its limit, where a richer one seems to fit too. Else say nothing."""
    facts, tried = report.facts, report.tables["candidates"]
    measure, limit = facts["measure"], facts["limit"]
    richer = tried[(tried[measure] <= limit) & (tried["expected_pnl"] > facts["expected_pnl"])]
    if richer.empty or facts[measure] >= _WELL_INSIDE * limit:
        return ""
    return (
        f" γ = {plain(richer['gamma'].min())} earns more and seems to fit, but "
        f"{run_length(report)} cannot rule out a breach. A longer run may use more of the limit."
    )


def _gamma_links(table: pd.DataFrame) -> list[dict[str, str]]:
    return [{"gamma": exact_text(gamma)} for gamma in table["gamma"]]


def _frontier(
    report: Report, limit: Report | None, baselines: Report | None, theme: Theme
) -> Chart:
    points, reference = report.table.sort_values("gamma"), report.market.reference
    colour, second = theme.series.split()[0], theme.series.split()[2]
    risk, pnl = points["risk"].to_numpy(), points["expected_pnl"].to_numpy()
    every = len(points) // _MOST_LABELS + 1
    curve = _clickable(points, {"color": colour, "size": 9}, "The model, by γ", reference) | {
        "mode": "lines+markers+text",
        "line": {"color": colour, "width": 2},
        "text": [plain(g) if n % every == 0 else "" for n, g in enumerate(points["gamma"])],
        "textposition": "top left",
        "cliponaxis": False,
        "textfont": {"color": colour},
        "error_y": chart.error_bars(points["expected_pnl_margin"], colour),
    }
    shares = METRICS["internalization"].values(points)
    dotted = chart.line(risk, shares, second, 1.5, "dot", name="Internalization")
    data = [dotted | {"yaxis": "y2", "legendrank": 2000}]
    desk = report.tables.get(DESK_KEY)
    compared = baselines.table[baselines.table["policy"] != DESK_KEY] if baselines else None
    if compared is not None:
        own, *others = policy_dots(compared, theme, reference)
        ring = {"color": theme.ink, "symbol": "circle-open", "size": 17, "line": {"width": 2}}
        name = f"Now: γ = {plain(report.market.risk_aversion)}"
        data += [own | {"marker": ring, "name": name, "hoverinfo": "skip", "hovertemplate": None}]
        data += others
    data.append(curve)
    if desk is not None:
        data += _desk_traces(desk, theme, reference)
    if limit and limit.facts["gamma"]:
        chosen = limit.table[limit.table["gamma"] == limit.facts["gamma"]]
        star = {"color": theme.series.split()[1], "symbol": "star", "size": 15}
        star |= {} if desk is None else {"color": theme.ink}  # the desk has that colour
        data.append(
            _clickable(chosen, star, f"Limit: γ = {plain(limit.facts['gamma'])}", reference)
        )
        # A label leans left, so those just right of the star would cover it.
        beyond = (risk - limit.facts["risk"]) / (risk.max() or 1)
        covers = (beyond >= 0) & (beyond < _LABEL_REACH)
        curve["textposition"] = np.where(covers, "bottom right", "top left").tolist()
    right = {"overlaying": "y", "side": "right", "showgrid": False, "zeroline": False}
    layout = chart.layout(
        theme,
        METRICS["risk"].axis(reference, rangemode="tozero"),
        METRICS["expected_pnl"].axis(
            reference, rangemode="tozero", autorangeoptions={"include": 1.2 * float(pnl.max())}
        ),
        yaxis2=METRICS["internalization"].axis(reference, range=[0, 101], fixedrange=True, **right)
        | {"tickmode": "linear", "dtick": 20, "color": second},
        shapes=_limit_line(limit, float(risk.max()), theme) if limit else [],
        margin=chart.margins(62, 200),
    )
    layout["legend"] |= {"x": 1, "xref": "container", "xanchor": "right"}

    def table() -> pd.DataFrame:
        rows = [points.assign(policy="optimal")]
        rows += [] if compared is None else [compared.iloc[1:]]
        rows += [] if desk is None else [desk.assign(policy=DESK_KEY)]
        return pd.concat(rows)[["policy", *points.columns.drop("time_outside_region")]]

    caption = _trade_off(report, points)
    if desk is not None:
        caption = f"{_desk_gap(desk.iloc[0], points, reference)} {caption}"
    return Chart(data, layout, caption, table)


def _desk_traces(desk: pd.DataFrame, theme: Theme, reference: str) -> list[Trace]:
    """Return the desk's dot, and a line from it up to the frontier."""
    (dot,), row = policy_dots(desk.assign(policy=DESK_KEY), theme, reference), desk.iloc[0]
    pnl, colour = row["expected_pnl"], dot["marker"]["color"]
    rise = chart.line(
        [row["risk"], row["frontier_risk"]], [pnl, pnl + row["gap"]], colour, 1, "dot"
    )
    label = {"text": [DESK_NAME], "textposition": "bottom center", "textfont": {"color": colour}}
    return [rise, dot | label | {"mode": "markers+text", "legendrank": 2, "cliponaxis": False}]


def _desk_gap(desk: pd.Series, points: pd.DataFrame, reference: str) -> str:
    """Say how far the desk lies below the frontier at its own risk."""
    facts = (
        f"{DESK_NAME} expects {rounded(desk['expected_pnl'])} {reference} a day at a risk of "
        f"{rounded(desk['risk'])}"
    )
    if np.isnan(desk["gap"]):
        return f"{facts}, which is less than any γ here takes: add higher ones to see its gap."
    gap, gamma = with_margin(abs(desk["gap"]), desk["gap_margin"]), desk["frontier_gamma"]
    is_tied = abs(desk["gap"]) <= desk["gap_margin"]
    if (cut := 1 - desk["frontier_risk"] / (desk["risk"] or 1)) > 0:
        earns = "as much" if is_tied else f"{gap} {'more' if desk['gap'] > 0 else 'less'}"
        hint = " Add lower γ to see the gap at its own risk." * bool(gamma <= points["gamma"].min())
        return f"{facts}. γ = {plain(gamma)} earns {earns}, with {percent(cut)} less risk.{hint}"
    place = "on" if is_tied else f"{gap} {'below' if desk['gap'] > 0 else 'above'}"
    error = f", to within {rounded(desk['gap_margin'], 2)}" if is_tied else ""
    return f"{facts}: {place} the frontier at that risk (γ ≈ {rounded(gamma, 2)}){error}."


def _trade_off(report: Report, points: pd.DataFrame) -> str:
    """Say what the next step up in γ costs, from the point nearest to the market's own γ."""
    if len(points) < 2:
        return "Give two or more values of γ to see what less risk costs."
    nearest = int(np.abs(np.log(points["gamma"] / report.market.risk_aversion)).argmin())
    first = min(nearest, len(points) - 2)
    low, high = points.iloc[first], points.iloc[first + 1]
    fall = 1 - high["risk"] / low["risk"] if low["risk"] else 0
    cost = low["expected_pnl"] - high["expected_pnl"]
    return (
        f"From γ = {plain(low['gamma'])} to {plain(high['gamma'])}, risk "
        f"{'falls' if fall >= 0 else 'rises'} by {percent(abs(fall))}, and that "
        f"{'costs' if cost >= 0 else 'also earns'} {rounded(abs(cost))} "
        f"{report.market.reference} a day."
    )


def _limit_line(limit: Report, most_risk: float, theme: Theme) -> list[Trace]:
    """Mark a limit on risk, unless it would squash the curve. A VaR has no place on this axis."""
    amount = limit.facts["limit"]
    if limit.facts["measure"] != "risk" or amount > 2 * most_risk:
        return []
    label = {"textangle": 0, "yanchor": "top", "padding": 4}
    return [chart.guide("x", amount, f"Limit: {amount:,.0f}", theme.muted, **label)]


def _clickable(points: pd.DataFrame, marker: Trace, name: str, reference: str) -> Trace:
    """Return dots whose click opens the dashboard, with the setting `meta` at `customdata`."""
    return chart.dots(
        points["risk"],
        points["expected_pnl"],
        marker,
        name=name,
        meta="gamma",
        legendrank=1,
        customdata=[exact_text(gamma) for gamma in points["gamma"]],
        hovertext=METRICS["internalization"].cells(points),
        hovertemplate=f"γ = %{{customdata}}: %{{y:,.0f}} {reference} a day at a risk of "
        "%{x:,.0f}<br>Internalization %{hovertext}<br>"
        "Click to open it in the dashboard<extra></extra>",
    )
