"""Compiles numba's kernels before a page needs them.

Compiling holds the GIL for seconds, so a child process first fills the disk cache if it is empty,
and this process only loads it.
"""

import atexit
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

_CHILD_TIMEOUT = 120  # seconds for a child, after which this process compiles for itself

engine_ready = threading.Event()
_triangle_ready, _triangle_lock = threading.Event(), threading.Lock()
_threads: dict[int, threading.Thread] = {}  # by process, since a fork leaves its threads behind


def compile_in_background() -> None:
    """Start compiling all the kernels on a thread, once in each process."""
    if (process := os.getpid()) not in _threads:
        thread = threading.Thread(target=_compile_all, name="compile", daemon=True)
        if _threads.setdefault(process, thread) is thread:
            thread.start()


def await_triangle() -> None:
    """Block until the triangle's kernels are ready, without waiting for the engine's."""
    with _triangle_lock:
        if not _triangle_ready.is_set():
            from fxmm_core.options.triangle.kernels import advance, draw, gather

            _compile_in_child_then_load(compile_triangle, (advance, draw, gather))
            _triangle_ready.set()


def compile_engine() -> None:
    from fxmm_core.conventions.units import TICK_SECONDS
    from fxmm_core.dealer.market.read import load_market
    from fxmm_core.dealer.simulation.run import Run
    from fxmm_core.dealer.solvers import solve

    Run(solve(load_market("eurusd"), method="refined"), 1, TICK_SECONDS).step()


def compile_triangle() -> None:
    """Compile the triangle's kernels by calling them with the right types and no paths."""
    from fxmm_core.options.triangle import kernels

    row, table = np.zeros(0), np.zeros((2, 0))
    scales, square = np.ones(3), np.zeros(kernels.SCRATCH)
    kernels.draw(np.random.default_rng(0), row)
    kernels.gather(table, row, scales, square, square, square)
    kernels.advance(table, table, 0.0, scales, square, square, row, row, row, square)


def _compile_all() -> None:
    try:
        from fxmm_core.dealer.simulation.engine.loop import advance
        from fxmm_core.dealer.solvers.refined.kernels import add_client_flow

        _compile_in_child_then_load(compile_engine, (advance, add_client_flow))
    finally:
        engine_ready.set()
    await_triangle()


def _compile_in_child_then_load(compile_: Callable[[], None], kernels: Sequence[object]) -> None:
    from fxmm_core.support.compiling import is_on_disk

    if not all(map(is_on_disk, kernels)):
        _compile_in_child(compile_)
    compile_()


def _compile_in_child(compile_: Callable[[], None]) -> None:
    script = f"import {__name__} as warming; warming.{compile_.__name__}()"
    with suppress(OSError, subprocess.TimeoutExpired):
        command = [sys.executable, "-P", "-c", script]
        nowhere = subprocess.DEVNULL
        with subprocess.Popen(command, stdout=nowhere, stderr=nowhere) as child:
            atexit.register(child.kill)  # a server that stops leaves no process behind
            try:
                child.wait(_CHILD_TIMEOUT)
            finally:
                child.kill()
