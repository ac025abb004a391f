"""Calibrating a synthetic request log, against a bare pandas.read_csv of it."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.timing import PEAK_BYTES, at_most, median_seconds, show
from fxmm_core import load_market, solve
from fxmm_core.calibration.flow import calibrate_flow
from fxmm_core.calibration.flow.export import simulated_requests, write_log
from fxmm_core.conventions.units import SECONDS_PER_DAY

_REQUESTS, _CLIENTS, _LONGER = 1_000_000, 2000, 10
_LINEAR = 1.25 * _LONGER  # with room for noise
_CHILD = """
import sys, time
from fxmm_core.calibration.flow import calibrate_flow
start = time.process_time()
for path in sys.argv[1:]:
    calibrate_flow(path)
print(time.process_time() - start)
"""


def _write(path: Path, requests: int, *, by_client: bool = False) -> Path:
    market, random = load_market("five"), np.random.default_rng(1)
    names = pd.Index([f"Client {n}" for n in range(_CLIENTS)])

    def with_clients(piece: pd.DataFrame) -> pd.DataFrame:
        codes = 2 * random.integers(_CLIENTS // 2, size=len(piece)) + piece["tier"].cat.codes
        return piece.drop(columns="tier").assign(client=pd.Categorical.from_codes(codes, names))

    seconds = SECONDS_PER_DAY * requests / market.intensity.sum()
    pieces = simulated_requests(solve(market), seconds, 1)
    write_log(path, map(with_clients, pieces) if by_client else pieces)
    return path


def _cost(*paths: Path) -> np.ndarray:
    """Measure processor seconds and peak bytes in a fresh process."""
    command = [sys.executable, "-c", _CHILD + PEAK_BYTES, *map(str, paths)]
    return np.array(subprocess.check_output(command).split(), float)


def main() -> None:
    with TemporaryDirectory() as folder:
        tiered = _write(Path(folder, "tiers.csv"), _REQUESTS)
        named = _write(Path(folder, "clients.csv"), _REQUESTS, by_client=True)
        for label, path in (("tiers", tiered), (f"{_CLIENTS:,} clients", named)):
            works = partial(pd.read_csv, path), partial(calibrate_flow, path)
            bare, whole = median_seconds(*works, rounds=3)
            show(f"calibrate a million requests, with {label}", f"{whole:.2f} s")
            at_most(f"with {label} ÷ read_csv", whole / bare, 3)
        long = _write(Path(folder, "long.csv"), _LONGER * _REQUESTS)
        idle, small, large = _cost(), _cost(tiered), _cost(long)
    show("peak memory for ten million", f"{large[1] / 1e6:,.0f} MB")
    for label, ratio in zip(("time", "memory"), (large - idle) / (small - idle), strict=True):
        at_most(f"ten million ÷ one million, {label}", ratio, _LINEAR)
