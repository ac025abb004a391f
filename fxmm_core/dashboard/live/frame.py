"""One frame of the three charts that follow the sliders."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.dashboard.jobs.cache import Cache, solved
from fxmm_core.dashboard.live.axes import Axes
from fxmm_core.dashboard.live.overlays import overlay_policies
from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.dashboard.scenario.scenario import Scenario, SliderState
from fxmm_core.dashboard.scenario.sliders import HELD
from fxmm_core.dealer.analysis.curves import (
    InventoryLine,
    hedge_profile,
    inventory_scale,
    skew_curves,
)
from fxmm_core.dealer.policy.region import Polygon
from fxmm_core.figures.common.chart import LIGHT, Chart, Style, Theme
from fxmm_core.figures.policy.hedging import hedge_chart
from fxmm_core.figures.policy.held import with_held_line, with_held_point
from fxmm_core.figures.policy.region import Overlay, band_chart, region_chart
from fxmm_core.figures.policy.skew import skew_chart

_SCALES_ACROSS = 3  # far enough out for the correlated pairs to start hedging

_home_extents: Cache[dict[str, float]] = Cache(1, lambda _: 1_000)


@dataclass(frozen=True)
class Frame:
    charts: dict[str, Chart]
    extents: dict[str, float]
    notes: dict[str, str]  # by control
    recentre: Link | None  # positions to hold that would bring the band and the region into view


def draw_frame(scenario: Scenario, theme: Theme, frozen: Mapping[str, float]) -> Frame:
    key = (scenario.base.fingerprint, scenario.view)
    home = _home_extents.get(key, lambda: _draw(_unedited(scenario), LIGHT, Axes({}, {})).extents)
    return _draw(scenario, theme, Axes(frozen, home))


def _unedited(scenario: Scenario) -> Scenario:
    flat = SliderState(solved(scenario.base), np.zeros_like(scenario.live.held))
    return replace(scenario, live=flat, pinned=None, overlay="", overlay_no_cross=False)


def _draw(scenario: Scenario, theme: Theme, axes: Axes) -> Frame:
    view, style = scenario.view, Style.for_pairs(scenario.base.pairs, theme)
    settings = scenario.settings
    position = float(scenario.live.held[view.axis])
    needed = max(_width(each, view.axis) for each in settings)
    width = axes.fit("inventory", needed, overflow=2.5, mark=position)
    lines = [(each.policy, InventoryLine(view.axis, width, each.held)) for each in settings]

    skews = [skew_curves(*line, view.pairs, view.tier, view.rung) for line in lines]
    height = axes.fit("skew", max(each.reach for each in skews), spare=1.2)
    charts = {"skew": skew_chart(skews[0], skews[1] if scenario.pinned else None, height, style)}

    hedges = [hedge_profile(*line) for line in lines]
    height = axes.fit("hedge", max(np.abs(each.rates).max(initial=0) for each in hedges), spare=1.2)
    pinned = hedges[1] if scenario.pinned else None
    charts["hedge"] = hedge_chart(hedges[0], pinned, height, style)
    charts = {name: with_held_line(each, position, theme) for name, each in charts.items()}

    notes: dict[str, str] = {}
    if len(view.plane) == 2:
        charts["region"], notes = _region(scenario, settings, axes, style)
    else:
        edges = [abs(at) for each in hedges if each.band for at, _ in each.band.edges]
        needed = 2 * min(max(edges, default=width), width)
        extent = axes.fit("region", needed, overflow=1.5, mark=position)
        market = scenario.live.policy.market
        band = band_chart(market, hedges[0].band, pinned.band if pinned else None, extent, style)
        charts["region"] = with_held_line(band, position, theme)
    if time := scenario.live.policy.time:
        charts = {
            name: replace(each, caption=f"{time} · {each.caption}") for name, each in charts.items()
        }
    if view.note:
        notes["pairs"] = view.note
    return Frame(charts, axes.extents, notes, None if hedges[0].band else _recentre(scenario.live))


def _recentre(setting: SliderState) -> Link | None:
    market = setting.policy.market
    centre = setting.policy.no_hedging.centre
    if market.hedges_everything or np.abs(centre).max() > HELD.allowed.high:
        return None
    positions = zip(market.currencies, centre.round(3), strict=True)
    return {f"{HELD.key}.{code}": f"{position:z.4g}" for code, position in positions}


def _width(setting: SliderState, axis: int) -> float:
    """Return a half-width that shows the band's edges, unless they are beyond likely positions."""
    width = _SCALES_ACROSS * inventory_scale(setting.policy, axis)
    band = setting.policy.no_hedging.band(axis, setting.held)
    edges = [1.5 * abs(at) for at, _ in (band.edges if band else []) if abs(at) < 4 * width]
    return max([width, *edges])


def _size(polygon: Polygon) -> float:
    """Return a radius that shows all of a closed region, or the width of an open one."""
    if None in polygon.hedges and polygon.edges:
        return min(polygon.radius, 5 * polygon.farthest_edge)
    return polygon.radius


def _region(
    scenario: Scenario, settings: list[SliderState], axes: Axes, style: Style
) -> tuple[Chart, dict[str, str]]:
    live = scenario.live
    i, j = scenario.view.plane
    others, notes = overlay_policies(scenario)
    if any(variant.policy.method != live.policy.method for variant in others):
        notes.setdefault("overlay", "The overlays are Riccati's regions.")
    shown = settings + [SliderState(variant.policy, live.held) for variant in others]

    def slices(within: float) -> list[Polygon]:
        return [each.policy.no_hedging.polygon((i, j), each.held, within) for each in shown]

    horizon = 2 * max(_width(each, axis) for each in settings for axis in (i, j))
    polygons = slices(horizon)
    held = live.held[[i, j]]
    needed = 1.25 * max(map(_size, polygons))
    extent = axes.fit("region", needed, overflow=1.15, mark=np.abs(held).max())
    if any(polygon.radius >= min(extent, horizon) for polygon in polygons):
        polygons = slices(extent)
    overlays = [
        Overlay(polygon, variant.correlation, variant.has_cross)
        for polygon, variant in zip(polygons[len(settings) :], others, strict=True)
    ]
    pinned = polygons[1] if scenario.pinned else None
    drawn = region_chart(live.policy.market, (i, j), polygons[0], pinned, overlays, extent, style)
    return with_held_point(drawn, held, style.theme), notes
