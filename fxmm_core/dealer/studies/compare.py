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
from fxmm_core.dealer.solvers import chosen_method, riccati_policy, solving_work
from fxmm_core.dealer.solvers.baselines import Baseline, Baselines, describe_policy
from fxmm_core.dealer.studies import runs, tuning
from fxmm_core.dealer.studies.contenders import (
    OPTIMAL,
    contenders_in,
    policy_name,
    strategy_arguments,
)
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.runs import SimulationCase
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

ALL_RULES = "all"
_LEAST_LEAD = 0.01  # of the objective; a smaller one can show as a tie


def compare(
    market: Market,
    *,
    seconds: float | None = None,
    seed: int = 1,
    method: str | None = None,
    strategy: object = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Run the model's policy and simpler, tuned rules on the same clients and prices.

    The market's `[desk]` runs beside them in the row `your_desk`, and so does `strategy`, which is
    a `Strategy` or several by name.
    """
    optimal, seed = riccati_policy(market), checked_seed(seed)
    method = chosen_method(market, method)
    model, relaxed = SimulationCase(optimal, market), _without_each_rule(market)
    baselines, left_out = baselines_for(market, method)
    contenders, notes = contenders_in(market, strategy)
    challenges = [SimulationCase(each, market) for each in contenders.values()]
    length = runs.checked_seconds(seconds, [model], beside=challenges)
    trial = tuning.trial_seconds(market, length)
    cost = model.work_per_second * (1 + len(relaxed))
    cost += baselines_work(baselines, market, trial / length)
    cost += sum(each.work_per_second for each in challenges)
    require_within_limit(length, [cost])

    workers = Workers(executor, progress)
    workers.plan(length * cost + 2 * solving_work(market, method))
    tuned = tuned_policies(workers, optimal, baselines, method, seed, trial)
    optimal, policies = tuned[OPTIMAL], tuned | contenders
    without_rules = (replace(optimal, market=each) for each in relaxed.values())
    cases = [SimulationCase(policy, market) for policy in (*policies.values(), *without_rules)]
    best, *_ = results = runs.outcomes(workers, cases, seed, length)
    workers.close()

    table = pd.DataFrame(
        {"policy": key} | runs.against_model(outcome, best)
        for key, outcome in zip(policies, results, strict=False)
    )
    rule_costs = pd.DataFrame(
        [
            {"rule": rule} | runs.differences(outcome, best, "cost")
            for rule, outcome in zip(relaxed, results[len(policies) :], strict=True)
        ],
        columns=["rule", *(f"{m}_cost{end}" for m in WITH_MARGIN for end in ("", "_margin"))],
    )
    leads = lead_warnings(dict(zip(policies, results, strict=False)), market, method)
    return Report(
        "compare",
        market,
        {"method": method, "seconds": length, "seed": seed, **strategy_arguments(contenders)},
        {"policies": table, "rules": rule_costs},
        {"settings": {key: describe_policy(policy, market) for key, policy in tuned.items()}},
        (*optimal.warnings, *left_out, *notes, *leads, *workers.warnings),
    )


def baselines_for(market: Market, method: str) -> tuple[list[Baseline], list[str]]:
    """Return the baselines to run beside the model, and the reasons for any left out."""
    baselines, left_out = Baselines(market).available()
    if method != "riccati":  # "No crosses" is then solved by that method too, and is not tuned
        baselines = [
            replace(each, start={}) if each.key == "no_crosses" else each for each in baselines
        ]
    return baselines, left_out


def baselines_work(baselines: list[Baseline], market: Market, trial_share: float) -> float:
    """Return the baselines' work for each simulated second, counting the trials that tune them."""
    return sum(
        SimulationCase(each.build(**each.start), market).work_per_second
        * (1 + tuning.trials(each) * trial_share)
        for each in baselines
    )


def tuned_policies(
    workers: Workers,
    riccati: Policy,
    baselines: list[Baseline],
    method: str,
    seed: int,
    trial: float,  # the seconds of each tuning run
) -> dict[str, Policy]:
    """Return the model's policy by the method, and then each baseline at its best dials."""
    optimal = runs.improved(workers, riccati, method)
    tune = partial(tuning.best_dials, workers, market=riccati.market, seed=seed, seconds=trial)
    tuned = workers.together([partial(tune, each) for each in baselines])
    return {OPTIMAL: optimal} | {
        each.key: runs.improved(workers, each.build(**dials), "riccati" if dials else method)
        for each, dials in zip(baselines, tuned, strict=True)
    }


def _without_each_rule(market: Market) -> dict[str, Market]:
    """Return the market without each of its desk rules in turn, and then without any."""
    groups: dict[str, list[str]] = {}
    for name in market.rules.in_force():
        groups.setdefault(name.replace("position_limits", "position_limit"), []).append(name)
    if len(groups) > 1:
        groups[ALL_RULES] = list(market.rules.in_force())
    return {rule: edit_market(market, rules=dict.fromkeys(names)) for rule, names in groups.items()}


def lead_warnings(
    outcomes: Mapping[str, Outcome],
    market: Market,
    method: str,
    *,
    replayed: bool = False,
    cause: str = "",
) -> list[str]:
    """Warn of policies that beat the model by over 1% and over the margin, with likely causes.

    A `cause` that is known replaces the likely ones.
    """
    model = outcomes[OPTIMAL]
    least = _LEAST_LEAD * abs(model["objective"])
    ahead = [
        policy_name(key)
        for key, outcome in outcomes.items()
        if (lead := outcome["objective"] - model["objective"]) > least
        and (margin := outcome.margin("objective", less=model)) is not None
        and lead > margin
    ]
    if not ahead:
        return []
    causes = []
    if market.rules.in_force():
        causes.append("The model does not plan for desk rules.")
    if method == "riccati":
        causes.append("Riccati suits only heavy two-way flow: try the refined method.")
    if replayed:
        causes.append("The replayed days may differ from the market that it plans for.")
    if not causes:
        causes = [f"The {method} method has an error of its own, which `fxmm accuracy` measures."]
    return [f"Ahead of the model here: {', '.join(ahead)}. {cause or ' '.join(causes)}"]
