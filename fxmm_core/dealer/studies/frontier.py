"""Expected P&L against risk over γ, and the γ that meets a limit."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import pandas as pd
from scipy.special import ndtri

from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.estimate import quick_estimate
from fxmm_core.dealer.simulation.outcome import VAR_CONFIDENCE, Outcome
from fxmm_core.dealer.simulation.work import require_within_limit
from fxmm_core.dealer.solvers import chosen_method, riccati_policy, solving_work
from fxmm_core.dealer.solvers.own_desk import DESK_KEY, desk_if_complete
from fxmm_core.dealer.studies import runs
from fxmm_core.dealer.studies.frontier_gap import gap_to_frontier
from fxmm_core.dealer.studies.limit_search import HIGHEST_GAMMA, GammaTrial, LimitSearch
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.runs import SimulationCase
from fxmm_core.dealer.studies.slow_solves import is_slow_to_solve
from fxmm_core.support.errors import InputError, listed
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

USUAL_GAMMAS = (5, 7, 10, 15, 20, 30, 50, 70, 100, 200, 500, 1000)
MOST_GAMMAS = 200
_USUAL_TRIALS, _MOST_TRIALS = 7, 20
_ESTIMATE_WORK = 3e7  # of a quick estimate, with the fit that takes out its luck
_ESTIMATES_PER_TRIAL = 5  # with fewer for the same work, they would save no time


class DailyLimit(NamedTuple):
    """A limit on a day's risk or, given a confidence, on its VaR."""

    amount: float
    confidence: float | None = None

    @property
    def arguments(self) -> dict[str, Any]:
        """The limit as `gamma_for_limit` takes it."""
        if self.confidence is None:
            return {"risk": self.amount}
        return {"var": self.amount, "confidence": self.confidence}

    def levels(self, table: pd.DataFrame) -> pd.Series:
        """Return the limited measure for each row of a table of `runs.measures`."""
        if self.confidence is None:
            return table["risk"]
        return table["var"] * float(ndtri(self.confidence) / ndtri(VAR_CONFIDENCE))


