"""The search over γ for the most expected P&L within a limit on daily risk or VaR.

P&L need not fall as γ rises: with desk rules, or where a solver is approximate, it can peak at a γ
that is well inside the limit. So finding where the limit is met is only the first step.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

import pandas as pd
from scipy.optimize import brentq

LOWEST_GAMMA, HIGHEST_GAMMA = 0.01, 1e5
_MOST_STEPS = 4  # towards a peak of P&L
_FINEST_RATIO = 2.0  # between a peak's γ and the next tried: P&L is flat there
_FAR_STEP, _NEAR_STEP = 0.5, 0.01  # the least first step in log γ, from a guess and an estimate
_AT_LIMIT = 0.95  # of the limit
_NEAR_ENOUGH = 0.99  # of the limit: closing the rest would add about 0.25% to P&L
_WELL_BELOW = 1.2  # a ratio of γ that moves risk by more than that 1%
_SPARSE_RATIO = 2.5  # between γ that breach the limit, which serve only to draw the curve

# Gives the limited measure at a γ far more quickly than a trial, or else None.
Estimator = Callable[[float], float | None]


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
    """The trials so far. `simulate` gives one for each γ in a list, all on one tape.

    A `sparing` search is for trials that take seconds. It leaves out those that would add little.
    """

    def __init__(
        self,
        simulate: Callable[[Sequence[float]], list[GammaTrial]],
        limit: float,
        sparing: bool = False,
    ) -> None:
        self._simulate, self._limit, self._is_sparing = simulate, limit, sparing
        self.tried: dict[float, GammaTrial] = {}

    def try_each(self, gammas: Iterable[float]) -> None:
        if new := [gamma for gamma in gammas if gamma not in self.tried]:
            self.tried |= zip(new, self._simulate(new), strict=True)

    def survey(self, gammas: Iterable[float]) -> None:
        """Try each γ or, if sparing, each that does not lie close between two breaches."""
        if not self._is_sparing:
            self.try_each(gammas)
            return
        for gamma in sorted(gammas):
            if not self._is_among_breaches(gamma):
                self.try_each([gamma])

    def _is_among_breaches(self, gamma: float) -> bool:
        below = max((g for g in self.tried if g < gamma), default=None)
        above = min((g for g in self.tried if g > gamma), default=None)
        if below is None or above is None:
            return False
        is_close = min(gamma / below, above / gamma) < _SPARSE_RATIO
        # A γ that is well below one at the limit breaches it too.
        room = _NEAR_ENOUGH if above > _WELL_BELOW * gamma else 1
        return is_close and min(self.tried[below].top, self.tried[above].top / room) > self._limit

    def find_edge(self, start: float, estimate: Estimator | None = None) -> None:
        """Close in on the γ that just meets the limit, from a γ or from where estimates put it."""

        def top(gamma: float) -> float:
            self.try_each([gamma])
            found = self.tried[gamma].top
            is_near = self._is_sparing and _NEAR_ENOUGH <= found / self._limit <= 1
            return self._limit if is_near else found

        near = _estimated_edge(estimate, self._limit, start) if estimate else None
        _edge(top, self._limit, near or start, _NEAR_STEP if near else _FAR_STEP)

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


def _estimated_edge(estimate: Estimator, limit: float, start: float) -> float | None:
    """Find the edge by estimates. A γ that has none counts as the edge, so trials take over."""

    @cache
    def level(gamma: float) -> float:
        return limit if (found := estimate(gamma)) is None else found

    return _edge(level, limit, start, _FAR_STEP)


def _edge(
    level: Callable[[float], float], limit: float, start: float, least_step: float
) -> float | None:
    """Step in log γ until the limit is bracketed, and close in on it. Return None if it is not."""

    def excess(log_gamma: float) -> float:
        return math.log(max(level(_rounded(math.exp(log_gamma))), 1e-9) / limit)

    def within_range(log_gamma: float) -> float:
        return min(max(log_gamma, math.log(LOWEST_GAMMA)), math.log(HIGHEST_GAMMA))

    here = within_range(math.log(start))
    while True:
        if not (over := excess(here)):
            return math.exp(here)
        # This step should pass the limit, since risk falls at least as γ's fourth root.
        there = within_range(here + math.copysign(max(4 * abs(over), least_step), over))
        if there == here:
            return None
        if over * excess(there) <= 0:
            return math.exp(brentq(excess, here, there, xtol=0.01, maxiter=10, disp=False))
        here, least_step = there, min(2 * least_step, _FAR_STEP)


def _rounded(gamma: float) -> float:
    return float(f"{gamma:.3g}")
