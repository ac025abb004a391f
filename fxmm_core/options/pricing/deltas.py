"""From strike to delta and back in each convention, and the at-the-money strikes."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from fxmm_core.options.pricing import vanilla
from fxmm_core.options.pricing.conditions import Conditions, Number
from fxmm_core.options.pricing.contract import check_choice
from fxmm_core.options.pricing.vanilla import Flags
from fxmm_core.support.errors import InputError

DELTAS = ("spot", "forward", "spot-pa", "forward-pa")  # pa: premium-adjusted
ATMS = ("spot", "forward", "delta-neutral")

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def delta(sign: Number, strike: Number, conditions: Conditions, convention: str) -> Number:
    scale, adjusted = _meaning(conditions, convention)
    d1, d2 = vanilla.d1_d2(strike, conditions)
    if adjusted:
        return sign * scale * strike / conditions.forward * ndtr(sign * d2)
    return sign * scale * ndtr(sign * d1)


def strike_from_delta(
    delta: Number, conditions: Conditions, convention: str, *, low: bool = False
) -> Number:
    """The strike of a call for a positive delta, and of a put for a negative one.

    A call's premium-adjusted delta rises and then falls with the strike, so two strikes share it.
    The market means the higher; `low` gives the other.
    """
    scale, adjusted = _meaning(conditions, convention)
    sign, size, spread = np.sign(delta), np.abs(delta) / scale, vanilla.stdev(conditions)
    reachable = (size > 0) & ((size < 1) | (adjusted & (sign < 0) & np.isfinite(size)))
    if not np.all(reachable):
        raise _unreachable(delta, reachable, scale, convention)
    if not adjusted:
        return conditions.forward * np.exp(spread * (spread / 2 - sign * ndtri(size)))
    z, found = _adjusted_root(sign, size, spread, low)
    if not np.all(found):
        raise _unreachable(delta, found, scale * _peak(spread), convention)
    return conditions.forward * np.exp(-spread * (spread / 2 + sign * z))


def atm_strike(conditions: Conditions, atm: str, convention: str) -> Number:
    """At the delta-neutral strike, the deltas of a call and a put cancel."""
    _, adjusted = _meaning(conditions, convention)
    if check_choice(atm, ATMS, "atm") != "delta-neutral":
        return conditions.spot if atm == "spot" else conditions.forward
    return conditions.forward * np.exp((-0.5 if adjusted else 0.5) * vanilla.stdev(conditions) ** 2)


def _meaning(conditions: Conditions, convention: str) -> tuple[Number, bool]:
    check_choice(convention, DELTAS, "delta convention")
    scale = conditions.foreign_discount if convention.startswith("spot") else 1.0
    return scale, convention.endswith("-pa")


def _adjusted_root(sign: Number, size: Number, spread: Number, low: bool) -> tuple[Number, Flags]:
    """Solves (K/F)·N(z) = size for z = sign·d2.

    The logarithm of the left side is concave in z, so Newton's steps approach a root from one
    side, and pass the peak only if there is no root.
    """
    level = np.log(size) + spread**2 / 2
    falling = low & (sign > 0)
    z = ndtri(np.minimum(size, 1 - 1e-16)) - sign * spread
    z = np.where(falling | (size >= 1), -sign * level / spread, z)
    for _ in range(80):
        log_chance = log_ndtr(z)
        miss = log_chance - sign * spread * z - level
        slope = np.exp(-z * z / 2 - _LOG_ROOT_TWO_PI - log_chance) - sign * spread
        found = np.abs(miss) <= 1e-14 * (1 + np.abs(level))
        moving = ~found & np.where(falling, slope < 0, slope > 0)
        if not moving.any():
            break
        z = z - moving * miss / np.where(moving, slope, 1.0)
    return z, np.abs(miss) < 1e-10


def _peak(spread: Number) -> Number:
    """The largest premium-adjusted forward delta of a call, for a message."""
    z = np.linspace(-12, 9, 8001).reshape(-1, *[1] * np.ndim(spread))
    return np.exp(log_ndtr(z) - spread * (z + spread / 2)).max(axis=0)


def _unreachable(delta: Number, fine: Flags, most: Number, convention: str) -> InputError:
    deltas, good, limits = (x.ravel() for x in np.broadcast_arrays(delta, fine, most))
    i = good.argmin()
    return InputError(
        f"delta: no strike has a {convention} delta of {100 * deltas[i]:.6g}% at this vol and "
        f"expiry. Give one whose size is above 0 and below {100 * limits[i]:.4g}%."
    )
