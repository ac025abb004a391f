"""The first simulated day: P&L over all of it, and the trading in a window of it."""

import numpy as np
import pandas as pd

from fxmm_core.dealer.analysis.sample_day import sample_quotes
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel
from fxmm_core.figures.common.chart import Chart, Style
from fxmm_core.figures.common.text import plain, rounded

_MOST_NAMED = 10
_MOST_DOTS = 3000
_HOUR = 3600


def sample_day_board(
    report: Report, policy: Policy, stream: int, hours: tuple[float, float], style: Style
) -> Board:
    """Draw the day within `hours`, with the quotes of the pair and tier at index `stream`."""
    last = float(report.tables["sample_day"]["seconds"].iloc[-1])
    window = (hours[0] * _HOUR, hours[1] * _HOUR) if hours[0] * _HOUR <= last else (0.0, last)
    tables = (report.tables[f"sample_{name}"] for name in ("day", "fills", "hedges"))
    day, fills, hedges = (table[table["seconds"].between(*window)] for table in tables)
    span = [window[0] / _HOUR, min(window[1], last + 30) / _HOUR]
    time_axis = chart.free_axis(_time_title(report), range=span)
    quotes = _quotes(policy, stream, day, fills, time_axis, style)
    panels = {
        "day_pnl": Panel("Sample day: P&L", _pnl(report, style)),
        "day_inventory": Panel("Sample day: inventory", _inventory(report, day, time_axis, style)),
        "day_quotes": Panel("Sample day: quotes, fills", quotes),
        "day_hedges": Panel("Sample day: hedges", _hedges(report, hedges, time_axis, style)),
    }
    return Board(panels=panels)


def _time_title(report: Report) -> str:
    market = report.market
    if market.close:
        return f"Time since the last close, at {clock_text(market.opens)} (hours)"
    return "Time of day (hours)" if market.follows_clock else "Time (hours)"


def _hours(table: pd.DataFrame) -> pd.Series:
    return table["seconds"] / _HOUR


def _pnl(report: Report, style: Style) -> Chart:
    day, reference, theme = report.tables["sample_day"], report.market.reference, style.theme
    hover = f"%{{y:,.0f}} {reference}<extra></extra>"
    strokes = {"expected_pnl": ("Expected", theme.shade), "pnl": ("Realised", theme.ink)}
    data = [
        chart.line(_hours(day), day[key], colour, 1.6, name=name, hovertemplate=hover)
        for key, (name, colour) in strokes.items()
    ]
    y_axis = chart.free_axis(f"P&L so far ({reference})", tickformat="~s")
    layout = chart.layout(theme, chart.free_axis(_time_title(report)), y_axis)
    end = day.iloc[-1]
    caption = (
        f"The day makes {rounded(end['pnl'])} {reference}, of which "
        f"{rounded(end['pnl'] - end['expected_pnl'], signed=True)} is luck from price moves."
    )
    return Chart(data, layout, caption, lambda: day)


def _inventory(report: Report, day: pd.DataFrame, time_axis: chart.Trace, style: Style) -> Chart:
    market = report.market
    peaks = day[list(market.currencies)].abs().max()
    named = [code for code in market.currencies if code in peaks.nlargest(_MOST_NAMED)]
    data = []
    for code, colour in style.of_currencies(named, market.reference).items():
        hover = f"{code} %{{y:.3~r}} M<extra></extra>"
        data.append(chart.line(_hours(day), day[code], colour, 1.3, name=code, hovertemplate=hover))
    y_axis = chart.free_axis(f"Position (M {market.reference})")
    layout = chart.layout(style.theme, time_axis, y_axis)
    caption = f"The largest position here is {rounded(peaks.max())} M, in {peaks.idxmax()}."
    caption += _largest_of(len(peaks), "currencies")
    return Chart(data, layout, caption, lambda: day)


def _quotes(
    policy: Policy,
    stream: int,
    day: pd.DataFrame,
    fills: pd.DataFrame,
    time_axis: chart.Trace,
    style: Style,
) -> Chart:
    pair, tier = policy.market.stream_names[stream]
    quotes, theme = sample_quotes(policy, day, [stream]), style.theme
    dealt = fills[(fills["pair"] == pair) & (fills["tier"] == tier)]
    drawn = dealt.iloc[:: len(dealt) // _MOST_DOTS + 1]
    blue, orange = theme.series.split()[:2]
    data = []
    for side, sign, colour, name in (("ask", 1, orange, "You sell"), ("bid", -1, blue, "You buy")):
        curve = sign * quotes[f"{side}_markup"]
        data.append(chart.line(_hours(quotes), curve, colour, 1.2, name=side.title()))
        own = drawn[drawn["side"] == side]
        sizes = chart.points(4 + 11 * np.sqrt(own["size"] / policy.market.sizes.max()))
        marker = {"color": chart.faded(colour, 0.55), "size": sizes, "line": {"width": 0}}
        dots = chart.dots(_hours(own), sign * own["markup"], marker, name=name)
        hover = "%{customdata} M at %{y:+.2f} bps<extra></extra>"
        data.append(dots | {"customdata": own["size"].tolist(), "hovertemplate": hover})
    layout = chart.layout(theme, time_axis, chart.free_axis("Price − mid (bps)"))
    caption = (
        f"{tier} deals {pair} {len(dealt):,} times here. The lines are the "
        f"{plain(policy.market.sizes.min())} M quote every 30 s; a larger dot is a larger trade."
    )
    rows = pd.concat({"quote": quotes, "fill": dealt}, names=["row"])
    return Chart(data, layout, caption, lambda: rows.reset_index("row"))


def _hedges(report: Report, hedges: pd.DataFrame, time_axis: chart.Trace, style: Style) -> Chart:
    volumes = hedges["amount"].abs().groupby(hedges["pair"]).sum()
    named = [pair for pair in report.market.pairs if pair in volumes.nlargest(_MOST_NAMED)]
    data = []
    for pair, colour in style.distinct(named).items():
        own = hedges[hedges["pair"] == pair]
        x, y = chart.points(_hours(own)), chart.points(own["amount"])
        hover = f"{pair} %{{y:+.3~r}} M<extra></extra>"
        bars = chart.bars(x, y, colour, name=pair, width=1 / 60, offset=0, hovertemplate=hover)
        bars["marker"]["line"] = {"width": 0}
        data.append(bars)
    y_axis = chart.free_axis(f"Bought (M {report.market.reference} a minute)")
    layout = chart.layout(style.theme, time_axis, y_axis, barmode="relative")
    caption = "Nothing is hedged here: client flow offsets every position."
    if named:
        share = "the most" if len(volumes) > 1 else "all"
        caption = f"{rounded(volumes.sum())} M is hedged here, {share} in {volumes.idxmax()}."
        caption += _largest_of(len(volumes), "pairs")
    return Chart(data, layout, caption, lambda: hedges)


def _largest_of(count: int, things: str) -> str:
    return f" These are the largest {_MOST_NAMED} of {count} {things}." * (count > _MOST_NAMED)
