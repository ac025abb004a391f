"""A calibrated model as tables. `moneyness` is ln(K/F)/√T, and `stdevs` is z."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.options.triangle.blocks import Capping
from fxmm_core.options.triangle.local_vol import LocalVol, SmileSlice
from fxmm_core.options.triangle.market import Triangle
from fxmm_core.options.triangle.model import CROSS_Z, CorrelationModel
from fxmm_core.options.triangle.repricing import mean_and_error

_SHOWN = np.abs(CROSS_Z) < 2.7  # beyond it few paths go
_SURFACE_TIMES = 24
_AVERAGED_STEPS = 8  # to steady f's noise


def local_vols(triangle: Triangle, vols: Sequence[LocalVol]) -> pd.DataFrame:
    """Tabulate each pair's local vol just before each of its expiries."""
    z, tables = np.linspace(-4, 4, 41), []
    for pair, each in zip(triangle.pairs, vols, strict=True):
        for smile, row in zip(each.slices, each.vol(each.times[1:], z), strict=True):
            coordinates = _coordinates(each, smile.years, z)
            strikes = smile.forward * np.exp(coordinates["moneyness"] * smile.years**0.5)
            names = {"pair": pair.name, "tenor": smile.tenor}
            tables.append(pd.DataFrame(names | coordinates | {"strike": strikes, "vol": 100 * row}))
    return pd.concat(tables, ignore_index=True)


def surface(triangle: Triangle, cross: LocalVol, model: CorrelationModel) -> pd.DataFrame:
    """Tabulate the local correlation by time and z, before it is capped at ±1."""
    ends = np.linspace(0, cross.times[-1], _SURFACE_TIMES + 1)[1:]
    tables = [_correlation(triangle, cross, model, years, 0) for years in ends]
    return pd.concat(tables, ignore_index=True)


def slices(triangle: Triangle, cross: LocalVol, model: CorrelationModel) -> pd.DataFrame:
    """Tabulate the local correlation just before each of the cross's expiries."""
    tables = {
        smile.tenor: _correlation(triangle, cross, model, smile.years, steps.start)
        for smile, steps in _periods(cross, model)
    }
    return pd.concat(tables, names=["tenor"]).reset_index("tenor").reset_index(drop=True)


def capping(cross: LocalVol, model: CorrelationModel, capped: Capping) -> pd.DataFrame:
    """Tabulate each period's ranges of capped strikes, with the peak share of paths in each."""
    rows = []
    for smile, steps in _periods(cross, model):
        strikes = smile.forward * np.exp(CROSS_Z * cross.stdev(np.array([smile.years])))
        counts = capped.by_node[steps]
        hit = np.flatnonzero(counts.any(axis=0))
        for run in filter(len, np.split(hit, np.flatnonzero(np.diff(hit) > 1) + 1)):
            share = counts[:, run].sum(axis=1).max()
            rows.append((smile.tenor, strikes[run[0]], strikes[run[-1]], share))
    return pd.DataFrame(rows, columns=["tenor", "low_strike", "high_strike", "share"])


def forwards(triangle: Triangle, cross: LocalVol, sums: Floats) -> pd.DataFrame:
    """Tabulate the error of each leg's simulated mean against its forward."""
    rows = [
        (smile.tenor, leg, miss / BPS, error / BPS)
        for smile, each in zip(cross.slices, sums, strict=True)
        for leg, miss, error in zip(triangle.legs, *mean_and_error(each), strict=True)
    ]
    return pd.DataFrame(rows, columns=["tenor", "currency", "miss_bps", "standard_error_bps"])


def _periods(cross: LocalVol, model: CorrelationModel) -> Iterator[tuple[SmileSlice, slice]]:
    for smile, start in zip(cross.slices, cross.times, strict=False):
        yield smile, slice(model.step_of(start), model.step_of(smile.years))


def _coordinates(vol: LocalVol, years: float, z: Floats) -> dict[str, Floats]:
    moneyness = z * vol.stdev(np.array([years])) / years**0.5
    return {"years": np.full(len(z), years), "stdevs": z.round(6), "moneyness": moneyness}


def _correlation(
    triangle: Triangle, cross: LocalVol, model: CorrelationModel, years: float, first_step: int
) -> pd.DataFrame:
    end = max(model.step_of(years), 1)
    f = model.f[max(end - _AVERAGED_STEPS, first_step) : end, _SHOWN].mean(axis=0)
    coordinates = _coordinates(cross, years, CROSS_Z[_SHOWN])
    return pd.DataFrame(coordinates | {"correlation": triangle.sign * f})
