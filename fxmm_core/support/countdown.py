"""Says how long slow work has still to run, from its pace so far."""

import math
import time

# Before both of these the pace is a poor guide, and a short wait needs no forecast.
_LEAST_SECONDS, _LEAST_SHARE = 10, 0.05


class Countdown:
    def __init__(self) -> None:
        self._start: tuple[float, float] | None = None  # a time, and the share done by then
        self.words = ""  # such as ", about 40 s left", to follow a percentage

    def update(self, share: float) -> None:
        """Take note of the share that is done."""
        now = time.monotonic()
        if self._start is None:
            if share > 0:  # compiling and waiting for a core come before this, and do not recur
                self._start = now, share
            return
        seconds, done = now - self._start[0], share - self._start[1]
        is_known = seconds >= _LEAST_SECONDS and done >= _LEAST_SHARE and share < 1
        self.words = f", about {_roughly(seconds * (1 - share) / done)} left" if is_known else ""


def _roughly(seconds: float) -> str:
    return f"{10 * math.ceil(seconds / 10)} s" if seconds <= 90 else f"{seconds / 60:.0f} minutes"
