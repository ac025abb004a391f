"""How much of the best objective each method gives up."""

from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import MINUTES_PER_DAY
from fxmm_core.dealer.analysis.curves import InventoryLine, inventory_scale
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import MOST_EXACT_CURRENCIES, riccati_policy, solving_work
from fxmm_core.dealer.solvers.exact import on_grid
from fxmm_core.dealer.studies import runs
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.runs import SimulationCase
from fxmm_core.support.errors import InputError, SolverError
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

_SIMULATED = ["expected_pnl", "expected_pnl_margin", "risk", "risk_margin", "var"]


def accuracy(
    market: Market,
    *,
    seconds: float | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Measure each method's long-run objective, on a grid or else by simulation.

    `seconds` and `seed` are those of the simulation. Desk rules are left out.
    """
    riccati, seed = riccati_policy(market).without_rules(), checked_seed(seed)
    if not market.is_long_run:
        raise InputError(
            "Accuracy is measured in the long run, and this market has "
            f"{market.clock_in_words or 'a horizon'}. Remove that, or simulate each method."
        )
    case, fits_grid = (
        SimulationCase(riccati, riccati.market),
        len(market.currencies) < MOST_EXACT_CURRENCIES,
    )
    length = runs.checked_seconds(seconds, [case, case])
    workers = Workers(executor, progress)
    workers.plan(solving_work(market, "refined"))
    workers.plan(solving_work(market, "exact") if fits_grid else 3 * length * case.work_per_second)
    policies = {"riccati": riccati, "refined": runs.improved(workers, riccati, "refined")}
    warnings = list(policies["refined"].warnings)
    if market.rules.in_force():
        warnings.append("Desk rules are left out here. Compare shows what they cost.")
    facts: dict[str, Any] = {"optimal_objective": None, "optimal_objective_margin": None}
    tables: dict[str, pd.DataFrame] = {}
    simulated = pd.DataFrame()
    if fits_grid:
        try:
            with workers.part(solving_work(market, "exact")) as report:
                policies["exact"], best, others = on_grid(riccati, list(policies.values()), report)
        except (InputError, SolverError) as error:
            cause = str(error).removesuffix(" Use the refined method.")
            warnings.append(f"{cause} So the objectives are simulated.")
        else:
            on_grids = dict(zip(policies, [*others, best], strict=True))
            objectives = {method: (each.objective, each.error) for method, each in on_grids.items()}
            tables["grids"] = pd.DataFrame({m: each.by_step for m, each in on_grids.items()})
            tables["grids"] = tables["grids"].rename_axis("step").reset_index()
            facts = {"optimal_objective": best.objective, "optimal_objective_margin": best.error}
            gain_margin = others[0].error + others[1].error
    if not tables:
        cases = [SimulationCase(policy, riccati.market) for policy in policies.values()]
        results = runs.outcomes(workers, cases, seed, length)
        objectives = {
            method: (each["objective"], each.margin("objective") or 0.0)
            for method, each in zip(policies, results, strict=True)
        }
        gain_margin = results[1].margin("objective", less=results[0]) or 0.0
        simulated = pd.DataFrame(map(runs.measures, results))[_SIMULATED]
    workers.close()

    for method in ("riccati", "refined"):
        facts[f"{method}_objective"], facts[f"{method}_objective_margin"] = objectives[method]
    facts["gain"] = objectives["refined"][0] - objectives["riccati"][0]
    facts["gain_margin"] = gain_margin
    methods = pd.DataFrame(
        [(method, *objective) for method, objective in objectives.items()],
        columns=["method", "objective", "objective_margin"],
    )
    optimal = facts["optimal_objective"] or np.nan
    methods["loss"] = (optimal - methods["objective"]) / abs(optimal)
    tables = {"methods": methods.join(simulated), "curves": _curves(policies)} | tables
    arguments = {"seconds": length, "seed": seed}
    return Report("accuracy", market, arguments, tables, facts, (*warnings, *workers.warnings))


def _curves(policies: dict[str, Policy]) -> pd.DataFrame:
    """Tabulate, along each currency, its net hedging and its busiest stream's smallest quote."""
    market, parts = policies["riccati"].market, []
    smallest, volumes = int(market.sizes.argmin()), market.intensity.sum(axis=1) @ market.sizes
    for axis, currency in enumerate(market.currencies):
        stream = int(np.argmax((1 + volumes) * np.abs(market.stream_legs[:, axis])))
        pair, tier = market.stream_names[stream]
        extent = round_up(3 * max(inventory_scale(policy, axis) for policy in policies.values()))
        line = InventoryLine(axis, extent, np.zeros(len(market.currencies)))
        books = line.books(line.grid[::2])
        for method, policy in policies.items():
            markups = policy.markups_at(books, np.array([stream]))[:, 0, :, smallest]
            net_hedging = policy.hedge_rates_at(books) @ market.legs[:, axis]
            labels = {"method": method, "currency": currency, "pair": pair, "tier": tier}
            values = {
                "inventory": books[:, axis],
                "bid_markup": markups[:, BID],
                "ask_markup": markups[:, ASK],
                "hedge_m_per_minute": net_hedging / MINUTES_PER_DAY,
            }
            parts.append(pd.DataFrame(labels | values))
    return pd.concat(parts, ignore_index=True)
