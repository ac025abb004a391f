"""Stress tests: a policy in shocked markets, beside policies solved for those markets."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any, cast

import numpy as np
import pandas as pd

from fxmm_core.dealer.analysis.markouts import Markouts
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import parameter, with_parameters
from fxmm_core.dealer.simulation.outcome import WITH_MARGIN, Outcome
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.shared_tape import finish_on_shared_tapes
from fxmm_core.dealer.solvers import chosen_method, riccati_policy
from fxmm_core.dealer.studies import runs
from fxmm_core.dealer.studies.contenders import contenders_in, strategy_arguments
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.runs import SimulationCase
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

Shocks = Mapping[str, Mapping[str, float]]

UNSTRESSED = "As believed"
MOST_SHOCKS = 50
USUAL_INFORMED_MOVE = 0.2


def usual_shocks(
    market: Market, tier: str | None = None, move: float = USUAL_INFORMED_MOVE
) -> dict[str, dict[str, float]]:
    """Return the usual shocks that change this market. `tier`, or the first, turns informed."""
    tier = market.tiers[0] if tier is None else tier
    shocks: dict[str, dict[str, float]] = {
        "Volatility doubles": {"vol_scale": 2},
        "Correlations go to 0": {"rho_scale": 0},
        "Flow halves": {"flow": 0.5},
        "Flow turns one-way": {"imbalance": 0.67},  # five to one
        "Hedging costs triple": {"psi": 3, "eta": 3, "impact": 3},
        f"Informed tier: {tier}": {f"informed.{tier}": move},
    }
    return {name: each for name, each in shocks.items() if with_parameters(market, each) != market}


def read_shock(market: Market, text: str) -> dict[str, float]:
    """Read a shock from text such as `vol.EUR=160, flow=0.5`."""
    changes = []
    for entry in re.split("[,;]", text.strip(" ,;")):
        key, equals, value = entry.rpartition("=")
        if not equals:
            raise InputError(
                f"{shown(entry)} is not a change. Write it like vol_scale=2, flow=0.5."
            )
        changed = parameter(market, key)
        changes.append((changed.key, changed.family.allowed.parse(value, changed.key)))
    _require_each_once(market, [key for key, _ in changes])
    return dict(changes)


def _require_each_once(market: Market, keys: Iterable[str]) -> None:
    """Refuse a parameter that is changed twice, under any of its spellings."""
    for key, count in Counter(parameter(market, key).key for key in keys).items():
        if count > 1:
            raise InputError(f"{key} is given twice. Give it one value in each shock.")


def stress(
    market: Market,
    shocks: Shocks | None = None,
    *,
    seconds: float | None = None,
    seed: int = 1,
    method: str | None = None,
    strategy: object = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Trade the market's policy under each shock, beside one solved for the shocked market.

    `shocks` maps names to changes of parameters, such as {"Crisis": {"vol_scale": 3}}. The
    market's `[desk]` meets the same shocks in the table `policies`, and so does `strategy`, which
    is a `Strategy` or several by name. None of them is told of the shock.
    """
    return _stress(market, shocks, seconds, seed, method, strategy, Workers(executor, progress))


