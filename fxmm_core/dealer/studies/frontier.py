"""Expected P&L against risk over γ, and the γ that meets a limit."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any, NamedTuple

import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtri

from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.dealer.simulation.work import require_within_limit
from fxmm_core.dealer.solvers import require_method, solve, solving_work
from fxmm_core.dealer.studies import runs
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.runs import SimulationCase
from fxmm_core.support.errors import InputError
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

USUAL_GAMMAS = (5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 500, 1000)
MOST_GAMMAS = 200
LOWEST_GAMMA, HIGHEST_GAMMA = 0.01, 1e5  # of the search for a limit
_USUAL_TRIALS, _MOST_TRIALS = 7, 20


class DailyLimit(NamedTuple):
    """A limit on a day's risk or, given a confidence, on its VaR."""

    amount: float
    confidence: float | None = None

    def levels(self, table: pd.DataFrame) -> pd.Series:
        """Return the limited measure for each row of a table of `runs.measures`."""
        if self.confidence is None:
            return table["risk"]
        return table["var"] * float(ndtri(self.confidence) / ndtri(runs.VAR_CONFIDENCE))


class _GammaTrial(NamedTuple):
    row: dict[str, Any]
    top: float  # of the 95% interval of the limited measure
    warnings: tuple[str, ...]


def frontier(
    market: Market,
    gammas: Iterable[float] = USUAL_GAMMAS,
    *,
    seconds: float | None = None,
    seed: int = 1,
    method: str = "riccati",
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Simulate the policy of each γ, on one tape."""
    values = limits.RISK_AVERSION.check_each(gammas, "gammas", MOST_GAMMAS)
    cases = [_case(solve(market, gamma=gamma)) for gamma in values]
    seed, length = checked_seed(seed), runs.checked_seconds(seconds, cases)
    workers = Workers(executor, progress)
    cases = runs.prepared(workers, cases, method, length)
    points = pd.DataFrame(map(_point, runs.outcomes(workers, cases, seed, length)))
    workers.close()
    warnings = {f"γ = {case.market.risk_aversion:g}": case.policy.warnings for case in cases}
    arguments = {"gammas": values, "method": method, "seconds": length, "seed": seed}
    notes = (*runs.merged_warnings(warnings), *workers.warnings)
    return Report("frontier", market, arguments, {"points": points}, warnings=notes)


def gamma_for_limit(
    market: Market,
    *,
    risk: float | None = None,
    var: float | None = None,
    confidence: float = runs.VAR_CONFIDENCE,
    seconds: float | None = None,
    seed: int = 1,
    method: str = "riccati",
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Find the lowest γ, and so the most P&L, whose daily risk or VaR is within a limit.

    `facts["gamma"]` is None if no γ will do, and `facts["reason"]` then says why.
    """
    if (risk is None) == (var is None):
        raise InputError("Give one limit: either a daily risk or a daily VaR.")
    measure = "risk" if var is None else "var"
    limit = limits.MONEY.check(risk if var is None else var, measure)
    confidence = limits.CONFIDENCE.check(confidence, "confidence")
    case = _case(solve(market))
    require_method(market, method)
    seed, length = checked_seed(seed), runs.checked_seconds(seconds, [case])
    require_within_limit(length, [_MOST_TRIALS * case.work_per_second])
    workers = Workers(executor, progress)
    workers.plan(_USUAL_TRIALS * (length * case.work_per_second + solving_work(market, method)))
    tried: dict[float, _GammaTrial] = {}

    def excess(log_gamma: float) -> float:
        """Simulate at a γ, and return the log of the top of the 95% interval over the limit."""
        gamma = float(f"{math.exp(log_gamma):.3g}")
        if gamma not in tried:
            policy = runs.improved(workers, solve(market, gamma=gamma), method)
            (outcome,) = runs.outcomes(workers, [_case(policy)], seed, length)
            if var is None:
                level = outcome["risk"]
                top = level + (outcome.margin("risk") or 0)
            else:
                level = outcome.value_at_risk(confidence)
                top = outcome.value_at_risk_top(confidence)
            row = _point(outcome) | {measure: level, "within_limit": top <= limit}
            tried[gamma] = _GammaTrial(row, top, policy.warnings)
        return math.log(max(tried[gamma].top, 1e-9) / limit)

    # Step from the market's γ until the limit is bracketed, and then close in on it.
    ends = math.log(LOWEST_GAMMA), math.log(HIGHEST_GAMMA)
    here = min(max(math.log(market.risk_aversion), ends[0]), ends[1])
    while here != (there := _next_log_gamma(here, excess(here), ends)):
        if excess(here) * excess(there) <= 0:
            brentq(excess, here, there, xtol=0.01, maxiter=10, disp=False)
            break
        here = there
    workers.close()

    trials = pd.DataFrame(tried[gamma].row for gamma in sorted(tried))
    arguments = {measure: limit, "confidence": confidence, "method": method}
    facts, warnings = _verdict(trials, measure, limit, market.reference)
    warnings += tried[facts["gamma"]].warnings if facts["gamma"] else ()
    arguments |= {"seconds": length, "seed": seed}
    return Report(
        "limit", market, arguments, {"trials": trials}, facts, (*warnings, *workers.warnings)
    )


def _next_log_gamma(log_gamma: float, excess: float, ends: tuple[float, float]) -> float:
    """Take a step in log γ that should pass the limit: risk falls at least as γ's fourth root."""
    return min(max(log_gamma + math.copysign(max(4 * abs(excess), 0.5), excess), ends[0]), ends[1])


def _verdict(
    trials: pd.DataFrame, measure: str, limit: float, reference: str
) -> tuple[dict[str, Any], list[str]]:
    name = "risk" if measure == "risk" else "VaR"
    facts: dict[str, Any] = {"measure": measure, "limit": limit, "gamma": None, "reason": None}
    # A run in which nobody deals has no risk, but that is no way to meet a limit.
    dealing = trials[trials["trades"] > 0]
    within = dealing[dealing["within_limit"]]
    if within.empty:
        facts["reason"] = (
            f"No γ up to {HIGHEST_GAMMA:,.0f} meets the limit while clients still deal."
        )
        if not dealing.empty:
            least = dealing.iloc[int(dealing[measure].argmin())]
            facts["reason"] += (
                f" The least {name} found is {least[measure]:,.0f} {reference}, at γ = "
                f"{least['gamma']:,g}: each trade is carried for a while before it is hedged or "
                "offset. Raise the limit, or cut the largest sizes or the cost of hedging fast."
            )
        return facts, []
    best = within.iloc[0]
    facts |= {key: float(best[key]) for key in ("gamma", "expected_pnl", "risk", "var")}
    warnings = []
    if best["gamma"] == LOWEST_GAMMA:
        warnings.append(
            f"The limit does not bind: even at γ = {LOWEST_GAMMA:g}, the lowest searched, {name} "
            f"is only {best[measure]:,.0f} {reference}. Choose γ from the frontier."
        )
    if best["expected_pnl"] <= 0:
        warnings.append("The book loses money at this γ. Raise the limit.")
    return facts, warnings


def _case(policy: Policy) -> SimulationCase:
    return SimulationCase(policy, policy.market)


def _point(outcome: Outcome) -> dict[str, Any]:
    return {"gamma": outcome.market.risk_aversion} | runs.measures(outcome)
