"""Prices on the smile, and the three vanillas that hedge them.

A European payoff is priced from the smile itself. A knock-out gets its flat price plus the smile
cost of its hedge, weighted by the chance of survival. A knock-in follows by in-out parity.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.pricing import barriers, prices, vanilla
from fxmm_core.options.pricing.contract import TOUCHES, VANILLAS, Option
from fxmm_core.options.smile.smile import PILLARS, Smile

_RISKS = ("vega", "vanna", "volga")
_SIGNS = np.array([-1.0, 1.0, 1.0])
_NO_TOUCHES = {"one-touch": "no-touch", "double-touch": "double-no-touch"}


@dataclass(frozen=True)
class SmileHedge:
    """The 25Δ put, ATM and 25Δ call that together have an option's vega, vanna and volga."""

    strikes: Floats
    vols: Floats
    amounts: Floats  # of the base currency, which the seller of one option buys
    cost: float  # their price on the smile, less their price at the ATM vol
    names: tuple[str, ...] = PILLARS[1:4]


def smile_value(option: Option, smile: Smile) -> float:
    """Return the option's price on the smile, in the quote currency for one unit."""
    if option.american or option.is_vanilla:
        return float(prices.price(option, smile.conditions_at(option.strike or smile.forward)))
    european = _european(option, smile)
    if option.levels == (None, None):
        return european
    knock_out = _knock_out_value(_as_knock_out(option), smile)
    return (european - knock_out if option.knocks_in else knock_out) + _rebate(option, smile)


def _as_knock_out(option: Option) -> Option:
    """Return the knock-out or no-touch that has the same barriers, and no rebate."""
    barrier_type = option.barrier_type and option.barrier_type.replace("-in", "-out")
    kind = _NO_TOUCHES.get(option.kind, option.kind)
    return replace(option, kind=kind, barrier_type=barrier_type, rebate=0.0)


def _knock_out_value(option: Option, smile: Smile) -> float:
    cost = smile_hedge(option, smile).cost
    if option.kind not in TOUCHES:  # so that a distant barrier leaves the European
        cost += _unhedged_cost(Option(option.kind, option.strike, pays=option.pays), smile)
    else:  # by reflection, spot touches a distant level twice as often as it ends beyond it
        for kind, level in zip(("digital-put", "digital-call"), option.levels, strict=True):
            if level:
                cost -= 2 * _unhedged_cost(Option(kind, level, pays=option.pays), smile)
    price = _flat(option, smile) + float(barriers.survival(option, smile.conditions)) * cost
    # It cannot be worth more than if its barriers were watched at expiry alone.
    ceiling = min(_european(option, smile, *option.levels), _european(option, smile))
    return min(max(price, 0.0), ceiling)


def _unhedged_cost(plain: Option, smile: Smile) -> float:
    """Return the part of a European's smile price that the three-pillar hedge does not explain."""
    return _european(plain, smile) - _flat(plain, smile) - smile_hedge(plain, smile).cost


def _rebate(option: Option, smile: Smile) -> float:
    if not option.rebate:
        return 0.0
    lower, upper = option.levels
    no_touch = Option(
        "double-no-touch" if lower and upper else "no-touch", lower=lower, upper=upper
    )
    untouched = _knock_out_value(no_touch, smile)
    if option.knocks_in:
        return option.rebate * untouched
    # Paid at the hit: the smile changes the chance of one, and the flat vol says when it comes.
    flat = _flat(option, smile) - _flat(_as_knock_out(option), smile)
    cash = float(smile.conditions.domestic_discount)
    flat_touch = cash - _flat(no_touch, smile)
    timing = flat / (option.rebate * flat_touch) if flat_touch > 1e-9 else 1.0
    return option.rebate * timing * (cash - untouched)


def _european(
    option: Option, smile: Smile, lower: float | None = None, upper: float | None = None
) -> float:
    """Price the payoff without its barriers, paid only if spot ends between two levels."""
    low, high = lower or 0.0, upper or math.inf
    if option.strike and option.sign > 0:
        low = max(low, option.strike)
    elif option.strike:
        high = min(high, option.strike)
    if low >= high:
        return 0.0
    base, quote = _paid_above(low, smile) - _paid_above(high, smile)
    if option.kind in VANILLAS:
        return max(float(option.sign * (base - (option.strike or 0.0) * quote)), 0.0)
    whole = _paid_above(0.0, smile)
    return float(np.clip([base, quote], 0.0, whole)[0 if option.pays == "base" else 1])


def _paid_above(level: float, smile: Smile) -> Floats:
    """Price a unit of the base and a unit of the quote, each paid if spot ends above a level."""
    market = smile.conditions
    if level == 0.0:
        return np.array([market.spot * market.foreign_discount, market.domestic_discount])
    if level == math.inf:
        return np.zeros(2)
    digital = market.domestic_discount * smile.chance_above(level)
    call = vanilla.price(1, level, smile.conditions_at(level))
    return np.array([call + level * digital, digital])


def smile_hedge(option: Option, smile: Smile) -> SmileHedge:
    strikes, vols = smile.strikes[1:4], smile.curve.vols[1:4]
    pillars = vanilla.greeks(_SIGNS, strikes, smile.conditions)
    greeks = prices.greeks(option, smile.conditions)
    amounts = np.linalg.solve(
        np.array([pillars[risk] for risk in _RISKS]), np.array([greeks[risk] for risk in _RISKS])
    )
    premiums = vanilla.price(_SIGNS, strikes, replace(smile.conditions, vol=vols))
    return SmileHedge(strikes, vols, amounts, float(amounts @ (premiums - pillars["price"])))


def _flat(option: Option, smile: Smile) -> float:
    return float(prices.price(option, smile.conditions))
