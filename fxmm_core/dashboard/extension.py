"""What a page written with ordinary Dash callbacks needs. docs/architecture.md has an example."""

from collections.abc import Mapping
from typing import Any

from dash.exceptions import PreventUpdate

from fxmm_core.dashboard.jobs.cache import job_results
from fxmm_core.dashboard.page.page import Page, register_page
from fxmm_core.dashboard.scenario.link import parse_link
from fxmm_core.dashboard.scenario.scenario import read_scenario
from fxmm_core.dealer.policy.policy import Policy

__all__ = ["Page", "policy_of", "register_page"]


def policy_of(scenario: Mapping[str, Any] | None) -> Policy:
    """Return the policy that the data of the `scenario` store describes.

    It waits for a refined or exact policy to be solved. While the store is still empty, or if that
    solver fails, it raises `PreventUpdate`, so the callback leaves its outputs as they are.
    """
    if not scenario:
        raise PreventUpdate
    live = read_scenario(parse_link(scenario["link"])).live
    if not (task := live.unsolved):
        return live.policy
    policy = job_results.get(task.key, lambda: task.run(None, None))
    if not isinstance(policy, Policy):
        raise PreventUpdate
    return policy
