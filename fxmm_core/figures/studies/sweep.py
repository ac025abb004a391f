"""A metric over one parameter as a line, or over two as a heatmap."""

from fxmm_core.dealer.market.parameters import Parameter, parameter
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import literal, plain
from fxmm_core.figures.studies.metrics import METRICS, Metric, markout_if_any, run_length

_MOST_LABELLED = 12  # cells along a side


def sweep_board(report: Report, metric_key: str, theme: Theme) -> Board:
    table, metric = report.table, METRICS[metric_key]
    swept = {
        column: parameter(report.market, key) for key, column in report.facts["parameters"].items()
    }
    columns = {each.name: cells(table[column], plain) for column, each in swept.items()}
    usual = ("expected_pnl", *markout_if_any(table), "risk", "objective", "internalization")
    for key in (metric_key, *usual):
        columns[METRICS[key].name] = METRICS[key].intervals(table)
    caption = (
        f"Money in {report.market.reference} a day, from {run_length(report)} at each point, with "
        "95% intervals. The CSV has every metric."
    )
    if "gamma" in swept:
        caption += " Objectives at different γ do not compare."
    draw = _line if len(swept) == 1 else _heatmap
    data, layout = draw(report, swept, metric, theme)
    figure = Chart(data, layout, _caption(report, swept, metric), lambda: table)
    sheet = Sheet(columns, caption, lambda: table, text_columns=len(swept))
    return Board(panels={"sweep": Panel(metric.name, figure), "points": Panel("Its points", sheet)})


def _title(swept: Parameter) -> str:
    return literal(f"{swept.name} ({swept.family.unit})")


def _line(
    report: Report, swept: dict[str, Parameter], metric: Metric, theme: Theme
) -> tuple[list[chart.Trace], chart.Trace]:
    table, ((column, along),) = report.table, swept.items()
    x, colour = table[column].to_numpy(), theme.series.split()[0]
    hover = "%{x}: %{y:,.4~r}<extra></extra>"
    y = metric.values(table)
    curve = chart.line(x, y, colour, 2, hovertemplate=hover, mode="lines+markers")
    curve["error_y"] = chart.error_bars(metric.values(table, "_margin"), colour)
    x_axis = chart.free_axis(_title(along))
    if along.family.log and x.min() > 0:
        x_axis |= {"type": "log", "tickvals": x[:: len(x) // _MOST_LABELLED + 1].tolist()}
    y_axis = metric.axis(report.market.reference)
    return [curve], chart.layout(theme, x_axis, y_axis, margin=chart.margins(66, 24))


def _heatmap(
    report: Report, swept: dict[str, Parameter], metric: Metric, theme: Theme
) -> tuple[list[chart.Trace], chart.Trace]:
    """Draw the metric over two parameters, in evenly spaced cells whatever their values."""
    (across, up), (xs, ys) = swept, report.arguments["parameters"].values()
    pivot = report.table.pivot(index=up, columns=across, values=metric.key)
    grid = pivot.reindex(index=ys, columns=xs).to_numpy()
    title = {"text": metric.title(report.market.reference), "side": "right", "font": {"size": 12}}
    heat = {
        "type": "heatmap",
        "x": list(range(len(xs))),
        "y": list(range(len(ys))),
        "z": chart.points(metric.scale * grid),
        "text": [["" if v != v else metric.text(v) for v in row] for row in grid.tolist()],
        "texttemplate": "%{text}" if max(len(xs), len(ys)) <= _MOST_LABELLED else "",
        "textfont": {"size": 11},
        "customdata": [[f"{plain(x)}, {plain(y)}" for x in xs] for y in ys],
        "hovertemplate": "At %{customdata}: %{text}<extra></extra>",
        "hoverongaps": False,
        "colorscale": chart.heat_scale(theme),
        "colorbar": {"title": title, "thickness": 10, "outlinewidth": 0},
        "xgap": 1,
        "ygap": 1,
    }
    x_axis, y_axis = (
        chart.free_axis(
            _title(each),
            tickvals=list(range(len(values)))[:: len(values) // 16 + 1],
            ticktext=[plain(value) for value in values][:: len(values) // 16 + 1],
            showgrid=False,
            zeroline=False,
        )
        for each, values in zip(swept.values(), (xs, ys), strict=True)
    )
    return [heat], chart.layout(theme, x_axis, y_axis, margin=chart.margins(66, 100))


def _caption(report: Report, swept: dict[str, Parameter], metric: Metric) -> str:
    table, values = report.table, report.table[metric.key]

    def at(row: int) -> str:
        place = ", ".join(f"{each.name} = {plain(table[c].iloc[row])}" for c, each in swept.items())
        return f"{metric.text(values.iloc[row])} ({place})"

    name = metric.name
    if metric.key == "objective" and "gamma" in swept:
        return "Each γ charges risk at its own price, so do not choose γ by this. Use the Frontier."
    if values.min() == values.max():
        return f"{name} is {metric.text(values.iloc[0])} at every point."
    return f"{name} runs from {at(int(values.argmin()))} to {at(int(values.argmax()))}."
