"""The other markets whose regions can be laid over the live one."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.dashboard.jobs.cache import solved
from fxmm_core.dashboard.jobs.runner import SolveTask
from fxmm_core.dashboard.scenario.link import parse_link
from fxmm_core.dashboard.scenario.scenario import Scenario, read_scenario
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.correlation import CorrelationError, feasible_ranges
from fxmm_core.dealer.market.edit import edit_market, without_pairs
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.text import fixed, plain
from fxmm_core.support.errors import FxmmError, InputError, shown

_MOST_CORRELATIONS = 6
_HURRY = 3  # a drag gives the overlays this many times less time


@dataclass(frozen=True, eq=False)
class OverlayPolicy:
    policy: Policy
    correlation: float | None
    has_cross: bool


@dataclass(frozen=True, eq=False)
class Overlays:
    policies: list[OverlayPolicy]
    notes: dict[str, str]  # by control: why any other cannot be drawn
    are_outdated: bool = False  # they are refined ones, and some are not solved yet


def overlays_of(scenario: Scenario, is_dragging: bool, earlier: str) -> Overlays:
    """Return the overlays. A refined policy's are refined, and never Riccati's.

    If they take too long to solve now, those of the `earlier` link stand in.
    """
    found, notes = _riccati_overlays(scenario)
    method, refined = scenario.live.policy.method, None
    if method == "exact" and found:
        notes.setdefault("overlay", "The overlays are Riccati's regions.")
    if method == "refined":
        unsolved = [task for task in _tasks(found) if task.result() is None]
        for task in unsolved:
            task.result_if_quick(among=len(unsolved) * (_HURRY if is_dragging else 1))
        refined = _refined(found, notes)
        found = _refined_earlier(scenario, earlier) if refined is None else refined
    if day := scenario.live.policy.schedule:
        found = [replace(each, policy=each.policy.before_close(day.ticks_left)) for each in found]
    are_outdated = method == "refined" and refined is None
    if are_outdated:
        notes.setdefault("overlay", "The overlays are updated when the controls rest.")
    return Overlays(found, notes, are_outdated)


def overlay_tasks(scenario: Scenario) -> list[SolveTask]:
    """Return the refined solves that the overlays need."""
    needs_any = scenario.method == "refined" and len(scenario.view.plane) == 2
    return _tasks(_riccati_overlays(scenario)[0]) if needs_any else []


def _tasks(overlays: list[OverlayPolicy]) -> list[SolveTask]:
    return [SolveTask(each.policy.market, "refined") for each in overlays]


def _refined(overlays: list[OverlayPolicy], notes: dict[str, str]) -> list[OverlayPolicy] | None:
    """Return the refined overlays, or None until all are solved. One that failed leaves a note."""
    found = []
    for overlay, task in zip(overlays, _tasks(overlays), strict=True):
        if (result := task.result()) is None:
            return None
        if isinstance(result, Policy):
            found.append(replace(overlay, policy=result))
        else:
            notes["overlay"] = str(result)
    return found


def _refined_earlier(scenario: Scenario, link: str) -> list[OverlayPolicy]:
    """Return a link's refined overlays, if they are solved and are the same ones in this plane."""

    def kind(each: Scenario) -> object:
        has_close = each.live.policy.schedule is not None
        return each.base, each.view.plane, each.overlay, each.overlay_no_cross, has_close

    if not link or kind(earlier := read_scenario(parse_link(link))) != kind(scenario):
        return []
    return _refined(_riccati_overlays(earlier)[0], {}) or []


def _riccati_overlays(scenario: Scenario) -> tuple[list[OverlayPolicy], dict[str, str]]:
    market = scenario.live.policy.market
    i, j = scenario.view.plane
    found: list[OverlayPolicy] = []
    notes: dict[str, str] = {}
    try:
        for value in _correlations(scenario.overlay):
            try:
                found.append(OverlayPolicy(_at_correlation(market, i, j, value), value, True))
            except FxmmError as error:
                notes["overlay"] = str(error)
    except InputError as error:
        notes["overlay"] = f"Other ρ: {error}"
    if scenario.overlay_no_cross:
        try:
            found += [
                OverlayPolicy(
                    _without_cross(variant.policy.market, i, j), variant.correlation, False
                )
                for variant in [OverlayPolicy(scenario.live.policy, None, True), *found]
            ]
        except FxmmError as error:
            notes["overlay_no_cross"] = str(error)
    return found, notes


def _correlations(text: str) -> list[float]:
    if re.search(r"(?<![.\d])0,\d+(?![.\d])", text):
        raise InputError(f"{shown(text)} seems to have a decimal comma. Write 0.3, and not 0,3.")
    values = dict.fromkeys(limits.CORRELATION.parse(word) for word in re.findall(r"[^\s,;]+", text))
    if len(values) > _MOST_CORRELATIONS:
        raise InputError(f"there are {len(values)} values. Give at most {_MOST_CORRELATIONS}.")
    return list(values)


def _at_correlation(market: Market, i: int, j: int, value: float) -> Policy:
    name = market.currencies[i] + market.currencies[j]
    try:
        return solved(edit_market(market, correlations={name: value}))
    except CorrelationError:
        low, high = (bound[i, j] for bound in feasible_ranges(market.correlation))
        raise InputError(
            f"ρ = {plain(value)} is not possible with the other correlations. "
            f"Choose from {range_text(low, high)}."
        ) from None


def range_text(low: float, high: float) -> str:
    """Write a range, rounded inwards so that both of its ends can be typed."""
    inner = np.ceil(100 * low - 1e-4) / 100, np.floor(100 * high + 1e-4) / 100
    if inner[0] > inner[1]:
        return f"{fixed(low, 4)} to {fixed(high, 4)}"
    return f"{fixed(inner[0], 2)} to {fixed(inner[1], 2)}"


def _without_cross(market: Market, i: int, j: int) -> Policy:
    cross = np.isin(market.base, (i, j)) & np.isin(market.quote, (i, j))
    if not cross.any():
        raise InputError(
            f"This setting has no cross of {market.currencies[i]} and {market.currencies[j]} to "
            "take away. Switch crosses on, or choose other axes."
        )
    return solved(without_pairs(market, cross))
