"""A day's market for several pairs, and each trade's marks in it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.valuation import DAYS_IN_YEAR, Marks
from fxmm_core.options.curves.curve import ForwardCurve
from fxmm_core.options.smile.curve import VolCurve
from fxmm_core.options.smile.market import PairMarket
from fxmm_core.options.smile.quotes import is_toml, parse_market, read_drafts, read_text
from fxmm_core.options.smile.surface import Surface
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import InputError, listed, located, shown

Days = NDArray[np.datetime64]
Priced = Surface | ForwardCurve


@dataclass(frozen=True, eq=False)
class MarketSnapshot:
    name: str
    pairs: Mapping[str, PairMarket]
    how_to_add: str = "Add [pairs.{pair}] there."

    def __post_init__(self) -> None:
        if len(days := {str(market.date) for market in self.pairs.values()}) > 1:
            dates = listed(sorted(days))
            raise InputError(f"{self.name} has pairs of several dates: {dates}. Give one date.")

    @classmethod
    def load(cls, source: "Source", name: str = "the snapshot") -> "MarketSnapshot":
        """Read a quotes file, or gather surfaces and curves under this `name`."""
        if isinstance(source, MarketSnapshot):
            return source
        if isinstance(source, str | os.PathLike):
            with located(str(source)):
                return cls.parse(str(source), read_text(source))
        given = source if isinstance(source, list | tuple) and source else [source]
        pairs: dict[str, PairMarket] = {}
        for each in given:
            if not isinstance(each, Priced):
                remedy = "Give a path, or a surface or a forward curve for each pair."
                raise InputError(f"{name}: {shown(each)} is not a market. {remedy}")
            if {each.pair.name, each.pair.inverse.name} & pairs.keys():
                raise InputError(f"{name}: {each.pair.name} is given twice. Keep one.")
            pairs[each.pair.name] = each.market if isinstance(each, Surface) else PairMarket(each)
        return cls(name, pairs, "Add a surface or a curve of {pair}.")

    @classmethod
    def parse(cls, name: str, text: str) -> "MarketSnapshot":
        if not is_toml(text) and "atm" in text.lower() and "=" not in text:
            raise InputError(
                "a table of vols has no date, spot or rates. Give those here in TOML, and the "
                "table as this snapshot's vols."
            )
        return cls(name, {pair: quotes.market for pair, quotes in parse_market(text).items()})

    def with_vols(self, file: DataFile, pair: str | None = None) -> "MarketSnapshot":
        """Take the vols of the pairs in a table. One that names none is of `pair`, or the only."""
        pairs = dict(self.pairs)
        for named, draft in read_drafts(file).items():
            name = named or pair or (next(iter(pairs)) if len(pairs) == 1 else "")
            with located(file.name):
                if not name:
                    raise InputError(
                        f"the table names no pair, and {self.name} has {listed(pairs)}. "
                        "Add a Pair column."
                    )
                if name not in pairs:
                    raise InputError(f"{name} has no spot in {self.name}. {self.remedy(name)}")
            # A table states no conventions, so the snapshot's hold.
            own = replace(draft, quoting=pairs[name].quoting) if draft.reading else draft
            pairs[name] = own.on(pairs[name].curve)
        return replace(self, pairs=pairs)

    def remedy(self, missing_pair: str) -> str:
        return self.how_to_add.format(pair=missing_pair)

    @property
    def day(self) -> np.datetime64:
        return np.datetime64(next(iter(self.pairs.values())).date)

    def marks(self, pair: str, trades: pd.DataFrame) -> tuple[Marks, list[str]]:
        """Return the trades' marks and any warnings. A forward or expired option has vol 0."""
        market, curve = self.pairs[pair], self.pairs[pair].curve
        years = _years(self.day, trades["expiry"].to_numpy())
        vols, warnings = np.zeros(len(trades)), list(curve.warnings)
        if (live := trades["kind"].isin(["call", "put"]).to_numpy() & (years > 0)).any():
            carried, base, quote = _carry(curve, trades["usual_delivery"].to_numpy()[live])
            forwards = market.spot * np.exp((quote - base) * carried)
            moneyness = np.log(trades["strike"].to_numpy()[live] / forwards)
            with located(self.name):
                vols[live] = _smile_vols(market.surface, years[live], moneyness)
            warnings += market.surface.warnings
            last = market.surface.smiles[-1]
            if years[live].max() > last.conditions.years:
                warnings.append(f"Options after the last quote, {last.name}, keep its vols.")
        deliveries = np.unique(trades["delivery"].to_numpy("M8[D]")).tolist()
        warnings += curve.calendar.warnings(*deliveries)
        end = curve.pillars[-1]
        if not curve.flat and (deliveries[-1] - curve.calendar.spot).days > end.days:
            warnings.append(f"Trades after the curves' last tenor, {end.tenor}, keep its rates.")
        accrual, base, quote = _carry(curve, trades["delivery"].to_numpy())
        marks = Marks(market.spot, quote, base, years, accrual, vols)
        return marks, [f"{self.name}, {pair}: {warning}" for warning in dict.fromkeys(warnings)]


Source = str | os.PathLike[str] | MarketSnapshot | Priced | Sequence[Priced]


def _carry(curve: ForwardCurve, deliveries: Days) -> tuple[Floats, Floats, Floats]:
    """Return the years from spot to each delivery, and the base and quote zero rates over them."""
    years = _years(np.datetime64(curve.calendar.spot), deliveries)
    return years, *curve.zero_rates(np.rint(years * DAYS_IN_YEAR).astype(int))


def _years(start: np.datetime64, ends: Days) -> Floats:
    return np.maximum((ends - start) / np.timedelta64(DAYS_IN_YEAR, "D"), 0)


def _smile_vols(surface: Surface, years: Floats, moneyness: Floats) -> Floats:
    """Return each option's vol, from one stack of smiles so as to avoid a call per expiry."""
    times, codes = np.unique(years, return_inverse=True)
    curves = [surface.curve_at(time) for time in times.tolist()]
    knots, vols = np.array([c.knots for c in curves]), np.array([c.vols for c in curves])
    return VolCurve(knots[codes], vols[codes], years[:, None]).vol(moneyness[:, None])[:, 0]
