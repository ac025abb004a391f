"""Garman–Kohlhagen calls (sign +1) and puts (sign −1), in quote currency per unit of base.

Arguments broadcast. Greeks are per unit of spot, vol or rate, and theta is per year gone by.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from fxmm_core.options.pricing.conditions import Conditions, Number
from fxmm_core.support.errors import InputError

Greeks = dict[str, Number]
Flags = NDArray[np.bool_]

LEAST_STDEV = 1e-14  # stands in for zero, so that each formula gives its own limit
_MOST_STDEV = 40.0  # beyond it a price equals its ceiling in floating point


def stdev(conditions: Conditions) -> Number:
    """Return σ√T, the standard deviation of log spot at expiry."""
    return np.maximum(conditions.vol * np.sqrt(conditions.years), LEAST_STDEV)


def d1_d2(strike: Number, conditions: Conditions) -> tuple[Number, Number]:
    return _d1_d2(conditions.forward, strike, stdev(conditions))


def price(sign: Number, strike: Number, conditions: Conditions) -> Number:
    undiscounted = _black(sign, conditions.forward, strike, stdev(conditions))
    return conditions.domestic_discount * undiscounted


def greeks(sign: Number, strike: Number, conditions: Conditions) -> Greeks:
    """Return the price and the Greeks. With no variance left gamma is 0, even at the strike."""
    c, sd = conditions, stdev(conditions)
    d1, d2 = d1_d2(strike, c)
    delta = sign * c.foreign_discount * ndtr(sign * d1)
    cash = sign * strike * c.domestic_discount * ndtr(sign * d2)
    value = np.maximum(c.spot * delta - cash, 0.0)
    density = c.foreign_discount * np.exp(-d1 * d1 / 2) / math.sqrt(2 * math.pi)
    per_stdev = (sd > LEAST_STDEV) / sd
    gamma = density * per_stdev / c.spot
    sqrt_years = np.sqrt(c.years)
    vega = c.spot * density * sqrt_years
    return delta_conventions(value, delta, c) | {
        "gamma": gamma,
        "vega": vega,
        "theta": theta(value, delta, gamma, c),
        "domestic_rho": c.years * cash,
        "foreign_rho": -c.years * c.spot * delta,
        "vanna": -density * sqrt_years * d2 / sd,
        "volga": vega * sqrt_years * d1 * d2 * per_stdev,
    }


def delta_conventions(value: Number, delta: Number, conditions: Conditions) -> Greeks:
    """Return any option's price and its delta in four conventions.

    A premium paid in the base currency is a position in it, so an adjusted delta subtracts that.
    """
    adjusted = delta - value / conditions.spot
    return {
        "price": value,
        "delta": delta,
        "forward_delta": delta / conditions.foreign_discount,
        "premium_adjusted_delta": adjusted,
        "premium_adjusted_forward_delta": adjusted / conditions.foreign_discount,
    }


def theta(value: Number, delta: Number, gamma: Number, conditions: Conditions) -> Number:
    """Return theta from the Black–Scholes equation, which any live option obeys."""
    c = conditions
    carry = (c.domestic_rate - c.foreign_rate) * c.spot * delta
    return c.domestic_rate * value - carry - (c.vol * c.spot) ** 2 * gamma / 2


def implied_vol(sign: Number, strike: Number, premium: Number, conditions: Conditions) -> Number:
    """Find the vol by bisection, ignoring `conditions.vol`. The intrinsic value gives 0."""
    if np.any(conditions.years <= 0):
        raise InputError(
            "premium: there is no implied vol at expiry, where no price depends on vol. "
            "Give a time above zero."
        )
    forward, discount = conditions.forward, conditions.domestic_discount
    floor = discount * np.maximum(sign * (forward - strike), 0.0)
    ceiling = discount * np.where(np.asarray(sign) > 0, forward, strike)
    _check_premium(premium, floor, ceiling)
    # By parity, solve for the option that is out of the money: all its price is time value.
    side, target = np.where(strike >= forward, 1.0, -1.0), (premium - floor) / discount
    low, high = np.zeros_like(target), np.full_like(target, _MOST_STDEV)
    for _ in range(60):
        middle = (low + high) / 2
        too_high = _black(side, forward, strike, middle) >= target
        low, high = np.where(too_high, low, middle), np.where(too_high, middle, high)
    return low / np.sqrt(conditions.years)


def _check_premium(premium: Number, floor: Number, ceiling: Number) -> None:
    given, least, most = (x.ravel() for x in np.broadcast_arrays(premium, floor, ceiling))
    wrong = ~((given >= least - 1e-14 * most * (least > 0)) & (given < most))
    if wrong.any():
        i = wrong.argmax()
        raise InputError(
            f"premium: {given[i]:.8g} has no implied vol. Give at least {least[i]:.8g}, the price "
            f"at zero vol, and less than {most[i]:.8g}, the price at infinite vol."
        )


def _d1_d2(forward: Number, strike: Number, sd: Number) -> tuple[Number, Number]:
    d1 = np.log(forward / strike) / sd + sd / 2
    return d1, d1 - sd


def _black(sign: Number, forward: Number, strike: Number, sd: Number) -> Number:
    d1, d2 = _d1_d2(forward, strike, sd)
    return np.maximum(sign * (forward * ndtr(sign * d1) - strike * ndtr(sign * d2)), 0.0)
