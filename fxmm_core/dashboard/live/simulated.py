"""The parts of the screen that come from simulation: the day's figures and the heatmap.

A quick estimate stands in for the full simulation until that ends. It is the start of the same run,
so the heatmap only ever gains samples, and it keeps the estimate's axes.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import SECONDS_PER_DAY, TICKS_PER_DAY, Floats
from fxmm_core.dashboard.jobs import estimates
from fxmm_core.dashboard.jobs.cache import solved
from fxmm_core.dashboard.jobs.estimates import RunningEstimate
from fxmm_core.dashboard.live.axes import Axes
from fxmm_core.dashboard.live.frame import region_of
from fxmm_core.dashboard.live.period import Period
from fxmm_core.dashboard.scenario.scenario import Scenario
from fxmm_core.dealer.analysis.occupancy import cell_centres, occupancy, reach
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.simulation.estimate import QuickEstimate
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import rounded
from fxmm_core.figures.policy.day import Span, Tiles, estimated_tiles, simulated_tiles
from fxmm_core.figures.policy.inventory import (
    heatmap_chart,
    histogram_chart,
    without_contour_labels,
)
from fxmm_core.support.errors import FxmmError

_FEWEST_CELLS, _MOST_CELLS = 14, 34  # from the middle to the edge
_CELLS_FOR_DAYS = 7  # likewise, with one sample from each day
_FEWEST_DAYS = 20  # from which to draw the positions at one time of day
_NOT_STEADY = " With no steady pace then, the figures are the day's."


@dataclass(frozen=True, eq=False)
class Simulated:
    """The best that is known of a scenario's day. A run that has not begun is None."""

    scenario: Scenario
    period: Period
    run: RunningEstimate | None
    pinned_run: RunningEstimate | None

    @cached_property
    def quick(self) -> QuickEstimate | None:
        return estimates.quick(self.period.live)

    @property
    def is_known(self) -> bool:
        return bool(self.run or self.quick)

    @property
    def is_done(self) -> bool:
        runs = [self.run, self.pinned_run][: len(self.scenario.settings)]
        return all(run and run.progress == 1 for run in runs)

    @property
    def status(self) -> str:
        if not self.run:
            return "Quick estimate"
        if self.run.progress < 1:
            return f"Sharpening… {self.run.progress:.0%}"
        if not self.is_done:
            return "Simulating the pin…"
        if self.period.is_held_still:
            return f"{rounded(self.run.result.seconds / 3600)} such hours simulated"
        days = rounded(self.run.result.seconds / SECONDS_PER_DAY)
        return f"{days} {'day' if days == '1' else 'days'} simulated"

    def tiles(self) -> Tiles:
        period, money = self.period, self.scenario.base.reference
        span = Span(period.time if period.is_held_still else None, period.live.market.follows_clock)
        if self.quick and not self.is_done:
            pinned = estimates.quick(period.pinned) if period.pinned else None
            seconds = estimates.full_seconds(period.live)
            return estimated_tiles(self.quick, pinned, seconds, money, span)
        assert self.run
        compared = self.pinned_run.result if self.pinned_run and self.is_done else None
        return simulated_tiles(self.run.result, compared, money, span)

    def chart(self, theme: Theme, frozen: Mapping[str, float]) -> tuple[Chart, dict[str, float]]:
        """Return the heatmap and the extents of its axes."""
        early, samples = self._samples()
        sizes, then = _sizes(early, samples), self._once_a_day(samples)
        # Few samples get coarse cells.
        cells = min(max(len(samples) ** 0.5 / 8, _FEWEST_CELLS), _MOST_CELLS)
        extents = _fitted(sizes, Axes(frozen, self._home_extents()))
        policy, market = self.scenario.live.policy, self.period.live.market
        if then is not None:  # on the whole day's axes, which show how far the book has shrunk
            samples, sizes, cells = then, _sizes(then, then), _CELLS_FOR_DAYS
            market, lead = policy.market_now, f"{policy.time} on each of {len(then):,} days · "
        elif self.period.is_held_still:
            lead = f"If the market stayed as at {policy.time} · "
        else:
            lead = f"The whole day, under the edge at {policy.time}. " if policy.time else ""
        spans = list(extents.values())
        centres = tuple(_centres(*axis, cells) for axis in zip(sizes, spans, strict=True))
        chart = _inventory_chart(self.scenario, market, samples, centres, spans, theme)
        chart = replace(chart, caption=lead + chart.caption + _NOT_STEADY * (then is not None))
        return without_contour_labels(chart) if frozen else chart, extents

    def _once_a_day(self, samples: Floats) -> Floats | None:
        """Return the positions at the period's time on each day, if it is not held still."""
        if not (self.period.time and (day := self.period.live.schedule)):
            return None
        then = samples[TICKS_PER_DAY - max(day.ticks_left, 1) :: TICKS_PER_DAY]
        return then if len(then) >= _FEWEST_DAYS else None

    def _samples(self) -> tuple[Floats, Floats]:
        """Return the positions at the start of the run, and all that are known."""
        plane = self.scenario.view.plane
        if not self.quick:
            assert self.run
            return self.run.pieces[0][:, list(plane)], self.run.samples(plane)
        early = self.quick.inventory[:, list(plane)]
        return early, max(early, self.run.samples(plane) if self.run else early, key=len)

    def _home_extents(self) -> dict[str, float]:
        try:
            unedited = estimates.quick(solved(self.scenario.base))
        except FxmmError:  # the sliders may have mended a market that cannot be simulated
            return {}
        if not unedited:
            return {}
        samples = unedited.inventory[:, list(self.scenario.view.plane)]
        return _fitted(_sizes(samples, samples), Axes({}, {}))


def _centres(size: float, extent: float, cells: float) -> Floats:
    """Return cells of a round size, which line up with round trades. Others would show bands."""
    width = min(max(min(extent, 1.3 * size) / cells, extent / _MOST_CELLS), extent / _FEWEST_CELLS)
    return cell_centres(extent, round_up(width, (1, 2, 5, 10)))


def _inventory_chart(
    scenario: Scenario,
    market: Market,
    samples: Floats,
    centres: tuple[Floats, ...],
    extents: list[float],
    theme: Theme,
) -> Chart:
    """Draw the samples over the contours of risk in `market`."""
    live, plane = scenario.live, scenario.view.plane
    found = occupancy(market, plane, samples, live.held, centres)
    if len(plane) == 1:
        return histogram_chart(found, live.policy.no_hedging.band(0, live.held), extents[0], theme)
    region, *pinned = (region_of(each, plane, 2 * max(extents)) for each in scenario.settings)
    return heatmap_chart(found, region, pinned[0] if pinned else None, extents, theme)


def _sizes(start: Floats, samples: Floats) -> list[float]:
    """Return how far each axis must reach. It is taken from the run's start, so that it holds."""
    sizes = []
    for early, needed in zip(map(reach, start.T), map(reach, samples.T), strict=True):
        sizes.append(max(early if 0.6 * needed < early < 1.5 * needed else needed, 1e-3))
    if max(sizes) < 3 * min(sizes):  # one scale shows the slant truly
        sizes = [max(sizes)] * len(sizes)
    return sizes


def _fitted(sizes: list[float], axes: Axes) -> dict[str, float]:
    for name, size in zip("xy", sizes, strict=False):
        axes.fit(name, size, least=0.4, spare=1.1)
    return axes.extents
