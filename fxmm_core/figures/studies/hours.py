"""A run's P&L, risk and inventory in each hour of the market's day."""

import numpy as np
import pandas as pd

from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import literal, percent, rounded
from fxmm_core.support.errors import listed

_HOUR = 3600
_MOST_LABELLED = 3  # events
# By column: a chart's title, and its axis with {} for the reference currency.
_CHARTS = {
    "expected_pnl": ("P&L by hour", "Expected P&L ({})"),
    "risk": ("Risk by hour", "Risk ({})"),
    "inventory": ("Inventory by hour", "Mean gross position (M {})"),
}


def hours_board(report: Report, theme: Theme) -> Board:
    """Draw the hours of a market that has a clock. Any other's are all alike."""
    charts = _CHARTS if report.market.follows_clock else {}
    panels = {f"hour_{key}": Panel(charts[key][0], _chart(report, key, theme)) for key in charts}
    return Board(panels=panels)


def hours_sheet(report: Report) -> Sheet:
    table, market = report.tables["by_hour"], report.market
    columns = {"Hour": [_clock(hour) for hour in table["hour"]]}
    if market.events:
        columns["Event"] = [_events_in(market, hour) for hour in table["hour"]]
    text_columns = len(columns)
    columns |= {
        axis.format(market.reference): cells(table[k], rounded) for k, (_, axis) in _CHARTS.items()
    }
    columns["Client volume (M)"] = cells(table["client_volume"], rounded)
    caption = " ".join(_captions(table, market).values())
    caption += f" Hours are in {market.day.timezone}." if market.day else ""
    return Sheet(columns, caption, lambda: table, text_columns=text_columns)


def _chart(report: Report, key: str, theme: Theme) -> Chart:
    table, market = report.tables["by_hour"], report.market
    colour = theme.series.split()[list(_CHARTS).index(key)]
    labels = [f"{_clock(h)}: {rounded(v)}" for h, v in zip(table["hour"], table[key], strict=True)]
    bars = chart.bars(
        chart.points(table["hour"] + 0.5),
        chart.points(table[key]),
        colour,
        customdata=labels,
        hovertemplate="From %{customdata}<extra></extra>",
        width=0.86,
    )
    marks = {event.at: event.name for event in market.events}
    marks |= {market.opens: "Close"} if market.close else {}
    guides = [
        chart.guide("x", at / _HOUR, literal(name) * (len(marks) <= _MOST_LABELLED), theme.ink)
        for at, name in marks.items()
    ]
    ticks = list(range(0, 25, 6))
    x_axis = chart.free_axis(
        f"Time of day ({market.day.timezone})" if market.day else "Time of day",
        range=[0, 24],
        tickvals=ticks,
        ticktext=list(map(_clock, ticks)),
    )
    y_axis = chart.free_axis(_CHARTS[key][1].format(market.reference), tickformat=",~r")
    if guides and (top := table[key].max()) > 0:  # room for their labels above the bars
        y_axis["range"] = [min(1.05 * float(table[key].min()), 0), 1.3 * float(top)]
    layout = chart.layout(theme, x_axis, y_axis, shapes=guides, margin=chart.margins(62, 16))
    return Chart([bars], layout, _captions(table, market)[key], lambda: table)


def _captions(table: pd.DataFrame, market: Market) -> dict[str, str]:
    def peak(key: str) -> tuple[int, float]:
        row = int(table[key].argmax())
        return int(table["hour"].iloc[row]), float(table[key].iloc[row])

    (best, pnl), (riskiest, risk), (fullest, held) = map(peak, _CHARTS)
    share = risk**2 / (float(np.square(table["risk"]).sum()) or 1)
    events = f", with {names}" if (names := _events_in(market, riskiest)) else ""
    return {
        "expected_pnl": f"The hour from {_clock(best)} earns most: {rounded(pnl)} "
        f"{market.reference}.",
        "risk": f"The hour from {_clock(riskiest)}{events}{',' * bool(events)} has "
        f"{percent(share)} of the day's variance.",
        "inventory": f"The book is largest in the hour from {_clock(fullest)}: {rounded(held)} M, "
        "long and short added.",
    }


def _events_in(market: Market, hour: int) -> str:
    return listed(event.name for event in market.events if event.at // _HOUR == hour)


def _clock(hour: int) -> str:
    return f"{hour:02}:00"
