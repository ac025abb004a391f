"""Lets runs on the same tape draw each of its chunks once.

The process keeps the chunks last used, within a budget that holds a tape of the usual length. Runs
on a longer tape advance side by side, so that each finds the chunk that another has just drawn.
"""

import threading
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from cachetools import LRUCache, cached

from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.tape import Chunk, Tape
from fxmm_core.support.workers import Workers

# Markets that differ only in these fields have the same tape.
_NOT_ON_TAPE = ("risk_aversion", "rules", "horizon", "method", "psi", "eta", "phi", "impact")
_MOST_BYTES = 100_000_000
_MOST_SIDE_BY_SIDE = 32  # a run under way holds its policy's arrays, and a sweep has hundreds


@dataclass(frozen=True, eq=False)
class SharedTape(Tape):
    """A tape whose chunks other runs read too, so nothing may write to them."""

    @cached_property
    def key(self) -> tuple[bytes, int]:
        blanks: dict[str, Any] = dict.fromkeys(_NOT_ON_TAPE)
        return replace(self.market, **blanks).fingerprint, self.seed

    def chunk(self, number: int) -> Chunk:
        return _kept_chunk(self, number)


def finish_on_shared_tapes(workers: Workers, runs: Sequence[Run]) -> list[Run]:
    """Finish the runs, a tape at a time. On each, the run that is furthest behind goes next."""
    counts = Counter[tuple[bytes, int]]()
    groups = []
    for run in runs:
        run.tape = tape = SharedTape(run.market, run.tape.seed)
        groups.append((tape.key, counts[tape.key] // _MOST_SIDE_BY_SIDE))
        counts[tape.key] += 1
    return workers.finish(runs, turn=lambda n, run: (groups[n], run.now))


def _bytes_in(value: object) -> int:
    if isinstance(value, Chunk):
        value = tuple(vars(value).values())
    if isinstance(value, tuple):
        return sum(map(_bytes_in, value))
    return value.nbytes if isinstance(value, np.ndarray) else 0


@cached(
    LRUCache(_MOST_BYTES, _bytes_in),
    key=lambda tape, number: (tape.key, number),
    condition=threading.Condition(),  # a thread waits for a chunk that another is drawing
)
def _kept_chunk(tape: SharedTape, number: int) -> Chunk:
    return Tape.chunk(tape, number)
