"""The parts of the screen that come from simulation: the day's figures and the heatmap."""

from dataclasses import replace

from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats
from fxmm_core.dashboard.jobs.estimates import RunningEstimate
from fxmm_core.dashboard.scenario.scenario import Scenario, SliderState
from fxmm_core.dealer.analysis.occupancy import cell_centres, occupancy, reach
from fxmm_core.dealer.policy.region import Polygon
from fxmm_core.dealer.simulation.result import SimulationResult
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import fixed, rounded
from fxmm_core.figures.policy.inventory import heatmap_chart, histogram_chart

_FEWEST_CELLS, _MOST_CELLS = 14, 34  # from the middle to the edge


def inventory_chart(scenario: Scenario, estimate: RunningEstimate, theme: Theme) -> Chart:
    chart, time = _inventory_chart(scenario, estimate, theme), scenario.live.policy.time
    if not time:
        return chart
    return replace(chart, caption=f"The whole day, under the edge at {time}. {chart.caption}")


def _inventory_chart(scenario: Scenario, estimate: RunningEstimate, theme: Theme) -> Chart:
    live, plane = scenario.live, scenario.view.plane
    market = live.policy.market
    samples = estimate.samples(plane)
    extents = _extents(estimate.pieces[0][:, list(plane)], samples)
    # Few samples get coarse cells. Round sizes line up with round trades, which would else band.
    cells = min(max(len(samples) ** 0.5 / 8, _FEWEST_CELLS), _MOST_CELLS)
    centres = tuple(cell_centres(each, round_up(each / cells, (1, 2, 5, 10))) for each in extents)
    found = occupancy(market, plane, samples, live.held, centres)
    if len(plane) == 1:
        return histogram_chart(found, live.policy.no_hedging.band(0, live.held), extents[0], theme)

    def region(setting: SliderState) -> Polygon:
        return setting.policy.no_hedging.polygon(
            (plane[0], plane[1]), setting.held, 2 * max(extents)
        )

    pinned = region(scenario.pinned) if scenario.pinned else None
    return heatmap_chart(found, region(live), pinned, extents, theme)


def _extents(first_piece: Floats, samples: Floats) -> list[float]:
    """Return the axes' extents from the run's first piece, so that they hold as it goes on."""
    sizes = []
    for early, needed in zip(map(reach, first_piece.T), map(reach, samples.T), strict=True):
        sizes.append(max(early if 0.6 * needed < early < 1.5 * needed else needed, 1e-3))
    if max(sizes) < 3 * min(sizes):  # one scale shows the slant truly
        sizes = [max(sizes)] * len(sizes)
    return [round_up(1.1 * size) for size in sizes]


def day_figures(
    live: SimulationResult, pinned: SimulationResult | None, money: str
) -> dict[str, dict[str, str]]:
    """Return each tile's text. With a pinned setting, the small print is the change from it."""
    day, margin = live.per_day, live.expected_pnl_margin
    error = f"± {rounded(margin, 2)}" if margin else "rough"
    tiles = {
        "expected_pnl": (money, f"{error} at 95%" if margin else "a rough estimate"),
        "risk": (money, "one standard deviation"),
        "client_volume": (f"M {money}", f"in {fixed(day['trades'], 0)} trades"),
    }
    figures = {}
    for name, (unit, detail) in tiles.items():
        if pinned:
            change = f"{rounded(day[name] - pinned.per_day[name], 2, signed=True)} vs pinned"
            detail = f"{error} · {change}" if name == "expected_pnl" else change
        figures[name] = {"value": rounded(day[name]), "unit": unit, "detail": detail}
    detail = f"clients' share; {rounded(day['hedge_volume'])} M hedged"
    if pinned:
        points = 100 * (live.internalization - pinned.internalization)
        detail = f"{fixed(points, 1, signed=True)} points vs pinned"
    share = {"value": fixed(100 * live.internalization, 1), "unit": "%", "detail": detail}
    return figures | {"internalization": share}


def progress_text(estimate: RunningEstimate) -> str:
    if estimate.progress < 1:
        return f"Sharpening… {estimate.progress:.0%}"
    days = rounded(estimate.result.seconds / SECONDS_PER_DAY)
    return f"{days} {'day' if days == '1' else 'days'} simulated"
