"""Correlations, each over the times that its two currencies share, made jointly valid."""

from collections.abc import Mapping
from itertools import combinations, combinations_with_replacement

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates import clock
from fxmm_core.calibration.rates.crossing import CrossedSeries
from fxmm_core.calibration.rates.returns import Returns, has_break
from fxmm_core.conventions.intervals import Z95
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.correlation import nearest_valid
from fxmm_core.support.errors import listed

_FEWEST_SHARED = 10
_NOTABLE_REPAIR = 0.01
_COLUMNS = ["pair", "correlation", "low", "high", "measured", "returns"]


def correlate(
    paths: Mapping[str, CrossedSeries], efficiency: Floats, half_life: float | None
) -> tuple[pd.DataFrame, list[str]]:
    """Tabulate every correlation with its 95% interval, and return any warnings.

    If the pairwise values are not jointly possible, the nearest valid matrix is given. Intervals
    use Fisher's z. `efficiency` is each currency's degrees of freedom per return, which fat tails
    lower.
    """
    codes = list(paths)
    measured, counts, effective = _pairwise(list(paths.values()), half_life)
    known = np.nan_to_num(measured).round(4)
    np.fill_diagonal(known, 1)
    valid = known if np.linalg.eigvalsh(known)[0] >= 0 else nearest_valid(known)
    freedom = effective * np.minimum.outer(efficiency, efficiency)
    margin = Z95 / np.sqrt(np.maximum(freedom - 3, 1e-6))
    centre = np.arctanh(np.clip(known, -0.999999, 0.999999))
    margin[np.isnan(measured)] = np.inf
    low = np.minimum(np.tanh(centre - margin), valid)
    high = np.maximum(np.tanh(centre + margin), valid)
    rows = [
        (codes[i] + codes[j], *(each[i, j] for each in (valid, low, high, measured, counts)))
        for i, j in combinations(range(len(codes)), 2)
    ]
    table = pd.DataFrame(rows, columns=_COLUMNS)
    return table, _warnings(table)


def _pairwise(
    paths: list[CrossedSeries], half_life: float | None
) -> tuple[Floats, np.ndarray, Floats]:
    """Return matrices of correlations (NaN if unmeasured), shared returns and effective counts."""
    shape = (len(paths), len(paths))
    measured, counts, effective = np.full(shape, np.nan), np.zeros(shape, int), np.zeros(shape)
    groups = _group_by_times(paths)
    logs = [np.log(np.column_stack([paths[at].values for at in group])) for group in groups]
    for one, other in combinations_with_replacement(range(len(groups)), 2):
        first, second = paths[groups[one][0]], paths[groups[other][0]]
        step = max(first.step, second.step)
        if one != other:
            places = np.minimum(np.searchsorted(second.times, first.times), len(second.times) - 1)
            shared = second.times[places] == first.times
            times = first.times[shared]
            both = np.hstack([logs[one][shared], logs[other][places[shared]]])
            step = max(step, clock.usual_step(times))
        elif len(groups[one]) > 1:
            times, both = first.times, logs[one]
        else:
            continue
        returns = Returns.of(times, both, step, half_life)
        block = np.ix_(groups[one], groups[other])
        counts[block], effective[block] = len(returns), returns.effective
        fewest = min(_FEWEST_SHARED, len(first.times) - 1, len(second.times) - 1)
        if len(returns) >= fewest and returns.effective > 2:
            matrix = _to_correlation(returns.covariance())
            measured[block] = matrix[: len(groups[one]), -len(groups[other]) :]
    counts, effective = np.maximum(counts, counts.T), np.fmax(effective, effective.T)
    return np.fmax(measured, measured.T), counts, effective


def _group_by_times(paths: list[CrossedSeries]) -> list[list[int]]:
    """Group currencies that have the same times, so that one matrix product correlates them."""
    groups: dict[object, list[int]] = {}
    for at, path in enumerate(paths):
        broken = has_break(np.diff(np.log(path.values))[:, None]).any()
        groups.setdefault(at if broken else path.times.tobytes(), []).append(at)
    return list(groups.values())


def _to_correlation(covariance: Floats) -> Floats:
    """Turn a covariance into correlations, which are 0 for a currency that never moves."""
    scale = np.sqrt(np.diag(covariance))
    scale = np.where(scale > 1e-12, scale, np.inf)
    return np.clip(covariance / np.outer(scale, scale), -1, 1)


def _warnings(table: pd.DataFrame) -> list[str]:
    warnings = []
    if unknown := table["pair"][table["measured"].isna()].tolist():
        warnings.append(
            f"The currencies of {listed(unknown, 4)} share too few dates, so their correlation is "
            "not measured. It is set to 0, or as near as the others allow."
        )
    repairs = (table["correlation"] - table["measured"]).abs().fillna(0)
    if len(table) and repairs.max() > _NOTABLE_REPAIR:
        furthest = table["pair"][int(repairs.argmax())]
        warnings.append(
            "Correlations from different periods were not jointly possible, so the nearest valid "
            f"set is given. That of {furthest[:3]} with {furthest[3:]} moved most, "
            f"by {repairs.max():.2f}."
        )
    return warnings
