"""The pure-internalization region in the plane of two currencies: the paper's Figure 3."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.region import Band, Polygon
from fxmm_core.dealer.solvers.own_desk import DESK_KEY
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Chart, Style, Theme, Trace
from fxmm_core.figures.common.text import plain, rounded
from fxmm_core.figures.policy.hedging import (
    NO_SPREAD,
    NO_VENUE,
    band_caption,
    band_traces,
    pinned_band,
)
from fxmm_core.figures.policy.own_desk import desk_key, desk_line, region_words


@dataclass(frozen=True, eq=False)
class Overlay:
    """The region of a market that differs in its correlation, its cross, or both."""

    polygon: Polygon
    correlation: float | None
    has_cross: bool
    is_outdated: bool = False

    @property
    def name(self) -> str:
        changes = [] if self.correlation is None else [f"ρ = {plain(self.correlation)}"]
        return ", ".join(changes + ([] if self.has_cross else ["No cross"]))


def region_chart(
    market: Market,
    axes: tuple[int, int],
    polygon: Polygon,
    pinned: Polygon | None,
    overlays: Sequence[Overlay],
    extent: float,
    style: Style,
    desk: Polygon | None = None,
) -> Chart:
    theme = style.theme
    names = [market.currencies[axis] for axis in axes]
    name = f"ρ = {plain(market.correlation[axes])}" if overlays else "No hedging"
    shade = {"fill": "toself", "fillcolor": chart.faded(theme.shade, 0.18), "name": name}
    x, y = polygon.vertices.T
    data = [chart.line(x, y, theme.shade, 0, **shade)]
    if pinned:
        data += pinned_region(pinned, theme)
    if desk:
        data += [desk_line(*outline(desk), theme.ink), desk_key(theme)]
    data += _overlay_traces(overlays, theme)
    data += _edge_traces(polygon, names, extent, style)
    x_axis, y_axis = (chart.inventory_axis(name, market.reference, extent) for name in names)
    notes = [] if len(x) else [_message("Some pair is hedged at every point here", theme)]

    def table() -> pd.DataFrame:
        regions = {"live": polygon} | ({"pinned": pinned} if pinned else {})
        regions |= {DESK_KEY: desk} if desk else {}
        regions |= {overlay.name: overlay.polygon for overlay in overlays}
        columns = [f"{name}_inventory_m" for name in names]
        tables = {name: region.table(columns) for name, region in regions.items()}
        return pd.concat(tables, names=["setting"]).reset_index("setting")

    limits = [
        guide
        for along, name in zip("xy", names, strict=True)
        for guide in chart.limit_guides(market, along, name, extent, theme)
    ]
    layout = chart.layout(theme, x_axis, y_axis, annotations=notes, shapes=limits)
    caption = _caption(market, axes, polygon)
    caption += region_words(desk, polygon, extent) if desk else ""
    return Chart(data, layout, caption, table)


def band_chart(
    market: Market, band: Band | None, pinned: Band | None, extent: float, style: Style
) -> Chart:
    """Draw the region for one currency at risk, where it is an interval."""
    theme, currency = style.theme, market.currencies[0]
    data = band_traces(band, extent, (-1, 1), theme)
    if pinned:
        data += [pinned_band(pinned, 1, theme), chart.pinned_key(theme)]
    notes = []
    if band:
        data[0] |= {"name": "No hedging", "showlegend": True}
        for n, (at, hedge) in enumerate(band.edges):
            colour = style.colours[hedge.pair]
            data.append(chart.line([at, at], [-1.0, 1.0], colour, 2.5))
            left = n == 0 and at == band.low
            place = {"x": at, "xref": "x", "y": 0.25, "xanchor": "right" if left else "left"}
            label = _message(f"{hedge.side} {hedge.pair}", theme)
            notes.append(label | place | {"font": {"color": colour}, "xshift": -4 if left else 4})

    def table() -> pd.DataFrame:
        bands = {"live": band, "pinned": pinned}
        rows = [
            (name, at, hedge.pair, hedge.side)
            for name, shown in bands.items()
            for at, hedge in (shown.edges if shown else [])
        ]
        return pd.DataFrame(rows, columns=["setting", f"{currency}_inventory_m", "pair", "side"])

    x_axis = chart.inventory_axis(currency, market.reference, extent)
    y_axis = {"visible": False, "range": [-1, 1], "fixedrange": True}
    layout = chart.layout(theme, x_axis, y_axis, annotations=notes)
    caption = band_caption(market, currency, band, extent)
    return Chart(data, layout, f"For one currency the region is a band. {caption}", table)


def outline(polygon: Polygon) -> tuple[Floats, Floats]:
    """Return the region's edges as one broken line, leaving out where the chart cuts it off."""
    gap = np.full(2, np.nan)
    rows = [point for points, _ in polygon.sides for point in (*points, gap)]
    x, y = np.array(rows or [gap]).T
    return x, y


