"""Runs slow tasks in the background, for as long as some page is waiting for them.

A task describes the work, and a job is a task being run. Pages whose tasks have the same key share
one job, which stops once none of them wants it. Its result or its error is kept in a cache.
"""

import logging
import threading
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import CancelledError, Executor
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

from cachetools import TTLCache
from flask import current_app

from fxmm_core.dashboard.jobs.cache import Result, Tabled, job_results, solved
from fxmm_core.dashboard.jobs.warming import await_triangle, engine_ready
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import improve, solving_work
from fxmm_core.support.countdown import Countdown
from fxmm_core.support.errors import FxmmError
from fxmm_core.support.workers import Progress

JOBS = "FXMM_JOBS"  # in the server's config: its `JobRunner`

_MOST_RUNNING = 32
_ON_TRIANGLES = ("triangle", "accrual")
_ON_FILES = ("rates", "flow", "desk_files", "desk_review")
_ACTIVITIES = {
    "accuracy": "Solving each way",
    "solve": "Solving",
    "compare": "Tuning the baselines",
    "markets": "Running both markets",
    "cards": "Writing the cards",
    "limit": "Searching for γ",
    "sweep": "Sweeping",
    "replay": "Replaying",
    "desk_sample": "Drawing a synthetic desk",
    "desk_review": "Measuring",
    "triangle": "Calibrating",
    "accrual": "Pricing the accrual",
}
_PATIENCE = 90  # seconds; a browser lets a hidden tab ask once a minute
_QUICK = 0.1  # seconds that a poll waits for its job

# Each holds a whole file in memory and cannot be stopped, so few run at once.
_readers = threading.BoundedSemaphore(2)
# A poll that waits holds one of the server's threads, which the sliders need.
_waiters = threading.BoundedSemaphore(4)

_WORK_UNDER_A_SLIDER = 5e8  # about half a second


@dataclass(frozen=True)
class SolveTask:
    """The task of solving a market by the refined or the exact method."""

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

    def result_if_quick(self, among: int = 1) -> Policy | FxmmError | None:
        """Return the result, solving now if a slider could wait for `among` such solves."""
        is_quick = among * solving_work(self.market, self.method) <= _WORK_UNDER_A_SLIDER
        if self.method == "refined" and is_quick and self.result() is None:
            job_results.put(self.key, found := self.run(None, None))
            return found
        return self.result()


@dataclass(frozen=True)
class FileTask:
    """A call on a browser's uploads. Their paths are in its key, which no other browser knows."""

    study: str
    call: "partial[Any]"
    simulates: bool = False

    @property
    def key(self) -> Hashable:
        keywords = dict(self.call.keywords)
        return self.study, keywords.pop("market", None), repr((self.call.args, keywords))

    def run(self, _: Executor | None, progress: Progress) -> Result:
        """Make the call here and never on a cluster, since uploads stay on this machine."""
        if self.simulates:
            return self.call(progress=progress)
        with _readers:
            if progress:
                progress(0.0)  # it ends here if its page moved on while it waited
            return self.call()


@dataclass(frozen=True)
class StepTask:
    """One step of a longer piece of work. `settings` stand for all that its call depends on."""

    study: str
    settings: Hashable
    call: Callable[[Progress], Any]

    @property
    def key(self) -> Hashable:
        return self.study, self.settings

    def run(self, _: Executor | None, progress: Progress) -> Any:
        with _readers if self.study in _ON_FILES else nullcontext():
            if progress:
                progress(0.0)
            return self.call(progress)


class Task(Protocol):
    """Slow work for a page, such as a `StudyRequest`. `key` identifies its result."""

    @property
    def study(self) -> str: ...

    @property
    def key(self) -> Hashable: ...

    def run(self, executor: Executor | None, progress: Progress, /) -> Tabled | Policy: ...


@dataclass
class _Job:
    progress: float = 0.0
    countdown: Countdown = field(default_factory=Countdown)
    ended: threading.Event = field(default_factory=threading.Event)


class JobRunner:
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

    def watch(self, watcher: str, tasks: Iterable[Task]) -> None:
        """Record the tasks that one page waits for, in place of those that it wanted before."""
        keys: set[Hashable] = {task.key for task in tasks}
        with self._lock:
            self._wanted[watcher] = keys

    def status(self, task: Task, *, start: bool) -> tuple[str, float | None]:
        """Return what to tell the user of an unfinished task, and the share of it that is done."""
        if not (engine_ready.is_set() or task.study in (*_ON_FILES, *_ON_TRIANGLES, "cards")):
            return "Starting the simulator…", None
        share = self.push(task) if start else 0.0
        if share is None:
            return "Waiting for a free core…", None
        if task.study in _ON_FILES:
            activity = _ACTIVITIES.get(task.study, "Reading")
            return f"{activity}…{f' {share:.0%}' * (0 < share < 1)}", share
        doing = getattr(task, "doing", None)  # a task with stages names them itself
        activity = doing(share) if doing else _ACTIVITIES.get(task.study, "Simulating")
        job = self._running.get(task.key)
        return f"{activity}… {share:.0%}{job.countdown.words if job else ''}", share

    def push(self, task: Task) -> float | None:
        """Start the task if need be. Return its share done, or None if it has to wait its turn."""
        with self._lock:
            job = self._running.get(task.key)
            if job is None:
                if job_results.peek(task.key) is not None:
                    return 1.0
                if len(self._running) >= _MOST_RUNNING:
                    return None
                job = self._running[task.key] = _Job()
                threading.Thread(
                    target=self._run, args=(task, job), name="fxmm-job", daemon=True
                ).start()
        if _waiters.acquire(blocking=False):
            job.ended.wait(_QUICK)
            _waiters.release()
        return job.progress

    def _run(self, task: Task, job: _Job) -> None:
        def progress(share: float) -> None:
            job.progress = share
            job.countdown.update(share)
            with self._lock:
                if share < 1 and not any(key in keys for keys in self._wanted.values()):
                    raise CancelledError

        key = task.key
        try:
            if task.study in _ON_TRIANGLES:
                await_triangle()
            job_results.get(key, lambda: task.run(self._executor, progress))
        except CancelledError:
            pass
        except Exception as error:
            if self._stopped:  # its workers have gone, which is no fault of the study
                return
            if not isinstance(error, FxmmError):
                logging.getLogger(__name__).exception("A %s study failed", task.study)
                error = FxmmError("The server failed on this setting. Try another, or reset it.")
            # A traceback holds its frames, and with them all that the job had read.
            refusal = error.with_traceback(None)
            refusal.__cause__ = refusal.__context__ = None
            job_results.get(key, lambda: refusal)
        finally:
            with self._lock:
                del self._running[key]
            job.ended.set()


def current_runner() -> JobRunner:
    """Return the runner of the app that is serving this request."""
    return current_app.config[JOBS]
