"""The structures that are traded by delta, and the strike at which a trade costs nothing.

`vol_at` gives the smile's vol at a strike. Deltas are decimals, such as 0.25.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from fxmm_core.options.pricing import deltas, prices, vanilla
from fxmm_core.options.pricing.conditions import Conditions, Number
from fxmm_core.options.pricing.contract import LEVEL, Option
from fxmm_core.support.errors import InputError, SolverError
from fxmm_core.support.ranges import Range

VolAt = Callable[[float], Number]

QUANTITY = Range(-1e15, 1e15)


@dataclass(frozen=True)
class OptionLeg:
    """An option and its quantity, which is negative if it is sold."""

    option: Option
    quantity: float = 1.0

    def __post_init__(self) -> None:
        QUANTITY.check(self.quantity, "quantity")


def strangle(
    delta: float, conditions: Conditions, convention: str, vol_at: VolAt
) -> list[OptionLeg]:
    return [
        OptionLeg(Option(kind, strike_at_delta(sign * delta, conditions, convention, vol_at)))
        for kind, sign in (("call", 1), ("put", -1))
    ]


def risk_reversal(
    delta: float, conditions: Conditions, convention: str, vol_at: VolAt
) -> list[OptionLeg]:
    """Buy the call and sell the put."""
    call, put = strangle(delta, conditions, convention, vol_at)
    return [call, replace(put, quantity=-1.0)]


def butterfly(
    delta: float, conditions: Conditions, convention: str, vol_at: VolAt
) -> list[OptionLeg]:
    """Sell one delta-neutral straddle, and buy as many strangles as cancel its vega."""

    def vega(option: Option) -> float:
        assert option.strike
        return float(prices.greeks(option, _at(option.strike, conditions, vol_at))["vega"])

    atm = _on_smile(lambda c: deltas.atm_strike(c, "delta-neutral", convention), conditions, vol_at)
    body = [Option("call", atm), Option("put", atm)]
    wings = [leg.option for leg in strangle(delta, conditions, convention, vol_at)]
    body_vega, wing_vega = (vega(call) + vega(put) for call, put in (body, wings))
    if wing_vega <= 0:
        raise InputError("butterfly: its wings have no vega. Give a time and a vol above zero.")
    sold = [OptionLeg(option, -1.0) for option in body]
    return sold + [OptionLeg(option, body_vega / wing_vega) for option in wings]


def strike_at_delta(delta: float, conditions: Conditions, convention: str, vol_at: VolAt) -> float:
    """Return the strike that has this signed delta at its own vol."""
    return _on_smile(lambda c: deltas.strike_from_delta(delta, c, convention), conditions, vol_at)


def zero_cost_strike(
    others: float, leg: OptionLeg, conditions: Conditions, price_of: Callable[[Option], Number]
) -> float:
    """Return the strike nearest the forward at which `leg` offsets `others`, the rest's value."""
    if others * leg.quantity >= 0:
        raise InputError(
            "zero cost: the other legs must bring in what this one costs, or cost what it brings "
            "in. Sell a leg that is bought, or buy one that is sold."
        )

    def cost(strike: float) -> float:
        return float(others + leg.quantity * price_of(replace(leg.option, strike=strike)))

    forward = float(conditions.forward)
    inner = dict.fromkeys((1, -1), forward)
    side = np.sign(cost(forward))
    for reach in np.geomspace(max(float(vanilla.stdev(conditions)), 1e-3) / 4, 12, 24):
        for direction in inner:
            outer = float(np.clip(forward * np.exp(direction * reach), LEVEL.low, LEVEL.high))
            if side * cost(outer) <= 0:
                return brentq(cost, inner[direction], outer, xtol=1e-13 * forward)
            inner[direction] = outer
    raise InputError(
        f"zero cost: at no strike is this {leg.option.name} worth the {abs(others):.6g} of the "
        "other legs. Raise its quantity, or change their strikes."
    )


def _at(strike: float, conditions: Conditions, vol_at: VolAt) -> Conditions:
    return replace(conditions, vol=float(vol_at(strike)))


def _on_smile(rule: Callable[[Conditions], Number], conditions: Conditions, vol_at: VolAt) -> float:
    """Return the fixed point of `rule`: the strike that it gives at that same strike's vol."""

    def residual(strike: float) -> float:
        return float(rule(_at(strike, conditions, vol_at))) - strike

    strike = float(rule(conditions))
    for _ in range(200):
        step = residual(strike)
        if abs(step) <= 1e-13 * strike:
            return strike
        if step * residual(strike + step) < 0:
            return brentq(residual, strike, strike + step, xtol=1e-14 * strike)
        strike += step
    raise SolverError("No strike has that delta on this smile. Give a strike, or a larger delta.")
