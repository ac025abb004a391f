"""The model's policy beside what desks do, and the cost of each desk rule."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import pandas as pd

from fxmm_core.lab import runs, tuning
from fxmm_core.lab.crew import Crew, Progress
from fxmm_core.lab.report import Report
from fxmm_core.lab.runs import Case
from fxmm_core.market.edit import edit_market
from fxmm_core.market.market import Market
from fxmm_core.simulation.outcome import WITH_MARGIN
from fxmm_core.simulation.work import checked_seed, require_within_limit
from fxmm_core.solvers import solve
from fxmm_core.solvers.baselines import NAMES, Baselines, settings

OPTIMAL, ALL_RULES = "optimal", "all"


def compare(
    market: Market,
    *,
    seconds: float | None = None,
    seed: int = 1,
    method: str = "riccati",
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Run the model's policy and each baseline, tuned to the same objective, on one tape."""
    optimal, seed = solve(market, method=method), checked_seed(seed)
    own = Case(optimal, market)
    freed = {rule: Case(replace(optimal, market=m), market) for rule, m in _freed(market).items()}
    baselines, left_out = Baselines(market, method).available()
    untuned = [Case(each.build(**each.start), market) for each in baselines]
    length = runs.checked_seconds(seconds, [own])
    trial = tuning.trial_seconds(market, length)
    costs = [case.work_per_second for case in (own, *freed.values())] + [
        case.work_per_second * (1 + tuning.trials(each) * trial / length)
        for case, each in zip(untuned, baselines, strict=True)
    ]
    require_within_limit(length, [sum(costs)])

    crew = Crew(executor, progress)
    crew.plan(length * sum(costs))
    tuned = crew.together(
        [partial(tuning.best_dials, crew, each, market, seed, trial) for each in baselines]
    )
    policies = {OPTIMAL: optimal} | {
        each.key: each.build(**dials) for each, dials in zip(baselines, tuned, strict=True)
    }
    cases = [*(Case(policy, market) for policy in policies.values()), *freed.values()]
    best, *_ = results = runs.outcomes(crew, cases, seed, length)
    crew.close()

    table = pd.DataFrame(
        {"policy": key} | runs.measures(outcome) | runs.differences(outcome, best, "difference")
        for key, outcome in zip(policies, results, strict=False)
    ).drop(columns="time_outside_region")
    rule_costs = pd.DataFrame(
        [
            {"rule": rule} | runs.differences(outcome, best, "cost")
            for rule, outcome in zip(freed, results[len(policies) :], strict=True)
        ],
        columns=["rule", *(f"{m}_cost{end}" for m in WITH_MARGIN for end in ("", "_margin"))],
    )
    return Report(
        "compare",
        market,
        {"method": method, "seconds": length, "seed": seed},
        {"policies": table, "rules": rule_costs},
        {"settings": {key: settings(policy, market) for key, policy in policies.items()}},
        (*optimal.warnings, *left_out, *_beaten(table), *crew.warnings),
    )


def _freed(market: Market) -> dict[str, Market]:
    """The market without each of its desk rules in turn, and then without any."""
    groups: dict[str, list[str]] = {}
    for name in market.rules.in_force():
        groups.setdefault(name.replace("position_limits", "position_limit"), []).append(name)
    if len(groups) > 1:
        groups[ALL_RULES] = list(market.rules.in_force())
    return {rule: edit_market(market, rules=dict.fromkeys(names)) for rule, names in groups.items()}


def _beaten(table: pd.DataFrame) -> list[str]:
    ahead = table["policy"][table["objective_difference"] > table["objective_difference_margin"]]
    if ahead.empty:
        return []
    return [
        f"Ahead of the model here: {', '.join(NAMES[key] for key in ahead)}. The model's policy "
        "is an approximation that suits heavy two-way flow, and it does not plan for desk rules."
    ]
