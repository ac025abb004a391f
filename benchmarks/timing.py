"""Times rivals in turn, so that a noisy machine slows them alike."""

import statistics
import time
from collections.abc import Callable

# To end a child's script with. Linux starts a child's ru_maxrss at its parent's, so it reads VmHWM.
PEAK_BYTES = """
import resource, sys
if sys.platform == "linux":
    print(1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def median_seconds(*works: Callable[[], object], rounds: int) -> list[float]:
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds + 1):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]  # the first round warms up


def show(label: str, figure: str, target: str = "", met: bool = True) -> None:
    verdict = f"target {target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"  {label:<50}{figure:>12}   {verdict}".rstrip(), flush=True)
