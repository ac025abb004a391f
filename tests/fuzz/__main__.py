"""Fuzz the readers for longer than the tests do, under a cap on time and memory.

python -m tests.fuzz SECONDS [READER ...]
"""

import random
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from contextlib import suppress
from itertools import count
from pathlib import Path

from fxmm_core.support.errors import FxmmError
from tests.fuzz.fuzzing import READERS, spoilt

MOST_SECONDS, MOST_BYTES = 5, 2_000_000_000  # of the processor for one input, and of memory


class TooSlow(BaseException):
    """No reader's own handler catches this."""


def stop(*_):
    raise TooSlow


def fault_of(name, seed, path):
    """Return where one spoilt input fails, or None if it gives a result or one of our errors."""
    read, samples = READERS[name]
    chance = random.Random(seed)
    path.write_bytes(spoilt(chance.choice(samples), chance, 100_000 if seed % 4 == 0 else 30))
    signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
    try:
        with suppress(FxmmError):
            read(path)
    except (Exception, TooSlow) as error:
        ours = [f for f in traceback.extract_tb(error.__traceback__) if "fxmm_core" in f.filename]
        return f"{type(error).__name__} at {ours[-1].filename}:{ours[-1].lineno}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return None


def main(seconds, names):
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, resource.RLIM_INFINITY))
    signal.signal(signal.SIGPROF, stop)
    warnings.simplefilter("error", RuntimeWarning)
    faults, end = set(), time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as folder:
        for seed in count():
            for name in names:
                if (fault := fault_of(name, seed, Path(folder, "input"))) and fault not in faults:
                    faults.add(fault)
                    print(f"{name}, seed {seed}: {fault}", flush=True)
            if time.monotonic() > end:
                print(f"{(seed + 1) * len(names):,} inputs, {len(faults)} faults")
                return bool(faults)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]), sys.argv[2:] or list(READERS)))
