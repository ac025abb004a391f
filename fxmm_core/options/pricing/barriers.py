"""Digitals, barriers and touches, priced by the method of images.

The density of log spot between absorbing levels is a sum of reflected normals. At a small vol each
one's weight overflows as its tail underflows, so the two share one exponent, never above zero.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import erfcx

from fxmm_core.options.pricing import vanilla
from fxmm_core.options.pricing.conditions import Conditions, Number
from fxmm_core.options.pricing.contract import DIGITALS, Option

_CERTAIN_EXIT = 3.0  # at this stdev, in corridor widths, the chance of staying inside is 1e-19
_FAR = 1e4  # in log spot, for a level that is absent


@dataclass(frozen=True)
class _LogSpot:
    """The Brownian motion ln(S/S₀): its mean and stdev at expiry, and any absorbing levels."""

    mean: Number
    stdev: Number
    lower: Number | None = None
    upper: Number | None = None

    def reflections(self) -> int:
        """Return how many round trips of the corridor the series needs."""
        if self.lower is None or self.upper is None:
            return 0
        widths = np.max(self.stdev / (self.upper - self.lower), initial=0.0)
        return 1 + math.ceil(4.5 * min(float(widths), _CERTAIN_EXIT))

    @property
    def width(self) -> Number:
        return 2 * _FAR if self.lower is None or self.upper is None else self.upper - self.lower


def touched(option: Option, spot: Number) -> vanilla.Flags:
    lower, upper = option.levels
    return np.asarray((spot <= (lower or 0.0)) | (spot >= (upper or math.inf)))


def survival(option: Option, conditions: Conditions) -> Number:
    """Return the chance of touching no level, under the domestic risk-neutral measure."""
    chance = _chance(_walk(option, conditions), -_FAR, _FAR)
    return np.where(touched(option, conditions.spot), 0.0, chance)[()]


def price(option: Option, conditions: Conditions) -> Number:
    hit, walk = touched(option, conditions.spot), _walk(option, conditions)
    value = np.where(hit, 0.0, _payout(option, conditions, walk))
    if option.knocks_in:
        value = _payout(option, conditions, _LogSpot(walk.mean, walk.stdev)) - value
    value = np.maximum(value, 0.0)
    if not option.rebate:
        return value
    if option.knocks_in:
        return value + option.rebate * conditions.domestic_discount * survival(option, conditions)
    interest = conditions.domestic_rate * conditions.years
    return value + option.rebate * np.where(hit, 1.0, _paid_at_hit(walk, interest))


def _walk(option: Option, conditions: Conditions) -> _LogSpot:
    c, (lower, upper) = conditions, option.levels
    spot = np.clip(c.spot, lower or 0.0, upper or math.inf)  # callers discard what is beyond
    stdev = vanilla.stdev(c)
    mean = (c.domestic_rate - c.foreign_rate) * c.years - stdev**2 / 2
    return _LogSpot(mean, stdev, *(None if x is None else np.log(x / spot) for x in (lower, upper)))


def _payout(option: Option, conditions: Conditions, walk: _LogSpot) -> Number:
    """Return the present value of the payoff, on the paths that touch no level."""
    c = conditions
    start: Number = -_FAR
    end: Number = _FAR
    if option.strike is not None:
        strike = np.log(option.strike / c.spot)
        start, end = (strike, end) if option.sign > 0 else (start, strike)

    def quote() -> Number:
        return c.domestic_discount * _chance(walk, start, end)

    def base() -> Number:
        shifted = replace(walk, mean=walk.mean + walk.stdev**2)
        return c.spot * c.foreign_discount * _chance(shifted, start, end)

    if option.strike is None or option.kind in DIGITALS:
        return base() if option.pays == "base" else quote()
    return option.sign * (base() - option.strike * quote())


def _chance(walk: _LogSpot, start: Number, end: Number) -> Number:
    """Return the chance of touching no level and ending between `start` and `end`."""
    low = -_FAR if walk.lower is None else walk.lower
    high = _FAR if walk.upper is None else walk.upper
    start, end = np.clip(start, low, high), np.clip(end, low, high)
    mirror = walk.lower if walk.upper is None else walk.upper
    total: Number = 0.0
    trips = walk.reflections()
    for n in range(-trips, trips + 1):
        shift = 2 * n * walk.width
        total = total + _image(walk, shift, start, end)
        if mirror is not None:
            total = total - _image(walk, 2 * mirror + shift, start, end)
    return np.clip(total, 0.0, 1.0) * (walk.stdev < _CERTAIN_EXIT * walk.width)


def _image(walk: _LogSpot, origin: Number, start: Number, end: Number) -> Number:
    """Return one image's mass from `start` to `end`, weighted by exp(mean·origin/variance)."""
    mean, variance = walk.mean, walk.stdev**2

    def side_and_tail(x: Number) -> tuple[Number, Number]:
        z = (x - origin - mean) / walk.stdev
        exponent = (np.minimum(origin * (2 * x - origin), 0.0) - (x - mean) ** 2) / (2 * variance)
        side = np.where(z > 0, 1.0, -1.0)
        return side, side * _scaled_tail(np.abs(z)) * np.exp(exponent)

    (side0, tail0), (side1, tail1) = side_and_tail(start), side_and_tail(end)
    weight = np.exp(np.minimum(mean * origin / variance, 0.0))
    return weight * (side1 - side0) / 2 + (tail0 - tail1)


def _paid_at_hit(walk: _LogSpot, interest: Number) -> Number:
    """Value one unit paid at the first hit. `interest` is the domestic rate times the years."""
    # Stop the clock once an exit is certain, which keeps the series short.
    share = np.minimum((_CERTAIN_EXIT * walk.width / walk.stdev) ** 2, 1.0)
    walk = replace(walk, mean=walk.mean * share, stdev=walk.stdev * np.sqrt(share))
    total: Number = 0.0
    trips = walk.reflections()
    for level in (x for x in (walk.lower, walk.upper) if x is not None):
        for n in range(-trips, trips + 1):
            distance = np.abs(np.abs(level) + 2 * n * walk.width)
            total = total + (-1 if n < 0 else 1) * _passage(walk, level, distance, interest * share)
    return total


def _passage(walk: _LogSpot, level: Number, distance: Number, interest: Number) -> Number:
    """Return one image's term of `_paid_at_hit`. Negative rates can make `speed` imaginary."""
    mean, variance = walk.mean, walk.stdev**2
    speed = np.sqrt(mean**2 + 2 * interest * variance + 0j)
    tail = np.exp(-((mean - level) ** 2 + (distance**2 - level**2)) / (2 * variance) - interest)
    side = np.where(speed.real > distance, -1.0, 1.0)
    tails = _scaled_tail((distance + speed) / walk.stdev)
    tails = tails + side * _scaled_tail(side * (distance - speed) / walk.stdev)
    # This is (mean·level − distance·speed)/variance, arranged so that nothing large cancels.
    exponent = (mean * level - distance * np.abs(mean)) / variance
    exponent = exponent - 2 * distance * interest / (speed + np.abs(mean) + 1e-100)
    return np.real(tail * tails + np.exp(np.where(side < 0, exponent, -np.inf)))


def _scaled_tail(z: Number) -> Number:
    """Return N(−z)·exp(z²/2), which does not underflow for a large z."""
    return erfcx(z / math.sqrt(2)) / 2
