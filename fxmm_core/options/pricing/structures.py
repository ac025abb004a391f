"""The structures that are traded by delta, and the strike at which a trade costs nothing.

`vol_at` gives the vol of a strike. Without it, every leg has the vol of the conditions.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from fxmm_core.options.pricing import deltas, prices, vanilla
from fxmm_core.options.pricing.conditions import Conditions, Number
from fxmm_core.options.pricing.contract import LEVEL, Option
from fxmm_core.support.errors import InputError, SolverError
from fxmm_core.support.ranges import Range

VolAt = Callable[[float], Number] | None

QUANTITY = Range(-1e15, 1e15)
_WING = Range(1e-4, 0.5, "(0.25 for 25 delta)")


@dataclass(frozen=True)
class OptionLeg:
    """A negative quantity is sold."""

    option: Option
    quantity: float = 1.0

    def __post_init__(self) -> None:
        QUANTITY.check(self.quantity, "quantity")


def greeks(
    legs: Sequence[OptionLeg], conditions: Conditions, vol_at: VolAt = None
) -> vanilla.Greeks:
    """Each strike keeps its vol as spot moves."""
    total: vanilla.Greeks = {}
    for leg in legs:
        found = prices.greeks(leg.option, _at(leg.option.strike, conditions, vol_at))
        total = {key: total.get(key, 0.0) + leg.quantity * found[key] for key in found}
    return total


def straddle(
    conditions: Conditions,
    convention: str = "spot",
    atm: str = "delta-neutral",
    vol_at: VolAt = None,
) -> list[OptionLeg]:
    strike = _on_smile(lambda c: deltas.atm_strike(c, atm, convention), conditions, vol_at)
    return [OptionLeg(Option("call", strike)), OptionLeg(Option("put", strike))]


def strangle(
    delta: float, conditions: Conditions, convention: str = "spot", vol_at: VolAt = None
) -> list[OptionLeg]:
    size = _WING.check(delta, "delta")
    return [
        OptionLeg(Option(kind, strike_at_delta(sign * size, conditions, convention, vol_at)))
        for kind, sign in (("call", 1), ("put", -1))
    ]


def risk_reversal(
    delta: float, conditions: Conditions, convention: str = "spot", vol_at: VolAt = None
) -> list[OptionLeg]:
    """Buys the call and sells the put."""
    call, put = strangle(delta, conditions, convention, vol_at)
    return [call, replace(put, quantity=-1.0)]


def butterfly(
    delta: float,
    conditions: Conditions,
    convention: str = "spot",
    atm: str = "delta-neutral",
    vol_at: VolAt = None,
) -> list[OptionLeg]:
    """Sells one straddle, and buys as many strangles as cancel its vega."""
    body = straddle(conditions, convention, atm, vol_at)
    wings = strangle(delta, conditions, convention, vol_at)
    body_vega, wing_vega = (float(greeks(x, conditions, vol_at)["vega"]) for x in (body, wings))
    if wing_vega <= 0:
        raise InputError("butterfly: its wings have no vega. Give a time and a vol above zero.")
    return [OptionLeg(leg.option, -1.0) for leg in body] + [
        OptionLeg(leg.option, body_vega / wing_vega) for leg in wings
    ]


def strike_at_delta(
    delta: float, conditions: Conditions, convention: str = "spot", vol_at: VolAt = None
) -> float:
    """The strike that has this signed delta at its own vol."""
    return _on_smile(lambda c: deltas.strike_from_delta(delta, c, convention), conditions, vol_at)


def strike_that_cancels(
    rest: float, leg: OptionLeg, conditions: Conditions, price_of: Callable[[Option], Number]
) -> float:
    """The strike at which `leg` is worth minus `rest`: if several, the nearest to the forward."""
    if rest * leg.quantity >= 0:
        raise InputError(
            "zero cost: the other legs must bring in what this one costs, or cost what it brings "
            "in. Sell a leg that is bought, or buy one that is sold."
        )

    def cost(strike: float) -> float:
        return float(rest + leg.quantity * price_of(replace(leg.option, strike=strike)))

    forward = float(conditions.forward)
    inner = dict.fromkeys((1, -1), forward)
    side = np.sign(cost(forward))
    for reach in np.geomspace(max(float(vanilla.stdev(conditions)), 1e-3) / 4, 12, 24):
        for way in inner:
            outer = float(np.clip(forward * np.exp(way * reach), LEVEL.low, LEVEL.high))
            if side * cost(outer) <= 0:
                return brentq(cost, inner[way], outer, xtol=1e-13 * forward)
            inner[way] = outer
    raise InputError(
        f"zero cost: at no strike is this {leg.option.name} worth the {abs(rest):.6g} of the other "
        "legs. Raise its quantity, or change their strikes."
    )


def _at(strike: float | None, conditions: Conditions, vol_at: VolAt) -> Conditions:
    if vol_at is None or strike is None:
        return conditions
    return replace(conditions, vol=float(vol_at(strike)))


def _on_smile(rule: Callable[[Conditions], Number], conditions: Conditions, vol_at: VolAt) -> float:
    """The strike that `rule` gives at that same strike's vol."""

    def miss(strike: float) -> float:
        return float(rule(_at(strike, conditions, vol_at))) - strike

    strike = float(rule(conditions))
    for _ in range(200):
        step = miss(strike)
        if abs(step) <= 1e-13 * strike:
            return strike
        if step * miss(strike + step) < 0:
            return brentq(miss, strike, strike + step, xtol=1e-14 * strike)
        strike += step
    raise SolverError("No strike has that delta on this smile. Give a strike, or a larger delta.")
