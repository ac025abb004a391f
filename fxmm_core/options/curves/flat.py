"""The simplest curves: one interest rate for each currency, whatever the date."""

import math
from dataclasses import dataclass

from fxmm_core.options.curves.two_way import TwoWay
from fxmm_core.support.errors import InputError

CONTINUOUS_YEAR = 365  # continuous rates are act/365 in every currency


@dataclass(frozen=True)
class SimpleRates:
    """Deposit rates in percent, each on its currency's day count."""

    base: TwoWay
    quote: TwoWay
    day_counts: tuple[int, int]

    def factors(self, days: int) -> tuple[TwoWay, float]:
        """Return each side's outright over its spot, and what a quote deposit repays at mid.

        The bid outright borrows the base currency at its ask, and lends the quote at its bid.
        """
        base = growth(self.base, days, self.day_counts[0])
        quote = growth(self.quote, days, self.day_counts[1])
        return TwoWay(quote.bid / base.ask, quote.ask / base.bid), quote.mid


@dataclass(frozen=True)
class ContinuousRates:
    """Continuously compounded rates, as decimals."""

    base: float
    quote: float

    def factors(self, days: int) -> tuple[TwoWay, float]:
        years = days / CONTINUOUS_YEAR
        carry = math.exp((self.quote - self.base) * years)
        return TwoWay(carry, carry), math.exp(self.quote * years)


def growth(rate: TwoWay, days: int, year: int) -> TwoWay:
    """Return what a unit deposit repays at a simple rate in percent."""
    bid, ask = (1 + side / 100 * days / year for side in (rate.bid, rate.ask))
    if bid <= 0:
        raise InputError(f"{rate.bid:g}% for {days} days loses the whole deposit. Raise the rate.")
    return TwoWay(bid, ask)
