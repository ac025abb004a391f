"""A desk's real positions: through time, and on the dashboard's heatmap."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fxmm_core.conventions.rounding import round_up
from fxmm_core.dealer.analysis.occupancy import cell_centres, occupancy, reach, time_shares
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.region import Polygon
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel
from fxmm_core.figures.common.chart import Chart, Style, Theme, Trace
from fxmm_core.figures.common.text import plain, rounded
from fxmm_core.figures.policy.inventory import heatmap_chart, histogram_chart
from fxmm_core.review.desk.positions import positions_on
from fxmm_core.review.desk.study import DeskReview

_MOST_LINES, _SPANS = 8, 400
_CELLS = 22  # from the middle to the edge


def positions_board(review: DeskReview, theme: Theme, day: str | None = None) -> Board:
    """Show the largest positions. Once the best policy is known, draw its region over them.

    The lines cover one of `position_days`, or else the whole period.
    """
    samples = review.tables["sample_positions"]
    sizes = (samples.drop(columns="time") ** 2).mean().sort_values(ascending=False)
    codes = [str(code) for code in sizes.index]
    heatmap = _heatmap(samples, codes, review.records.reference, review.policy, theme)
    return Board(
        panels={
            "inventory": Panel("Where your inventory lived", heatmap),
            "positions": Panel("Positions through time", _lines(review, codes, day, theme)),
        }
    )


def position_days(review: DeskReview) -> list[str]:
    days = review.tables["pnl_by_day"]
    return list(days["day"][days["volume"] > 0])


def _lines(review: DeskReview, codes: list[str], day: str | None, theme: Theme) -> Chart:
    records, reference = review.records, review.records.reference
    samples = positions_on(records, day) if day else review.tables["sample_positions"]
    is_long = not day and len(position_days(review)) > 1
    style = Style.for_pairs(list(review.records.rows_by_pair), theme)
    colours, times = style.of_currencies(codes[:_MOST_LINES], reference), samples["time"]
    data: list[Trace] = []
    for code, colour in colours.items():
        # Each span's lowest and highest points keep the peaks, in a line that draws quickly.
        spans = samples[code].groupby(np.arange(len(samples)) * _SPANS // len(samples))
        rows = np.union1d(spans.idxmin(), spans.idxmax())
        hover: Trace = {
            "customdata": list(times[rows].dt.strftime("%d %b %H:%M")),
            "hovertemplate": f"%{{customdata}}: {code} %{{y:.1f}} M<extra></extra>",
        }
        line = chart.line(rows, samples[code][rows], colour, 1.2, name=code, **hover)
        data.append(line | ({"visible": "legendonly"} if is_long and data else {}))
    starts = times.dt.normalize().drop_duplicates()
    label = "%d %b"
    if len(starts) == 1:
        starts, label = times.dt.floor("h").drop_duplicates(), "%H:%M"
    starts = starts.iloc[:: -(-len(starts) // 10)]
    x_axis = chart.free_axis(
        "While the desk was trading",
        tickvals=starts.index.tolist(),
        ticktext=list(starts.dt.strftime(label)),
        zeroline=False,
    )
    y_axis = chart.free_axis(f"Position (M {reference})")
    layout = chart.layout(theme, x_axis, y_axis, uirevision=day or "all")
    summary = review.tables["positions"].set_index("currency")
    extremes = summary[["lowest", "highest"]].to_numpy()
    row, side = np.unravel_index(np.abs(extremes).argmax(), extremes.shape)
    closing = ", ".join(f"{c} {rounded(summary['closing'][c], 2, signed=True)}" for c in codes[:4])
    caption = (
        "The largest position of the period, however briefly held, was "
        f"{summary.index[row]} "
        f"{rounded(float(extremes[row, side]), signed=True)} M {reference}. "
        f"You ended with {closing}."
    )
    if not review.records.has_hedges:
        caption += " No hedges were given, so these are the clients' trades alone."
    return Chart(data, layout, caption, lambda: samples)


def _heatmap(
    samples: pd.DataFrame, codes: list[str], reference: str, policy: Policy | None, theme: Theme
) -> Chart:
    modelled = [code for code in codes if policy and code in policy.market.currencies]
    names = (modelled or codes)[:2]
    held = samples[names].to_numpy()
    extent = round_up(max(1.15 * max(map(reach, held.T)), 0.01))
    centres = (cell_centres(extent, round_up(extent / _CELLS, (1, 2, 5, 10))),) * len(names)
    found, band, region = time_shares(reference, names, held, centres), None, None
    if policy and modelled:
        market = policy.market
        axes, flat = tuple(map(market.currencies.index, names)), np.zeros(len(market.currencies))
        found = occupancy(market, axes, held, flat, centres)
        if len(axes) == 1:
            band = policy.no_hedging.band(axes[0], flat)
        else:
            region = policy.no_hedging.polygon((axes[0], axes[1]), flat, 2 * extent)
    if len(names) == 1:
        drawn = histogram_chart(found, band, extent, theme)
    else:
        outline = region or Polygon(np.empty((0, 2)), ())
        drawn = heatmap_chart(found, outline, None, [extent, extent], theme)
    caption = drawn.caption.replace("You hold", "You held")
    if policy and (band or (region and region.edges)):
        when = f" at {policy.time}" if policy.time else ""
        gamma = plain(policy.market.risk_aversion)
        caption += f" At γ = {gamma}, the model hedges only outside its region{when}."
    return replace(drawn, caption=caption)
