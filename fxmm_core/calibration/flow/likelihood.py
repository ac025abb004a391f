"""Logistic fill curves by maximum likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.policy.clients import fill_probability

SAME_MARKUP = 1e-6  # bps
_MOST_STEPS = 80
_SETTLED = 1e-7  # in log odds


@dataclass(frozen=True, eq=False)
class ShownMarkups:
    """Markups that were shown, and whether each was dealt on."""

    markup: Floats
    filled: NDArray[np.bool_]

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
    def shows_a_slope(self) -> bool:
        return bool(self.fills and self.misses and self.varies)

    @cached_property
    def overlaps(self) -> tuple[bool, bool]:
        """Whether some fill is wider than a miss, and whether some miss is wider than a fill."""
        dealt, missed = self.markup[self.filled], self.markup[~self.filled]
        return (
            bool(dealt.max() > missed.min() + SAME_MARKUP),
            bool(missed.max() > dealt.min() + SAME_MARKUP),
        )


@dataclass(frozen=True, eq=False)
class Estimate:
    """One β, and an α for each group, with their standard errors."""

    alpha: Floats
    alpha_error: Floats
    beta: float
    beta_error: float

    @property
    def clarity(self) -> float:
        """How many standard errors β is above zero."""
        return self.beta / self.beta_error


def estimate(groups: Sequence[ShownMarkups]) -> Estimate | None:
    """By Newton's method, for groups that each show a slope.

    None where the likelihood has no maximum, as when one markup parts the fills from the misses.
    """
    if not groups or not np.array([group.overlaps for group in groups]).any(axis=0).all():
        return None
    means = np.array([group.markup.mean() for group in groups])
    centred = [
        ShownMarkups(g.markup - mean, g.filled) for g, mean in zip(groups, means, strict=True)
    ]
    width = max(float(group.markup.std()) for group in centred)
    level, beta = logit([group.misses / len(group) for group in groups]), 0.0
    for _ in range(_MOST_STEPS):
        sums = [_sums(group, own, beta) for group, own in zip(centred, level, strict=True)]
        level_score, beta_score, weight, first, second = np.transpose(sums)
        pivot = first / weight
        information = float((second - pivot * first).sum())
        if not information > 0:
            return None
        beta_step = float((beta_score - pivot * level_score).sum()) / information
        level_step = level_score / weight - pivot * beta_step
        stride = np.abs(level_step).max() + abs(beta_step) * width
        if stride < _SETTLED:
            alpha_error = np.sqrt(1 / weight + (means + pivot) ** 2 / information)
            return Estimate(level - beta * means, alpha_error, beta, information**-0.5)
        share = min(1.0, float((3 + abs(beta) * width / 2) / stride))  # a long step can overshoot
        level, beta = level + share * level_step, beta + share * beta_step
    return None


def _sums(quotes: ShownMarkups, level: Floats, beta: float) -> Floats:
    """The log-likelihood's two slopes, and the three terms of its curvature."""
    markup = quotes.markup
    chance = fill_probability(level, np.asarray(beta), markup)
    surplus, weight = chance - quotes.filled, chance * (1 - chance)
    moment = weight * markup
    slopes = [surplus.sum(), surplus @ markup]
    return np.array([*slopes, weight.sum() + 1e-300, moment.sum(), moment @ markup])
