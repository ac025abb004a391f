"""The model's policy beside what desks do, and the cost of each desk rule."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import pandas as pd

from fxmm_core.dealer.market.edit import edit_market
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.outcome import WITH_MARGIN, Outcome
from fxmm_core.dealer.simulation.work import require_within_limit
from fxmm_core.dealer.solvers import require_method, solve, solving_work
from fxmm_core.dealer.solvers.baselines import NAMES, Baseline, Baselines, settings
from fxmm_core.dealer.studies import runs, tuning
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.runs import Case
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

OPTIMAL, ALL_RULES = "optimal", "all"
_LEAST_LEAD = 0.01  # of the objective; a smaller one can show as a tie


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
    optimal, seed = solve(market), checked_seed(seed)
    require_method(market, method)
    own, freed = Case(optimal, market), _freed(market)
    baselines, left_out = rivals(market, method)
    length = runs.checked_seconds(seconds, [own])
    trial = tuning.trial_seconds(market, length)
    cost = own.work_per_second * (1 + len(freed)) + rivals_work(baselines, market, trial / length)
    require_within_limit(length, [cost])

    workers = Workers(executor, progress)
    workers.plan(length * cost + 2 * solving_work(market, method))
    policies = tuned_policies(workers, optimal, baselines, method, seed, trial)
    optimal = policies[OPTIMAL]
    unbound = (replace(optimal, market=each) for each in freed.values())
    cases = [Case(policy, market) for policy in (*policies.values(), *unbound)]
    best, *_ = results = runs.outcomes(workers, cases, seed, length)
    workers.close()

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
    leads = beaten_by(dict(zip(policies, results, strict=False)), market, method)
    return Report(
        "compare",
        market,
        {"method": method, "seconds": length, "seed": seed},
        {"policies": table, "rules": rule_costs},
        {"settings": {key: settings(policy, market) for key, policy in policies.items()}},
        (*optimal.warnings, *left_out, *leads, *workers.warnings),
    )


def rivals(market: Market, method: str) -> tuple[list[Baseline], list[str]]:
    """The baselines to run beside the model, and why any is left out."""
    baselines, left_out = Baselines(market).available()
    if method != "riccati":  # it gets the same method as the model, which leaves it nothing to tune
        baselines = [
            replace(each, start={}) if each.key == "no_crosses" else each for each in baselines
        ]
    return baselines, left_out


def rivals_work(baselines: list[Baseline], market: Market, trial_share: float) -> float:
    """For each second that they run, with tuning on trials of that share of the run."""
    return sum(
        Case(each.build(**each.start), market).work_per_second
        * (1 + tuning.trials(each) * trial_share)
        for each in baselines
    )


def tuned_policies(
    workers: Workers,
    riccati: Policy,
    baselines: list[Baseline],
    method: str,
    seed: int,
    trial: float,
) -> dict[str, Policy]:
    """The model's policy by the method, then each baseline at its best dials."""
    optimal = runs.improved(workers, riccati, method)
    tuned = workers.together(
        [
            partial(tuning.best_dials, workers, each, riccati.market, seed, trial)
            for each in baselines
        ]
    )
    return {OPTIMAL: optimal} | {
        each.key: runs.improved(workers, each.build(**dials), "riccati" if dials else method)
        for each, dials in zip(baselines, tuned, strict=True)
    }


def _freed(market: Market) -> dict[str, Market]:
    """The market without each of its desk rules in turn, and then without any."""
    groups: dict[str, list[str]] = {}
    for name in market.rules.in_force():
        groups.setdefault(name.replace("position_limits", "position_limit"), []).append(name)
    if len(groups) > 1:
        groups[ALL_RULES] = list(market.rules.in_force())
    return {rule: edit_market(market, rules=dict.fromkeys(names)) for rule, names in groups.items()}


def beaten_by(
    outcomes: Mapping[str, Outcome], market: Market, method: str, *, replayed: bool = False
) -> list[str]:
    """A warning of any lead that is neither luck nor trifling, with its likely causes."""
    own = outcomes[OPTIMAL]
    least = _LEAST_LEAD * abs(own["objective"])
    ahead = [
        NAMES[key]
        for key, outcome in outcomes.items()
        if (lead := outcome["objective"] - own["objective"]) > least
        and (margin := outcome.margin("objective", less=own)) is not None
        and lead > margin
    ]
    if not ahead:
        return []
    remedy = ": try the refined method" if market.is_long_run else ""
    causes = [
        text
        for text, applies in (
            ("The model does not plan for desk rules.", market.rules.in_force()),
            (f"Riccati suits only heavy two-way flow{remedy}.", method == "riccati"),
            ("The replayed days may differ from the market that it plans for.", replayed),
        )
        if applies
    ] or [f"The {method} method has an error of its own, which `fxmm accuracy` measures."]
    return [f"Ahead of the model here: {', '.join(ahead)}. {' '.join(causes)}"]
