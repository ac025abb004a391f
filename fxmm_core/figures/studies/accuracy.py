"""The three methods' quotes and hedges overlaid, and the objective that each gives up."""

import pandas as pd

from fxmm_core.dealer.studies.frontier import DailyLimit
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import (
    fixed,
    literal,
    percent,
    plain,
    rounded,
    short,
    with_margin,
)
from fxmm_core.figures.studies.metrics import OBJECTIVE, against_limit, intervals, run_length

METHOD_NAMES = {"riccati": "Riccati", "refined": "Refined", "exact": "Exact"}


def accuracy_board(
    report: Report, currency: str, theme: Theme, limit: DailyLimit | None = None
) -> Board:
    curves = report.tables["curves"]
    curves = curves[curves["currency"] == currency]
    panels = {
        "methods": Panel("What each method gives up", _methods(report, limit)),
        "skews": Panel("Skew", _skews(report, curves, theme)),
        "hedges": Panel("Hedging", _hedges(report, curves, theme)),
    }
    if "grids" in report.tables:
        panels["grids"] = Panel("The grids behind it", _grids(report))
    return Board(panels=panels)


def _gain_share(riccati: float, better: float) -> str | None:
    gain = better - riccati
    if riccati <= 0 or gain > 3 * riccati:
        return None
    return percent(gain / riccati, int(gain < 0.1 * riccati))


def _methods(report: Report, limit: DailyLimit | None) -> Sheet:
    table, facts, reference = report.table, report.facts, report.market.reference
    floored = table.assign(objective_margin=table["objective_margin"].clip(lower=1))
    columns = {
        "Method": [METHOD_NAMES[method] for method in table["method"]],
        f"Objective ({reference} a day)": intervals(floored, "objective"),
    }
    verdict = ""
    if facts["optimal_objective"] is None:
        gain = f"{with_margin(facts['gain'], facts['gain_margin'], signed=True)} {reference} a day"
        if share := _gain_share(facts["riccati_objective"], facts["refined_objective"]):
            gain += f" ({share})"
        columns["Expected P&L"] = intervals(table, "expected_pnl")
        columns["Risk"] = intervals(table, "risk")
        if limit:
            limit_columns, verdict = against_limit(limit, table, columns["Method"], reference)
            columns |= limit_columns
        caption = (
            f"There is no exact answer for this market. Over the same {run_length(report)} of "
            f"clients, refining adds {gain} to the objective. ± is a 95% interval."
        )
    else:
        given_up = facts["optimal_objective"] - table["objective"]
        columns[f"Given up ({reference} a day)"] = cells(given_up, lambda amount: fixed(amount, 0))
        columns["Share given up"] = cells(table["loss"], lambda loss: percent(loss, 2))
        caption = (
            f"Riccati gives up {percent(table['loss'][0], 1)} of the best objective here, and the "
            f"refined policy {percent(table['loss'][1], 1)}. ± is the grid's estimated error."
        )
        if limit:
            verdict = "The grid does not measure risk, so your limit is not checked here."
    sentences = (
        "Riccati is the paper's approximation.",
        caption,
        OBJECTIVE,
        verdict,
        "A new method changes risk, so choose it on Frontier and find γ again.",
    )
    return Sheet(columns, " ".join(filter(None, sentences)), lambda: table)


def _grids(report: Report) -> Sheet:
    table = report.tables["grids"]
    columns = {"Step (M)": cells(table["step"], short)}
    for method, name in METHOD_NAMES.items():
        columns[name] = cells(table[method], lambda objective: fixed(objective, 0))
    caption = "Each policy's objective on three grids. Those above are extrapolated to a step of 0."
    return Sheet(columns, caption, lambda: table)


def _strokes(theme: Theme) -> dict[str, tuple[str, float]]:
    """Return each method's colour and width. Exact is wide and pale, as refined nearly hides it."""
    blue, orange = theme.series.split()[:2]
    return {
        "exact": (chart.faded(theme.muted, 0.4), 7),
        "riccati": (orange, 2),
        "refined": (blue, 2),
    }


def _inventory_axis(report: Report, curves: pd.DataFrame) -> chart.Trace:
    extent = float(curves["inventory"].max())
    return chart.inventory_axis(curves["currency"].iloc[0], report.market.reference, extent)


def _at_far_end(
    report: Report, curves: pd.DataFrame, values: pd.Series
) -> tuple[str, dict[str, float]]:
    """Describe the largest position drawn, and return each method's value there."""
    far = curves["inventory"] == curves["inventory"].max()
    worth = f"{plain(curves['inventory'].max())} M {report.market.reference}"
    position = f"Long {curves['currency'].iloc[0]} worth {worth}"
    return position, dict(zip(curves["method"][far].map(METHOD_NAMES), values[far], strict=True))


def _skews(report: Report, curves: pd.DataFrame, theme: Theme) -> Chart:
    data = []
    for method, (colour, width) in _strokes(theme).items():
        rows, name = curves[curves["method"] == method], METHOD_NAMES[method]
        if rows.empty:
            continue
        for side, sign in (("ask", 1), ("bid", -1)):
            x, y = rows["inventory"], sign * rows[f"{side}_markup"]
            dash = "dot" if side == "bid" and method != "exact" else "solid"
            legend = {"name": name, "legendgroup": name, "showlegend": side == "ask"}
            hover = f"{name} {side}: %{{y:+.3f}} bps<extra></extra>"
            data.append(chart.line(x, y, colour, width, dash, hovertemplate=hover, **legend))
    data += [chart.key("Ask", theme.muted, "solid"), chart.key("Bid", theme.muted, "dot")]
    pair, tier = curves[["pair", "tier"]].iloc[0]
    y_axis = chart.free_axis(literal(f"{pair} price − mid (bps)"))
    skews = (curves["ask_markup"] - curves["bid_markup"]) / 2
    position, shifts = _at_far_end(report, curves, skews)
    moves = ", ".join(f"{name} {fixed(by, 2, signed=True)}" for name, by in shifts.items())
    size = plain(report.market.sizes.min())
    caption = f"{position}, the {size} M quote to {tier} shifts: {moves} bps."
    layout = chart.layout(theme, _inventory_axis(report, curves), y_axis)
    return Chart(data, layout, caption, lambda: curves)


def _hedges(report: Report, curves: pd.DataFrame, theme: Theme) -> Chart:
    data = []
    for method, stroke in _strokes(theme).items():
        rows, name = curves[curves["method"] == method], METHOD_NAMES[method]
        if not rows.empty:
            x, y = rows["inventory"], rows["hedge_m_per_minute"]
            hover = f"{name}: %{{y:+.3~r}} M a minute<extra></extra>"
            data.append(chart.line(x, y, *stroke, name=name, hovertemplate=hover))
    y_axis = chart.free_axis(f"{curves['currency'].iloc[0]} bought (M a minute)")
    position, rates = _at_far_end(report, curves, -curves["hedge_m_per_minute"])
    sold = ", ".join(f"{name} {rounded(rate)}" for name, rate in rates.items())
    layout = chart.layout(theme, _inventory_axis(report, curves), y_axis)
    return Chart(data, layout, f"{position}, each sells: {sold} M a minute.", lambda: curves)
