"""The synthetic market, day by day.

Spot is lognormal at the 1-year vol, with the drift of the forward. Vols rise as the higher-yielding
currency falls. Deals settle on the day, and time counts calendar days over 365, so a Monday has
three days of theta and of variance.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.options.books.valuation import DAYS_IN_YEAR, Holdings, Marks
from fxmm_core.options.curves.two_way import TwoWay
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.smile.curve import VolCurve
from fxmm_core.options.smile.fit import fit_curves
from fxmm_core.options.smile.quoting import QuoteConventions
from fxmm_core.options.smile.tenor_quote import TenorQuote
from fxmm_core.training.derivatives.lesson import VOL, DerivativesLesson
from fxmm_core.training.derivatives.pad import Pad, TwoWayPrice, on_tick, rate_tick

QUOTED_YEARS = (1, 5)
VOL_OF_VOL = 0.45  # a year, as a share of the 1-year vol
RATE_VOL = 0.005  # a year
_VOL_HALF_SPREAD = 0.0025
_SPOT_HALF_SPREAD = 1 * BPS
_LONG_VOL = 1.15  # the 5-year vol over the 1-year one, at the open
_LONG_VOL_OF_VOL = 0.7 * VOL_OF_VOL
_SPOT_VOL_CORRELATION, _VOL_VOL_CORRELATION = 0.4, 0.9
_RISK_REVERSAL, _BUTTERFLY = 0.18, 0.045  # as shares of the ATM vol
_QUOTING = QuoteConventions("forward", "forward", "smile")


@dataclass(frozen=True)
class MarketDay:
    """One day's market. Rates are flat and continuous, and rates and vols are decimals."""

    date: int  # calendar days since the open
    tick: float
    spot: float
    domestic_rate: float
    foreign_rate: float
    vols: tuple[float, float]  # ATM, for `QUOTED_YEARS`
    smile: tuple[float, float] | None  # the 25-delta risk reversal and butterfly, as shares of ATM

    @property
    def two_way_spot(self) -> TwoWay:
        half = self.tick * max(1, round(_SPOT_HALF_SPREAD * self.spot / self.tick))
        return TwoWay(*(on_tick(self.spot + side * half, self.tick) for side in (-1, 1)))

    def pad(self, expiry: int) -> Pad:
        rates = self.domestic_rate, self.foreign_rate
        return Pad(self.tick, self.two_way_spot, *rates, expiry - self.date)

    def price(self, product: str, expiry: int, strike: float) -> TwoWayPrice:
        if product == "forward":
            return self.pad(expiry).forward
        return self.pad(expiry).option(product, strike, self.two_way_vol(expiry, strike))

    def two_way_vol(self, expiry: int, strike: float) -> TwoWay:
        vol = self._vols(np.array([expiry - self.date]) / DAYS_IN_YEAR, np.array([strike]))
        return around_vol(float(vol[0]))

    def marks(self, holdings: Holdings, expiries: Floats) -> Marks:
        years = np.maximum(expiries - self.date, 0) / DAYS_IN_YEAR
        vols, options = np.zeros_like(years), holdings.signs != 0
        if options.any():
            # An option that expires today has no use for a vol, but its vega needs yesterday's.
            at_least_a_day = np.maximum(years[options], 1 / DAYS_IN_YEAR)
            vols[options] = self._vols(at_least_a_day, holdings.strikes[options])
        return Marks(self.spot, self.domestic_rate, self.foreign_rate, years, years, vols)

    def atm_vols(self, years: Floats) -> Floats:
        """Interpolate the ATM vol linearly between the two quotes, and flat outside them."""
        return np.interp(years, QUOTED_YEARS, self.vols)

    def curves(self, years: Floats) -> VolCurve:
        """Fit a smile for each time to expiry, in log-moneyness against the forward."""
        terms = zip(years.tolist(), self.atm_vols(years).tolist(), strict=True)
        curves = [_curve(*each, *(self.smile or (0, 0))) for each in terms]
        parts = zip(*((each.knots, each.vols, each.years) for each in curves), strict=True)
        return VolCurve(*map(np.array, parts))

    def _vols(self, years: Floats, strikes: Floats) -> Floats:
        if not self.smile:
            return self.atm_vols(years)
        forwards = Conditions(self.spot, years, 0, self.domestic_rate, self.foreign_rate).forward
        return self.curves(years).vol(np.log(strikes / forwards)[:, None])[:, 0]


@lru_cache(4096)  # a debrief replays each day several times, and fitting is most of the work
def _curve(years: float, vol: float, reversal: float, fly: float) -> VolCurve:
    quote = TenorQuote("", vol, (reversal * vol,), (fly * vol,))
    return fit_curves([quote], [Conditions(1, years, vol, 0, 0)], "forward", _QUOTING)[0]


def around_vol(vol: float) -> TwoWay:
    return TwoWay(vol - _VOL_HALF_SPREAD, vol + _VOL_HALF_SPREAD)


def draw_days(lesson: DerivativesLesson, random: np.random.Generator) -> tuple[MarketDay, ...]:
    """Draw a game's market days. Spot drifts with the forward, so no position expects a gain."""
    dates, spots = _calendar(lesson, random)
    spot, tick = spots[0], rate_tick(spots[0])
    rates = np.array([lesson.domestic_rate, lesson.foreign_rate])
    vols = np.array([lesson.vol, lesson.vol * _LONG_VOL])
    # Vol rises as the currency with the higher rate falls, and the smile leans the same way.
    skew_sign, reversal = (1 if rates[0] >= rates[1] else -1), _RISK_REVERSAL
    days: list[MarketDay] = []
    for number, date in enumerate(dates):
        if days:
            years = (date - days[-1].date) / DAYS_IN_YEAR
            shocks = random.standard_normal(6) * years**0.5
            vol = lesson.realised_vol or days[-1].vols[0]
            drift = days[-1].domestic_rate - days[-1].foreign_rate - vol**2 / 2
            moved = spot * np.exp(drift * years + vol * shocks[0])
            spot = spots[number] if lesson.history else moved
            near = _correlated(skew_sign * shocks[0], shocks[1], _SPOT_VOL_CORRELATION)
            far = _correlated(near, shocks[2], _VOL_VOL_CORRELATION)
            vols = vols * (1 + np.array([VOL_OF_VOL * near, _LONG_VOL_OF_VOL * far]))
            vols = vols.clip(VOL.low / 100, VOL.high / 100)
            rates = rates + RATE_VOL * shocks[3:5]
            reversal = float(np.clip(reversal * (1 + shocks[5]), 0, 1.5 * _RISK_REVERSAL))
        smile = (skew_sign * reversal, _BUTTERFLY) if lesson.smile else None
        domestic, foreign, short, long = np.append(rates, vols).round(4).tolist()
        days.append(
            MarketDay(date, tick, on_tick(spot, tick), domestic, foreign, (short, long), smile)
        )
    return tuple(days)


def _calendar(
    lesson: DerivativesLesson, random: np.random.Generator
) -> tuple[list[int], list[float]]:
    """Return the dates and known spots: weekdays from a Monday, or a stretch of the history."""
    if not lesson.history:
        return [day + 2 * (day // 5) for day in range(lesson.days + 1)], [lesson.spot]
    first = random.integers(len(lesson.history) - lesson.days)
    dates, spots = zip(*lesson.history[first : first + lesson.days + 1], strict=True)
    return [date - dates[0] for date in dates], list(spots)


def _correlated(common: float, own: float, correlation: float) -> float:
    return correlation * common + (1 - correlation**2) ** 0.5 * own
