"""A day that ends: its closing time, the penalty on what is left, and drift by the clock."""

import datetime
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError, located, shown, suggestion

_KEYS = ("time", "penalty", "drift")
_DAY = int(SECONDS_PER_DAY)

Steps = tuple[tuple[int, float], ...]  # a clock time in seconds, and the drift from then on


def parse_clock(value: object) -> int:
    """Read "16:55" or "16:55:30" as seconds after midnight."""
    text = value.isoformat() if isinstance(value, datetime.time) else value
    match = isinstance(text, str) and re.fullmatch(
        r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([03]0))?", text.strip()
    )
    if not match:
        raise InputError(
            f'{shown(value)} is not a time of day. Write it like "16:55" or "16:55:30", from 00:00 '
            "to 23:59:30."
        )
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)


def clock_text(seconds: int) -> str:
    minutes, rest = divmod(seconds % _DAY, 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{rest:02}" if rest else text


def ticks_between(clock: int, later: int) -> int:
    """Return the ticks from one time of day to the next coming of another. Both are in seconds."""
    return round((later - clock) % _DAY / TICK_SECONDS)


@dataclass(frozen=True)
class Close:
    """The end of a 24-hour day, at `time`. Each position y left then costs `penalty`·y²."""

    time: int = 17 * 3600  # seconds after midnight
    penalty: float = 0.1
    drift: tuple[tuple[str, Steps], ...] = ()  # by currency, on top of its constant drift

    def drift_by_tick(self, currencies: tuple[str, ...]) -> Floats:
        """Return drifts shaped (ticks from the open, currencies). The last step wraps round."""
        clocks = (self.time + TICK_SECONDS * np.arange(TICKS_PER_DAY)) % _DAY
        drift = np.zeros((TICKS_PER_DAY, len(currencies)))
        for code, steps in self.drift:
            starts, values = np.array(steps).T
            drift[:, currencies.index(code)] = values[starts.searchsorted(clocks, "right") - 1]
        return drift

    def edited(self, changes: Mapping[str, object], code_of: Callable[[str], str]) -> "Close":
        close = self
        for key, value in changes.items():
            if key not in _KEYS:
                raise InputError(f"close: unknown key {shown(key)}. {suggestion(str(key), _KEYS)}")
            with located(f"close.{key}"):
                if key == "time":
                    close = replace(close, time=parse_clock(value))
                elif key == "penalty":
                    close = replace(close, penalty=limits.PENALTY.check(value))
                else:
                    steps = {code_of(code): _steps(each) for code, each in _table(value).items()}
                    close = replace(close, drift=tuple(sorted(steps.items())))
        return close


def _table(value: object) -> Mapping[str, object]:
    if not isinstance(value, Mapping) or not value:
        raise InputError(
            f'{shown(value)} is not a drift by time. Write EUR = {{ "15:30" = 200, "16:00" = 0 }}.'
        )
    return {str(key): each for key, each in value.items()}


def _steps(value: object) -> Steps:
    steps = {parse_clock(at): limits.DRIFT.check(each, at) for at, each in _table(value).items()}
    if len(steps) > limits.MAX_DRIFT_STEPS:
        raise InputError(f"there are {len(steps)} times; the limit is {limits.MAX_DRIFT_STEPS}.")
    return tuple(sorted(steps.items()))
