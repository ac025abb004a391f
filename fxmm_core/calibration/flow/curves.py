"""A fill curve for each pair and tier: its own where the log supports one, and else borrowed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from fxmm_core.calibration.flow import faults, likelihood
from fxmm_core.calibration.flow.likelihood import CurveEstimate, ShownMarkups, Stream
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.policy.clients import fill_probability

OWN, PAIR, LOG = "own", "pair", "log"  # where a stream's β comes from

_PRIOR_REQUESTS = 10  # the weight of the pooled streams in a borrower's α
_BORROWED_ERROR = 0.5  # of β: about how far one tier's is from another's
_STEEPEST_BORROWED = 20  # β times the typical markup


@dataclass(frozen=True)
class FillCurve:
    alpha: float
    alpha_error: float
    beta: float
    beta_error: float
    source: str = OWN
    reason: str = ""  # why β is borrowed


@dataclass(frozen=True)
class _PooledFit:
    beta: float
    beta_error: float
    markup: float  # the mean over the pooled streams
    hit_ratio: float

    def scaled(self, width: float) -> "_PooledFit":
        """Return the same fit for markups that are `width` times as wide."""
        beta, error = self.beta / width, self.beta_error / width
        return _PooledFit(beta, error, self.markup * width, self.hit_ratio)


def fit_curves(streams: Mapping[Stream, ShownMarkups]) -> dict[Stream, FillCurve]:
    """Fit a fill curve to each stream.

    A tier with too few requests, or no clear slope, takes β from the tiers of its pair. Failing
    that it takes β from the whole log, scaled to its own markups.
    """
    fits = {name: likelihood.fit_curve(quotes) for name, quotes in streams.items()}
    fault = {name: faults.fault_of(streams[name], fits[name]) for name in streams}
    faults.refuse_hopeless(list(streams.values()), list(fault.values()))
    poolable = {
        name: quotes
        for name, quotes in streams.items()
        if quotes.can_fit_slope and fault[name] not in (faults.RISING, faults.STEP)
    }
    width = _typical_markups(streams)

    @cache
    def pair_pool(pair: str) -> _PooledFit | None:
        tiers = [quotes for name, quotes in poolable.items() if name[0] == pair]
        return _pooled_fit(tiers, faults.SIGNIFICANT)

    @cache
    def log_pool() -> _PooledFit:
        # Pairs differ in their spreads, so markups count in units of each stream's typical one.
        scaled = [ShownMarkups(q.markup / width[name], q.filled) for name, q in poolable.items()]
        faultless = [q for name, q in zip(poolable, scaled, strict=True) if not fault[name]]
        pool = _pooled_fit(scaled, faults.BARELY_SIGNIFICANT) or _pooled_fit(faultless, 0)
        return pool or faults.refuse_for_commonest(streams, fault)

    def curve(name: Stream) -> FillCurve:
        if (fit := fits[name]) and not fault[name]:
            return _own_curve(fit)
        pool, source = pair_pool(name[0]), PAIR
        if pool is None:
            pool, source = log_pool().scaled(width[name]), LOG
        if fit and name in poolable and (len(poolable) == 1 or _contradicts(fit, pool)):
            return _own_curve(fit)
        pool = pool.scaled(max(1, pool.beta * width[name] / _STEEPEST_BORROWED))
        return _borrowed_curve(streams[name], pool, source, fault[name])

    return {name: curve(name) for name in streams}


def _own_curve(fit: CurveEstimate) -> FillCurve:
    beta = max(fit.beta, limits.BETA.low)
    return FillCurve(float(fit.alpha[0]), float(fit.alpha_error[0]), beta, fit.beta_error)


def _contradicts(fit: CurveEstimate, pool: _PooledFit) -> bool:
    """Say whether the stream's own requests, though imprecise, rule out the pooled β."""
    apart = abs(pool.beta - fit.beta) > faults.SIGNIFICANT * fit.beta_error
    return apart and fit.t_statistic >= faults.BARELY_SIGNIFICANT and not faults.is_step(fit)


def _typical_markups(streams: Mapping[Stream, ShownMarkups]) -> dict[Stream, float]:
    """Return each stream's mean absolute markup, nudged to the log's so that none is zero."""
    totals = {name: float(np.abs(quotes.markup).sum()) for name, quotes in streams.items()}
    overall = sum(totals.values()) / sum(map(len, streams.values()))
    return {name: (totals[name] + overall) / (len(streams[name]) + 1) for name in streams}


def _pooled_fit(groups: Sequence[ShownMarkups], least_t: float) -> _PooledFit | None:
    """Fit one β to the groups, or return None if it is not significant enough to borrow.

    Each group keeps its own α, since one curve through tiers with different markups is too flat.
    """
    fit = likelihood.fit_common_slope(groups)
    fills, count = sum(group.fills for group in groups), sum(map(len, groups))
    if not fit or fit.t_statistic < least_t or faults.is_step(fit):
        return None
    if min(fills, count - fills) < faults.FEWEST_OUTCOMES:
        return None
    markup = sum(float(group.markup.sum()) for group in groups) / count
    return _PooledFit(fit.beta, fit.beta_error, markup, fills / count)


def _borrowed_curve(quotes: ShownMarkups, pool: _PooledFit, source: str, reason: str) -> FillCurve:
    """Take the pooled β, and fit α to the stream's own fills, pulled slightly to the pool's."""
    beta = float(np.clip(pool.beta, limits.BETA.low, limits.BETA.high))
    markup = np.append(quotes.markup, [pool.markup] * _PRIOR_REQUESTS)
    fills = quotes.fills + _PRIOR_REQUESTS * pool.hit_ratio

    def probabilities(alpha: float) -> np.ndarray:
        return fill_probability(np.asarray(alpha), np.asarray(beta), markup)

    bound = 50 + beta * float(np.abs(markup).max())
    alpha = brentq(lambda trial: probabilities(trial).sum() - fills, -bound, bound)
    weight = (probabilities(alpha) * (1 - probabilities(alpha))).clip(1e-6)
    beta_error = float(np.hypot(pool.beta_error, _BORROWED_ERROR * beta))
    alpha_error = np.hypot(weight.sum() ** -0.5, np.average(markup, weights=weight) * beta_error)
    alpha = float(np.clip(alpha, limits.ALPHA.low, limits.ALPHA.high))
    return FillCurve(alpha, float(alpha_error), beta, beta_error, source, reason)
