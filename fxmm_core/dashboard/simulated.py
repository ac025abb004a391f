"""The parts of the screen that come from simulation: the day's figures and the heatmap."""

from fxmm_core.analysis.occupancy import occupancy, reach
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dashboard.estimates import Snapshot
from fxmm_core.dashboard.scenario import Scenario
from fxmm_core.figures.chart import Chart, Theme, round_up
from fxmm_core.figures.inventory import heatmap_chart, histogram_chart
from fxmm_core.figures.text import fixed, rounded
from fxmm_core.simulation.result import SimulationResult

_CELLS_TO_EDGE = 32


def inventory_chart(scenario: Scenario, snapshot: Snapshot, theme: Theme) -> Chart:
    live, plane = scenario.live, scenario.view.plane
    market = live.policy.market
    samples = snapshot.samples(plane)
    # The first piece is the same in every snapshot, so the axes hold while the estimate sharpens,
    # unless the inventory outgrows them.
    early, needed = reach(snapshot.pieces[0][:, list(plane)]), reach(samples)
    extent = round_up(
        1.1 * (early if 0.6 < early / (needed or 1) < 1.5 else needed) or market.sizes.max()
    )
    # Cells of a round size line up with clients' round trades, which would otherwise band.
    cell = round_up(extent / _CELLS_TO_EDGE, (1, 2, 5, 10))
    found = occupancy(market, plane, samples, live.held, extent, cell)
    if len(plane) == 1:
        return histogram_chart(found, live.policy.polytope.band(0, live.held), theme)
    region, pinned = (
        each.policy.polytope.polygon((plane[0], plane[1]), each.held, 2 * extent) if each else None
        for each in (live, scenario.pinned)
    )
    assert region is not None
    return heatmap_chart(found, region, pinned, theme)


def day_figures(
    live: SimulationResult, pinned: SimulationResult | None, money: str
) -> dict[str, dict[str, str]]:
    """The text of each tile. With a pinned setting, the small print gives the change from it."""
    day, margin = live.per_day, live.expected_pnl_margin
    tiles = {
        "expected_pnl": (money, f"± {rounded(margin, 2)} at 95%" if margin else "a rough estimate"),
        "risk": (money, "one standard deviation"),
        "client_volume": (f"M {money}", f"in {rounded(day['trades'])} trades"),
    }
    figures = {
        name: {
            "value": rounded(day[name]),
            "unit": unit,
            "detail": f"{rounded(day[name] - pinned.per_day[name], 2, signed=True)} on pinned"
            if pinned
            else detail,
        }
        for name, (unit, detail) in tiles.items()
    }
    detail = f"{rounded(day['hedge_volume'])} M hedged"
    if pinned:
        change = 100 * (live.internalization - pinned.internalization)
        detail = f"{fixed(change, 1, signed=True)} points on pinned"
    share = {"value": fixed(100 * live.internalization, 1), "unit": "%", "detail": detail}
    return figures | {"internalization": share}


def progress_text(snapshot: Snapshot) -> str:
    if snapshot.progress < 1:
        return f"Sharpening… {snapshot.progress:.0%}"
    return f"{rounded(snapshot.result.seconds / SECONDS_PER_DAY)} days simulated"
