"""The other markets whose regions can be laid over the live one."""

import re
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from fxmm_core.dashboard.jobs.cache import solved
from fxmm_core.dashboard.jobs.runner import SolveTask
from fxmm_core.dashboard.scenario.scenario import Scenario
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.correlation import CorrelationError, feasible_ranges
from fxmm_core.dealer.market.edit import edit_market, without_pairs
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.text import fixed, plain
from fxmm_core.support.errors import FxmmError, InputError, shown

_MOST_CORRELATIONS = 6


@dataclass(frozen=True, eq=False)
class OverlayPolicy:
    policy: Policy
    correlation: float | None
    has_cross: bool


def overlay_policies(scenario: Scenario) -> tuple[list[OverlayPolicy], dict[str, str]]:
    """Return the overlays that can be drawn, and for each control why any other cannot."""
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
    if scenario.live.policy.method == "refined":
        tasks = [SolveTask(each.policy.market, "refined") for each in found]
        refined = [task.result_if_quick(among=len(tasks)) for task in tasks]
        if all(isinstance(each, Policy) for each in refined):
            pairs = zip(found, cast(list[Policy], refined), strict=True)
            found = [replace(each, policy=policy) for each, policy in pairs]
    if day := scenario.live.policy.schedule:
        found = [replace(each, policy=each.policy.before_close(day.ticks_left)) for each in found]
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
