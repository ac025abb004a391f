"""American calls and puts: the European price, plus the right to exercise early from a grid.

The grid moves with the forward, so only diffusion is left and a zero vol needs no special case.
Nothing is assumed of the exercise region, which has two edges when both rates are negative.
"""

import math
from dataclasses import astuple, replace

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg.lapack import dptsv

from fxmm_core.conventions.units import Floats
from fxmm_core.options.pricing import vanilla
from fxmm_core.options.pricing.conditions import Conditions, Number
from fxmm_core.options.pricing.vanilla import Flags

_REACH = 4.5  # stdevs, each side of spot
_NODES_PER_STDEV = 54
_MOST_NODES = 1500
_STEPS = 40
_VOL_BUMP = 0.04  # of the vol: wide enough to average over the grid
_RATE_BUMP = 5e-4


def price(sign: int, strike: float, conditions: Conditions) -> Number:
    return _for_each_market(sign, strike, conditions, bumped=False)["price"]


def greeks(sign: int, strike: float, conditions: Conditions) -> vanilla.Greeks:
    return _for_each_market(sign, strike, conditions, bumped=True)


def _for_each_market(
    sign: int, strike: float, conditions: Conditions, bumped: bool
) -> vanilla.Greeks:
    """Spots that share the other conditions share a grid."""
    fields = np.broadcast_arrays(*astuple(conditions))
    spots, *others = (field.ravel().astype(float) for field in fields)
    markets, which = np.unique(np.column_stack(others), axis=0, return_inverse=True)
    result: dict[str, Floats] = {}
    for i, market in enumerate(markets):
        chosen = which.ravel() == i
        found = _greeks(sign, strike, Conditions(spots[chosen], *market), bumped)
        for key, values in found.items():
            result.setdefault(key, np.empty(spots.size))[chosen] = values
    return {key: values.reshape(fields[0].shape)[()] for key, values in result.items()}


def _greeks(sign: int, strike: float, c: Conditions, bumped: bool) -> vanilla.Greeks:
    european = vanilla.greeks(sign, strike, c)
    earned, forgone = (c.foreign_rate, c.domestic_rate)[::sign]
    if earned <= 0 and earned <= forgone:  # exercising early never pays
        return european
    step = _VOL_BUMP * max(float(c.vol), 1e-4)
    bumps = (
        np.kron(np.diag([step, _RATE_BUMP, _RATE_BUMP]), [1, -1]) if bumped else np.empty((3, 0))
    )
    vols, domestic, foreign = np.column_stack([np.zeros(3), bumps])[:, :, None]
    markets = Conditions(
        c.spot, c.years, np.abs(c.vol + vols), c.domestic_rate + domestic, c.foreign_rate + foreign
    )
    x, nodes = np.log(c.spot), _grid(c)
    markets = replace(markets, spot=np.exp(nodes))
    steps = round(_STEPS * min(max(1.0, _carry(c) / 2), 2.0))
    (coarse, _), (fine, exercised) = (
        _early_exercise(sign, strike, markets, n * steps) for n in (1, 2)
    )
    spline = CubicSpline(nodes, fine + (fine - coarse) / 3 * (1 - exercised), axis=1)  # Richardson
    right, slope = spline(x), spline(x, 1) / c.spot
    intrinsic = sign * (c.spot - strike)
    value = european["price"] + np.maximum(right[0], 0.0)
    held = (np.interp(x, nodes, exercised[0]) < 1) & (value >= intrinsic) | (intrinsic <= 0)
    value = np.where(held, value, intrinsic)
    if not bumped:
        return {"price": value}
    delta = np.where(held, european["delta"] + slope[0], sign)
    bend = _curvature(x, nodes, spline(nodes)[0], exercised[0]) / c.spot**2
    gamma = np.maximum(european["gamma"] + bend - slope[0] / c.spot, 0.0)
    extra = {
        "vega": (right[1] - right[2]) / (2 * step),
        "domestic_rho": (right[3] - right[4]) / (2 * _RATE_BUMP),
        "foreign_rho": (right[5] - right[6]) / (2 * _RATE_BUMP),
        "vanna": (slope[1] - slope[2]) / (2 * step),
        "volga": (right[1] - 2 * right[0] + right[2]) / step**2,
    }
    rest = {key: european[key] + extra[key] for key in extra}
    rest |= {"gamma": gamma, "theta": np.minimum(vanilla.theta(value, delta, gamma, c), 0.0)}
    found = vanilla.delta_conventions(value, delta, c)
    found |= {key: np.where(held, values, 0.0) for key, values in rest.items()}
    return {key: found[key] for key in european}


