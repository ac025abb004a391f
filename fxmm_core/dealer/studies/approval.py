"""The studies behind a paper that asks a risk committee to approve a policy."""

from bisect import bisect
from collections.abc import Hashable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import pandas as pd

from fxmm_core.dealer.analysis.daily import DailyPnl
from fxmm_core.dealer.analysis.position_use import PositionUse
from fxmm_core.dealer.market.edit import edit_market
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import with_parameters
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.work import LengthError
from fxmm_core.dealer.solvers import chosen_method, riccati_policy
from fxmm_core.dealer.solvers.refining_gain import refining_gain
from fxmm_core.dealer.studies import runs
from fxmm_core.dealer.studies.compare import compare
from fxmm_core.dealer.studies.frontier import USUAL_GAMMAS, DailyLimit, frontier, gamma_for_limit
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.session_cards import session_cards
from fxmm_core.dealer.studies.slow_solves import improve_once, is_slow_to_solve
from fxmm_core.dealer.studies.stress import blind_stress, usual_shocks
from fxmm_core.support.workers import Progress, Workers

# The shares of the work at which the later stages start.
_PROPOSAL, _STRESS, _COMPARE = 0.45, 0.5, 0.75


@dataclass(frozen=True)
class ApprovalRequest:
    """What the paper is to be about. With no `method`, the one that suits the market is used."""

    market: Market
    date: str  # whose clocks the cards follow
    limit: DailyLimit | None = None
    gammas: tuple[float, ...] = tuple(map(float, USUAL_GAMMAS))
    seconds: float | None = None
    seed: int = 1
    method: str | None = None
    study = "paper"

    @property
    def key(self) -> Hashable:
        return self

    def doing(self, share: float) -> str:
        """Name the stage that is under way when `run` reports this share as done."""
        first = "Searching for γ" if self.limit else "Tracing the frontier"
        stages = first, "Running the proposal", "Running the stresses", "Tuning the baselines"
        stage = bisect((_PROPOSAL, _STRESS, _COMPARE), share)
        return f"Step {stage + 1} of {len(stages)}: {stages[stage]}"

    def run(self, executor: Executor | None = None, progress: Progress = None) -> "Approval":
        def stage(start: float, end: float) -> Progress:
            return (lambda share: progress(start + share * (end - start))) if progress else None

        def choose(method: str) -> tuple[Report, Report | None, Market]:
            return _choose_gamma(self, method, executor, stage(0, _PROPOSAL))

        if self.seconds is not None:
            _require_length_for_stresses(self.market, self.seconds)
        method = _method_for(self, self.market)
        points, search, market = choose(method)
        # Riccati falls further short as γ rises, so the γ found may call for refining after all.
        if method == "riccati" and (method := _method_for(self, market)) != "riccati":
            points, search, market = choose(method)
        # Shorter runs beside it would be quicker, but their VaR could contradict the proposal's.
        seconds = points.arguments["seconds"]
        policy = improve_once(riccati_policy(market), method, stage(_PROPOSAL, _PROPOSAL))

        def beside(study: Any, start: float, end: float) -> Report:
            run = partial(study, market, seed=self.seed, method=method, executor=executor)
            try:
                return run(seconds=seconds, progress=stage(start, end))
            except LengthError:  # a thinner, shocked market can need a longer run
                if self.seconds is not None:
                    raise
                return run(progress=stage(start, end))

        workers = Workers(executor, stage(_PROPOSAL, _STRESS))
        return Approval(
            request=self,
            use=_limit_use(policy, self.seed, seconds, workers),
            frontier=points,
            search=search,
            cards=session_cards(policy, date=self.date),
            stress=beside(blind_stress, _STRESS, _COMPARE),
            compare=beside(compare, _COMPARE, 1),
        )


@dataclass(frozen=True, eq=False)
class Approval:
    """The proposed policy's own run, and the studies around it, all from one seed."""

    request: ApprovalRequest
    use: Report
    frontier: Report
    search: Report | None  # for the γ that meets the daily limit
    cards: Report
    stress: Report
    compare: Report

    @property
    def market(self) -> Market:
        """The market at the proposed γ, or at its own if no γ meets the limit."""
        return self.use.market

    @property
    def method(self) -> str:
        return self.use.arguments["method"]

    @property
    def basis(self) -> str:
        """Why γ is what it is: "limit", "limit_not_binding", "limit_not_met" or "market"."""
        if not self.search:
            return "market"
        if self.search.facts["gamma"] is None:
            return "limit_not_met"
        return "limit" if self.search.facts["binds"] else "limit_not_binding"

    @property
    def reports(self) -> list[Report]:
        found = (self.use, self.search, self.frontier, self.cards, self.stress, self.compare)
        return [each for each in found if each]

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        return {f"{r.study}_{name}": each for r in self.reports for name, each in r.tables.items()}


def _require_length_for_stresses(market: Market, seconds: float) -> None:
    """Refuse at once a length that would do for the search, but not for a shock that thins flow."""
    policy = riccati_policy(market)
    shocked = (with_parameters(market, each) for each in usual_shocks(market).values())
    runs.checked_seconds(seconds, [runs.SimulationCase(policy, m) for m in (market, *shocked)])


def _method_for(request: ApprovalRequest, market: Market) -> str:
    """Return the method asked for, or the market's, but refined if Riccati gives up too much."""
    method = chosen_method(market, request.method)
    if request.method or method != "riccati":
        return method
    gain = refining_gain(market)
    return "refined" if gain and gain.matters else method


def _choose_gamma(
    request: ApprovalRequest, method: str, executor: Executor | None, progress: Progress
) -> tuple[Report, Report | None, Market]:
    """Return the frontier with the proposed γ on it, any search for it, and the market at it."""
    market, limit = request.market, request.limit
    seconds = request.seconds
    if seconds is None and method == "refined":
        # The studies size a run for Riccati's policy, which is several times quicker to simulate.
        riccati = riccati_policy(market)
        refined = improve_once(riccati, method, lambda _: progress(0) if progress else None)
        seconds = runs.checked_seconds(None, [runs.SimulationCase(refined, market)])
    run: dict[str, Any] = {"seconds": seconds, "seed": request.seed, "method": method}
    run |= {"executor": executor, "progress": progress}
    gammas = sorted({*request.gammas, market.risk_aversion})
    if not limit:
        return frontier(market, gammas, **run), None, market
    search = gamma_for_limit(market, gammas=gammas, **limit.arguments, **run)
    market = edit_market(market, gamma=search.facts["gamma"])
    # The search has run the frontier, but gives VaR at the limit's confidence.
    tried = search.tables["candidates"]
    points = tried[tried["gamma"].isin([*gammas, market.risk_aversion])].reset_index(drop=True)
    if is_slow_to_solve(market, method):  # it skipped some of them, so its own trials fill the gaps
        points = tried
    return Report("frontier", market, search.arguments, {"points": points}), search, market


def _limit_use(policy: Policy, seed: int, seconds: float, workers: Workers) -> Report:
    market = policy.market
    run = Run(policy, seed, seconds, market, [PositionUse(market), DailyPnl()])
    workers.plan(seconds * run.work_per_second)
    (run,) = workers.finish([run])
    positions, days = cast(tuple[PositionUse, DailyPnl], run.observers)
    tables = {
        "proposal": pd.DataFrame([runs.measures(run.outcome())]),
        "positions": positions.table(),
        "daily": days.table(),
    }
    arguments = {"method": policy.method, "seconds": seconds, "seed": seed}
    facts = {"worst_drawdown": days.worst_drawdown}
    return Report("use", market, arguments, tables, facts, (*policy.warnings, *workers.warnings))
