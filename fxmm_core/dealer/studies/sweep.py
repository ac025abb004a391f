"""Every metric over a line or a grid of parameters, with the policy solved at each point."""

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from itertools import product

import numpy as np
import pandas as pd

from fxmm_core.dealer.market.market import Market, require_market
from fxmm_core.dealer.market.parameters import ParameterFamily, parameter, with_parameters
from fxmm_core.dealer.solvers import chosen_method, riccati_policy
from fxmm_core.dealer.studies import runs
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.runs import SimulationCase
from fxmm_core.support.errors import FxmmError, InputError, listed, shown
from fxmm_core.support.ranges import checked_seed
from fxmm_core.support.workers import Progress, Workers

MOST_CELLS = 900
_USUAL_STEPS = 7
_CELLS_AT_USUAL_LENGTH = 12


def sweep(
    market: Market,
    parameters: Mapping[str, Iterable[float]],
    *,
    seconds: float | None = None,
    seed: int = 1,
    method: str | None = None,
    executor: Executor | None = None,
    progress: Progress = None,
) -> Report:
    """Solve and simulate at each value of one parameter, or each pair of values of two."""
    require_market(market, "sweep")
    method = chosen_method(market, method)
    axes, seed = _axes(market, parameters), checked_seed(seed)
    cells = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    cases, refusals = {}, {}
    for cell in cells:
        try:
            edited = with_parameters(market, cell)
            case = SimulationCase(riccati_policy(edited), edited)
            if case.work_per_second:
                cases[_label(cell)] = case
        except FxmmError as error:
            refusals[_label(cell)] = str(error)
    reason = next(iter(refusals.values()), "")
    if not cases:
        raise InputError(f"No point of this sweep can be run. At {_label(cells[0])}: {reason}")
    share = min(1, _CELLS_AT_USUAL_LENGTH / len(cases))
    length = runs.checked_seconds(seconds, list(cases.values()), share)

    workers = Workers(executor, progress)
    prepared = runs.prepared(workers, list(cases.values()), method, length)
    cases = dict(zip(cases, prepared, strict=True))
    results = dict(zip(cases, runs.outcomes(workers, prepared, seed, length), strict=True))
    workers.close()
    rows = [
        {_column(key): value for key, value in cell.items()} | runs.measures(results[_label(cell)])
        for cell in cells
        if _label(cell) in results
    ]
    warnings = runs.merged_warnings({label: case.policy.warnings for label, case in cases.items()})
    if refusals:
        warnings.append(f"Left out {listed((f'({label})' for label in refusals), 3)}. {reason}")
    arguments = {"parameters": axes, "method": method, "seconds": length, "seed": seed}
    facts = {"parameters": {key: _column(key) for key in axes}}
    tables = {"points": pd.DataFrame(rows)}
    return Report("sweep", market, arguments, tables, facts, (*warnings, *workers.warnings))


def usual_span(family: ParameterFamily) -> str:
    return "{:g}:{:g}:{}".format(*family.usual, _USUAL_STEPS)


def read_values(family: ParameterFamily, text: str) -> list[float]:
    """Read a list, `5, 20, 100`, or a span and its steps, `5:500:7`. Empty gives the usual span."""
    text = text.strip() or usual_span(family)
    if ":" not in text:
        return family.allowed.check_each(family.allowed.parse_each(text), "values", MOST_CELLS)
    words = text.split(":")
    if len(words) != 3 or not words[2].strip().isdecimal() or len(words[2]) > 9:
        raise InputError(f"{shown(text)} is not a span. Write from:to:steps, such as 1:5:9.")
    low, high, steps = family.allowed.parse(words[0]), family.allowed.parse(words[1]), int(words[2])
    if not 2 <= steps <= MOST_CELLS:
        raise InputError(f"{steps} steps is out of range. Give 2 to {MOST_CELLS}.")
    spaced = np.geomspace if family.log and min(low, high) > 0 else np.linspace
    values = spaced(low, high, steps).round(12)
    for digits in range(2, 16):  # the fewest digits that keep the values evenly spaced
        inner = [float(f"{value:.{digits}g}") + 0.0 for value in values[1:-1]]
        if (np.abs(inner - values[1:-1]) <= 0.1 * np.abs(np.diff(values))[:-1]).all():
            break
    return [low, *inner, high]


def _axes(market: Market, parameters: Mapping[str, Iterable[float]]) -> dict[str, list[float]]:
    if not isinstance(parameters, Mapping) or len(parameters) not in (1, 2):
        raise InputError("A sweep takes one or two parameters, such as {'gamma': [5, 20, 100]}.")
    axes = {}
    for key, values in parameters.items():
        swept = parameter(market, key)
        if swept.key in axes:
            raise InputError(f"{swept.key} is given twice. Choose two different parameters.")
        axes[swept.key] = sorted(swept.family.allowed.check_each(values, swept.key, MOST_CELLS))
    if (cells := math.prod(map(len, axes.values()))) > MOST_CELLS:
        side = math.isqrt(MOST_CELLS)
        raise InputError(
            f"The sweep has {cells:,} points; the limit is {MOST_CELLS}, such as {side} by {side}."
        )
    return axes


def _column(key: str) -> str:
    """Name a parameter's column apart from the metrics, since `impact` is both."""
    return f"{key}_multiple" if key in runs.METRICS else key


def _label(cell: Mapping[str, float]) -> str:
    return ", ".join(f"{key} = {value:.15g}" for key, value in cell.items())
