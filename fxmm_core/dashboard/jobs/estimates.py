"""Quick estimates, and simulations that sharpen for as long as some browser keeps asking for them.

Each request advances a run by a short slice of time. Nothing runs between requests, so a browser
that moves on to a newer setting has thereby cancelled the older run.
"""

import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dashboard.jobs.cache import Cache, market_bytes, policy_bytes
from fxmm_core.dashboard.jobs.warming import engine_ready
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.estimate import QuickEstimate, quick_estimate
from fxmm_core.dealer.simulation.result import SimulationResult, summary
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.work import seconds_within, work_per_second
from fxmm_core.support.workers import core_count

_SEED = 1
_FULL_SECONDS = 1e7
_FULL_WORK = 5e9  # a large market stops short, after about five seconds of computing
_FIRST_SLICE, _SLICE = 0.05, 0.35  # seconds

# One core is left for the sliders.
_cores = threading.BoundedSemaphore(max(1, core_count() - 1))


@dataclass(frozen=True, eq=False)
class RunningEstimate:
    result: SimulationResult
    pieces: tuple[Floats, ...]
    progress: float

    def samples(self, axes: tuple[int, ...]) -> Floats:
        return np.concatenate([piece[:, list(axes)] for piece in self.pieces])


class _Estimate:
    def __init__(self, policy: Policy) -> None:
        self._run = Run(policy, _SEED, full_seconds(policy))
        self._pieces: list[Floats] = []
        self.lock = threading.Lock()
        self.latest: RunningEstimate | None = None

    @property
    def bytes(self) -> int:
        """The memory that the run takes so far. The cache is told again after each slice."""
        policy = self._run.policy
        own = policy_bytes(policy) + 2 * market_bytes(policy.market) + 1_000_000
        return own + sum(piece.nbytes for piece in self._pieces)

    def sharpen(self, cancelled: Callable[[], bool]) -> None:
        deadline = time.monotonic() + (_SLICE if self.latest else _FIRST_SLICE)
        run = self._run
        while not run.finished:
            self._pieces.append(run.step().journal.inventory)
            if time.monotonic() > deadline or cancelled():
                break
        result = summary(run.outcome(), _SEED, run.policy.warnings)
        self.latest = RunningEstimate(result, tuple(self._pieces), run.now / run.until)


_estimates: Cache[_Estimate] = Cache(300, lambda estimate: estimate.bytes)
_quick_estimates: Cache[QuickEstimate | None] = Cache(
    30, lambda found: 3 * market_bytes(found.market) + found.inventory.nbytes if found else 1_000
)


def _key(policy: Policy) -> Hashable:
    """Name a policy's run. Two times of day, held still, may share a market and differ in θ."""
    value = b"" if policy.schedule else policy.value.A.tobytes() + policy.value.B.tobytes()
    return policy.market.fingerprint, policy.method, value


def full_seconds(policy: Policy) -> float:
    """Return the length of the policy's full simulation."""
    return min(_FULL_SECONDS, seconds_within(_FULL_WORK, work_per_second(policy, policy.market)))


def quick(policy: Policy) -> QuickEstimate | None:
    """Return the estimate from the start of the full simulation, or None in a large market."""
    if policy.schedule:  # the time of day on screen must not change it
        policy = policy.before_close(len(policy.schedule.A) - 1)
    return _quick_estimates.get(_key(policy), lambda: quick_estimate(policy, _SEED))


def so_far(policy: Policy) -> RunningEstimate | None:
    """Return the policy's simulation as it stands, or None if it has not begun."""
    estimate = _estimates.peek(_key(policy))
    return estimate.latest if estimate else None


def sharpened(policy: Policy, cancelled: Callable[[], bool]) -> RunningEstimate | None:
    """Advance the policy's simulation by a slice, and return it, or None if it has not begun."""
    if not engine_ready.is_set():
        return None
    estimate = _estimates.peek(key := _key(policy))
    finished = estimate and estimate.latest and estimate.latest.progress == 1
    # A request that waited long for a core would keep a server thread from the sliders.
    if not finished and _cores.acquire(timeout=0.05):
        try:
            estimate = _estimates.get(key, lambda: _Estimate(policy))
            with estimate.lock:
                estimate.sharpen(cancelled)
                _estimates.put(key, estimate)
        finally:
            _cores.release()
    return estimate.latest if estimate else None
