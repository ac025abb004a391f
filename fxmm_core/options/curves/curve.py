"""A pair's outrights and deposit rates for any value date."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.tenors import parse_tenor, tenor_word
from fxmm_core.conventions.units import Floats
from fxmm_core.options.curves import before_spot
from fxmm_core.options.curves.flat import CONTINUOUS_YEAR, ContinuousRates, SimpleRates
from fxmm_core.options.curves.two_way import TwoWay


@dataclass(frozen=True)
class Outright:
    """The forward for one value date. Its discount factors are at mid, and run from spot."""

    tenor: str
    value_date: date
    days: int
    rate: TwoWay
    points: TwoWay  # in pips, each over its own side of spot
    base_discount: float
    quote_discount: float


@dataclass(frozen=True)
class Pillar:
    """One quoted tenor of a forward curve."""

    tenor: str
    days: int
    carry: TwoWay  # each side's outright over its spot
    quote_growth: float  # what a unit deposit of the quote currency repays, at mid


@dataclass(frozen=True)
class ForwardCurve:
    """A pair's forward curve.

    Forward interest rates are flat between pillars. Past the last pillar, its zero rates hold.
    A curve of `flat` rates is exact on every date, and its pillars only list the tenors to show.
    """

    calendar: PairCalendar
    spot: TwoWay
    pillars: tuple[Pillar, ...]  # in order of date
    day_counts: tuple[int, int]  # of the base and the quote currency
    warnings: tuple[str, ...] = ()
    flat: SimpleRates | ContinuousRates | None = None
    short_swaps: tuple[tuple[str, TwoWay], ...] = ()  # the ON and TN points, in pips

    @property
    def pair(self) -> CurrencyPair:
        return self.calendar.pair

    @property
    def outrights(self) -> list[Outright]:
        return [self.outright(pillar.tenor) for pillar in self.pillars]

    @property
    def early_outrights(self) -> list[Outright]:
        """Value today and tomorrow, as far as the ON and TN points give them."""
        quoted, days = dict(self.short_swaps).keys(), before_spot.swaps_to_spot(self.calendar)
        return [self._before_spot(day) for day, swaps in days.items() if quoted >= set(swaps)]

    def outright(self, tenor: str | date) -> Outright:
        """Return the outright for a tenor or a value date. TOD and TOM come before spot."""
        day = before_spot.value_date(self.calendar, tenor)
        if (days := (day - self.calendar.spot).days) < 0:
            return self._before_spot(day)
        rate, base_discount, quote_discount = self._priced(days)
        pip = pip_size(self.pair)
        points = TwoWay((rate.bid - self.spot.bid) / pip, (rate.ask - self.spot.ask) / pip)
        name = before_spot.early_name(tenor) or tenor_word(str(tenor))
        if name not in ("SN", "TOM") and isinstance(parse_tenor(tenor), date):
            name = str(day)
        return Outright(name, day, days, rate, points, base_discount, quote_discount)

    def zero_rates(self, days: ArrayLike) -> tuple[Floats, Floats]:
        """Return the base and quote rates from spot to each of `days` after it, at mid.

        They are continuous act/365 decimals, and give the outright's mid and its discounting.
        """
        counts = np.maximum(days, 1)
        if isinstance(self.flat, ContinuousRates):
            return np.full(counts.shape, self.flat.base), np.full(counts.shape, self.flat.quote)
        distinct, places = np.unique(counts, return_inverse=True)
        discounts = np.reshape([self._priced(count)[1:] for count in distinct.tolist()], (-1, 2))
        base, quote = -np.log(discounts).T * CONTINUOUS_YEAR / distinct
        return base[places].reshape(counts.shape), quote[places].reshape(counts.shape)

    def deposit_rates(self, outright: Outright) -> tuple[float, float]:
        """Return the simple base and quote rates, in percent, that give the outright's mid."""
        discounts = outright.base_discount, outright.quote_discount
        # Before spot, a "discount" factor is what a deposit up to spot repays.
        base, quote = (
            100 * ((1 / each if outright.days > 0 else each) - 1) * year / (abs(outright.days) or 1)
            for each, year in zip(discounts, self.day_counts, strict=True)
        )
        return base, quote

    def warnings_for(self, *outrights: Outright) -> list[str]:
        last = self.pillars[-1]
        notes = [
            f"{each.tenor} lies past the last tenor, {last.tenor}, whose rates are extended to it."
            for each in outrights
            if each.days > last.days and not self.flat
        ]
        if any(each.tenor == "ON" for each in outrights):
            notes.append("ON is priced to an overnight option's delivery, and not before spot.")
        gaps = self.calendar.warnings(*(each.value_date for each in outrights))
        return list(dict.fromkeys([*self.warnings, *notes, *gaps]))

    def _before_spot(self, day: date) -> Outright:
        points = before_spot.points_before_spot(self.calendar, day, dict(self.short_swaps))
        pip, days = pip_size(self.pair), (day - self.calendar.spot).days
        rate = TwoWay(self.spot.bid + points.bid * pip, self.spot.ask + points.ask * pip)
        growth = 1 / self._priced(-days)[2]  # the rate just after spot serves just before it
        name = "TOD" if day == self.calendar.trade else "TOM"
        return Outright(name, day, days, rate, points, rate.mid / self.spot.mid * growth, growth)

    def _priced(self, days: int) -> tuple[TwoWay, float, float]:
        """Return the outright, and the base and quote currencies' discount factors."""
        carry, growth = self.flat.factors(days) if self.flat else self._between_pillars(days)
        rate = TwoWay(self.spot.bid * carry.bid, self.spot.ask * carry.ask)
        # Covered interest parity at mid, so that a forward struck there is worth nothing.
        return rate, rate.mid / self.spot.mid / growth, 1 / growth

    def _between_pillars(self, days: int) -> tuple[TwoWay, float]:
        pillar_days = [0, *(pillar.days for pillar in self.pillars)]
        factors = [(1, 1, 1), *((p.carry.bid, p.carry.ask, p.quote_growth) for p in self.pillars)]
        stretch = max(1, days / pillar_days[-1])
        logs = [stretch * np.interp(days, pillar_days, column) for column in np.log(factors).T]
        bid, ask, growth = np.exp(np.clip(logs, -50, 50)).tolist()
        return TwoWay(bid, ask), growth
