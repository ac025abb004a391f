"""The markup δ for one request: equation (2), and then the desk's rules."""

import math

import numpy as np
from scipy.special import wrightomega

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.policy.rules import AT_LIMIT
from fxmm_core.dealer.simulation.dealer import Curves, Dealer
from fxmm_core.dealer.simulation.engine.value import curved_part, pair_curvature, quadratic_slope
from fxmm_core.support.compiling import compiled, inlined

# A line between these values of ω is within about 1e-4 of it, and is much quicker than a formula.
_LOWEST, _HIGHEST, _PER_UNIT = -36, 28, 32
_OMEGAS = wrightomega(_LOWEST + np.arange((_HIGHEST - _LOWEST) * _PER_UNIT + 2) / _PER_UNIT)


@inlined
def markup(
    dealer: Dealer, channel: int, y: Floats, curved_value: float, after_trade: Floats
) -> float:
    """Return a channel's markup in bps, or NaN where the dealer does not quote.

    `curved_value` is what `set_gradient` returned at `y`, and `after_trade` is scratch space.
    """
    bought, sold = dealer.bought[channel], dealer.sold[channel]
    quoted = _skewed_markup(dealer, channel, 1.0, y, curved_value, after_trade)
    if dealer.min_spread > 0:
        spread = quoted + _skewed_markup(dealer, channel, -1.0, y, curved_value, after_trade)
        quoted += max(dealer.min_spread - spread, 0.0) / 2
    quoted = max(quoted, dealer.min_markup)
    too_large = dealer.size[channel] > room(dealer.limit, y, bought, sold) + AT_LIMIT
    return math.nan if too_large or math.isnan(dealer.unskewed[channel]) else quoted


@inlined
def room(limit: Floats, y: Floats, bought: int, sold: int) -> float:
    """Return the largest trade, in M, that keeps both currencies within their position limits."""
    return float(min(limit[bought] - y[bought], limit[sold] + y[sold]))


@inlined
def _skewed_markup(
    dealer: Dealer, channel: int, sign: float, y: Floats, curved_value: float, after_trade: Floats
) -> float:
    """Return the markup after the rules on skew. A `sign` of −1 gives the channel's other side.

    The reservation cost p = (θ(y) − θ(y + z·e)) / z has two parts. The inventory sets (2Ay + B)·e
    and the change in θ's curved part. The rest is z·e′Ae. A tier's markout is added to it.
    """
    bought, sold, size = dealer.bought[channel], dealer.sold[channel], dealer.size[channel]
    inventory_cost = sign * (quadratic_slope(dealer, y, sold) - quadratic_slope(dealer, y, bought))
    if dealer.curved:
        for i in range(len(y)):
            after_trade[i] = y[i]
        after_trade[bought] += sign * size
        after_trade[sold] -= sign * size
        curved_after = curved_part(dealer.curves, after_trade, after_trade, False)
        inventory_cost += (curved_value - curved_after) / size
    unskewed, shown = dealer.unskewed[channel], dealer.skew_shown[channel]
    if dealer.linear_quotes:
        free = unskewed + dealer.skew_share * inventory_cost
        free += sign * dealer.sign[channel] * dealer.desk.lean[0]
    else:
        alpha, beta = dealer.alpha[channel], dealer.beta[channel]
        flat_cost = size * pair_curvature(dealer.A, bought, sold) + dealer.markout[channel]
        free = _best_markup(alpha, beta, inventory_cost + flat_cost)
        if dealer.policy_clock.runs and (shown < 1 or dealer.max_skew < math.inf):  # A has moved
            if dealer.curved:
                flat_cost += _curved_size_cost(dealer.curves, bought, sold, size, after_trade)
            unskewed = _best_markup(alpha, beta, flat_cost)
    if shown < 1:
        free = unskewed + shown * (free - unskewed)
    return float(min(max(free, unskewed - dealer.max_skew), unskewed + dealer.max_skew))


@compiled
def _curved_size_cost(curves: Curves, bought: int, sold: int, size: float, y: Floats) -> float:
    """Return what θ's curved part adds to the mean of both sides' costs on a flat book."""
    total = 0.0
    for sign in (-1.0, 0.0, 1.0):
        for i in range(len(y)):
            y[i] = 0.0
        y[bought], y[sold] = sign * size, -sign * size
        total += (1 - 1.5 * abs(sign)) * curved_part(curves, y, y, False)
    return total / size


@compiled
def _best_markup(alpha: float, beta: float, cost: float) -> float:
    """Return δ = p + (1 + ω)/β, with ω taken at −α − βp − 1. `policy.clients` derives it."""
    return cost + (1 + wright_omega(-alpha - beta * cost - 1)) / beta


@inlined
def wright_omega(x: float) -> float:
    """Solve ω + ln ω = x by a close guess and one of Fritsch's fourth-order steps."""
    if x < _LOWEST:
        return math.exp(x)
    if x < _HIGHEST:
        place = (x - _LOWEST) * _PER_UNIT
        n = int(place)
        omega = float(_OMEGAS[n] + (place - n) * (_OMEGAS[n + 1] - _OMEGAS[n]))
    else:
        omega = x - math.log(x) * (1 - 1 / x)
    gap = x - omega - math.log(omega)
    q = 2 * (1 + omega) * (1 + omega + 2 * gap / 3)
    return omega * (1 + gap / (1 + omega) * (q - gap) / (q - 2 * gap))
