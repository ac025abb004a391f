"""The flat vols at which any option has a given premium."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from fxmm_core.conventions.units import Floats
from fxmm_core.options.pricing import prices, vanilla
from fxmm_core.options.pricing.conditions import Conditions, Number
from fxmm_core.options.pricing.contract import Option
from fxmm_core.support.errors import InputError, listed
from fxmm_core.support.ranges import Range

PREMIUM = Range(0, 1e12)
_MOST_VOL = 5.0


def implied_vol(option: Option, premium: float, conditions: Conditions) -> float:
    """Return the decimal vol, or raise `InputError` if there is none or more than one."""
    vols = implied_vols(option, premium, conditions)
    if len(vols) > 1:
        count = "two" if len(vols) == 2 else len(vols)
        raise InputError(
            f"premium: {premium:.8g} has {count} implied vols "
            f"({listed(f'{100 * vol:.6g}%' for vol in vols)}), because the price of this "
            f"{option.name} both rises and falls with vol. Give the vol that you mean."
        )
    return vols[0]


def implied_vols(option: Option, premium: float, conditions: Conditions) -> list[float]:
    """Return every implied vol in order, up to 500% for an exotic. `conditions.vol` is unused."""
    premium = PREMIUM.check(premium, "premium")
    if option.is_vanilla and option.strike is not None:
        return [float(vanilla.implied_vol(option.sign, option.strike, premium, conditions))]

    def price(vol: Number) -> Number:
        return prices.price(option, replace(conditions, vol=vol))

    if option.american:  # its price only rises with vol
        vols = np.array([0.0, 0.001, 0.1, 0.4, _MOST_VOL])
    else:
        vols = _with_extrema(price, np.append(0.0, np.geomspace(1e-4, _MOST_VOL, 400)))
    premiums = np.asarray(price(vols))
    residuals = premiums - premium
    if np.count_nonzero(np.abs(residuals) <= 1e-13 * premium) > 1:
        raise InputError(
            f"premium: {premium:.8g} has no single implied vol, because this {option.name} has "
            "that price over a whole range of vols. Give the vol instead."
        )
    crossed = np.flatnonzero(np.sign(residuals[:-1]) * np.sign(residuals[1:]) < 0)
    roots = [
        brentq(lambda v: float(price(v)) - premium, vols[i], vols[i + 1], xtol=1e-11)
        for i in crossed
    ]
    roots += vols[residuals == 0].tolist()
    if not roots:
        raise InputError(
            f"premium: {premium:.8g} has no implied vol up to {_MOST_VOL:.0%}. Give one from "
            f"{premiums.min():.8g} to {premiums.max():.8g}, the prices that this "
            f"{option.name} takes."
        )
    return sorted(roots)


def _with_extrema(price: Callable[[Number], Number], vols: Floats) -> Floats:
    """Add the vols of the price's peaks and troughs, as two roots may lie close around one."""
    premiums = np.asarray(price(vols))
    moves = np.diff(premiums)
    sides = np.sign(moves) * (np.abs(moves) > 1e-12 * premiums.max())

    def turn(i: int) -> float:
        return minimize_scalar(
            lambda vol: -sides[i] * price(vol),
            bounds=(vols[i], vols[i + 2]),
            method="bounded",
            options={"xatol": 1e-9},
        ).x

    return np.union1d(vols, [turn(int(i)) for i in np.flatnonzero(sides[:-1] * sides[1:] < 0)])