def frontier(
    market: Market,
    gammas: Iterable[float] = USUAL_GAMMAS,
    *,
    seconds: float | None = None,
    seed: int = 1,
    method: str | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Simulate each risk aversion on the same clients and prices.

    A market's `[desk]` trades on that tape too. The table `your_desk` then has its measures, and
    the `gap` in expected P&L up to the frontier at its risk.
    """
    values, cases = _cases(market, gammas)
    method = chosen_method(market, method)
    seed, length = checked_seed(seed), runs.checked_seconds(seconds, cases)
    workers = Workers(executor, progress)
    desk, left_out = desk_if_complete(market)
    own = [SimulationCase(desk, market)] if desk else []
    workers.plan(length * sum(case.work_per_second for case in own))
    cases = runs.prepared(workers, cases, method, length)
    found = runs.outcomes(workers, [*cases, *own], seed, length)
    outcomes = found[: len(cases)]
    tables = {"points": pd.DataFrame(map(_point, outcomes))}
    if desk:
        row = runs.measures(found[-1]) | gap_to_frontier(found[-1], outcomes)
        tables[DESK_KEY] = pd.DataFrame([row]).filter(regex="^(?!time_outside_region)")
    workers.close()
    warnings = {f"γ = {case.market.risk_aversion:g}": case.policy.warnings for case in cases}
    arguments = {"gammas": values, "method": method, "seconds": length, "seed": seed}
    notes = (*runs.merged_warnings(warnings), *_beaten_warnings(outcomes), *workers.warnings)
    return Report("frontier", market, arguments, tables, warnings=(*notes, *left_out))


def gamma_for_limit(
    market: Market,
    *,
    risk: float | None = None,
    var: float | None = None,
    confidence: float = VAR_CONFIDENCE,
    gammas: Iterable[float] = USUAL_GAMMAS,
    seconds: float | None = None,
    seed: int = 1,
    method: str | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Find the γ with the most expected P&L whose daily risk or VaR is within a limit.

    `facts["binds"]` says whether the limit costs any P&L. If it does not, the answer is the γ with
    least risk of those that earn as much as the best, within the 95% error of the difference. So
    no point of `frontier(market, gammas)` within the limit clearly earns more on the same tape.
    `facts["gamma"]` is None if no γ will do, and `facts["reason"]` then says why.
    """
    if (risk is None) == (var is None):
        raise InputError("Give one limit: either a daily risk or a daily VaR.")
    measure = "risk" if var is None else "var"
    limit = limits.MONEY.check(risk if var is None else var, measure)
    confidence = limits.CONFIDENCE.check(confidence, "confidence")
    values, cases = _cases(market, gammas)
    method = chosen_method(market, method)
    seed, length = checked_seed(seed), runs.checked_seconds(seconds, cases)
    per_second = _case(riccati_policy(market)).work_per_second
    require_within_limit(length, [(_MOST_TRIALS + len(values)) * per_second])
    workers = Workers(executor, progress)
    each = length * per_second + solving_work(market, method)
    workers.plan((_USUAL_TRIALS + len(values)) * each)

    seen: dict[float, Outcome] = {}

    def trial(policy: Policy, outcome: Outcome) -> GammaTrial:
        seen[outcome.market.risk_aversion] = outcome
        if var is None:
            level = outcome["risk"]
            top = level + (outcome.margin("risk") or 0)
        else:
            level = outcome.value_at_risk(confidence)
            top = outcome.value_at_risk_top(confidence)
        row = _point(outcome) | {measure: level, "within_limit": top <= limit}
        if var is not None:
            row["var_margin"] *= float(ndtri(confidence) / ndtri(VAR_CONFIDENCE))
        return GammaTrial(row, top, policy.warnings)

    def simulate(gammas: Sequence[float]) -> list[GammaTrial]:
        policies = [runs.improved(workers, riccati_policy(market, g), method) for g in gammas]
        outcomes = runs.outcomes(workers, map(_case, policies), seed, length)
        return list(map(trial, policies, outcomes))

    def estimate(gamma: float) -> float | None:
        found = quick_estimate(runs.improved(workers, riccati_policy(market, gamma), method), seed)
        if found is None:
            return None
        return found["risk"] if var is None else found.value_at_risk(confidence)

    search = LimitSearch(simulate, limit, sparing=is_slow_to_solve(market, method))
    is_long = each > _ESTIMATES_PER_TRIAL * (_ESTIMATE_WORK + solving_work(market, method))
    search.find_edge(market.risk_aversion, estimate if is_long else None)
    to_edge = set(search.tried)
    search.survey(values)
    search.climb()
    workers.close()

    facts, warnings = _verdict(search, seen, measure, limit, market.reference)
    tables = {
        "trials": search.table(to_edge | ({facts["gamma"]} - {None})),
        "candidates": search.table(search.tried),
    }
    arguments = {measure: limit, "confidence": confidence, "gammas": values, "method": method}
    arguments |= {"seconds": length, "seed": seed}
    return Report("limit", market, arguments, tables, facts, (*warnings, *workers.warnings))


def _verdict(
    search: LimitSearch, seen: dict[float, Outcome], measure: str, limit: float, reference: str
) -> tuple[dict[str, Any], list[str]]:
    name = "risk" if measure == "risk" else "VaR"
    facts: dict[str, Any] = {"measure": measure, "limit": limit, "gamma": None, "reason": None}
    facts["binds"] = search.binds
    if not (best := search.best):
        facts["reason"] = (
            f"No γ up to {HIGHEST_GAMMA:,.0f} meets the limit while clients still deal."
        )
        if dealing := [each.row for each in search.tried.values() if each.row["trades"] > 0]:
            least = min(dealing, key=lambda row: row[measure])
            facts["reason"] += (
                f" The least {name} found is {least[measure]:,.0f} {reference}, at γ = "
                f"{least['gamma']:,g}: each trade is carried for a while before it is hedged or "
                "offset. Raise the limit, or cut the largest sizes or the cost of hedging fast."
            )
        return facts, []
    richest = best
    if not facts["binds"]:
        allowed = (each for each in search.tried.values() if each.is_allowed)
        tied = (e for e in allowed if not _earns_more(seen[richest.gamma], seen[e.gamma]))
        best = min(tied, key=lambda each: each.row[measure])
    facts |= {key: float(best.row[key]) for key in ("gamma", "expected_pnl", "risk", "var")}
    warnings = []
    if best is not richest:
        cut = 1 - best.row[measure] / (richest.row[measure] or 1)
        warnings.append(
            f"The limit does not bind. γ = {richest.gamma:g} earns most, but γ = {best.gamma:g} is "
            f"chosen: it has {cut:.0%} less {name}, and the {richest.pnl - best.pnl:,.0f} "
            f"{reference} a day that it gives up is within the simulation's error."
        )
    elif not facts["binds"]:
        warnings.append(
            f"The limit does not bind: of all the γ tried, {best.gamma:g} earns most, and its "
            f"{name} is only {best.row[measure]:,.0f} {reference}. A higher γ may cut risk for "
            "little P&L, so choose from the frontier."
        )
    if best.pnl <= 0:
        warnings.append("The book loses money at the γ that this limit needs. Raise the limit.")
    return facts, [*warnings, *best.warnings]


def _earns_more(one: Outcome, other: Outcome) -> bool:
    """Say whether one run's lead in P&L is beyond the error of the difference, on one tape."""
    lead = one["expected_pnl"] - other["expected_pnl"]
    return lead > 0 and lead > (one.margin("expected_pnl", less=other) or 0)


def _beaten_warnings(outcomes: Sequence[Outcome]) -> list[str]:
    """Warn of each γ for which another has less risk and, beyond the margin, more P&L."""

    def beats(one: Outcome, other: Outcome) -> bool:
        return one["risk"] < other["risk"] and _earns_more(one, other)

    beaten = [each for each in outcomes if any(beats(other, each) for other in outcomes)]
    names = listed(f"{each.market.risk_aversion:g}" for each in beaten)
    text = f"Do not choose γ = {names}: another γ here has both more P&L and less risk."
    return [text] if beaten else []


def _cases(market: Market, gammas: Iterable[float]) -> tuple[list[float], list[SimulationCase]]:
    values = limits.RISK_AVERSION.check_each(gammas, "gammas", MOST_GAMMAS)
    return values, [_case(riccati_policy(market, gamma)) for gamma in values]


def _case(policy: Policy) -> SimulationCase:
    return SimulationCase(policy, policy.market)


def _point(outcome: Outcome) -> dict[str, Any]:
    return {"gamma": outcome.market.risk_aversion} | runs.measures(outcome)
