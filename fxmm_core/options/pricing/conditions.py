"""The Black–Scholes market for one expiry."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats

Number = float | Floats


@dataclass(frozen=True)
class Conditions:
    """Black–Scholes inputs, with decimal vol and continuous rates. Arrays broadcast.

    The domestic currency is the pair's second. Money changes hands from spot to delivery, so with
    exact dates each rate is the one that gives that period's discount factor over `years`.
    """

    spot: Number
    years: Number  # to expiry
    vol: Number
    domestic_rate: Number
    foreign_rate: Number

    @property
    def domestic_discount(self) -> Number:
        return np.exp(-self.domestic_rate * self.years)

    @property
    def foreign_discount(self) -> Number:
        return np.exp(-self.foreign_rate * self.years)

    @property
    def forward(self) -> Number:
        return self.spot * self.foreign_discount / self.domestic_discount
