"""Calibrating from a large rate file, against a bare pandas.read_csv of it."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import PEAK_BYTES, at_most, median_seconds
from fxmm_core.calibration.rates import calibrate_rates
from fxmm_core.conventions.units import Floats

_ROWS = 1_000_000
_PAIRS = {"EURUSD": 1.1, "GBPUSD": 1.3, "USDCHF": 0.9, "USDJPY": 150.0}
_ONE_RUN = """
import sys, time
from fxmm_core.calibration.rates import calibrate_rates
start = time.perf_counter()
calibrate_rates(sys.argv[1])
print(time.perf_counter() - start)
"""


def main() -> None:
    layouts: dict[str, Callable[[Path], None]] = {
        "minute bars": _bars,
        "one close a minute": partial(_closes, rows=_ROWS),
        "ticks, day first, decimal commas": _ticks,
        "four pairs, long": _long,
        "milliseconds since 1970, and a close": _epochs,
        "date and clock apart": _apart,
        "packed times, no header": _packed,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "EURUSD.csv")
        for name, write in layouts.items():
            write(path)
            bare = partial(pd.read_csv, path, sep=";" if write in (_ticks, _packed) else ",")
            whole, read = median_seconds(partial(calibrate_rates, path), bare, rounds=3)
            at_most(f"{name} ({whole:.2f} s) ÷ read_csv", whole / read, 3)
        small, large = (_cost(path, rows) for rows in (_ROWS, 10 * _ROWS))
    for name, before, after in zip(("time", "peak memory"), small, large, strict=True):
        ratio = after / before
        at_most(f"{name} for ten times the rows", ratio, 12)


def _minutes(rows: int) -> pd.DatetimeIndex:
    minutes = pd.date_range("2000-01-03", periods=rows * 7 // 5 + 10_080, freq="min")
    return minutes[minutes.day_of_week < 5][:rows]


def _walk(rows: int, level: float = 1.1) -> Floats:
    steps = np.random.default_rng(int(10 * level)).normal(0, 5e-5, rows)
    return (level * np.exp(steps.cumsum())).round(5)


def _closes(path: Path, rows: int) -> None:
    pd.DataFrame({"time": _minutes(rows), "close": _walk(rows)}).to_csv(path, index=False)


def _epochs(path: Path) -> None:
    times = _minutes(_ROWS).as_unit("ms").astype(np.int64)
    pd.DataFrame({"timestamp": times, "close": _walk(_ROWS)}).to_csv(path, index=False)


def _apart(path: Path) -> None:
    times = _minutes(_ROWS)
    table = pd.DataFrame({"date": times.date, "time": times.time, "close": _walk(_ROWS)})
    table.to_csv(path, index=False)


def _bars(path: Path) -> None:
    close = _walk(_ROWS)
    sides = {"open": np.roll(close, 1), "high": close + 1e-4, "low": close - 1e-4, "close": close}
    pd.DataFrame(sides, _minutes(_ROWS).rename("time")).round(5).assign(volume=7).to_csv(path)


def _ticks(path: Path) -> None:
    waits = np.random.default_rng(1).integers(1, 600, _ROWS).cumsum()
    times = pd.Timestamp("2026-01-19") + pd.to_timedelta(waits, "ms")
    mid = _walk(_ROWS)
    table = pd.DataFrame({"time": times.strftime("%d.%m.%Y %H:%M:%S.%f"), "bid": mid})
    table.assign(ask=(mid + 2e-5).round(5)).to_csv(path, sep=";", decimal=",", index=False)


def _packed(path: Path) -> None:
    close, times = _walk(_ROWS), _minutes(_ROWS).strftime("%Y%m%d %H%M%S")
    bars = pd.DataFrame(np.column_stack([close, close + 1e-4, close - 1e-4, close]), times)
    bars.round(5).assign(volume=0).to_csv(path, sep=";", header=False)


def _long(path: Path) -> None:
    rows = _ROWS // len(_PAIRS)
    wide = {pair: _walk(rows, level) for pair, level in _PAIRS.items()}
    table = pd.DataFrame(wide, _minutes(rows)).rename_axis(index="time", columns="pair")
    table.stack().to_csv(path, header=["rate"])


def _cost(path: Path, rows: int) -> list[float]:
    """Measure seconds and peak bytes in a process of its own."""
    _closes(path, rows)
    command = [sys.executable, "-c", _ONE_RUN + PEAK_BYTES, str(path)]
    return [float(word) for word in subprocess.check_output(command, text=True).split()]
