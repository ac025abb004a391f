"""The search over γ for the most expected P&L within a limit on daily risk or VaR.

P&L need not fall as γ rises: with desk rules, or where a solver is approximate, it can peak at a γ
that is well inside the limit. So finding where the limit is met is only the first step.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd
from scipy.optimize import brentq

LOWEST_GAMMA, HIGHEST_GAMMA = 0.01, 1e5
_MOST_STEPS = 4  # towards a peak of P&L
_FINEST_RATIO = 2.0  # between a peak's γ and the next tried: P&L is flat there
_AT_LIMIT = 0.95  # of the limit


class GammaTrial(NamedTuple):
    row: dict[str, Any]  # with `gamma`, `within_limit` and the metrics
    top: float  # of the 95% interval of the limited measure
    warnings: tuple[str, ...]

    @property
    def gamma(self) -> float:
        return float(self.row["gamma"])

    @property
    def pnl(self) -> float:
        return float(self.row["expected_pnl"])

    @property
    def is_allowed(self) -> bool:
        # A run in which nobody deals has no risk, but that is no way to meet a limit.
        return bool(self.row["within_limit"] and self.row["trades"] > 0)


class LimitSearch:
    """The trials so far. `simulate` gives one for each γ in a list, all on one tape."""

    def __init__(
        self, simulate: Callable[[Sequence[float]], list[GammaTrial]], limit: float
    ) -> None:
        self._simulate, self._limit = simulate, limit
        self.tried: dict[float, GammaTrial] = {}

    def try_each(self, gammas: Iterable[float]) -> None:
        if new := [gamma for gamma in gammas if gamma not in self.tried]:
            self.tried |= zip(new, self._simulate(new), strict=True)

    def find_edge(self, start: float) -> None:
        """Step from a γ until the limit is bracketed, and then close in on it."""
        ends = math.log(LOWEST_GAMMA), math.log(HIGHEST_GAMMA)
        here = min(max(math.log(start), ends[0]), ends[1])
        while here != (there := _next_log_gamma(here, self._excess(here), ends)):
            if self._excess(here) * self._excess(there) <= 0:
                brentq(self._excess, here, there, xtol=0.01, maxiter=10, disp=False)
                return
            here = there

    def climb(self) -> None:
        """Halve the gaps in log γ on each side of the best trial, until it is a peak of P&L."""
        for _ in range(_MOST_STEPS):
            if not (best := self.best):
                return
            below = max((g for g in self.tried if g < best.gamma), default=best.gamma)
            beyond = min(_FINEST_RATIO**4 * best.gamma, max(HIGHEST_GAMMA, best.gamma))
            above = min((g for g in self.tried if g > best.gamma), default=beyond)
            self.try_each(
                _rounded(math.sqrt(low * high))
                for low, high in ((below, best.gamma), (best.gamma, above))
                if high > _FINEST_RATIO * low
            )

    @property
    def best(self) -> GammaTrial | None:
        """The trial within the limit that earns most, or of equals the one with least risk."""
        allowed = (trial for trial in self.tried.values() if trial.is_allowed)
        return max(allowed, key=lambda trial: (trial.pnl, -trial.top), default=None)

    @property
    def binds(self) -> bool:
        """Whether the limit decides the answer: it is used up, or a breach of it earns more."""
        best = self.best
        return (
            best is None
            or best.top >= _AT_LIMIT * self._limit
            or any(t.pnl > best.pnl and t.top > self._limit for t in self.tried.values())
        )

    def table(self, gammas: Iterable[float]) -> pd.DataFrame:
        return pd.DataFrame(self.tried[gamma].row for gamma in sorted(gammas))

    def _excess(self, log_gamma: float) -> float:
        """Simulate at a γ, and return the log of the top of the 95% interval over the limit."""
        self.try_each([gamma := _rounded(math.exp(log_gamma))])
        return math.log(max(self.tried[gamma].top, 1e-9) / self._limit)


def _rounded(gamma: float) -> float:
    return float(f"{gamma:.3g}")


def _next_log_gamma(log_gamma: float, excess: float, ends: tuple[float, float]) -> float:
    """Take a step in log γ that should pass the limit: risk falls at least as γ's fourth root."""
    return min(max(log_gamma + math.copysign(max(4 * abs(excess), 0.5), excess), ends[0]), ends[1])
