"""What the studies that simulate several policies share: their length, and their measures."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.outcome import FEWEST_BATCHES, VAR_CONFIDENCE, WITH_MARGIN, Outcome
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.shared_tape import finish_on_shared_tapes
from fxmm_core.dealer.simulation.strategies import StrategyPolicy
from fxmm_core.dealer.simulation.tape import Tape
from fxmm_core.dealer.simulation.work import (
    MAX_WORK,
    LengthError,
    require_within_limit,
    work_per_second,
)
from fxmm_core.dealer.solvers import require_method, solving_work
from fxmm_core.dealer.studies.slow_solves import improve_once
from fxmm_core.support.errors import InputError, listed
from fxmm_core.support.workers import Workers

METRICS = [
    "expected_pnl",
    "risk",
    "objective",
    "internalization",
    "var",
    "client_volume",
    "hedge_volume",
    "trades",
    "fees",
    "hedge_cost",
    "impact",
    "drift",
    "close_cost",
    "markout",
    "hit_ratio",
    "time_outside_region",
]

# A run's usual length: enough requests for ±1%, unless that takes long.
_USUAL_REQUESTS, _USUAL_WORK, _MOST_USUAL_DAYS = 1.5e6, 2e9, 400
_USUAL_PYTHON_WORK = 3e9  # of all a study's strategies together: about a million calls


class SimulationCase(NamedTuple):
    """A policy, and the market that it is to trade in."""

    policy: Policy
    market: Market

    @property
    def work_per_second(self) -> float:
        return work_per_second(*self)


def usual_seconds(case: SimulationCase, share: float = 1.0) -> float:
    """Return a run length of a round number of days that suits the market, or a share of that."""
    days = share * min(
        _USUAL_REQUESTS / case.market.intensity.sum(),
        _USUAL_WORK / case.work_per_second / SECONDS_PER_DAY,
        _MOST_USUAL_DAYS,
    )
    return in_whole_days(case.market, SECONDS_PER_DAY * float(f"{days:.1g}"))


def shortened_for_strategies(seconds: float, cases: Iterable[SimulationCase]) -> float:
    """Cut a usual length to a round one, if strategies in Python would take long over it."""
    slow = [case for case in cases if isinstance(case.policy, StrategyPolicy)]
    if not slow:
        return seconds
    days = _USUAL_PYTHON_WORK / sum(case.work_per_second for case in slow) / SECONDS_PER_DAY
    return min(seconds, in_whole_days(slow[0].market, SECONDS_PER_DAY * float(f"{days:.1g}")))


def in_whole_days(market: Market, seconds: float) -> float:
    """Round a length to whole days if the market's hours differ, so that each counts alike."""
    if not market.hours_differ:
        return seconds
    return SECONDS_PER_DAY * max(round(seconds / SECONDS_PER_DAY), 1)


def checked_seconds(
    seconds: float | None,
    cases: Sequence[SimulationCase],
    share: float = 1.0,
    beside: Collection[SimulationCase] = (),
) -> float:
    """Return the run length given, or a usual one. Refuse one that is too short or too costly.

    `beside` are the user's own contenders, which run for as long.
    """
    shortest = FEWEST_BATCHES * max(Tape(case.market, 0).stretch_seconds for case in cases)
    if seconds is None:
        usual = usual_seconds(cases[len(cases) // 2], share)
        seconds = max(shortened_for_strategies(usual, beside), shortest)
    seconds = limits.SECONDS.check(seconds, "seconds")
    if seconds < shortest:
        too_short = "{} of this market is too short for a 95% interval. Ask for {} or more."
        raise LengthError(too_short, seconds, shortest)
    seconds = in_whole_days(cases[0].market, seconds)
    require_within_limit(seconds, (case.work_per_second for case in (*cases, *beside)))
    return seconds


def improved(workers: Workers, riccati: Policy, method: str) -> Policy:
    """Return the policy that `method` makes of Riccati's, counting that work as progress."""
    with workers.part(solving_work(riccati.market, method)) as report:
        return improve_once(riccati, method, report)


def prepared(
    workers: Workers, cases: Sequence[SimulationCase], method: str, seconds: float
) -> list[SimulationCase]:
    """Tell the workers how much work is to come, and solve each case's policy by `method`."""
    policies = list(dict.fromkeys(case.policy for case in cases))
    for policy in policies:
        require_method(policy.market, method)
    solving = sum(solving_work(policy.market, method) for policy in policies)
    if solving > MAX_WORK:
        raise InputError(
            f"Solving {len(policies)} markets by the {method} method would pass the limit of work, "
            f"about an hour on one core. Ask for {int(len(policies) * MAX_WORK / solving)} at most."
        )
    workers.plan(solving + seconds * sum(case.work_per_second for case in cases))
    solved = {policy: improved(workers, policy, method) for policy in policies}
    return [SimulationCase(solved[policy], market) for policy, market in cases]


def outcomes(
    workers: Workers, cases: Iterable[SimulationCase], seed: int, seconds: float
) -> list[Outcome]:
    """Simulate each case. Those in the same market see the same requests and prices."""
    runs = [Run(policy, seed, seconds, market) for policy, market in cases]
    return [run.outcome() for run in finish_on_shared_tapes(workers, runs)]


def measures(outcome: Outcome) -> dict[str, Any]:
    """Return every metric, with half the width of a 95% interval for each."""
    values = outcome.per_day | outcome.shares | {"var": outcome.value_at_risk(VAR_CONFIDENCE)}
    margins = {f"{metric}_margin": outcome.margin(metric) for metric in METRICS}
    return {metric: values[metric] for metric in METRICS} | margins


def differences(first: Outcome, second: Outcome, suffix: str) -> dict[str, Any]:
    """Return each main metric of `first` less that of `second`, with margins. They share a tape."""
    columns: dict[str, Any] = {}
    for metric in WITH_MARGIN:
        columns[f"{metric}_{suffix}"] = first[metric] - second[metric]
        columns[f"{metric}_{suffix}_margin"] = first.margin(metric, less=second)
    return columns


def against_model(outcome: Outcome, model: Outcome) -> dict[str, Any]:
    """Return a policy's row of a table: its metrics, and the main ones less the model's."""
    row = measures(outcome) | differences(outcome, model, "difference")
    del row["time_outside_region"]  # not every policy has a region
    return row


def merged_warnings(warnings: dict[str, tuple[str, ...]]) -> list[str]:
    """Merge labelled policies' warnings into one, since they differ only in their numbers."""
    warned = [label for label, each in warnings.items() if each]
    if not warned:
        return []
    others = f" A similar warning applies at {listed(warned[:-1], 4)}." if len(warned) > 1 else ""
    return [f"At {warned[-1]}: {' '.join(warnings[warned[-1]])}{others}"]
