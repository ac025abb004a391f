"""Studies that run for as long as some page is waiting for them.

A job is keyed by what it asks, so pages that ask the same share it. It stops once no page wants
it. Only its result is kept, in a cache.
"""

import logging
import threading
from collections.abc import Hashable, Iterable
from concurrent.futures import CancelledError, Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from cachetools import TTLCache

from fxmm_core.dashboard.jobs.cache import Result, Tabled, job_results, solved
from fxmm_core.dashboard.jobs.warming import await_triangle
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import improve
from fxmm_core.support.errors import FxmmError
from fxmm_core.support.workers import Progress

_MOST_RUNNING = 32
_ON_TRIANGLES = ("triangle", "accrual")
_PATIENCE = 90  # seconds; a browser lets a hidden tab ask once a minute
_QUICK = 0.1  # seconds that a poll waits for its job

# Each holds a whole file in memory and cannot be stopped, so few run at once.
_readers = threading.BoundedSemaphore(2)
# A poll that waits holds one of the server's threads, which the sliders need.
_waiters = threading.BoundedSemaphore(4)


@dataclass(frozen=True)
class Solving:
    """A slow method's policy, asked for like a study."""

    market: Market
    method: str
    study = "solve"

    @property
    def key(self) -> Hashable:
        return self.method, self.market.fingerprint

    def run(self, _: Executor | None, progress: Progress) -> Policy:
        return improve(solved(self.market), self.method, progress)

    def result(self) -> Policy | FxmmError | None:
        found = job_results.peek(self.key)
        return found if isinstance(found, Policy | FxmmError) else None


@dataclass(frozen=True)
class OnFiles:
    """A call on a browser's uploads. Their paths are in its key, so no other browser can ask it."""

    study: str
    call: "partial[Any]"
    simulates: bool = False

    @property
    def key(self) -> Hashable:
        keywords = dict(self.call.keywords)
        return self.study, keywords.pop("market", None), repr((self.call.args, keywords))

    def run(self, _: Executor | None, progress: Progress) -> Result:
        """Never on a cluster, since uploads stay on this machine."""
        if self.simulates:
            return self.call(progress=progress)
        with _readers:
            if progress:
                progress(0.0)  # it ends here if its page moved on while it waited
            return self.call()


class Task(Protocol):
    """Such as a study's `Request`, or one of the above."""

    @property
    def study(self) -> str: ...

    @property
    def key(self) -> Hashable: ...

    def run(self, executor: Executor | None, progress: Progress, /) -> Tabled | Policy: ...


@dataclass
class _Job:
    progress: float = 0.0
    ended: threading.Event = field(default_factory=threading.Event)


class Jobs:
    def __init__(self, executor: Executor | None) -> None:
        self._executor = executor
        self._running: dict[Hashable, _Job] = {}
        self._wanted: TTLCache[str, set[Hashable]] = TTLCache(10_000, _PATIENCE)
        self._lock = threading.Lock()
        self._stopped = False

    def stop(self) -> None:
        """End every job quietly, as the server stops."""
        with self._lock:
            self._stopped = True
            self._wanted.clear()

    def watch(self, watcher: str, requests: Iterable[Task]) -> None:
        """Say all that one page now waits for."""
        keys: set[Hashable] = {request.key for request in requests}
        with self._lock:
            self._wanted[watcher] = keys

    def push(self, request: Task) -> float | None:
        """Start the job if need be. Returns its progress, or None if it has to wait its turn."""
        with self._lock:
            job = self._running.get(request.key)
            if job is None:
                if job_results.peek(request.key) is not None:
                    return 1.0
                if len(self._running) >= _MOST_RUNNING:
                    return None
                job = self._running[request.key] = _Job()
                threading.Thread(
                    target=self._run, args=(request, job), name="fxmm-job", daemon=True
                ).start()
        if _waiters.acquire(blocking=False):
            job.ended.wait(_QUICK)
            _waiters.release()
        return job.progress

    def _run(self, request: Task, job: _Job) -> None:
        def progress(share: float) -> None:
            job.progress = share
            with self._lock:
                if share < 1 and not any(key in keys for keys in self._wanted.values()):
                    raise CancelledError

        key = request.key
        try:
            if request.study in _ON_TRIANGLES:
                await_triangle()
            job_results.get(key, lambda: request.run(self._executor, progress))
        except CancelledError:
            pass
        except Exception as error:
            if self._stopped:  # its workers have gone, which is no fault of the study
                return
            if not isinstance(error, FxmmError):
                logging.getLogger(__name__).exception("A %s study failed", request.study)
                error = FxmmError("The server failed on this setting. Try another, or reset it.")
            # A traceback holds its frames, and with them all that the job had read.
            refusal = error.with_traceback(None)
            refusal.__cause__ = refusal.__context__ = None
            job_results.get(key, lambda: refusal)
        finally:
            with self._lock:
                del self._running[key]
            job.ended.set()
