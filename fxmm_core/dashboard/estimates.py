"""Simulations that sharpen for as long as some browser keeps asking for them.

Each request advances a run by a short slice of time. Nothing runs between requests, so a browser
that moves on to a newer setting has thereby cancelled the older run.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, Floats
from fxmm_core.dashboard.cache import Cache, policy_bytes
from fxmm_core.market.read import load_market
from fxmm_core.policy.policy import Policy
from fxmm_core.simulation.result import SimulationResult, summary
from fxmm_core.simulation.run import Run
from fxmm_core.simulation.work import seconds_within, work_per_second
from fxmm_core.solvers import solve

_SEED = 1
_FULL_SECONDS = 1e7
_FULL_WORK = 5e9  # a large market stops short, after about five seconds of computing
_FIRST_SLICE, _SLICE = 0.05, 0.35  # seconds

# One core is left for the sliders.
_cores = threading.BoundedSemaphore(max(1, (os.cpu_count() or 2) - 1))
engine_ready = threading.Event()


@dataclass(frozen=True, eq=False)
class Snapshot:
    result: SimulationResult
    pieces: tuple[Floats, ...]
    progress: float

    def samples(self, axes: tuple[int, ...]) -> Floats:
        return np.concatenate([piece[:, list(axes)] for piece in self.pieces])


class _Estimate:
    def __init__(self, policy: Policy) -> None:
        affordable = seconds_within(_FULL_WORK, work_per_second(policy, policy.market))
        self._run = Run(policy, _SEED, min(_FULL_SECONDS, affordable))
        self._pieces: list[Floats] = []
        self.lock = threading.Lock()
        self.latest: Snapshot | None = None
        samples = int(self._run.until / TICK_SECONDS) * len(policy.market.currencies)
        self.bytes = 8 * samples + 8 * policy_bytes(policy) + 1_000_000

    def sharpen(self, cancelled: Callable[[], bool]) -> None:
        deadline = time.monotonic() + (_SLICE if self.latest else _FIRST_SLICE)
        run = self._run
        while not run.finished:
            self._pieces.append(run.step().journal.inventory)
            if time.monotonic() > deadline or cancelled():
                break
        result = summary(run.outcome(), _SEED, run.policy.warnings)
        self.latest = Snapshot(result, tuple(self._pieces), run.now / run.until)


_estimates: Cache[_Estimate] = Cache(300, lambda estimate: estimate.bytes)


def sharpened(policy: Policy, cancelled: Callable[[], bool]) -> Snapshot | None:
    """The policy's simulation after one more slice; None if it has yet to get its first."""
    if not engine_ready.is_set():
        return None
    estimate = _estimates.get((policy.market, policy.method), lambda: _Estimate(policy))
    finished = estimate.latest is not None and estimate.latest.progress == 1
    # A request that waited long for a core would keep a server thread from the sliders.
    if not finished and _cores.acquire(timeout=0.05):
        try:
            with estimate.lock:
                estimate.sharpen(cancelled)
        finally:
            _cores.release()
    return estimate.latest


def compile_engine() -> None:
    Run(solve(load_market("eurusd")), _SEED, TICK_SECONDS).step()


@cache
def compile_in_background() -> None:
    def prepare() -> None:
        # Compiling holds the GIL for seconds, so another process fills numba's disk cache first.
        command = [sys.executable, "-P", "-m", "fxmm_core", "simulate", "eurusd", "--seconds", "30"]
        with suppress(OSError, subprocess.TimeoutExpired):
            subprocess.run(command, capture_output=True, timeout=120, check=False)
        try:
            compile_engine()
        finally:
            engine_ready.set()

    threading.Thread(target=prepare, name="compile", daemon=True).start()
