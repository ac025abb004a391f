"""The Greeks of a price on the smile, by repricing. Each pillar keeps its strike and its vol."""

import math
from dataclasses import replace

import numpy as np

from fxmm_core.options.pricing import prices, vanilla
from fxmm_core.options.pricing.contract import Option
from fxmm_core.options.smile.curve import VolCurve
from fxmm_core.options.smile.smile import Smile
from fxmm_core.options.smile.vanna_volga import smile_value

_BUMP = 0.01  # a bump's size, as a share of spot's standard deviation, the vol or the time
_RATE_BUMP = 1e-4


def smile_greeks(option: Option, smile: Smile) -> vanilla.Greeks:
    if option.strike and (option.is_vanilla or option.american):
        return prices.greeks(option, smile.conditions_at(option.strike))
    market = smile.conditions
    spot, vol_step = float(market.spot), _BUMP * float(market.vol)
    to_barrier = min((abs(level - spot) for level in option.levels if level), default=math.inf)
    spot_step = spot * max(min(_BUMP * float(vanilla.stdev(market)), to_barrier / spot / 2), 1e-6)

    def value(**bumps: float) -> float:
        return smile_value(option, _bumped(smile, bumps))

    def slope(name: str, size: float) -> float:
        return (value(**{name: size}) - value(**{name: -size})) / (2 * size)

    moves = (-1, 0, 1)
    grid = np.array([[value(spot=i * spot_step, vol=j * vol_step) for j in moves] for i in moves])
    first, second = np.array([-0.5, 0, 0.5]), np.array([1, -2, 1])
    return vanilla.delta_conventions(grid[1, 1], first @ grid[:, 1] / spot_step, market) | {
        "gamma": second @ grid[:, 1] / spot_step**2,
        "vega": grid[1] @ first / vol_step,
        "theta": -slope("years", _BUMP * float(market.years)),
        "domestic_rho": slope("domestic_rate", _RATE_BUMP),
        "foreign_rho": slope("foreign_rate", _RATE_BUMP),
        "vanna": first @ grid @ first / (spot_step * vol_step),
        "volga": grid[1] @ second / vol_step**2,
    }


def _bumped(smile: Smile, bumps: dict[str, float]) -> Smile:
    old = smile.conditions
    market = replace(old, **{name: getattr(old, name) + size for name, size in bumps.items()})
    knots = smile.curve.knots + np.log(old.forward / market.forward)
    curve = VolCurve(knots, smile.curve.vols + bumps.get("vol", 0), np.array([market.years]))
    return replace(smile, conditions=market, curve=curve)
