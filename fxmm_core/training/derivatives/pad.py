"""The pricing pad, which makes two-way prices for the trainee and for the market itself."""

import math
from dataclasses import dataclass, replace

from fxmm_core.options.books.valuation import DAYS_IN_YEAR, SIGNS
from fxmm_core.options.curves.two_way import TwoWay
from fxmm_core.options.pricing import vanilla
from fxmm_core.options.pricing.conditions import Conditions

OPTION_TICK = 0.01  # percent of the notional
_ROUNDING = 1e-6  # of a tick


def rate_tick(spot: float) -> float:
    """Return the tick of a rate's fifth significant digit, which is 0.001 for USDMXN."""
    return float(f"1e{math.floor(math.log10(spot)) - 4}")


def decimals(tick: float) -> int:
    return max(0, round(-math.log10(tick)))


def on_tick(price: float, tick: float) -> float:
    return round(round(price / tick) * tick, decimals(tick))


@dataclass(frozen=True)
class TwoWayPrice:
    """A forward rate, or an option's price in percent of notional. Bid and ask lie on ticks."""

    bid: float
    mid: float
    ask: float
    tick: float

    @classmethod
    def around(cls, bid: float, mid: float, ask: float, tick: float) -> "TwoWayPrice":
        """Round the bid down and the ask up to ticks, keeping them on either side of mid."""
        low = max(min(math.floor(bid / tick + _ROUNDING), math.ceil(mid / tick) - 1), 0)
        high = max(math.ceil(ask / tick - _ROUNDING), math.floor(mid / tick) + 1)
        return cls(on_tick(low * tick, tick), mid, on_tick(high * tick, tick), tick)

    @property
    def half_spread(self) -> float:
        return (self.ask - self.bid) / 2

    def widened(self, times: float) -> "TwoWayPrice":
        if times == 1:
            return self
        bid, ask = (self.mid + side * times * self.half_spread for side in (-1, 1))
        return replace(self, bid=on_tick(max(bid, 0), self.tick), ask=on_tick(ask, self.tick))


@dataclass(frozen=True)
class Pad:
    """The inputs that price one expiry. Rates are continuous, and rates and vols are decimals."""

    tick: float  # of rates
    spot: TwoWay
    domestic_rate: float
    foreign_rate: float
    days: float

    def conditions(self, vol: float = 0) -> Conditions:
        years = self.days / DAYS_IN_YEAR
        return Conditions(self.spot.mid, years, vol, self.domestic_rate, self.foreign_rate)

    @property
    def forward(self) -> TwoWayPrice:
        mid = float(self.conditions().forward)
        carry = mid / self.spot.mid
        return TwoWayPrice.around(self.spot.bid * carry, mid, self.spot.ask * carry, self.tick)

    @property
    def atm_strike(self) -> float:
        return on_tick(self.forward.mid, self.tick)

    def option(self, product: str, strike: float, vol: TwoWay) -> TwoWayPrice:
        bid, mid, ask = (
            100 * float(vanilla.price(SIGNS[product], strike, self.conditions(v))) / self.spot.mid
            for v in (vol.bid, vol.mid, vol.ask)
        )
        return TwoWayPrice.around(bid, mid, ask, OPTION_TICK)
