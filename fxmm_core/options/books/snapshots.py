"""A day's market from a quotes file, and each trade's marks in it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.valuation import DAYS_IN_YEAR, Marks
from fxmm_core.options.curves.quotes import spot_warnings
from fxmm_core.options.smile.curve import VolCurve
from fxmm_core.options.smile.quotes import PairQuotes, parse_market, read_text
from fxmm_core.options.smile.surface import Surface
from fxmm_core.support.errors import located

Days = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class MarketSnapshot:
    name: str
    pairs: Mapping[str, PairQuotes]

    @classmethod
    def load(cls, source: "str | os.PathLike[str] | MarketSnapshot") -> "MarketSnapshot":
        if isinstance(source, MarketSnapshot):
            return source
        with located(str(source)):
            return cls(str(source), parse_market(read_text(source)))

    @property
    def day(self) -> np.datetime64:
        return np.datetime64(next(iter(self.pairs.values())).date)

    def marks(self, pair: str, trades: pd.DataFrame) -> tuple[Marks, list[str]]:
        """Return the trades' marks and any warnings. A forward or expired option has vol 0."""
        quotes = self.pairs[pair]
        calendar = PairCalendar.of(pair, quotes.date)
        spot_date = np.datetime64(calendar.spot)
        years = _years(self.day, trades["expiry"].to_numpy())
        vols, warnings = np.zeros(len(trades)), spot_warnings(quotes.pair, quotes.spot)
        if (live := trades["kind"].isin(["call", "put"]).to_numpy() & (years > 0)).any():
            carried = _years(spot_date, trades["usual_delivery"].to_numpy()[live])
            forwards = quotes.spot * np.exp((quotes.domestic_rate - quotes.foreign_rate) * carried)
            moneyness = np.log(trades["strike"].to_numpy()[live] / forwards)
            with located(self.name):
                surface = Surface(quotes)
                vols[live] = _smile_vols(surface, years[live], moneyness)
            warnings += surface.warnings
            last = surface.smiles[-1]
            if years[live].max() > last.conditions.years:
                warnings.append(f"Options after the last quote, {last.name}, keep its vols.")
        warnings += calendar.warnings(*np.unique(trades["delivery"].to_numpy("M8[D]")).tolist())
        accrual = _years(spot_date, trades["delivery"].to_numpy())
        marks = Marks(quotes.spot, quotes.domestic_rate, quotes.foreign_rate, years, accrual, vols)
        return marks, [f"{self.name}, {pair}: {warning}" for warning in dict.fromkeys(warnings)]


def _years(start: np.datetime64, ends: Days) -> Floats:
    return np.maximum((ends - start) / np.timedelta64(DAYS_IN_YEAR, "D"), 0)


def _smile_vols(surface: Surface, years: Floats, moneyness: Floats) -> Floats:
    """Return each option's vol, from one stack of smiles so as to avoid a call per expiry."""
    times, codes = np.unique(years, return_inverse=True)
    curves = [surface.curve_at(time) for time in times.tolist()]
    knots, vols = np.array([c.knots for c in curves]), np.array([c.vols for c in curves])
    return VolCurve(knots[codes], vols[codes], years[:, None]).vol(moneyness[:, None])[:, 0]
