"""Prices on the smile, and the three vanillas that hedge them.

A European payoff is priced from the smile itself. One that a barrier can end gets its flat price
plus the smile cost of its hedge, weighted by the chance that the hedge is needed to the end. One
that a barrier starts follows by parity.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.pricing import prices, vanilla
from fxmm_core.options.pricing.contract import TOUCHES, VANILLAS, Option
from fxmm_core.options.smile.smile import PILLARS, Smile

_RISKS = ("vega", "vanna", "volga")
_SIGNS = np.array([-1.0, 1.0, 1.0])
_TOUCH_ENDS = {"one-touch": "no-touch", "double-touch": "double-no-touch"}


@dataclass(frozen=True)
class SmileHedge:
    """Vanillas with the option's vega, vanna and volga: its seller buys these amounts.

    Amounts are in the base currency, for one option.
    """

    strikes: Floats
    vols: Floats
    amounts: Floats
    cost: float  # of them all on the smile, over their flat price
    names: tuple[str, ...] = PILLARS[1:4]


@dataclass(frozen=True)
class SmilePrice:
    """In the quote currency per unit. `flat` is at the ATM vol."""

    flat: float
    price: float
    hedge: SmileHedge


def smile_price(option: Option, smile: Smile) -> SmilePrice:
    return SmilePrice(_flat(option, smile), smile_value(option, smile), _hedge(option, smile))


def smile_value(option: Option, smile: Smile) -> float:
    if option.american or option.is_vanilla:
        return float(prices.price(option, smile.conditions_at(option.strike or smile.forward)))
    whole = _european(option, smile)
    if option.levels == (None, None):
        return whole
    ended = _knock_out(_ending(option), smile)
    return (whole - ended if option.knocks_in else ended) + _rebate(option, smile)


def _ending(option: Option) -> Option:
    """The option that a hit of the same barriers ends, with no rebate."""
    barrier_type = option.barrier_type and option.barrier_type.replace("-in", "-out")
    kind = _TOUCH_ENDS.get(option.kind, option.kind)
    return replace(option, kind=kind, barrier_type=barrier_type, rebate=0.0)


def _knock_out(option: Option, smile: Smile) -> float:
    cost = _hedge(option, smile).cost
    if option.kind not in TOUCHES:  # so that a distant barrier leaves the European
        cost += _beyond_pillars(Option(option.kind, option.strike, pays=option.pays), smile)
    else:  # by reflection, spot touches a distant level twice as often as it ends beyond it
        for kind, level in zip(("digital-put", "digital-call"), option.levels, strict=True):
            if level:
                cost -= 2 * _beyond_pillars(Option(kind, level, pays=option.pays), smile)
    price = _flat(option, smile) + float(prices.survival(option, smile.conditions)) * cost
    # It cannot be worth more than if its barriers were watched at expiry alone.
    ceiling = min(_european(option, smile, *option.levels), _european(option, smile))
    return min(max(price, 0.0), ceiling)


def _beyond_pillars(plain: Option, smile: Smile) -> float:
    """What the hedge in three pillars misses of a European's price on the smile."""
    return _european(plain, smile) - _flat(plain, smile) - _hedge(plain, smile).cost


def _rebate(option: Option, smile: Smile) -> float:
    if not option.rebate:
        return 0.0
    lower, upper = option.levels
    no_touch = Option(
        "double-no-touch" if lower and upper else "no-touch", lower=lower, upper=upper
    )
    untouched = _knock_out(no_touch, smile)
    if option.knocks_in:
        return option.rebate * untouched
    # Paid at the hit: the smile changes the chance of one, and the flat vol says when it comes.
    flat = _flat(option, smile) - _flat(_ending(option), smile)
    cash = float(smile.conditions.domestic_discount)
    flat_touch = cash - _flat(no_touch, smile)
    timing = flat / (option.rebate * flat_touch) if flat_touch > 1e-9 else 1.0
    return option.rebate * timing * (cash - untouched)


def _european(
    option: Option, smile: Smile, lower: float | None = None, upper: float | None = None
) -> float:
    """The price of the payoff with no barrier, paid only if spot ends between two levels."""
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
    return float(np.clip([base, quote], 0.0, whole)[int(option.pays == "quote")])


def _paid_above(level: float, smile: Smile) -> Floats:
    """The prices of a unit of the base and of the quote, each paid if spot ends above a level."""
    market = smile.conditions
    if level == 0.0:
        return np.array([market.spot * market.foreign_discount, market.domestic_discount])
    if level == math.inf:
        return np.zeros(2)
    digital = market.domestic_discount * smile.chance_above(level)
    call = vanilla.price(1, level, smile.conditions_at(level))
    return np.array([call + level * digital, digital])


def _hedge(option: Option, smile: Smile) -> SmileHedge:
    strikes, vols = smile.strikes[1:4], smile.curve.vols[1:4]
    pillars = vanilla.greeks(_SIGNS, strikes, smile.conditions)
    own = prices.greeks(option, smile.conditions)
    amounts = np.linalg.solve(
        np.array([pillars[risk] for risk in _RISKS]), np.array([own[risk] for risk in _RISKS])
    )
    premiums = vanilla.price(_SIGNS, strikes, replace(smile.conditions, vol=vols))
    return SmileHedge(strikes, vols, amounts, float(amounts @ (premiums - pillars["price"])))


def _flat(option: Option, smile: Smile) -> float:
    return float(prices.price(option, smile.conditions))
