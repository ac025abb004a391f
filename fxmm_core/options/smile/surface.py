"""A pair's smiles at the quoted tenors, and at any date between or beyond them."""

import datetime
import os
from bisect import bisect_left
from dataclasses import replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from fxmm_core.conventions.calendars import known_pair
from fxmm_core.conventions.dates import TradeDates
from fxmm_core.options.curves.curve import ForwardCurve
from fxmm_core.options.curves.flat import CONTINUOUS_YEAR
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.smile.arbitrage import Arbitrage, find_arbitrage
from fxmm_core.options.smile.curve import ATM, VolCurve
from fxmm_core.options.smile.fit import fit_curves
from fxmm_core.options.smile.market import PairMarket
from fxmm_core.options.smile.quotes import PairQuotes, parse_draft, parse_quotes
from fxmm_core.options.smile.smile import Smile
from fxmm_core.options.smile.tenor_quote import TenorQuote, quote_warnings
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import InputError, listed, located, shown

_DAYS_IN_YEAR = 365
_MOST_STDEV = 3.0
_MOST_LISTED = 3


class Surface:
    """A vol surface: Vanna–Volga across strikes, and linear in total variance at each pillar."""

    def __init__(self, quotes: PairQuotes | PairMarket) -> None:
        self.market = quotes if isinstance(quotes, PairMarket) else quotes.market
        self.pair, self.date, self.spot = quotes.pair, quotes.date, quotes.spot
        self._calendar = self.market.curve.calendar
        rows = sorted(map(self._dated, quotes.tenors), key=lambda row: self._years(row[1]))
        for (one, dates), (other, later) in pairwise(rows):
            if dates.expiry == later.expiry:
                raise InputError(
                    f"{one.tenor} and {other.tenor} both expire on {dates.expiry}. Keep one."
                )
        self.quotes = replace(quotes, tenors=tuple(quote for quote, _ in rows))
        alike = groupby(rows, lambda row: (self._delta(row[1]), len(row[0].butterflies)))
        self.smiles = tuple(smile for _, run in alike for smile in self._fitted(list(run)))

    @cached_property
    def arbitrage(self) -> list[Arbitrage]:
        return find_arbitrage(self.smiles)

    @property
    def warnings(self) -> list[str]:
        messages = [each.message for each in self.arbitrage]
        if len(messages) > _MOST_LISTED:
            rest = len(messages) - _MOST_LISTED + 1
            messages[_MOST_LISTED - 1 :] = [f"There is arbitrage in {rest} more places."]
        calendars = self.calendar_warnings
        vols = [*self.quotes.warnings, *calendars, *quote_warnings(self.quotes.tenors), *messages]
        curves = self.market.curve.warnings if isinstance(self.quotes, PairMarket) else ()
        return list(dict.fromkeys([*curves, *vols]))

    @property
    def calendar_warnings(self) -> list[str]:
        return self._calendar.warnings(self.smiles[-1].dates.delivery or self.date)

    def at(self, expiry: datetime.date | str) -> Smile:
        """Return the smile of a tenor such as "3M", or of a date."""
        dates = self._dates(expiry)
        if dates.expiry == self.date:
            raise InputError(f"{self.date} is the trade date, and has no smile. Give a later date.")
        for smile in self.smiles:
            if smile.dates.expiry == dates.expiry:
                return smile
        curve, last = self.curve_at(self._years(dates)), self.smiles[-1]
        beyond = f"{dates.expiry} is after the last quote, {last.name}, whose vols are kept."
        warnings: tuple[str, ...] = ()
        if self._years(dates) > float(last.conditions.years):
            gaps = self._calendar.warnings(dates.delivery or self.date)
            warnings = (beyond, *(gap for gap in gaps if gap not in self.calendar_warnings))
        warnings += self._past_the_curve(dates)
        market = self._conditions(dates, float(curve.vols[ATM]))
        return Smile(
            str(expiry).strip().upper(), dates, market, self._delta(dates), curve, warnings
        )

    def curve_at(self, years: float) -> VolCurve:
        """Interpolate the curve in time. Outside the quoted tenors, each pillar keeps its vol."""
        times = [float(smile.conditions.years) for smile in self.smiles]
        after = bisect_left(times, years)
        if after in (0, len(times)):
            return _blend([self.smiles[-1 if after else 0].curve], [1.0], years)
        share = (years - times[after - 1]) / (times[after] - times[after - 1])
        curves = [smile.curve for smile in self.smiles[after - 1 : after + 1]]
        return _blend(curves, [1 - share, share], years)

    def _fitted(self, rows: list[tuple[TenorQuote, TradeDates]]) -> list[Smile]:
        quotes, delta = [quote for quote, _ in rows], self._delta(rows[0][1])
        try:
            markets = [self._conditions(dates, quote.atm) for quote, dates in rows]
            curves = fit_curves(quotes, markets, delta, self.quotes.quoting)
        except InputError as error:
            if len(rows) == 1:
                raise error.at(f"{self.pair.name} {quotes[0].tenor}") from None
            return [smile for row in rows for smile in self._fitted([row])]  # to name the tenor
        return [
            Smile(quote.tenor, dates, market, delta, curve, self._past_the_curve(dates))
            for (quote, dates), market, curve in zip(rows, markets, curves, strict=True)
        ]

    def _past_the_curve(self, dates: TradeDates) -> tuple[str, ...]:
        curve, days = self.market.curve, ((dates.delivery or dates.spot) - dates.spot).days
        if curve.flat or days <= (last := curve.pillars[-1]).days:
            return ()
        return (f"The curves end at {last.tenor}, whose rates are kept to {dates.delivery}.",)

    def _dated(self, quote: TenorQuote) -> tuple[TenorQuote, TradeDates]:
        with located(quote.tenor):
            return quote, self._dates(quote.tenor)

    def _dates(self, expiry: datetime.date | str) -> TradeDates:
        return TradeDates(self.date, self._calendar.spot, *self._calendar.option_dates(expiry))

    def _years(self, dates: TradeDates) -> float:
        return ((dates.expiry or self.date) - self.date).days / _DAYS_IN_YEAR

    def _delta(self, dates: TradeDates) -> str:
        return self.quotes.quoting.delta_at(self.pair, self._years(dates))

    def _conditions(self, dates: TradeDates, vol: float) -> Conditions:
        years = self._years(dates)
        if vol * years**0.5 > _MOST_STDEV:
            raise InputError(
                f"a vol of {100 * vol:.4g}% is too high for so long an expiry. "
                f"Keep it under {100 * _MOST_STDEV / years**0.5:.0f}%."
            )
        days = ((dates.delivery or dates.spot) - dates.spot).days
        base, quote = self.market.curve.zero_rates(days)
        accrual = days / CONTINUOUS_YEAR / years
        return Conditions(self.spot, years, vol, float(quote) * accrual, float(base) * accrual)


