"""Where the simulated inventory lives, over contours of risk: the paper's Figure 4."""

from dataclasses import replace

import numpy as np

from fxmm_core.conventions.rounding import round_up
from fxmm_core.dealer.analysis.occupancy import Occupancy
from fxmm_core.dealer.policy.region import Band, Polygon
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Chart, Theme, Trace
from fxmm_core.figures.common.text import rounded
from fxmm_core.figures.policy.hedging import band_traces
from fxmm_core.figures.policy.region import outline, pinned_region

_RISK_STEPS = (1, 2, 2.5, 5, 10)


def heatmap_chart(
    occupancy: Occupancy,
    region: Polygon,
    pinned: Polygon | None,
    extents: list[float],
    theme: Theme,
) -> Chart:
    reference = occupancy.reference
    x_name, y_name = occupancy.currencies
    cells = {"x": chart.points(occupancy.centres[0]), "y": chart.points(occupancy.centres[1])}
    percent = 100 * occupancy.share.T
    # One crowded cell, such as the flat book's, should not wash out the others.
    top = float(np.sort(percent, axis=None)[-3] or percent.max() or 1)
    transparent = chart.faded(theme.heat.split()[0], 0)
    heat = {
        "type": "heatmap",
        "z": chart.points(percent),
        "zmin": 0,
        "zmax": top,
        "colorscale": [[0, transparent], *chart.heat_scale(theme, 0.06)],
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
    data = [trace | cells for trace in (heat, *_risk_contours(occupancy, theme))]
    if pinned:
        data += pinned_region(pinned, theme)
    edges = chart.line(*outline(region), theme.ink, 1.6, name="Region")
    data.append(edges | {"showlegend": bool(region.edges)})
    x_axis, y_axis = (
        chart.inventory_axis(name, reference, extent) | {"showgrid": False}
        for name, extent in zip(occupancy.currencies, extents, strict=True)
    )
    return Chart(data, chart.layout(theme, x_axis, y_axis), _caption(occupancy), occupancy.table)


def without_contour_labels(heatmap: Chart) -> Chart:
    """Return the chart for a drag. Placing the labels takes Plotly over a third of its time."""
    data = [
        each | {"contours": each["contours"] | {"showlabels": False}}
        if "contours" in each
        else each
        for each in heatmap.data
    ]
    return replace(heatmap, data=data)


def histogram_chart(occupancy: Occupancy, band: Band | None, extent: float, theme: Theme) -> Chart:
    """Draw the share of time at each position, and its risk, for one currency at risk."""
    centres, reference = occupancy.centres[0], occupancy.reference
    percent = 100 * occupancy.share
    top = round_up(1.2 * float(percent.max()) or 1)
    bars = {
        "type": "bar",
        "name": "Time",
        "x": chart.points(centres),
        "y": chart.points(percent),
        "marker": {"color": theme.heat.split()[2]},
        "hovertemplate": "%{x} M: %{y:.2f}% of the time<extra></extra>",
    }
    hover = f"%{{x}} M: daily risk %{{y:,.0f}} {reference}<extra></extra>"
    risk = chart.line(
        centres, occupancy.risk, theme.muted, 1.2, name="Risk", yaxis="y2", hovertemplate=hover
    )
    layout = chart.layout(
        theme,
        chart.inventory_axis(occupancy.currencies[0], reference, extent),
        chart.axis("Share of time (%)", top) | {"range": [0, top]},
        yaxis2={
            **chart.free_axis(f"Daily risk ({reference})"),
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
    if np.isnan(occupancy.risk).all():
        del data[-1], layout["yaxis2"]
    return Chart(data, layout, _caption(occupancy), occupancy.table)


def _risk_contours(occupancy: Occupancy, theme: Theme) -> list[Trace]:
    low, high = float(occupancy.risk.min()), float(occupancy.risk.max())
    if not high - low > 1e-6 * high:  # as is so for a risk that is not known
        return []
    step = round_up((high - low) / 7, _RISK_STEPS)
    levels = {"start": step * (low // step + 1), "end": high, "size": step}
    labels = {"showlabels": True, "labelformat": "~s", "labelfont": {"size": 10}}
    contours = {
        "type": "contour",
        "name": "Daily risk",
        "z": chart.points(occupancy.risk.T),
        "autocontour": False,
        "contours": {"coloring": "none", **levels, **labels},
        "line": {"color": chart.faded(theme.muted, 0.8), "width": 0.7},
        "showlegend": True,
        "hoverinfo": "skip",
    }
    return [contours]


def _caption(occupancy: Occupancy) -> str:
    ranges = " and ".join(
        f"{name} at {rounded(low, 2, signed=True)} to {rounded(high, 2, signed=True)}"
        for name, (low, high) in zip(occupancy.currencies, occupancy.usual, strict=True)
    )
    each = "each " if len(occupancy.currencies) > 1 else ""
    return f"You hold {ranges} M {occupancy.reference}, {each}95% of the time."
