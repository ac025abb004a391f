"""The search for a baseline's best dials, by simulation."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.simulation.tape import Tape
from fxmm_core.dealer.solvers.baselines import Baseline
from fxmm_core.dealer.studies.runs import SimulationCase, in_whole_days, outcomes
from fxmm_core.support.workers import Workers

OTHER_TAPE = 2**64  # added to the seed, so that no baseline is judged on the tape it was fitted to
_FIRST_STEP, _LOG_RANGE = np.log(2.5), np.log(100)
TRIALS_PER_DIAL = 18


def trials(baseline: Baseline) -> int:
    return TRIALS_PER_DIAL * len(baseline.start)


def trial_seconds(market: Market, seconds: float) -> float:
    return in_whole_days(market, max(seconds / 20, Tape(market, 0).stretch_seconds))


def best_dials(
    workers: Workers, baseline: Baseline, market: Market, seed: int, seconds: float
) -> dict[str, float]:
    """Maximise the objective over a baseline's dials, on one tape."""

    def objective(dials: dict[str, float]) -> float:
        case = SimulationCase(baseline.build(**dials), market)
        return outcomes(workers, [case], seed + OTHER_TAPE, seconds)[0]["objective"]

    return maximised(objective, baseline.start) if baseline.start else {}


def maximised(
    objective: Callable[[dict[str, float]], float], first: dict[str, float]
) -> dict[str, float]:
    """Return the best dials that Nelder–Mead finds from the `first`, on their logarithms."""

    def dials(logs: Floats) -> dict[str, float]:
        return dict(zip(first, np.exp(logs).tolist(), strict=True))

    def loss(logs: Floats) -> float:
        return -objective(dials(logs))

    start = np.log(list(first.values()))
    simplex = np.vstack([start, start + _FIRST_STEP * np.eye(len(start))])
    bounds = [(each - _LOG_RANGE, each + _LOG_RANGE) for each in start]
    budget = TRIALS_PER_DIAL * len(start)
    result = minimize(
        loss,
        start,
        method="Nelder-Mead",
        bounds=bounds,
        options={"initial_simplex": simplex, "maxfev": budget, "xatol": 0.05, "fatol": np.inf},
    )
    return dials(result.x)