def _curvature(x: Number, nodes: Floats, values: Floats, exercised: Floats) -> Number:
    """Gamma jumps at the edge of exercise, where a spline would ring, so this keeps clear of it."""
    clear = np.convolve(exercised, np.ones(3), "valid") == 0
    if not clear.any():
        return 0.0
    return np.interp(x, nodes[1:-1][clear], np.diff(values, 2)[clear]) / (nodes[1] - nodes[0]) ** 2


def _carry(c: Conditions) -> float:
    """In stdevs. Much of it squeezes the price's bend into a thin layer by the exercise region."""
    return float(np.abs(c.domestic_rate - c.foreign_rate) * c.years / vanilla.stdev(c))


def _grid(c: Conditions) -> Floats:
    """Even in log spot."""
    x, spread = np.log(c.spot), max(float(vanilla.stdev(c)), 5e-4)
    fineness = _NODES_PER_STDEV * min(max(1.0, _carry(c) / 1.5, math.sqrt(spread / 0.5)), 2.0)
    span = float(np.ptp(x))
    gap = max(spread / fineness, (span + 2 * _REACH * spread) / _MOST_NODES)
    margin = math.ceil(_REACH * spread / gap) + 2
    return np.min(x) + gap * np.arange(-margin, math.ceil(span / gap) + margin + 1)


def _early_exercise(sign: int, strike: float, c: Conditions, steps: int) -> tuple[Floats, Floats]:
    """By market and node: the value of the right today, and whether it is used at once.

    Steps are second-order backward differences, shortest at expiry and today.
    """
    spots = np.asarray(c.spot)
    diffusion = c.vol**2 * c.years / (2 * math.log(spots[1] / spots[0]) ** 2)
    drift = (c.domestic_rate - c.foreign_rate - c.vol**2 / 2) * c.years
    left = (1 - np.cos(np.linspace(0, np.pi, steps + 1))) / 2
    right = earlier = np.zeros((np.size(drift), spots.size))
    exercised, last = right > 0, math.inf
    for share, step in zip(left[1:], np.diff(left), strict=True):
        then = replace(c, spot=spots * np.exp(drift * (1 - share)), years=c.years * share)
        gain = sign * (then.spot - strike) - vanilla.price(sign, strike, then)
        gain = gain * np.exp(-c.domestic_rate * c.years * (1 - share))
        ratio = step / last
        known = ((1 + ratio) ** 2 * right - ratio**2 * earlier) / (1 + 2 * ratio)
        coupling = diffusion * step * (1 + ratio) / (1 + 2 * ratio)
        earlier, last = right, step
        right, exercised = _step(known, gain, coupling, exercised)
    return right, exercised.astype(float)


def _step(known: Floats, gain: Floats, coupling: Number, guess: Flags) -> tuple[Floats, Flags]:
    """An implicit step that stays above `gain`, by improving a guess at where it binds."""
    links = np.zeros_like(known) + coupling
    links[:, -1] = 0  # the markets lie end to end in one tridiagonal system
    link, floor, source, fixed = links.ravel()[:-1], gain.ravel(), known.ravel(), guess.ravel()

    def neighbours(values: Floats) -> Floats:
        total = np.zeros_like(values)
        total[:-1] = link * values[1:]
        total[1:] += link * values[:-1]
        return total

    diagonal = 1 + neighbours(np.ones_like(source))
    noise = 1e-13 * np.abs(floor).max()
    for _ in range(known.shape[1]):
        right_side = np.where(fixed, diagonal * floor, source + neighbours(floor * fixed))
        values = dptsv(diagonal, -link * ~(fixed[1:] | fixed[:-1]), right_side)[2]
        excess = floor - (source + neighbours(values)) / diagonal
        wrong = np.where(fixed, -excess, excess) > noise
        if not wrong.any():
            break
        fixed = fixed ^ wrong
    return values.reshape(known.shape), fixed.reshape(known.shape)
