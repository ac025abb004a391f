"""A fill curve for each pair and tier: its own where the log supports one, and else borrowed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import brentq

from fxmm_core.calibration.flow import faults
from fxmm_core.calibration.flow.likelihood import Estimate, ShownMarkups, estimate
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.policy.clients import fill_probability

Stream = tuple[str, str]  # a pair and a tier
OWN, PAIR, LOG = "own", "pair", "log"

_LENT_REQUESTS = 10
_BORROWED_ERROR = 0.5  # of β: about how far one tier's is from another's
_STEEPEST_BORROWED = 20  # β times the typical markup


@dataclass(frozen=True)
class FillCurve:
    alpha: float
    alpha_error: float
    beta: float
    beta_error: float
    source: str = OWN
    reason: str = ""  # for borrowing


@dataclass(frozen=True)
class _Lender:
    beta: float
    beta_error: float
    markup: float
    hit_ratio: float

    def scaled(self, width: float) -> "_Lender":
        """For markups that are `width` times as wide."""
        beta, error = self.beta / width, self.beta_error / width
        return _Lender(beta, error, self.markup * width, self.hit_ratio)


def fit_curves(streams: Mapping[Stream, ShownMarkups]) -> dict[Stream, FillCurve]:
    own = {name: estimate([q] * q.shows_a_slope) for name, q in streams.items()}
    fault = {name: faults.fault_of(streams[name], own[name]) for name in streams}
    faults.refuse_hopeless(list(streams.values()), list(fault.values()))
    sound = {
        name: quotes
        for name, quotes in streams.items()
        if quotes.shows_a_slope and fault[name] not in (faults.RISING, faults.STEP)
    }
    width = _typical_markups(streams)

    @cache
    def pair_lender(pair: str) -> _Lender | None:
        return _lender([quotes for name, quotes in sound.items() if name[0] == pair], faults.CLEAR)

    @cache
    def log_lender() -> _Lender:
        """Markups count in units of each stream's typical one, as pairs differ in their spreads."""
        scaled = [ShownMarkups(q.markup / width[name], q.filled) for name, q in sound.items()]
        clear = [quotes for name, quotes in zip(sound, scaled, strict=True) if not fault[name]]
        lender = _lender(scaled, faults.BARELY_CLEAR) or _lender(clear, 0)
        return lender or faults.refuse(streams, fault)

    def curve(name: Stream) -> FillCurve:
        if (found := own[name]) and not fault[name]:
            return _own_curve(found)
        lender, source = pair_lender(name[0]), PAIR
        if lender is None:
            lender, source = log_lender().scaled(width[name]), LOG
        if found and name in sound and (len(sound) == 1 or _contradicts(found, lender)):
            return _own_curve(found)
        lender = lender.scaled(max(1, lender.beta * width[name] / _STEEPEST_BORROWED))
        return _borrowed(streams[name], lender, source, fault[name])

    return {name: curve(name) for name in streams}


def _own_curve(found: Estimate) -> FillCurve:
    beta = max(found.beta, limits.BETA.low)
    return FillCurve(float(found.alpha[0]), float(found.alpha_error[0]), beta, found.beta_error)


def _contradicts(found: Estimate, lender: _Lender) -> bool:
    """An imprecise β is still better than one that the stream's own requests rule out."""
    apart = abs(lender.beta - found.beta) > faults.CLEAR * found.beta_error
    return apart and found.clarity >= faults.BARELY_CLEAR and not faults.is_step(found)


def _typical_markups(streams: Mapping[Stream, ShownMarkups]) -> dict[Stream, float]:
    """Each has one more quote at the log's mean, so that none is zero."""
    totals = {name: float(np.abs(quotes.markup).sum()) for name, quotes in streams.items()}
    overall = sum(totals.values()) / sum(map(len, streams.values()))
    return {name: (totals[name] + overall) / (len(streams[name]) + 1) for name in streams}


def _lender(groups: Sequence[ShownMarkups], clarity: float) -> _Lender | None:
    """Each group keeps its own α. One curve through tiers that are quoted apart is too flat."""
    found = estimate(groups)
    fills, count = sum(group.fills for group in groups), sum(map(len, groups))
    if not found or found.clarity < clarity or faults.is_step(found):
        return None
    if min(fills, count - fills) < faults.FEWEST_OUTCOMES:
        return None
    markup = sum(float(group.markup.sum()) for group in groups) / count
    return _Lender(found.beta, found.beta_error, markup, fills / count)


def _borrowed(quotes: ShownMarkups, lender: _Lender, source: str, reason: str) -> FillCurve:
    """The lender's β, and the α that fits the stream's requests with a few of the lender's."""
    beta = float(np.clip(lender.beta, limits.BETA.low, limits.BETA.high))
    markup = np.append(quotes.markup, [lender.markup] * _LENT_REQUESTS)
    fills = quotes.fills + _LENT_REQUESTS * lender.hit_ratio

    def chances(alpha: float) -> np.ndarray:
        return fill_probability(np.asarray(alpha), np.asarray(beta), markup)

    reach = 50 + beta * float(np.abs(markup).max())
    alpha = brentq(lambda trial: chances(trial).sum() - fills, -reach, reach)
    weight = (chances(alpha) * (1 - chances(alpha))).clip(1e-6)
    beta_error = float(np.hypot(lender.beta_error, _BORROWED_ERROR * beta))
    alpha_error = np.hypot(weight.sum() ** -0.5, np.average(markup, weights=weight) * beta_error)
    alpha = float(np.clip(alpha, limits.ALPHA.low, limits.ALPHA.high))
    return FillCurve(alpha, float(alpha_error), beta, beta_error, source, reason)
