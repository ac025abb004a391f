"""A profile over the hours of the day, shrunk towards a prior one by empirical Bayes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import fdtrc

from fxmm_core.conventions.units import Floats

HOURS = 24
FEWEST_DAYS = 3  # fewer cannot tell a habit from one day's news
FALSE_ALARMS = 1e-3  # the chance of finding a pattern where there is none
_LEAST_SPREAD = 0.05  # between hours; a smaller pattern is not worth a profile
_SHUT_EVIDENCE = 20  # requests that an empty stretch would hold if it were only quiet
_ROUNDS = 12


@dataclass(frozen=True, eq=False)
class HourlyProfile:
    """Multiples of the day's average, for each hour from midnight."""

    measured: Floats  # NaN for an hour that the data does not cover
    error: Floats  # one standard error of that
    shrunk: Floats
    differs: bool  # from the prior, by more than chance
    days: int  # behind the hour that has the most


@dataclass(frozen=True, eq=False)
class DayProfiles:
    """The profile that all pairs or currencies share, and those that differ from it."""

    common: HourlyProfile
    own: dict[str, HourlyProfile]


def fit_profile(
    rates: Floats, weights: Floats, prior: Floats, *, are_counts: bool, tests: int = 1
) -> HourlyProfile | None:
    """Fit rates shaped (days, hours) as a level for each day times a multiple for each hour.

    For counts, a weight is the hours observed, and noise is Poisson's or more. For variances it is
    the number of returns, and noise is in proportion to the rate. Either way its size is measured
    from how the days differ, so bursts and jumps count as noise.

    `tests` is how many profiles share the chance of a false alarm. With too few days, the result is
    None.
    """
    weights = weights * (prior > 0)
    active = (rates * weights).any(axis=1)
    rates, weights = _divided(rates, prior)[active], weights[active] * prior**are_counts
    days_by_hour = np.count_nonzero(weights, axis=0)
    seen = days_by_hour > 0
    if seen.sum() < 2 or (days := int(np.median(days_by_hour[seen]))) < FEWEST_DAYS:
        return None
    ratio = np.ones(HOURS)
    for _ in range(_ROUNDS):
        level = _best_multiple(rates.T, weights.T, ratio, are_counts)
        ratio = _best_multiple(rates, weights, level, are_counts)
    mean = np.average(ratio, weights=prior * seen)
    ratio, level = ratio / mean, level * mean
    information = level**are_counts @ weights
    dispersion, independence = _noise(rates, weights, np.outer(level, ratio), are_counts)
    shut = seen & _is_shut(ratio, information / dispersion) & are_counts
    noise, free = _divided(dispersion, information), seen & ~shut
    believed, statistic, spread = _shrunk(ratio[free], noise[free], information[free], are_counts)
    degrees = max(free.sum() - 1, 1) * independence
    is_real = fdtrc(degrees, degrees * (days - 1), statistic) < FALSE_ALARMS / tests
    is_real &= spread > _LEAST_SPREAD**2
    shrunk = np.where(shut, 0.0, prior)
    shrunk[free] *= believed if is_real else 1
    shrunk[free] *= prior[seen].sum() / shrunk[free].sum()  # hours with no data keep their share
    error = prior * np.sqrt(noise * ratio ** (2 - are_counts))
    measured = np.where(seen | (prior == 0), prior * ratio, np.nan)
    differs = bool(is_real or shut.any())
    return HourlyProfile(measured, error, shrunk / shrunk.mean(), differs, int(days_by_hour.max()))


def _shrunk(
    ratio: Floats, noise: Floats, information: Floats, are_counts: bool
) -> tuple[Floats, float, float]:
    """Return the ratios' posterior values, the F statistic against all being equal, and τ².

    The work is on a scale where a ratio is nearly normal, with its `noise` v for variance:
    Anscombe's square root for counts, and Wilson and Hilferty's cube root for variances. Each gap
    from the centre is multiplied by τ²/(τ² + v), where τ² is DerSimonian and Laird's estimate of
    the true variance between hours.
    """
    if not are_counts:  # a few large moves raise their own mean, and so hide how noisy they are
        noise = noise / (1 - noise).clip(0.02)
    precision = 1 / noise
    mean = np.average(ratio, weights=precision)
    root, offset, unit = (2, 0.375 / information, 1.0) if are_counts else (3, 0.0, mean)
    centre, values = (root * (each / unit + offset) ** (1 / root) for each in (mean, ratio))
    gaps = values - centre
    freedom, total = max(len(ratio) - 1, 1), precision @ gaps**2
    weight = precision.sum() - precision @ precision / precision.sum()
    spread = max(total - freedom, 0) / max(weight, 1e-12)
    believed = centre + gaps * spread / (spread + noise)
    return ((believed / root) ** root - offset).clip(0), total / freedom, spread


def _best_multiple(rates: Floats, weights: Floats, known: Floats, are_counts: bool) -> Floats:
    """Return the likeliest multiple for each column, given the `known` one for each row."""
    scale = known if are_counts else (known > 0).astype(float)
    return _divided(_divided(scale, known) @ (weights * rates), scale @ weights)


def _noise(rates: Floats, weights: Floats, fit: Floats, are_counts: bool) -> tuple[Floats, float]:
    """Return each hour's dispersion, and the share of the hours that count as independent.

    An hour has its own dispersion or that of all hours, whichever is more. The share is Huynh and
    Feldt's ε, which allows for busy spells that last several hours.
    """
    information = weights * (fit if are_counts else fit > 0)
    residuals = np.sqrt(information) * (_divided(rates, fit) - 1)
    days_by_hour = np.count_nonzero(information, axis=0)
    days, hours = len(fit), max(int(np.count_nonzero(days_by_hour)) - 1, 1)
    pooled = (residuals**2).sum() / max(days_by_hour.sum() - days - hours, 1)
    own = _divided((information * residuals**2).sum(axis=0), information.sum(axis=0))
    own *= days_by_hour / np.maximum(days_by_hour - 1, 1)
    dispersion = np.maximum(own, max(pooled, 1 if are_counts else 1e-9))
    covariance = residuals.T @ residuals / np.sqrt(np.outer(dispersion, dispersion))
    rank = np.trace(covariance) ** 2 / max((covariance**2).sum(), 1e-300)
    share = (days * rank - 2) / max(hours * (days - 1 - rank), 1e-9) if rank else 1
    return dispersion, float(np.clip(share, 1 / hours, 1))


def _is_shut(ratio: Floats, usual: Floats) -> NDArray[np.bool_]:
    """Flag runs of empty hours that would hold many requests at the rate of the quieter others."""
    empty = ratio == 0
    run = np.cumsum(~empty) % (~empty).sum()  # the run before midnight goes on after it
    expected = np.bincount(run, usual * empty) * np.quantile(ratio[~empty], 0.25)
    return np.asarray(empty & (expected[run] >= _SHUT_EVIDENCE))


def _divided(top: Floats, bottom: Floats) -> Floats:
    """Divide, with 0 where there is nothing to divide by."""
    top, bottom = np.broadcast_arrays(top, bottom)
    return np.asarray(np.divide(top, bottom, out=np.zeros(top.shape), where=bottom > 0))
