"""A desk's positions, rebuilt from its trades."""

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.clock import HOUR, Microseconds
from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.zones import to_local
from fxmm_core.review.desk.findings import Findings
from fxmm_core.review.desk.records import MILLION, DeskRecords

_SAMPLES = 20_000
_USUAL_GAPS_IN_A_CLOSURE = 20


def positions_at(records: DeskRecords, times: Microseconds) -> Floats:
    """Return the positions after every trade up to each time, as (times, `records.currencies`).

    They are in M of the reference currency, at the mids of that time.
    """
    done = records.times.searchsorted(times, "right")
    columns = [
        records.balances(code)[done] * records.mids.value(code, times) / MILLION
        for code in records.currencies
    ]
    return np.column_stack(columns)


def trading_times(records: DeskRecords, count: int) -> Microseconds:
    """Return evenly spaced times from the first trade to the last, skipping long closures."""
    gaps = np.diff(records.times)
    if not gaps.any():
        return records.times[:1]
    longest = max(HOUR, _USUAL_GAPS_IN_A_CLOSURE * float(np.median(gaps[gaps > 0])))
    elapsed = np.append(0, np.where(gaps > longest, 0, gaps).cumsum())
    wanted = np.linspace(0, elapsed[-1], count).astype(np.int64)
    trade = elapsed.searchsorted(wanted, "right") - 1
    return np.asarray(records.times[trade] + wanted - elapsed[trade])


def local_times(records: DeskRecords, times: Microseconds) -> pd.DatetimeIndex:
    """Return times as the desk's clock showed them."""
    return pd.DatetimeIndex(to_local(times, records.timezone).view("M8[us]"))


def positions_on(records: DeskRecords, day: str) -> pd.DataFrame:
    """Sample the positions from the first trade of a day, such as "2026-03-02", to its last."""
    times = records.times[local_times(records, records.times).normalize() == pd.Timestamp(day)]
    return _sampled(records, times[0] + np.linspace(0, np.ptp(times), _SAMPLES // 10).astype(int))


def measure_positions(records: DeskRecords) -> Findings:
    """Return samples of the positions while the desk trades, and each currency's extremes."""
    samples = _sampled(records, trading_times(records, _SAMPLES))
    after_trades = positions_at(records, records.times)
    summary = {
        "currency": records.currencies,
        "mean": samples.drop(columns="time").mean().to_numpy(),
        "lowest": after_trades.min(axis=0),
        "highest": after_trades.max(axis=0),
        "closing": after_trades[-1],
    }
    return Findings(tables={"positions": pd.DataFrame(summary), "sample_positions": samples})


def _sampled(records: DeskRecords, times: Microseconds) -> pd.DataFrame:
    samples = pd.DataFrame(positions_at(records, times), columns=list(records.currencies))
    samples.insert(0, "time", local_times(records, times))
    return samples
