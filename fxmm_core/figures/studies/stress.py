"""A policy under shocks that it does not know of, and each tier's markouts."""

from fxmm_core.dealer.studies.contenders import policy_name
from fxmm_core.dealer.studies.frontier import DailyLimit
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.stress import UNSTRESSED
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import Chart, Style, Theme
from fxmm_core.figures.common.text import fixed, literal, rounded, with_margin
from fxmm_core.figures.studies.metrics import (
    METRICS,
    OBJECTIVE,
    against_limit,
    intervals,
    metric_columns,
    run_length,
)
from fxmm_core.figures.studies.policies import standing

_MARKED_AT = 60.0  # seconds


def stress_board(report: Report, style: Style, limit: DailyLimit | None = None) -> Board:
    table = report.table
    columns = {"Market": table["stress"].tolist()}
    columns |= metric_columns(table, "expected_pnl")
    if _has_markouts(report):
        columns[METRICS["markout"].name] = cells(table["markout_in_drift"], rounded)
    columns |= metric_columns(table, "risk")
    verdict = ""
    if limit:
        limit_columns, verdict = against_limit(
            limit, table, columns["Market"], report.market.reference
        )
        columns |= limit_columns
    columns |= metric_columns(table, "internalization", "objective")
    columns["Had it known"] = [GAP, *cells(table["known_objective"], rounded)[1:]]
    columns["Loss"] = [GAP, *intervals(table, "objective_loss")[1:]]
    caption = (
        f"{verdict} In {report.market.reference} a day, over {run_length(report)}. The loss is "
        "in the objective, against a policy that knew, on the same clients, with its 95% interval."
    ).lstrip()
    panels = {
        "losses": Panel("The cost of not knowing", _losses(report, style.theme)),
        "markouts": Panel("Markouts by tier", _markouts(report, style)),
        "stresses": Panel("Stresses", Sheet(columns, caption, lambda: table, strong_rows=[0])),
    }
    if "policies" in report.tables:
        panels["policies"] = _contenders(report, limit)
    return Board(panels=panels)


def _contenders(report: Report, limit: DailyLimit | None) -> Panel:
    table, reference = report.tables["policies"], report.market.reference
    names = [policy_name(key) for key in table["policy"]]
    is_one = len(set(names)) == 1
    columns = ({} if is_one else {"Policy": names}) | {"Market": table["stress"].tolist()}
    columns |= metric_columns(table, "expected_pnl", "risk")
    if limit:
        columns |= against_limit(limit, table, columns["Market"], reference)[0]
    columns |= metric_columns(table, "internalization", "objective")
    columns["Δ Objective"] = intervals(table, "objective_difference", signed=True)
    caption = ""
    for key, rows in table.groupby("policy", sort=False):
        gaps, margins = (rows[f"objective_difference{end}"].to_numpy() for end in ("", "_margin"))
        worst = 1 + int(gaps[1:].argmin())
        caption += (
            f"{policy_name(str(key))} {standing(gaps[0], margins[0], reference)}. Of the shocks, "
            f"it compares worst under “{rows['stress'].iloc[worst]}”, where it "
            f"{standing(gaps[worst], margins[worst], reference)}. "
        )
    caption += "Δ is the policy less the model, with its 95% interval. Neither knows of the shock."
    unstressed = [n for n, name in enumerate(columns["Market"]) if name == UNSTRESSED]
    sheet = Sheet(columns, caption, lambda: table, 1 if is_one else 2, strong_rows=unstressed)
    return Panel(f"{names[0] if is_one else 'Your own policies'} under the same shocks", sheet)


def _has_markouts(report: Report) -> bool:
    """Say whether the market has markouts, or a shock sets one."""
    keys = (key for changes in report.facts["shocks"].values() for key in changes)
    return bool(report.market.markout.any()) or any(key.startswith("markout.") for key in keys)


def _losses(report: Report, theme: Theme) -> Chart:
    table, reference = report.table, report.market.reference
    knew, unaware = theme.series.split()[:2]
    series = {"Unaware": ("objective", unaware), "Had it known": ("known_objective", knew)}
    data = []
    for name, (column, colour) in series.items():
        hover = f"{name}: %{{x:,.0f}} {reference} a day<extra></extra>"
        data.append(chart.row_bars(table[column], colour, name=name, hovertemplate=hover))
    layout = chart.layout(
        theme,
        METRICS["objective"].axis(reference),
        chart.categories(table["stress"].tolist()),
        margin=chart.margins(140, 112),
        bargap=0.3,
    )
    worst = table.iloc[1 + int(table["objective_loss"].iloc[1:].argmax())]
    loss = with_margin(worst["objective_loss"], worst["objective_loss_margin"])
    caption = (
        f"The costliest surprise is “{worst['stress']}”, at {loss} {reference} a day. {OBJECTIVE}"
    )
    return Chart(data, layout, caption, lambda: table)


def _markouts(report: Report, style: Style) -> Chart:
    """Draw each tier's markouts, unstressed and under the last stress that changes them.

    The user's own shock comes after the usual ones.
    """
    table, colours = report.tables["markouts"], style.of_tiers(report.market.tiers)
    shown = list(dict.fromkeys([UNSTRESSED, *table["stress"][-1:]]))
    data = []
    curves = table[table["stress"].isin(shown)].groupby(["stress", "tier"], sort=False)
    for (stress, tier), rows in curves:
        is_main, colour, name = stress == shown[-1], colours[str(tier)], literal(str(tier))
        stroke = (2, "solid") if is_main else (1.2, "dot")
        legend = {"name": name, "showlegend": is_main, "legendgroup": name}
        errors = chart.error_bars(rows["margin"], colour) | {"visible": is_main}
        hover = f"{literal(f'{tier}, {stress}')}: %{{y:.3f}} bps<extra></extra>"
        line = chart.line(rows["seconds"], rows["markout"], colour, *stroke, hovertemplate=hover)
        data.append(line | legend | {"error_y": errors})
    if len(shown) > 1 and data:
        data.append(chart.key(UNSTRESSED, style.theme.muted, "dot"))
    layout = chart.layout(
        style.theme,
        chart.free_axis("Time after the trade (seconds)"),
        chart.free_axis("Your gain (bps of volume)", rangemode="tozero"),
        margin=chart.margins(54, 116),
    )
    main = table[table["stress"] == shown[-1]]
    marks = main.pivot(index="tier", columns="seconds", values="markout")
    caption = "No client dealt, so there are no markouts."
    if len(marks):
        tier = str((marks[_MARKED_AT] - marks[0.0]).idxmin())
        start, later = (fixed(marks[at][tier], 2) for at in (0.0, _MARKED_AT))
        caption = f"{shown[-1]}. You earn {start} bps from {tier}, and a minute later have {later}."
    return Chart(data, layout, caption, lambda: table)
