"""The badge that says how much the Riccati approximation gives up, once the controls rest."""

from typing import Any

from fxmm_core.dashboard.jobs.runner import JobRunner, SolveTask
from fxmm_core.dashboard.scenario.scenario import Scenario
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.text import rounded
from fxmm_core.figures.studies.accuracy import gain_text
from fxmm_core.support.errors import FxmmError

_MOST_CHECKED = 10  # currencies at risk; refining more takes too long to start unasked
_WORTH_SAYING = 0.01


def badge(scenario: Scenario, jobs: JobRunner, watcher: str) -> dict[str, Any]:
    """Return the badge's `text`, whether it is `done`, and the button to `offer`, if any."""
    market, chosen = scenario.live.policy.market, scenario.method
    if not market.is_long_run and chosen == "riccati":
        return _final("Not checked with a close or a horizon. Riccati suits heavy flow.", "Refine")
    if chosen == "riccati" and len(market.currencies) > _MOST_CHECKED:
        return _final("Not checked: refining this many currencies takes a while.", "Refine")
    wanted = SolveTask(market, "refined" if chosen == "riccati" else chosen)
    jobs.watch(watcher, tasks := [wanted, *scenario.unsolved])
    for task in tasks:
        if (found := task.result()) is None:
            share = jobs.push(task) or 0
            doing = "Checking how much refining would add" if chosen == "riccati" else "Solving"
            meanwhile = "" if chosen == "riccati" else " The charts show Riccati until then."
            return {
                "text": f"{doing}… {share:.0%} done.{meanwhile}",
                "done": False,
                "level": "busy",
            }
        if isinstance(found, FxmmError):
            return _final(f"{found} The charts show Riccati.", level="warning")
    policy = wanted.result()
    assert isinstance(policy, Policy)
    return _verdict(policy, chosen)


def _verdict(policy: Policy, chosen: str) -> dict[str, Any]:
    details, money = policy.details, policy.market.reference
    if chosen == "exact":
        return _final(
            f"The best objective, before any desk rules, is {rounded(details['objective'], 4)} "
            f"± {rounded(details['error'], 1)} {money} a day."
        )
    if "riccati_objective" not in details:
        offer = "Use refined" if chosen == "riccati" else ""
        return _final("Simulate both methods to see what refining adds here.", offer)
    before, after = details["riccati_objective"], details["objective"]
    if after <= before:
        return _final("Refining does no better than Riccati here.")
    gain = gain_text(before, after, money)
    if chosen == "refined":
        return _final(f"This policy adds {gain} a day to Riccati's objective.")
    if after - before < _WORTH_SAYING * abs(before):
        return _final(
            "Riccati holds up here: refining adds under 1% to the objective.", "Use refined"
        )
    return _final(f"Refining adds {gain} to a day's objective here.", "Use refined", "warning")


def _final(text: str, offer: str = "", level: str = "") -> dict[str, Any]:
    return {"text": text, "done": True, "offer": offer, "level": level}
