"""One frame of the three charts that follow the sliders."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.dashboard.jobs.cache import Cache, solved
from fxmm_core.dashboard.live.axes import Axes
from fxmm_core.dashboard.live.overlays import Overlays, overlays_of
from fxmm_core.dashboard.scenario.clock import at_link_time
from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.dashboard.scenario.scenario import Scenario, SliderState
from fxmm_core.dashboard.scenario.sliders import HELD
from fxmm_core.dealer.analysis.curves import (
    InventoryLine,
    hedge_profile,
    inventory_scale,
    skew_curves,
)
from fxmm_core.dealer.policy.region import Polygon, Polytope
from fxmm_core.dealer.solvers.own_desk import DESK_NAME, desk_if_complete, desk_region
from fxmm_core.figures.common.chart import LIGHT, Chart, Style, Theme
from fxmm_core.figures.policy.hedging import hedge_chart, with_desk_band
from fxmm_core.figures.policy.held import with_held_line, with_held_point
from fxmm_core.figures.policy.region import Overlay, band_chart, region_chart
from fxmm_core.figures.policy.skew import skew_chart

_SCALES_ACROSS = 3  # far enough out for the correlated pairs to start hedging
_MOST_ACROSS = 6  # times the band's edge or the largest trade, whichever is more
_MOST_STRETCH = 3  # of an axis, to take in the desk's own rule
_FAR_OFF = 50  # extents of the chart, within which the desk's region is still measured

_home_extents: Cache[dict[str, float]] = Cache(1, lambda _: 1_000)
_regions: Cache[Polygon] = Cache(5, lambda region: 2_000 + 200 * len(region.hedges))


@dataclass(frozen=True)
class Frame:
    charts: dict[str, Chart]
    extents: dict[str, float]
    notes: dict[str, str]  # by control
    recentre: Link | None  # positions to hold that would bring the band and the region into view
    has_outdated_overlays: bool


def draw_frame(
    scenario: Scenario, theme: Theme, frozen: Mapping[str, float], earlier: str = ""
) -> Frame:
    """Draw the charts. Overlays that are slow to solve are drawn as the link `earlier` had them."""
    key = (scenario.base.fingerprint, scenario.view)
    none = Overlays([], {})
    home = _home_extents.get(
        key, lambda: _draw(_unedited(scenario), none, LIGHT, Axes({}, {})).extents
    )
    overlays = (
        overlays_of(scenario, bool(frozen), earlier) if len(scenario.view.plane) == 2 else none
    )
    return _draw(scenario, overlays, theme, Axes(frozen, home))


def _unedited(scenario: Scenario) -> Scenario:
    policy = at_link_time(solved(scenario.base), {}, scenario.base)
    flat = SliderState(policy, np.zeros_like(scenario.live.held))
    return replace(scenario, live=flat, pinned=None)


def _draw(scenario: Scenario, overlays: Overlays, theme: Theme, axes: Axes) -> Frame:
    view, style = scenario.view, Style.for_pairs(scenario.base.pairs, theme)
    settings = scenario.settings
    position = float(scenario.live.held[view.axis])
    market = scenario.live.policy.market
    desk, desk_faults = desk_if_complete(market)
    own_region = desk_region(desk) if desk else None
    own_band = own_region.band(view.axis, scenario.live.held) if own_region else None
    own_edge = max((abs(at) for at, _ in own_band.edges), default=0) if own_band else 0
    if not (width := axes.held("inventory")):
        needed = _stretched(max(_line_width(each, view.axis) for each in settings), own_edge)
        width = axes.fit("inventory", needed, overflow=2.5, mark=position)
    lines = [(each.policy, InventoryLine(view.axis, width, each.held)) for each in settings]

    skews = [skew_curves(*line, view.pairs, view.tier, view.rung) for line in lines]
    own = skew_curves(desk, lines[0][1], view.pairs, view.tier, view.rung) if desk else None
    needed = max(each.reach for each in skews)
    own_spread = max(map(own.spread, own.pairs), default=0) if own else 0
    height = axes.fit("skew", _stretched(needed, own_spread / 2), spare=1.2)
    skew = skew_chart(skews[0], skews[1] if scenario.pinned else None, height, style, own)
    charts = {"skew": skew}

    hedges = [hedge_profile(*line) for line in lines]
    height = axes.fit("hedge", max(np.abs(each.rates).max(initial=0) for each in hedges), spare=1.2)
    pinned = hedges[1] if scenario.pinned else None
    charts["hedge"] = hedge_chart(hedges[0], pinned, height, style)
    if desk:
        charts["hedge"] = with_desk_band(charts["hedge"], own_band, market.reference, theme)
    if desk_faults:
        caption = f"{charts['hedge'].caption} {desk_faults[0]}"
        charts["hedge"] = replace(charts["hedge"], caption=caption)
        charts["skew"] = replace(skew, caption=f"{skew.caption} {DESK_NAME} is incomplete.")
    charts = {name: with_held_line(each, position, theme) for name, each in charts.items()}

    notes = dict(overlays.notes)
    if len(view.plane) == 2:
        charts["region"] = _region(scenario, overlays, own_region, axes, style)
    else:
        edges = [abs(at) for each in hedges if each.band for at, _ in each.band.edges]
        needed = _stretched(2 * min(max(edges, default=width), width), own_edge)
        extent = axes.fit("region", needed, overflow=1.5, mark=position)
        band = band_chart(market, hedges[0].band, pinned.band if pinned else None, extent, style)
        if desk:
            band = with_desk_band(band, own_band, market.reference, theme)
        charts["region"] = with_held_line(band, position, theme)
    if time := scenario.live.policy.time:
        charts = {
            name: replace(each, caption=f"{time} · {each.caption}") for name, each in charts.items()
        }
    if view.note:
        notes["pairs"] = view.note
    recentre = None if hedges[0].band else _recentre(scenario.live)
    return Frame(charts, axes.extents, notes, recentre, overlays.are_outdated)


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


def _line_width(setting: SliderState, axis: int) -> float:
    """Return the half-width of the skew and hedge charts, in which the band is no mere sliver."""
    band = setting.policy.no_hedging.band(axis, setting.held)
    edge = max((abs(at) for at, _ in (band.edges if band else [])), default=np.inf)
    largest_trade = float(setting.policy.market.sizes.max())
    return min(_width(setting, axis), _MOST_ACROSS * max(edge, largest_trade))


def _stretched(needed: float, mark: float) -> float:
    """Widen an axis to show a mark, unless that would squash the rest."""
    return max(needed, 1.2 * mark) if mark < _MOST_STRETCH * needed else needed


def _size(polygon: Polygon) -> float:
    """Return a radius that shows all of a closed region, or the width of an open one."""
    if None in polygon.hedges and polygon.edges:
        return min(polygon.radius, 5 * polygon.farthest_edge)
    return polygon.radius


def region_of(setting: SliderState, plane: tuple[int, ...], within: float) -> Polygon:
    """Return a setting's region. A curved one is slow to trace, and a pin's never changes."""
    policy, held = setting.policy, setting.held
    key = (policy.market.fingerprint, policy.method, policy.time, plane, held.tobytes(), within)
    return _regions.get(key, lambda: policy.no_hedging.polygon((plane[0], plane[1]), held, within))


def _region(
    scenario: Scenario, overlays: Overlays, desk: Polytope | None, axes: Axes, style: Style
) -> Chart:
    live, settings = scenario.live, scenario.settings
    i, j = plane = scenario.view.plane
    shown = settings + [SliderState(variant.policy, live.held) for variant in overlays.policies]
    held = live.held[[i, j]]
    if extent := axes.held("region"):
        polygons = [region_of(each, plane, extent) for each in shown]
    else:
        horizon = 2 * max(_width(each, axis) for each in settings for axis in plane)
        polygons = [region_of(each, plane, horizon) for each in shown]
        needed = 1.25 * max(map(_size, polygons))
        if desk and (own := desk.polygon((i, j), live.held, horizon)).edges:
            needed = _stretched(needed, _size(own))
        extent = axes.fit("region", needed, overflow=1.15, mark=np.abs(held).max())
        if any(polygon.radius >= min(extent, horizon) for polygon in polygons):
            polygons = [region_of(each, plane, extent) for each in shown]
    others = [
        Overlay(polygon, variant.correlation, variant.has_cross, overlays.are_outdated)
        for polygon, variant in zip(polygons[len(settings) :], overlays.policies, strict=True)
    ]
    pinned = polygons[1] if scenario.pinned else None
    ghost = desk.polygon((i, j), live.held, _FAR_OFF * extent) if desk else None
    market = live.policy.market
    drawn = region_chart(market, (i, j), polygons[0], pinned, others, extent, style, ghost)
    return with_held_point(drawn, held, style.theme)
