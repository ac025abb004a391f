"""The desk's own rule, as a ghost beneath the model's on the dashboard's charts."""

import numpy as np
from numpy.typing import ArrayLike

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.analysis.curves import SkewCurves
from fxmm_core.dealer.policy.region import Band, Polygon
from fxmm_core.dealer.solvers.own_desk import DESK_NAME
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Theme, Trace
from fxmm_core.figures.common.text import fixed, short

_DASH = "dashdot"


def desk_line(x: ArrayLike, y: ArrayLike, colour: str) -> Trace:
    hover = f"{DESK_NAME}<extra></extra>"
    return chart.line(
        x, y, chart.faded(colour, 0.6), 1.4, _DASH, legendgroup="desk", hovertemplate=hover
    )


def desk_key(theme: Theme) -> Trace:
    return chart.key(DESK_NAME, theme.muted, _DASH) | {"legendgroup": "desk", "legendrank": 1}


def quotes_caption(
    desk: SkewCurves, model: SkewCurves, pair: str, position: float, is_brief: bool
) -> str:
    """Say how far the desk shifts a pair at a position, and how wide it quotes on a flat book."""
    own, best = (each.spread(pair) for each in (desk, model))
    shift = desk.shifts(position).get(pair, np.nan)
    if not np.isfinite([own, best, shift]).all():
        return ""
    if is_brief:
        return f" {DESK_NAME}: {fixed(shift, 2, signed=True)}."
    return (
        f" {DESK_NAME} shifts {pair} {fixed(shift, 2, signed=True)}, and quotes it "
        f"{fixed(own, 2)} wide to the model's {fixed(best, 2)}."
    )


def band_words(band: Band | None, reference: str, width: float) -> str:
    """Say where the desk hedges. An edge far beyond the chart's half-`width` counts as none."""
    if band is None:
        return f" {DESK_NAME} is hedging at every position here."
    edges = {
        word: f"{short(at)}\N{NO-BREAK SPACE}M {reference}"
        for word, at in (("above", band.high), ("below", band.low))
        if abs(at) < 100 * width
    }
    if not edges:
        return f" {DESK_NAME} never hedges this currency."
    if len(edges) == 2 and np.isclose(band.low, -band.high):
        return f" {DESK_NAME} hedges beyond ±{edges['above']}."
    return f" {DESK_NAME} hedges {' and '.join(f'{word} {at}' for word, at in edges.items())}."


def region_words(desk: Polygon, model: Polygon, extent: float) -> str:
    if not len(desk.vertices):
        return f" {DESK_NAME} is hedging at every point here."
    if not desk.edges:
        return f" {DESK_NAME} hedges nothing on this scale."
    is_in_view = any(_crosses_view(start, end, extent) for start, end, _ in desk.edges)
    if None in (*desk.hedges, *model.hedges) or not _area(model):
        return f" {DESK_NAME} hedges beyond {'the broken line' if is_in_view else 'this chart'}."
    times = short(float(f"{_area(desk) / _area(model):.2g}"))
    place = "" if is_in_view else ", off this chart"
    return f" {DESK_NAME}'s region has {times} times the area{place}."


def _crosses_view(start: Floats, end: Floats, extent: float) -> bool:
    return bool((np.abs(np.linspace(start, end, 201)).max(axis=1) < extent).any())


def _area(polygon: Polygon) -> float:
    x, y = polygon.vertices.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
