"""Chooses what the heatmap and the figures cover: the time on screen, or the whole day."""

from dataclasses import dataclass

from fxmm_core.dashboard.jobs.cache import solved
from fxmm_core.dashboard.scenario.scenario import Scenario
from fxmm_core.dealer.analysis.steady import is_steady
from fxmm_core.dealer.policy.policy import Policy


@dataclass(frozen=True, eq=False)
class Period:
    """The policies to simulate, and the time of day that the screen is to show of them."""

    live: Policy
    pinned: Policy | None
    time: str | None = None  # None for the whole day
    is_held_still: bool = False  # whether they trade for ever in that time's market


def period_of(scenario: Scenario) -> Period:
    """Hold a steady time still. At any other, simulate whole days and look at that time."""
    live, pinned = scenario.live.policy, scenario.pinned.policy if scenario.pinned else None
    if scenario.whole_day or not (live.time and (scenario.has_time or live.market.day)):
        return Period(live, pinned)
    if all(_is_steady(each.policy) for each in scenario.settings):
        return Period(live.held_still(), pinned.held_still() if pinned else None, live.time, True)
    return Period(live, pinned, live.time)


def _is_steady(policy: Policy) -> bool:
    """Judge by Riccati's policy, so that a change of method never changes what is covered."""
    day = policy.schedule
    return not day or is_steady(solved(policy.market).before_close(day.ticks_left))