def pinned_region(pinned: Polygon, theme: Theme) -> list[Trace]:
    return [chart.pinned_line(*outline(pinned), theme.muted), chart.pinned_key(theme)]


def _overlay_traces(overlays: Sequence[Overlay], theme: Theme) -> list[Trace]:
    correlations = list(dict.fromkeys(o.correlation for o in overlays if o.correlation is not None))
    colours: dict[float | None, str] = {None: theme.ink}
    colours.update(zip(correlations, theme.overlays.split(), strict=False))
    return [
        chart.line(
            *outline(overlay.polygon),
            colours[overlay.correlation],
            1.3,
            "solid" if overlay.has_cross else "dash",
            name=overlay.name,
            opacity=0.3 if overlay.is_outdated else 1,
            # One dashed entry explains all the dashed lines.
            showlegend=overlay.has_cross or overlay.correlation is None,
            hovertemplate=f"{overlay.name}<extra></extra>",
        )
        for overlay in overlays
    ]


def _edge_traces(
    polygon: Polygon, names: Sequence[str], extent: float, style: Style
) -> list[Trace]:
    traces = []
    for points, hedge in polygon.sides:
        start, end = points[0], points[-1]
        x, y = (points if len(points) > 2 else np.linspace(start, end, 3)).T
        middle = np.hypot(*(np.array([x, y]).T - (start + end) / 2).T).argmin()
        label, colour = f"{hedge.side} {hedge.pair}", style.colours[hedge.pair]
        hover = f"{names[0]} %{{x:.3~r}}, {names[1]} %{{y:.3~r}}: {label}<extra></extra>"
        # A sliver's label would sit on its neighbours'; its hover text still names it.
        sliver = np.hypot(*(end - start)) < 0.02 * extent
        text: Trace = {
            "mode": "lines+text",
            "text": [f" {label} " if n == middle and not sliver else "" for n in range(len(x))],
            "textposition": _outward(end - start),
            "textfont": {"color": colour},
            "cliponaxis": False,
        }
        traces.append(chart.line(x, y, colour, 2.5, hovertemplate=hover, **text))
    return traces


def _outward(direction: Floats) -> str:
    """Return the text position that lies outside an edge of an anticlockwise polygon."""
    right, up = np.array([direction[1], -direction[0]]) / (np.hypot(*direction) or 1)
    vertical = "middle" if abs(up) < 0.3 else "top" if up > 0 else "bottom"
    horizontal = "center" if abs(right) < 0.05 else "right" if right > 0 else "left"
    return f"{vertical} {horizontal}"


def _message(text: str, theme: Theme) -> dict[str, object]:
    place = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5, "showarrow": False}
    return {"text": text, "font": {"color": theme.ink, "size": 12}, "bgcolor": theme.panel, **place}


def _caption(market: Market, axes: tuple[int, int], polygon: Polygon) -> str:
    if not market.has_venue.any():
        return NO_VENUE
    if not len(polygon.vertices):
        if market.hedges_everything:
            return NO_SPREAD
        return "The region lies off this chart, at other positions than the ones shown or held."
    if not polygon.edges:
        return "No position on this scale is hedged: all of it is left to client flow."
    rho = f"At ρ = {plain(market.correlation[axes])}"
    if None in polygon.hedges:
        return f"{rho}, the region runs off the chart, along the mixes that carry least risk."
    if (np.abs(polygon.vertices) > market.position_limits[list(axes)]).any():
        return f"{rho}, the position limits cut the region short: no trade takes you past them."
    corner = max(polygon.vertices, key=lambda point: (round(float(np.hypot(*point)), 6), point[0]))
    positions = " with ".join(
        f"{market.currencies[axis]} at {rounded(amount, signed=True)}"
        for axis, amount in zip(axes, corner, strict=True)
    )
    return f"{rho}, you can hold {positions} M {market.reference} and not hedge."
