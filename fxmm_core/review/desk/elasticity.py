"""How clients answer to price, from the side on which they deal when the desk skews.

With requests even on both sides, a fill at a lean of x bps is on the bid with the probability
1 / (1 + exp(2εx)). The elasticity ε = β·(1 − hit ratio) is the share of volume lost for each bps.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import expit

from fxmm_core.calibration.flow.likelihood import ShownMarkups, fit_curve
from fxmm_core.conventions.units import Floats
from fxmm_core.review.desk.skew import FEWEST_FILLS, SIGNIFICANT, block_errors

# Beliefs are about ε × markup, which has no unit, and is about 1.25 where the spread is the best.
_LOG_GRID = np.linspace(np.log(0.1), np.log(30), 900)
_USUAL, _BETWEEN_TIERS, _BETWEEN_PAIRS = np.log(1.25), np.log(2), 0.25
_LEAST_MARKUP = 0.02  # bps


@dataclass(frozen=True)
class Elasticity:
    """What one stream's own data says of ε. With no evidence, the error is infinite."""

    value: float = 0.0
    error: float = np.inf
    bid_share: float = 0.5  # of requests


def measure_elasticity(lean: Floats, sign: Floats) -> Elasticity:
    """Fit ε to a stream's fills, in order of time. Sides are even unless clearly not."""
    on_bid = sign > 0
    curve = fit_curve(ShownMarkups(2 * lean, on_bid)) if len(lean) >= FEWEST_FILLS else None
    if curve is None:
        is_uneven = abs(sign.sum()) > SIGNIFICANT * np.sqrt(len(sign))
        return Elasticity(bid_share=float(on_bid.mean()) if is_uneven else 0.5)
    surprise = on_bid - expit(-curve.alpha - 2 * curve.beta * lean)
    influence = surprise * 2 * (lean - lean.mean()) * curve.beta_error**2
    error = max(curve.beta_error, float(block_errors(influence)))
    is_uneven = abs(curve.alpha[0]) > SIGNIFICANT * curve.alpha_error[0]
    bid_share = float(expit(-curve.alpha[0])) if is_uneven else 0.5
    # Clients who deal more at a worse price are trending, and show nothing about price.
    return Elasticity(curve.beta, error if curve.beta > -2 * error else np.inf, bid_share)


def drawn_elasticities(
    found: list[Elasticity], markups: Floats, draws: int, random: np.random.Generator
) -> Floats:
    """Draw the true ε of one tier in each of its pairs, shaped (draws, pairs).

    A tier is taken to behave much alike in all pairs, once scaled by its `markups` there. So a
    pair with little evidence borrows from the others, and a tier with none gets a wide range.
    """
    scale = np.maximum(markups, _LEAST_MARKUP)
    values, errors = np.transpose([(each.value, each.error) for each in found])
    errors = np.maximum(errors, 0.005 * np.abs(values))  # the grid's step
    misfit = ((np.exp(_LOG_GRID)[:, None] / scale - values) / errors) ** 2 / 2
    likelihood = np.exp(misfit.min(axis=0) - misfit)
    prior = -(((_LOG_GRID - _USUAL) / _BETWEEN_TIERS) ** 2) / 2
    belief = prior + np.log(_closeness() @ likelihood + 1e-300).sum(axis=1)
    tier = _pick(np.exp(belief - belief.max())[None], _spread_out(draws, random))
    pairs = [_pick(_closeness()[tier] * own, _spread_out(draws, random)) for own in likelihood.T]
    return np.asarray(np.exp(_LOG_GRID)[np.transpose(pairs)] / scale)


@cache
def _closeness() -> Floats:
    """Return the chance of each value for a pair (columns), given each for its tier (rows)."""
    weights = np.exp(-(((_LOG_GRID[:, None] - _LOG_GRID) / _BETWEEN_PAIRS) ** 2) / 2)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _spread_out(draws: int, random: np.random.Generator) -> Floats:
    return (random.permutation(draws) + 0.5) / draws


def _pick(weights: Floats, shares: Floats) -> np.ndarray:
    """Return for each share the place at which a row's running sum reaches it."""
    so_far = weights.cumsum(axis=1)
    return np.asarray((so_far < shares[:, None] * so_far[:, -1:]).sum(axis=1))
