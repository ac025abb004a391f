"""Vanillas with all their Greeks, against a loop over QuantLib's calculator."""

import math

import numpy as np
import QuantLib as ql

from benchmarks.timing import at_least, median_seconds, show
from fxmm_core.options.pricing import prices, vanilla
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.pricing.contract import Option

_COUNT = 100_000
_SPOT, _DOMESTIC, _FOREIGN = 1.1, 0.04, 0.02
_COMPARED = ("price", "delta", "gamma", "vega", "theta", "domestic_rho", "foreign_rho")


def _one(sign: int, strike: float, years: float, vol: float) -> tuple[float, ...]:
    calculator = ql.BlackCalculator(
        ql.PlainVanillaPayoff(sign, strike),
        _SPOT * math.exp((_DOMESTIC - _FOREIGN) * years),
        vol * math.sqrt(years),
        math.exp(-_DOMESTIC * years),
    )
    return (
        calculator.value(),
        calculator.delta(_SPOT),
        calculator.gamma(_SPOT),
        calculator.vega(years),
        calculator.theta(_SPOT, years),
        calculator.rho(years),
        calculator.dividendRho(years),
    )


def main() -> None:
    random = np.random.default_rng(1)
    signs = random.choice([-1, 1], _COUNT)
    strikes, years, vols = random.uniform([0.9, 0.02, 0.05], [1.3, 2, 0.25], (_COUNT, 3)).T.copy()
    book = list(zip(*(x.tolist() for x in (signs, strikes, years, vols)), strict=True))

    def ours() -> vanilla.Greeks:
        return vanilla.greeks(signs, strikes, Conditions(_SPOT, years, vols, _DOMESTIC, _FOREIGN))

    def theirs() -> list[tuple[float, ...]]:
        return [_one(*terms) for terms in book]

    fast, slow = median_seconds(ours, theirs, rounds=5)
    show("100,000 vanillas, price and 11 Greeks", f"{1e3 * fast:.1f} ms")
    at_least("QuantLib's loop, price and 6 Greeks, ÷ ours", slow / fast, 20)
    greeks = ours()
    gap = np.abs(np.array([greeks[key] for key in _COMPARED]).T - theirs()).max()
    show("largest difference", f"{gap:.0e}")

    put, market = Option("put", 1.12, american=True), Conditions(_SPOT, 1, 0.1, _DOMESTIC, _FOREIGN)
    alone, full = median_seconds(
        lambda: prices.price(put, market), lambda: prices.greeks(put, market), rounds=5
    )
    show("an American put", f"{1e3 * alone:.0f} ms")
    show("with all its Greeks, over its price alone", f"{full / alone:.1f}×")