def load_surface(path: str | os.PathLike[str], pair: str | None = None, **market: Any) -> Surface:
    """Read a surface from a quotes file or a table.

    `market` may give `date`, `spot`, `domestic_rate`, `foreign_rate` and `holidays`, or in their
    place a `curve` from `forward_curve`; and for a table `read_as` and `decimal`.

    Inside the JSON of `fxmm smile`:

    - `tenors`: each `tenor`, its `expiry`, `delivery`, `forward` and `delta` convention. The quotes
      are `atm`, `rr25` and `bf25`, with the smile's own butterfly, `smile_bf25`, and the
      `repricing_error`. The pillars are `put25_strike`, `put25_vol`, `atm_strike`, `atm_vol`,
      `call25_strike` and `call25_vol`. Quotes at 10 delta add keys of the same form.
    - `vols`: the `vol` in percent at each `expiry` and `strike` asked for.
    """
    file = DataFile.of(path).given(market.pop("read_as", None), decimal=market.pop("decimal", None))
    if (curve := market.pop("curve", None)) is None:
        quotes: PairQuotes | PairMarket = parse_quotes(file, pair, **market)
    elif not isinstance(curve, ForwardCurve):
        raise InputError(f"curve: {shown(curve)} is not a curve. Call forward_curve first.")
    elif market:
        raise InputError(f"the curve gives the date, spot and rates. Leave out {listed(market)}.")
    elif pair is not None and known_pair(pair) != curve.pair:
        raise InputError(f"the curve is of {curve.pair.name}. Give that pair, or its own curve.")
    else:
        quotes = parse_draft(file, curve.pair).on(curve)
    with located(str(path)):
        return Surface(quotes)


def _blend(curves: list[VolCurve], shares: list[float], years: float) -> VolCurve:
    """Interpolate linearly in each knot's total variance and its d1 (d2 if premium-adjusted)."""
    weights = np.array(shares)
    knots = np.array([curve.knots for curve in curves])
    stdevs = np.array([curve.vols * np.sqrt(curve.years) for curve in curves])
    vols = np.sqrt(weights @ stdevs**2 / (weights @ np.array([curve.years for curve in curves])))
    drifts = knots[:, ATM, None] / stdevs[:, ATM, None] ** 2  # ±½ if delta-neutral, or else 0
    stdev = vols * np.sqrt(years)
    blended = stdev * (weights @ (knots / stdevs - drifts * stdevs) + weights @ drifts * stdev)
    if not (np.diff(blended) > 0).all():
        raise InputError("the smile is too steep to carry to this date. Quote a tenor near it.")
    return VolCurve(blended, vols, np.array([years]))
