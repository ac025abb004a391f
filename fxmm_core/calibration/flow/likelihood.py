"""Logistic fill curves by maximum likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.policy.clients import fill_probability

Mask = NDArray[np.bool_]
Stream = tuple[str, str]  # a pair and a tier

SAME_MARKUP = 1e-6  # bps
_MOST_STEPS = 80
_TOLERANCE = 1e-7  # in log odds


@dataclass(frozen=True, eq=False)
class ShownMarkups:
    """Markups that were shown, and whether each was dealt on."""

    markup: Floats
    filled: Mask

    def __len__(self) -> int:
        return len(self.markup)

    @cached_property
    def fills(self) -> int:
        return int(self.filled.sum())

    @property
    def misses(self) -> int:
        return len(self) - self.fills

    @cached_property
    def varies(self) -> bool:
        return bool(len(self) and np.ptp(self.markup) > SAME_MARKUP)

    @property
    def can_fit_slope(self) -> bool:
        return bool(self.fills and self.misses and self.varies)

    @cached_property
    def overlaps(self) -> tuple[bool, bool]:
        """Whether some fill is wider than a miss, and whether some miss is wider than a fill."""
        dealt, missed = self.markup[self.filled], self.markup[~self.filled]
        wider_fill = dealt.max() > missed.min() + SAME_MARKUP
        wider_miss = missed.max() > dealt.min() + SAME_MARKUP
        return bool(wider_fill), bool(wider_miss)


@dataclass(frozen=True, eq=False)
class CurveEstimate:
    """One β, and an α for each group, with their standard errors."""

    alpha: Floats
    alpha_error: Floats
    beta: float
    beta_error: float

    @property
    def t_statistic(self) -> float:
        """How many standard errors β is above zero."""
        return self.beta / self.beta_error


def fit_common_slope(groups: Sequence[ShownMarkups]) -> CurveEstimate | None:
    """Fit P(fill) = 1 / (1 + exp(α + β·markup)) with one β per bps, and an α for each group.

    It maximizes the likelihood by Newton's method. Every group must pass `can_fit_slope`. The
    result is None where there is no maximum, as when one markup separates fills from misses.
    """
    if not groups or not np.array([group.overlaps for group in groups]).any(axis=0).all():
        return None
    means = np.array([group.markup.mean() for group in groups])
    centred = [
        ShownMarkups(g.markup - mean, g.filled) for g, mean in zip(groups, means, strict=True)
    ]
    width = max(float(group.markup.std()) for group in centred)
    intercept, beta = logit([group.misses / len(group) for group in groups]), 0.0
    for _ in range(_MOST_STEPS):
        sums = [_derivatives(g, each, beta) for g, each in zip(centred, intercept, strict=True)]
        intercept_score, beta_score, weight, cross, square = np.transpose(sums)
        pivot = cross / weight  # eliminates each group's intercept from Newton's equations
        information = float((square - pivot * cross).sum())
        if not information > 0:
            return None
        beta_step = float((beta_score - pivot * intercept_score).sum()) / information
        intercept_step = intercept_score / weight - pivot * beta_step
        step_size = np.abs(intercept_step).max() + abs(beta_step) * width
        if step_size < _TOLERANCE:
            alpha_error = np.sqrt(1 / weight + (means + pivot) ** 2 / information)
            return CurveEstimate(intercept - beta * means, alpha_error, beta, information**-0.5)
        damping = min(1.0, float((3 + abs(beta) * width / 2) / step_size))  # against overshoot
        intercept, beta = intercept + damping * intercept_step, beta + damping * beta_step
    return None


def fit_curve(quotes: ShownMarkups) -> CurveEstimate | None:
    return fit_common_slope([quotes]) if quotes.can_fit_slope else None


def _derivatives(quotes: ShownMarkups, intercept: Floats, beta: float) -> Floats:
    """Return the log-likelihood's gradient in (α, β), and its information for αα, αβ and ββ."""
    markup = quotes.markup
    probability = fill_probability(intercept, np.asarray(beta), markup)
    residual, weight = probability - quotes.filled, probability * (1 - probability)
    moment = weight * markup
    gradient = [residual.sum(), residual @ markup]
    return np.array([*gradient, weight.sum() + 1e-300, moment.sum(), moment @ markup])
