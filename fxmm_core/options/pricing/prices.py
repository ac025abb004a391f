"""The price and Greeks of any option at a flat vol. Conditions broadcast."""

from dataclasses import astuple, replace

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.pricing import american, barriers, vanilla
from fxmm_core.options.pricing.conditions import Conditions, Number
from fxmm_core.options.pricing.contract import VANILLAS, Option
from fxmm_core.options.pricing.vanilla import Greeks

# Weights of the slope and curvature at the first, middle and last of five even points.
_STENCILS = np.array(
    [np.linalg.inv(np.vander(np.arange(5.0) - i, increasing=True))[1:3] for i in (0, 2, 4)]
) * np.array([[1], [2]])
_RATE_STEP = 1e-6


def price(option: Option, conditions: Conditions) -> Number:
    if option.strike is None or not (option.is_vanilla or option.american):
        return barriers.price(option, conditions)
    return (american if option.american else vanilla).price(option.sign, option.strike, conditions)


def greeks(option: Option, conditions: Conditions) -> Greeks:
    """Return the price and the Greeks, with the keys and units of `vanilla.greeks`."""
    if option.strike is None or option.kind not in VANILLAS:
        return _by_differences(option, conditions)
    plain = (american if option.american else vanilla).greeks(
        option.sign, option.strike, conditions
    )
    if option.barrier_type is None:
        return plain
    knocked_in = barriers.touched(option, conditions.spot) & option.knocks_in
    exotic = _by_differences(option, conditions)
    return {key: np.where(knocked_in, plain[key], exotic[key])[()] for key in plain}


def payoff(option: Option, spots: Number, *, touched: bool = False) -> Number:
    """Return the payoff at expiry in the quote currency. A digital at its strike pays half.

    A level counts as hit only where the final spot is through it, unless `touched` says that it
    was hit on the way.
    """
    expiry = Conditions(np.asarray(spots, dtype=float), 0.0, 0.0, 0.0, 0.0)
    if option.kind in VANILLAS and option.strike and not option.barrier_type:
        # The formula would leave a trace of time value at the strike.
        gain = expiry.spot - option.strike
        return np.maximum(gain if option.kind == "call" else -gain, 0.0)
    if not touched or option.levels == (None, None):
        return price(replace(option, american=False), expiry)
    if not option.knocks_in:
        return np.full_like(expiry.spot, option.rebate)
    if option.strike is None:
        return expiry.spot if option.pays == "base" else np.ones_like(expiry.spot)
    return price(Option(option.kind, option.strike, pays=option.pays), expiry)


def barrier_warnings(option: Option, conditions: Conditions) -> list[str]:
    """Warn if spot is already at or through a barrier."""
    if not barriers.touched(option, conditions.spot).all():
        return []
    if option.strike is None:
        outcome = "is sure to pay" if option.knocks_in else "is worth nothing"
    else:
        outcome = f"is a plain {option.kind}" if option.knocks_in else "is worth only its rebate"
    return [f"Spot is already at or through a barrier, so the {option.name} {outcome}."]


def _by_differences(option: Option, conditions: Conditions) -> Greeks:
    """Return an exotic's Greeks, by finite differences of its closed-form price."""
    c = Conditions(*np.broadcast_arrays(*astuple(conditions)))
    spots, weights = _spot_stencil(option, c)

    def along_spot(vol: Number) -> tuple[Number, Number, Number]:
        values = np.asarray(barriers.price(option, replace(c, spot=spots, vol=vol)))
        slope, curvature = (weights * (values - values[0])).sum(axis=1)
        return np.where(spots == c.spot, values, 0.0).sum(axis=0), slope, curvature

    def rho(rate: str) -> Number:
        moved = np.add.outer([_RATE_STEP, -_RATE_STEP], getattr(c, rate))
        up, down = np.asarray(barriers.price(option, replace(c, **{rate: moved})))
        return (up - down) / (2 * _RATE_STEP)

    step = 3e-4 * np.maximum(c.vol, 0.01)
    value, delta, gamma = along_spot(c.vol)
    (up, delta_up, _), (down, delta_down, _) = (
        along_spot(np.abs(c.vol + s)) for s in (step, -step)
    )
    knocked_out = barriers.touched(option, c.spot) & (not option.knocks_in)
    return vanilla.delta_conventions(value, delta, c) | {
        "gamma": gamma,
        "vega": (up - down) / (2 * step),
        "theta": np.where(knocked_out, 0.0, vanilla.theta(value, delta, gamma, c))[()],
        "domestic_rho": rho("domestic_rate"),
        "foreign_rho": rho("foreign_rate"),
        "vanna": (delta_up - delta_down) / (2 * step),
        "volga": (up - 2 * value + down) / step**2,
    }


def _spot_stencil(option: Option, c: Conditions) -> tuple[Floats, Floats]:
    """Return five spots that straddle no barrier, and their weights in delta and in gamma."""
    lower, upper = option.levels
    stdev = vanilla.stdev(c)
    carry = np.abs(c.domestic_rate - c.foreign_rate) * c.years
    step = c.spot * np.clip(0.005 * stdev**2 / (stdev + carry), 1e-6, 0.002)
    if lower and upper:
        step = np.clip((upper - lower) / 10, 1e-12 * c.spot, step)
    hit = barriers.touched(option, c.spot)
    below, above = (barriers.touched(option, c.spot + n * step) != hit for n in (-2, 2))
    stencil = np.where(below, 0, np.where(above, 2, 1))
    spots = c.spot + np.add.outer(np.arange(5), -2 * stencil) * step
    weights = np.moveaxis(_STENCILS[stencil], (-2, -1), (0, 1))
    return spots, weights / np.array([[step], [step**2]])