def blind_stress(
    market: Market,
    *,
    seconds: float | None = None,
    seed: int = 1,
    method: str | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Run the usual shocks with no policy solved for them, and so with no loss from not knowing."""
    workers = Workers(executor, progress)
    return _stress(market, None, seconds, seed, method, None, workers, solves_shocks=False)


def _stress(
    market: Market,
    shocks: Shocks | None,
    seconds: float | None,
    seed: int,
    method: str | None,
    strategy: object,
    workers: Workers,
    solves_shocks: bool = True,
) -> Report:
    policy, seed = riccati_policy(market), checked_seed(seed)
    method = chosen_method(market, method)
    shocks = _checked(usual_shocks(market) if shocks is None else shocks)
    # A blind policy is the unshocked market's, and an aware one is solved for the shock.
    blind, aware = {UNSTRESSED: SimulationCase(policy, market)}, {}
    for name, changes in shocks.items():
        with located(name):
            shocked = with_parameters(market, changes)
            _require_each_once(market, changes)
            if shocked.rules != market.rules or shocked.risk_aversion != market.risk_aversion:
                raise InputError(
                    "Risk aversion γ and desk rules are your choices, not shocks. Use Sweep to "
                    "vary them."
                )
            blind[name] = SimulationCase(policy, shocked)
            if solves_shocks:
                aware[name] = SimulationCase(riccati_policy(shocked), shocked)
    cases = [*blind.values(), *aware.values()]
    contenders, notes = contenders_in(market, strategy)
    challenges = {
        (key, name): SimulationCase(contender, case.market)
        for key, contender in contenders.items()
        for name, case in blind.items()
    }
    length = runs.checked_seconds(seconds, cases, beside=challenges.values())

    cases = runs.prepared(workers, cases, method, length)
    workers.plan(length * sum(case.work_per_second for case in challenges.values()))
    jobs = [Run(case.policy, seed, length, case.market) for case in (*cases, *challenges.values())]
    for job in jobs[: len(blind)]:
        is_informed = not np.array_equal(job.market.markout, market.markout)
        job.observers = [Markouts(job.market)] if is_informed or job is jobs[0] else []
    jobs = finish_on_shared_tapes(workers, jobs)
    workers.close()

    blind_runs = dict(zip(blind, jobs, strict=False))
    rows = list(map(_row, blind_runs, blind_runs.values()))
    if solves_shocks:
        aware_runs = [jobs[0], *jobs[len(blind) : len(cases)]]
        for row, blind_run, aware_run in zip(rows, jobs, aware_runs, strict=False):
            row |= _had_it_known(blind_run.outcome(), aware_run.outcome())
    table = pd.DataFrame(rows)
    markouts = {
        name: cast(Markouts, job.observers[0]).table()
        for name, job in blind_runs.items()
        if job.observers
    }
    by_stress = pd.concat(markouts, names=["stress"]).reset_index("stress")
    tables = {"stresses": table, "markouts": by_stress.reset_index(drop=True)}
    if challenges:
        tables["policies"] = pd.DataFrame(
            {"policy": key, "stress": name}
            | runs.against_model(job.outcome(), blind_runs[name].outcome())
            for (key, name), job in zip(challenges, jobs[len(cases) :], strict=True)
        )
    arguments = {"shocks": shocks, "method": method, "seconds": length, "seed": seed}
    arguments |= strategy_arguments(contenders)
    negative = _negative_losses(table, method) if solves_shocks else []
    warnings = (*cases[0].policy.warnings, *notes, *negative, *workers.warnings)
    return Report("stress", market, arguments, tables, {"shocks": shocks}, warnings)


def _checked(shocks: Shocks) -> dict[str, dict[str, float]]:
    if not isinstance(shocks, Mapping) or not all(isinstance(s, Mapping) for s in shocks.values()):
        raise InputError("Name each shock and its changes, as in {'Crisis': {'vol_scale': 3}}.")
    if not 1 <= len(shocks) <= MOST_SHOCKS or UNSTRESSED in shocks:
        raise InputError(f"Give 1 to {MOST_SHOCKS} shocks, and call none of them {UNSTRESSED!r}.")
    return {str(name): dict(changes) for name, changes in shocks.items()}


def _row(name: str, blind_run: Run) -> dict[str, Any]:
    blind = blind_run.outcome()
    # This table has always counted an informed tier's moves in `drift`.
    measures = runs.measures(blind)
    measures["drift"] -= measures["markout"]
    measures["drift_margin"] = blind.margin("drift_less_markout")
    measures["markout_in_drift"] = measures.pop("markout")
    measures["markout_in_drift_margin"] = measures.pop("markout_margin")
    return {"stress": name} | measures


def _had_it_known(blind: Outcome, aware: Outcome) -> dict[str, Any]:
    known = {f"known_{metric}": aware[metric] for metric in WITH_MARGIN}
    return known | runs.differences(aware, blind, "loss")


def _negative_losses(table: pd.DataFrame, method: str) -> list[str]:
    """Warn of the shocks under which the blind policy clearly beats the aware one."""
    names = table["stress"][table["objective_loss"] < -table["objective_loss_margin"]]
    if names.empty:
        return []
    remedy = " Choose the refined method to measure it better." if method == "riccati" else ""
    return [
        f"The loss is negative under {', '.join(f'“{name}”' for name in names)}. Not knowing is "
        "no real gain: the policy solved for the shock is approximate, and falls short of the "
        f"best, so the true loss is higher.{remedy}"
    ]
