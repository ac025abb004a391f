"""A policy under shocks that it does not know of, and each tier's markouts."""

from fxmm_core.dealer.studies.frontier import Limit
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

_MARKED_AT = 60.0  # seconds


def stress_board(report: Report, style: Style, limit: Limit | None = None) -> Board:
    table = report.table
    columns = {"Market": table["stress"].tolist()}
    columns |= metric_columns(table, "expected_pnl", "risk")
    verdict = ""
    if limit:
        judged, verdict = against_limit(limit, table, columns["Market"], report.market.reference)
        columns |= judged
    columns |= metric_columns(table, "internalization", "objective")
    columns["Had it known"] = [GAP, *cells(table["known_objective"], rounded)[1:]]
    columns["Loss"] = [GAP, *intervals(table, "objective_loss")[1:]]
    caption = (
        f"{verdict} In {report.market.reference} a day, over {run_length(report)}. The loss is "
        "in the objective, against a policy that knew, on the same clients, with its 95% interval."
    ).lstrip()
    return Board(
        panels={
            "losses": Panel("The cost of not knowing", _losses(report, style.theme)),
            "markouts": Panel("Markouts by tier", _markouts(report, style)),
            "stresses": Panel("Stresses", Sheet(columns, caption, lambda: table, strong_rows=[0])),
        }
    )


def _losses(report: Report, theme: Theme) -> Chart:
    table, money = report.table, report.market.reference
    knew, unaware = theme.series.split()[:2]
    series = {"Unaware": ("objective", unaware), "Had it known": ("known_objective", knew)}
    data = [
        chart.bars(
            chart.points(table[column].to_numpy()),
            range(len(table)),
            colour,
            name=name,
            orientation="h",
            hovertemplate=f"{name}: %{{x:,.0f}} {money} a day<extra></extra>",
        )
        for name, (column, colour) in series.items()
    ]
    layout = chart.layout(
        theme,
        METRICS["objective"].axis(money),
        chart.categories(table["stress"].tolist()),
        margin=chart.margins(140, 112),
        bargap=0.3,
    )
    worst = table.iloc[1 + int(table["objective_loss"].iloc[1:].argmax())]
    loss = with_margin(worst["objective_loss"], worst["objective_loss_margin"])
    caption = f"The costliest surprise is “{worst['stress']}”, at {loss} {money} a day. {OBJECTIVE}"
    return Chart(data, layout, caption, lambda: table)


def _markouts(report: Report, style: Style) -> Chart:
    """Under the first stress with an informed tier, over the unstressed market's."""
    table, colours = report.tables["markouts"], style.of_tiers(report.market.tiers)
    shown = list(dict.fromkeys([UNSTRESSED, *table["stress"]]))[:2]
    data = []
    for (stress, tier), rows in table[table["stress"].isin(shown)].groupby(
        ["stress", "tier"], sort=False
    ):
        live, colour = stress == shown[-1], colours[str(tier)]
        data.append(
            chart.line(
                rows["seconds"].to_numpy(),
                rows["markout"].to_numpy(),
                colour,
                *((2, "solid") if live else (1.2, "dot")),
                name=literal(str(tier)),
                showlegend=live,
                legendgroup=literal(str(tier)),
                error_y=chart.error_bars(rows["margin"].to_numpy(), colour) | {"visible": live},
                hovertemplate=f"{literal(f'{tier}, {stress}')}: %{{y:.3f}} bps<extra></extra>",
            )
        )
    if len(shown) > 1 and data:
        data.append(chart.key(UNSTRESSED, style.theme.muted, "dot"))
    layout = chart.layout(
        style.theme,
        chart.free_axis("Time after the trade (seconds)"),
        chart.free_axis("Your gain (bps of volume)", rangemode="tozero"),
        margin=chart.margins(54, 116),
    )
    marks = table[table["stress"] == shown[-1]].pivot(
        index="tier", columns="seconds", values="markout"
    )
    caption = "No client dealt, so there are no markouts."
    if len(marks):
        tier = str((marks[_MARKED_AT] - marks[0.0]).idxmin())
        start, later = (fixed(marks[at][tier], 2) for at in (0.0, _MARKED_AT))
        caption = f"{shown[-1]}. You earn {start} bps from {tier}, and a minute later have {later}."
    return Chart(data, layout, caption, lambda: table)
