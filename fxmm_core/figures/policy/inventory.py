"""Where the simulated inventory lives, over contours of risk: the paper's Figure 4."""

import numpy as np

from fxmm_core.conventions.rounding import round_up
from fxmm_core.dealer.analysis.occupancy import Occupancy
from fxmm_core.dealer.policy.region import Band, Polygon
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Chart, Theme, Trace
from fxmm_core.figures.common.text import rounded
from fxmm_core.figures.policy.hedging import band_traces
from fxmm_core.figures.policy.region import outline, region_ghost

_RISK_STEPS = (1, 2, 2.5, 5, 10)


def heatmap_chart(
    found: Occupancy, region: Polygon, pinned: Polygon | None, extents: list[float], theme: Theme
) -> Chart:
    money = found.market.reference
    x_name, y_name = found.currencies
    cells = {"x": chart.points(found.centres[0]), "y": chart.points(found.centres[1])}
    percent = 100 * found.share.T
    # One crowded cell, such as the flat book's, should not wash out the others.
    top = float(np.sort(percent, axis=None)[-3] or percent.max() or 1)
    colours = theme.heat.split()
    stops = np.linspace(0.06, 1, len(colours)).tolist()
    heat = {
        "type": "heatmap",
        "z": chart.points(percent),
        "zmin": 0,
        "zmax": top,
        "colorscale": [
            [0, chart.faded(colours[0], 0)],
            *map(list, zip(stops, colours, strict=True)),
        ],
        "colorbar": {
            "title": {"text": "Share of time", "side": "right", "font": {"size": 11}},
            "ticksuffix": "%",
            "thickness": 9,
            "outlinewidth": 0,
            "len": 0.58,
            "y": 0,
            "yanchor": "bottom",
            "ypad": 0,
        },
        "hovertemplate": f"{x_name} %{{x}}, {y_name} %{{y}}: %{{z:.2f}}% of time<extra></extra>",
    }
    data = [heat | cells, *(contours | cells for contours in _risk_contours(found, theme))]
    if pinned:
        data += region_ghost(pinned, theme)
    data.append(
        chart.line(*outline(region), theme.ink, 1.6, name="Region", showlegend=bool(region.edges))
    )
    x_axis, y_axis = (
        chart.inventory_axis(name, money, extent)
        for name, extent in zip(found.currencies, extents, strict=True)
    )
    bare = {"showgrid": False}
    return Chart(
        data, chart.layout(theme, x_axis | bare, y_axis | bare), _caption(found), found.table
    )


def histogram_chart(found: Occupancy, band: Band | None, extent: float, theme: Theme) -> Chart:
    """With one currency at risk, the heatmap is a histogram and the contours are a curve."""
    centres, money = found.centres[0], found.market.reference
    percent = 100 * found.share
    top = round_up(1.2 * float(percent.max()) or 1)
    bars = {
        "type": "bar",
        "name": "Time",
        "x": chart.points(centres),
        "y": chart.points(percent),
        "marker": {"color": theme.heat.split()[2]},
        "hovertemplate": "%{x} M: %{y:.2f}% of the time<extra></extra>",
    }
    hover = f"%{{x}} M: daily risk %{{y:,.0f}} {money}<extra></extra>"
    risk = chart.line(
        centres, found.risk, theme.muted, 1.2, name="Risk", yaxis="y2", hovertemplate=hover
    )
    layout = chart.layout(
        theme,
        chart.inventory_axis(found.currencies[0], money, extent),
        chart.axis("Share of time (%)", top) | {"range": [0, top]},
        yaxis2={
            **chart.free_axis(f"Daily risk ({money})"),
            "overlaying": "y",
            "side": "right",
            "showgrid": False,
            "rangemode": "tozero",
            "tickmode": "auto",
            "fixedrange": True,
        },
        bargap=0.08,
        showlegend=False,
    )
    data = [bars, *band_traces(band, extent, (0, top), theme), risk]
    return Chart(data, layout, _caption(found), found.table)


def _risk_contours(found: Occupancy, theme: Theme) -> list[Trace]:
    low, high = float(found.risk.min()), float(found.risk.max())
    if high - low <= 1e-6 * high:
        return []
    step = round_up((high - low) / 7, _RISK_STEPS)
    levels = {"start": step * (low // step + 1), "end": high, "size": step}
    labels = {"showlabels": True, "labelformat": "~s", "labelfont": {"size": 10}}
    return [
        {
            "type": "contour",
            "name": f"Risk, {found.market.reference}",
            "z": chart.points(found.risk.T),
            "autocontour": False,
            "contours": {"coloring": "none", **levels, **labels},
            "line": {"color": chart.faded(theme.muted, 0.8), "width": 0.7},
            "showlegend": True,
            "hoverinfo": "skip",
        }
    ]


def _caption(found: Occupancy) -> str:
    ranges = " and ".join(
        f"{name} at {rounded(low, 2, signed=True)} to {rounded(high, 2, signed=True)}"
        for name, (low, high) in zip(found.currencies, found.usual, strict=True)
    )
    each = "each " * (len(found.currencies) > 1)
    return f"You hold {ranges} M {found.market.reference}, {each}95% of the time."
