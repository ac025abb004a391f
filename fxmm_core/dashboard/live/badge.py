"""The badge that says how much money a day the Riccati approximation gives up."""

from typing import Any

from fxmm_core.dashboard.jobs.runner import JobRunner, SolveTask
from fxmm_core.dashboard.live.overlays import overlay_tasks
from fxmm_core.dashboard.scenario.scenario import Scenario
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.text import percent, rounded
from fxmm_core.support.errors import FxmmError

_MOST_CHECKED = 10  # currencies at risk; refining more takes too long to start unasked
_WORTH_SAYING = 0.01
_PLANNED_FOR = {"position_limit", "position_limits"}  # the rules that the refined figures include
_OFFER = "Use refined"


def badge(scenario: Scenario, jobs: JobRunner, watcher: str, is_moving: bool) -> dict[str, Any]:
    """Return the badge's `text`, whether it is `done`, and the button to `offer`, if any.

    While the controls move it starts no job, and solves only what is quick.
    """
    market, chosen = scenario.live.policy.market, scenario.method
    if market.horizon is not None and chosen == "riccati":
        return _final("Not checked with a horizon. Riccati suits heavy flow.", _OFFER)
    if chosen == "riccati" and len(market.currencies) > _MOST_CHECKED:
        return _final("Not checked: with this many currencies, that takes a while.", _OFFER)
    # Only a long-run solve measures both methods, so a flat day stands for one with a clock.
    wanted = SolveTask(market.averaged(), "refined" if chosen == "riccati" else chosen)
    tasks = [*scenario.unsolved, wanted]
    if is_moving:
        wanted.result_if_quick()
        if not all(isinstance(task.result(), Policy) for task in tasks):
            return {"text": "", "done": False}
    overlays = overlay_tasks(scenario)
    if not is_moving:
        jobs.watch(watcher, tasks + overlays)
        for task in tasks + overlays:
            if (found := task.result()) is None:
                return _busy(chosen, jobs.push(task) or 0, is_overlay=task not in tasks)
            if isinstance(found, FxmmError) and task in tasks:
                stands_in = scenario.unsolved or chosen == "riccati"
                return _final(
                    f"{found}{' The charts show Riccati.' * bool(stands_in)}", "", "warning"
                )
    policy = wanted.result()
    assert isinstance(policy, Policy)
    verdict = _verdict(policy, chosen)
    if market.follows_clock and "riccati_objective" in policy.details:
        verdict["text"] = f"On a flat day, {verdict['text']}"
    return verdict | {"done": all(task.result() for task in overlays)}


def _busy(chosen: str, share: float, is_overlay: bool) -> dict[str, Any]:
    doing = "Working out what Riccati gives up" if chosen == "riccati" else "Solving"
    text = f"{doing}{' an overlay' * is_overlay}… {share:.0%} done."
    return {"text": text, "done": False, "level": "busy"}


def _verdict(policy: Policy, chosen: str) -> dict[str, Any]:
    """Say what Riccati gives up. A dealer knows the paper's objective as risk-adjusted P&L."""
    details, money = policy.details, policy.market.reference
    if chosen == "exact":
        return _final(
            "The best risk-adjusted P&L, before any desk rules, is "
            f"{rounded(details['objective'], 4)} ± {rounded(details['error'], 1)} {money} a day."
        )
    offer = _OFFER if chosen == "riccati" else ""
    if "riccati_objective" not in details:
        return _final("Simulate both methods to see what Riccati gives up here.", offer)
    best = details["objective"]
    lost = best - details["riccati_objective"]
    if lost <= 0:
        return _final("Riccati does as well as Refined here.")
    amount = f"about {rounded(lost, 2)} {money} a day"
    is_small = lost < _WORTH_SAYING * abs(best)
    share = "under 1%" if is_small else percent(lost / abs(best or 1), int(lost < 0.1 * best))
    measure = f": {share} of the best" if lost < best else " in"
    rules = ", before desk rules" * bool(policy.market.rules.in_force().keys() - _PLANNED_FOR)
    if chosen == "refined":
        return _final(f"Riccati would give up {amount}{measure} risk-adjusted P&L{rules}.")
    text = f"Riccati gives up {amount}{measure} risk-adjusted P&L{rules}."
    return _final(text, offer, "" if is_small else "warning")


def _final(text: str, offer: str = "", level: str = "") -> dict[str, Any]:
    return {"text": text, "done": True, "offer": offer, "level": level}
