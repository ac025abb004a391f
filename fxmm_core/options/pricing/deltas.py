"""The strike of a delta in each convention, and the at-the-money strikes."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtri

from fxmm_core.options.pricing import vanilla
from fxmm_core.options.pricing.conditions import Conditions, Number
from fxmm_core.options.pricing.contract import check_choice
from fxmm_core.options.pricing.vanilla import Flags
from fxmm_core.support.errors import InputError

DELTAS = ("spot", "forward", "spot-pa", "forward-pa")  # pa: premium-adjusted
ATMS = ("spot", "forward", "delta-neutral")

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def strike_from_delta(delta: Number, conditions: Conditions, convention: str) -> Number:
    """Return a call's strike for a positive decimal delta, and a put's for a negative one.

    A call's premium-adjusted delta rises and then falls with the strike, so two strikes share it.
    The market means the higher one.
    """
    scale, adjusted = _scale_and_adjustment(conditions, convention)
    sign, size, stdev = np.sign(delta), np.abs(delta) / scale, vanilla.stdev(conditions)
    reachable = (size > 0) & ((size < 1) | (adjusted & (sign < 0) & np.isfinite(size)))
    if not np.all(reachable):
        raise _unreachable(delta, reachable, scale, convention)
    if not adjusted:
        return conditions.forward * np.exp(stdev * (stdev / 2 - sign * ndtri(size)))
    z, converged = _adjusted_root(sign, size, stdev)
    if not np.all(converged):
        raise _unreachable(delta, converged, scale * _peak(stdev), convention)
    return conditions.forward * np.exp(-stdev * (stdev / 2 + sign * z))


def atm_strike(conditions: Conditions, atm: str, convention: str) -> Number:
    """Return the ATM strike. At the delta-neutral one, a call's and a put's deltas cancel."""
    _, adjusted = _scale_and_adjustment(conditions, convention)
    if check_choice(atm, ATMS, "atm") != "delta-neutral":
        return conditions.spot if atm == "spot" else conditions.forward
    return conditions.forward * np.exp((-0.5 if adjusted else 0.5) * vanilla.stdev(conditions) ** 2)


def _scale_and_adjustment(conditions: Conditions, convention: str) -> tuple[Number, bool]:
    """Return a convention's ratio to the forward delta, and whether it is premium-adjusted."""
    check_choice(convention, DELTAS, "delta convention")
    scale = conditions.foreign_discount if convention.startswith("spot") else 1.0
    return scale, convention.endswith("-pa")


def _adjusted_root(sign: Number, size: Number, stdev: Number) -> tuple[Number, Flags]:
    """Solve (K/F)·N(z) = size for z = sign·d2, and say where a root was found.

    The logarithm of the left side is concave in z, so Newton's steps approach a root from one
    side, and pass the peak only if there is no root.
    """
    level = np.log(size) + stdev**2 / 2
    z = ndtri(np.minimum(size, 1 - 1e-16)) - sign * stdev
    z = np.where(size >= 1, -sign * level / stdev, z)
    for _ in range(80):
        log_chance = log_ndtr(z)
        residual = log_chance - sign * stdev * z - level
        slope = np.exp(-z * z / 2 - _LOG_ROOT_TWO_PI - log_chance) - sign * stdev
        converged = np.abs(residual) <= 1e-14 * (1 + np.abs(level))
        moving = ~converged & (slope > 0)
        if not moving.any():
            break
        z = z - moving * residual / np.where(moving, slope, 1.0)
    return z, np.abs(residual) < 1e-10


def _peak(stdev: Number) -> Number:
    """Return the largest premium-adjusted forward delta of a call, for an error message."""
    z = np.linspace(-12, 9, 8001).reshape(-1, *[1] * np.ndim(stdev))
    return np.exp(log_ndtr(z) - stdev * (z + stdev / 2)).max(axis=0)


def _unreachable(delta: Number, reachable: Flags, largest: Number, convention: str) -> InputError:
    deltas, good, limits = (x.ravel() for x in np.broadcast_arrays(delta, reachable, largest))
    i = good.argmin()
    return InputError(
        f"delta: no strike has a {convention} delta of {100 * deltas[i]:.6g}% at this vol and "
        f"expiry. Give one whose size is above 0 and below {100 * limits[i]:.4g}%."
    )
