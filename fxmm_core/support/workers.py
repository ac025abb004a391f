"""The sharing of long work among an executor's workers.

A job goes to a worker for a fraction of a second, and comes back advanced. So the result does not
depend on who ran which slice, a lost worker loses one slice, and others get their turn between
slices.
"""

import heapq
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    FIRST_EXCEPTION,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import contextmanager
from functools import cache
from typing import Any, Protocol, TypeVar

from fxmm_core.support.clusters import RollCall
from fxmm_core.support.errors import FxmmError, InputError, shown

Progress = Callable[[float], None] | None

_SLICE_SECONDS = 0.15
_WAKE_SECONDS = 0.2  # how often a wait checks whether it should go on
_ASSUMED_WORKERS = 32  # of an executor that does not say


class Job(Protocol):
    """Resumable work, done in small steps. `work_done` is in the units of `Workers.plan`.

    A job that sets `stays_in_thread` is run by the study's own thread, and goes to no worker.
    """

    @property
    def finished(self) -> bool: ...

    @property
    def work_done(self) -> float: ...

    def step(self) -> object: ...


AnyJob = TypeVar("AnyJob", bound=Job)
T = TypeVar("T")


def advance_slice(job: AnyJob) -> AnyJob:
    deadline = time.monotonic() + _SLICE_SECONDS
    while not job.finished and time.monotonic() < deadline:
        job.step()
    return job


def core_count() -> int:
    """Count the cores that this process may use, which in a container are not all of them."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def local_cores() -> Executor:
    """Return the shared thread pool. Threads suffice, as the engine releases the GIL."""
    return ThreadPoolExecutor(core_count(), thread_name_prefix="fxmm-worker")


class Workers:
    """One study's use of an executor. An exception from `progress` cancels the study."""

    def __init__(self, executor: Executor | None, progress: Progress) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"executor: {shown(executor)} is not a concurrent.futures.Executor.")
        self._executor = executor or local_cores()
        self._roll_call = RollCall.of(executor)
        self._progress = progress
        self._planned = self._done = 0.0
        self._lock, self._stopped = threading.Lock(), threading.Event()
        self.warnings: list[str] = []

    def plan(self, work: float) -> None:
        """Add to the total work that progress is measured against."""
        self._planned += work

    def finish(
        self, jobs: Sequence[AnyJob], turn: Callable[[int, AnyJob], Any] = lambda n, _: n
    ) -> list[AnyJob]:
        """Run the jobs to their ends and return them, as copies if another process ran them.

        Of the jobs that wait for a slice, the one with the least `turn(index, job)` goes first.
        """
        latest = list(jobs)
        waiting = sorted((turn(n, job), n) for n, job in enumerate(jobs))  # a heap
        running: dict[Future[AnyJob], tuple[int, float, Executor]] = {}
        try:
            while waiting or running:
                # A short queue keeps the workers fed, and lets other studies in.
                capacity = 2 * getattr(self._executor, "_max_workers", _ASSUMED_WORKERS)
                while waiting and len(running) < capacity:
                    n, executor = heapq.heappop(waiting)[1], self._executor
                    place = n, latest[n].work_done, executor
                    running[_submit(executor, latest[n])] = place
                gained = 0.0
                for future in wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done:
                    n, before, executor = running.pop(future)
                    latest[n] = self._collect(future, executor) or latest[n]
                    gained += latest[n].work_done - before
                    if not latest[n].finished:
                        heapq.heappush(waiting, (turn(n, latest[n]), n))
                if self._roll_call and self._roll_call.has_failed():
                    self._fall_back("its scheduler or a worker stopped answering")
                    for future, (n, _, executor) in list(running.items()):
                        if executor is not local_cores():
                            future.cancel()
                            del running[future]
                            heapq.heappush(waiting, (turn(n, latest[n]), n))
                self._report(gained)
        finally:
            for future in running:
                future.cancel()
        return latest

    @contextmanager
    def part(self, work: float) -> Iterator[Callable[[float], None]]:
        """Yield a progress callback for planned `work` that is done in this thread."""
        counted = 0.0

        def report(share: float) -> None:
            nonlocal counted
            gained, counted = max(share - counted, 0), max(share, counted)
            self._report(gained * work)

        yield report
        report(1)

    def together(self, tasks: Sequence[Callable[[], T]]) -> list[T]:
        """Run tasks that each call `finish` many times, side by side."""
        with ThreadPoolExecutor(len(tasks), thread_name_prefix="fxmm-study") as threads:
            futures = [threads.submit(task) for task in tasks]
            try:
                for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                    future.result()
                return [future.result() for future in futures]
            except BaseException:
                self._stopped.set()
                raise

    def close(self) -> None:
        if self._progress:
            self._progress(1.0)

    def _collect(self, future: Future[AnyJob], executor: Executor) -> AnyJob | None:
        """Return a slice's job, or None if a remote executor failed and the slice must be rerun."""
        try:
            return future.result()
        except FxmmError:
            raise
        except Exception as error:
            if executor is local_cores():
                raise
            self._fall_back(type(error).__name__)
            return None

    def _fall_back(self, cause: str) -> None:
        with self._lock:
            if self._executor is not local_cores():
                self._executor = local_cores()
                self.warnings.append(
                    f"The executor failed ({cause}), so this machine's cores finished the work, "
                    "with the same result. Check that its workers are up, and have this release "
                    "of fxmm."
                )

    def _report(self, gained: float) -> None:
        if self._stopped.is_set():
            raise CancelledError
        with self._lock:
            self._done += gained
            if self._progress:
                self._progress(min(self._done / (self._planned or 1), 0.99))


def _submit(executor: Executor, job: AnyJob) -> Future[AnyJob]:
    if getattr(job, "stays_in_thread", False):
        done: Future[AnyJob] = Future()
        done.set_result(advance_slice(job))
        return done
    try:
        return executor.submit(advance_slice, job)
    except Exception as error:  # a broken pool, or a cluster that has gone
        failed: Future[AnyJob] = Future()
        failed.set_exception(error)
        return failed
