"""American calls and puts: the European price plus an early-exercise premium from a grid.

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

_REACH = 4.5  # standard deviations, each side of spot
_NODES_PER_STDEV = 54
_MOST_NODES = 1500
_STEPS = 40
_VOL_BUMP = 0.04  # of the vol: wide enough to average over the grid
_RATE_BUMP = 5e-4


def price(sign: int, strike: float, conditions: Conditions) -> Number:
    return _for_each_market(sign, strike, conditions, with_greeks=False)["price"]


def greeks(sign: int, strike: float, conditions: Conditions) -> vanilla.Greeks:
    return _for_each_market(sign, strike, conditions, with_greeks=True)


def _for_each_market(
    sign: int, strike: float, conditions: Conditions, with_greeks: bool
) -> vanilla.Greeks:
    """Solve one grid for each distinct market. Spots that share the other conditions share it."""
    fields = np.broadcast_arrays(*astuple(conditions))
    spots, *others = (field.ravel().astype(float) for field in fields)
    markets, which = np.unique(np.column_stack(others), axis=0, return_inverse=True)
    result: dict[str, Floats] = {}
    for i, market in enumerate(markets):
        chosen = which.ravel() == i
        solved = _greeks(sign, strike, Conditions(spots[chosen], *market), with_greeks)
        for key, values in solved.items():
            result.setdefault(key, np.empty(spots.size))[chosen] = values
    return {key: values.reshape(fields[0].shape)[()] for key, values in result.items()}


def _greeks(sign: int, strike: float, c: Conditions, with_greeks: bool) -> vanilla.Greeks:
    european = vanilla.greeks(sign, strike, c)
    earned, forgone = (c.foreign_rate, c.domestic_rate)[::sign]
    if earned <= 0 and earned <= forgone:  # exercising early never pays
        return european
    # For Greeks one solve covers seven markets: as given, then vol and each rate up and down.
    step = _VOL_BUMP * max(float(c.vol), 1e-4)
    sizes = np.diag([step, _RATE_BUMP, _RATE_BUMP])
    bumps = np.kron(sizes, [1, -1]) if with_greeks else np.empty((3, 0))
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
    premium, slope = spline(x), spline(x, 1) / c.spot
    intrinsic = sign * (c.spot - strike)
    value = european["price"] + np.maximum(premium[0], 0.0)
    held = (np.interp(x, nodes, exercised[0]) < 1) & (value >= intrinsic) | (intrinsic <= 0)
    value = np.where(held, value, intrinsic)
    if not with_greeks:
        return {"price": value}
    delta = np.where(held, european["delta"] + slope[0], sign)
    curvature = _curvature(x, nodes, spline(nodes)[0], exercised[0]) / c.spot**2
    gamma = np.maximum(european["gamma"] + curvature - slope[0] / c.spot, 0.0)
    extra = {
        "vega": (premium[1] - premium[2]) / (2 * step),
        "domestic_rho": (premium[3] - premium[4]) / (2 * _RATE_BUMP),
        "foreign_rho": (premium[5] - premium[6]) / (2 * _RATE_BUMP),
        "vanna": (slope[1] - slope[2]) / (2 * step),
        "volga": (premium[1] - 2 * premium[0] + premium[2]) / step**2,
    }
    rest = {key: european[key] + extra[key] for key in extra}
    rest |= {"gamma": gamma, "theta": np.minimum(vanilla.theta(value, delta, gamma, c), 0.0)}
    result = vanilla.delta_conventions(value, delta, c)
    result |= {key: np.where(held, values, 0.0) for key, values in rest.items()}
    return {key: result[key] for key in european}


def _curvature(x: Number, nodes: Floats, values: Floats, exercised: Floats) -> Number:
    """Return the second derivative in log spot, from nodes clear of the exercise boundary.

    Gamma jumps at that boundary, where a spline would oscillate.
    """
    clear = np.convolve(exercised, np.ones(3), "valid") == 0
    if not clear.any():
        return 0.0
    return np.interp(x, nodes[1:-1][clear], np.diff(values, 2)[clear]) / (nodes[1] - nodes[0]) ** 2


def _carry(c: Conditions) -> float:
    """Return the carry to expiry in standard deviations. A large one needs a finer grid."""
    return float(np.abs(c.domestic_rate - c.foreign_rate) * c.years / vanilla.stdev(c))


def _grid(c: Conditions) -> Floats:
    """Return evenly spaced nodes in log spot, which cover every spot with a margin."""
    x, stdev = np.log(c.spot), max(float(vanilla.stdev(c)), 5e-4)
    fineness = _NODES_PER_STDEV * min(max(1.0, _carry(c) / 1.5, math.sqrt(stdev / 0.5)), 2.0)
    span = float(np.ptp(x))
    spacing = max(stdev / fineness, (span + 2 * _REACH * stdev) / _MOST_NODES)
    margin = math.ceil(_REACH * stdev / spacing) + 2
    return np.min(x) + spacing * np.arange(-margin, math.ceil(span / spacing) + margin + 1)


def _early_exercise(sign: int, strike: float, c: Conditions, steps: int) -> tuple[Floats, Floats]:
    """Return today's early-exercise premium and where it is exercised, by market and node.

    The premium obeys the heat equation, and stays above the payoff less the European price. Time
    steps are second-order backward differences (BDF2), shortest near expiry and near today.
    """
    spots = np.asarray(c.spot)
    diffusion = c.vol**2 * c.years / (2 * math.log(spots[1] / spots[0]) ** 2)
    drift = (c.domestic_rate - c.foreign_rate - c.vol**2 / 2) * c.years
    time_left = (1 - np.cos(np.linspace(0, np.pi, steps + 1))) / 2
    premium = earlier = np.zeros((np.size(drift), spots.size))
    exercised, last_step = premium > 0, math.inf
    for share, step in zip(time_left[1:], np.diff(time_left), strict=True):
        then = replace(c, spot=spots * np.exp(drift * (1 - share)), years=c.years * share)
        gain = sign * (then.spot - strike) - vanilla.price(sign, strike, then)
        gain = gain * np.exp(-c.domestic_rate * c.years * (1 - share))
        ratio = step / last_step
        known = ((1 + ratio) ** 2 * premium - ratio**2 * earlier) / (1 + 2 * ratio)
        coupling = diffusion * step * (1 + ratio) / (1 + 2 * ratio)
        earlier, last_step = premium, step
        premium, exercised = _step(known, gain, coupling, exercised)
    return premium, exercised.astype(float)


def _step(known: Floats, gain: Floats, coupling: Number, guess: Flags) -> tuple[Floats, Flags]:
    """Take an implicit step that stays above `gain`, by policy iteration on where that binds."""
    links = np.zeros_like(known) + coupling
    links[:, -1] = 0  # the markets lie end to end in one tridiagonal system
    link, floor, source, exercised = links.ravel()[:-1], gain.ravel(), known.ravel(), guess.ravel()

    def neighbours(values: Floats) -> Floats:
        total = np.zeros_like(values)
        total[:-1] = link * values[1:]
        total[1:] += link * values[:-1]
        return total

    diagonal = 1 + neighbours(np.ones_like(source))
    tolerance = 1e-13 * np.abs(floor).max()
    for _ in range(known.shape[1]):
        right_side = np.where(exercised, diagonal * floor, source + neighbours(floor * exercised))
        values = dptsv(diagonal, -link * ~(exercised[1:] | exercised[:-1]), right_side)[2]
        excess = floor - (source + neighbours(values)) / diagonal
        wrong = np.where(exercised, -excess, excess) > tolerance
        if not wrong.any():
            break
        exercised = exercised ^ wrong
    return values.reshape(known.shape), exercised.reshape(known.shape)
