"""A list of options with exact dates, priced at a flat vol and on the smile."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.options.curves.quotes import spot_warnings
from fxmm_core.options.pricing import implied, prices, typed, vanilla
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.pricing.contract import VANILLAS, Option
from fxmm_core.options.pricing.premium import Premium, usual_style
from fxmm_core.options.smile.risk import smile_greeks
from fxmm_core.options.smile.surface import Surface
from fxmm_core.options.smile.vanna_volga import smile_hedge, smile_value
from fxmm_core.options.trades.legs import LegTerms, parse_legs
from fxmm_core.options.trades.strikes import DatedLeg, resolve_strikes
from fxmm_core.support.errors import InputError, shown

_POINTS, _AMERICAN_POINTS = 161, 21
_FAR_RATIO = 2  # a level this many times spot, or this fraction of it, is probably mistyped


@dataclass(frozen=True, eq=False)
class Trade:
    """A priced trade. Amounts are in the quote currency on the spot date, and vols in percent."""

    surface: Surface
    parts: Sequence[DatedLeg]
    flat_vol: float | None  # a decimal; None takes each expiry's ATM vol

    @cached_property
    def legs(self) -> pd.DataFrame:
        """A row for each option. Prices are for one unit of the notional."""
        rows = [
            asdict(leg.option)
            | {"notional": leg.notional}
            | {name: str(getattr(leg.smile.dates, name)) for name in ("expiry", "delivery")}
            | {"flat_vol": 100 * self._flat(leg).vol, "smile_vol": 100 * self._on_smile(leg).vol}
            | {"flat_price": float(prices.price(leg.option, self._flat(leg)))}
            | {"smile_price": smile_value(leg.option, leg.smile)}
            for leg in self.parts
        ]
        return pd.DataFrame(rows)

    @cached_property
    def totals(self) -> pd.DataFrame:
        """The premium and the Greeks, flat and on the smile, where each strike keeps its vol."""
        models = {
            "flat": [prices.greeks(leg.option, self._flat(leg)) for leg in self.parts],
            "smile": [smile_greeks(leg.option, leg.smile) for leg in self.parts],
        }
        notionals = np.array([leg.notional for leg in self.parts])
        table = pd.DataFrame(
            {model: pd.DataFrame(rows, dtype=float).T @ notionals for model, rows in models.items()}
        )
        return table + 0.0

    @cached_property
    def hedge(self) -> pd.DataFrame:
        """The vanillas to buy, at each expiry, that cancel the trade's vega, vanna and volga."""
        hedges = [smile_hedge(leg.option, leg.smile) for leg in self.parts]
        parts = [
            pd.DataFrame({"option": hedge.names, "strike": hedge.strikes, "vol": 100 * hedge.vols})
            .assign(expiry=str(leg.smile.dates.expiry))
            .assign(notional=-leg.notional * hedge.amounts)
            for leg, hedge in zip(self.parts, hedges, strict=True)
        ]
        keys = ["expiry", "option", "strike", "vol"]
        return pd.concat(parts).groupby(keys, sort=False).sum().reset_index()

    @property
    def warnings(self) -> list[str]:
        spot, warnings = self.surface.spot, list(self.surface.warnings)
        warnings += spot_warnings(self.surface.pair, spot)
        warnings += typed.vol_warnings(100 * (self.flat_vol or 0), "Flat vol")
        for leg in self.parts:
            warnings += leg.smile.warnings
            warnings += prices.barrier_warnings(leg.option, leg.smile.conditions)
            warnings += [
                f"{level:g} is far from spot, {spot:g}. For a delta, write it like 25d."
                for level in _levels(leg.option)
                if not 1 / _FAR_RATIO < level / spot < _FAR_RATIO
            ]
            if leg.option.rebate > spot / 5:
                warnings.append(
                    f"A rebate of {leg.option.rebate:g} is large. It is a price, not pips."
                )
        return list(dict.fromkeys(warnings))

    def to_dict(self) -> dict[str, Any]:
        legs = self.legs.astype(object).where(self.legs.notna(), None)
        return {
            "pair": self.surface.pair.name,
            "spot_date": str(self.parts[0].smile.dates.spot),
            "legs": legs.to_dict("records"),
            "hedge": self.hedge.to_dict("records"),
            "warnings": self.warnings,
        } | {model: self.totals[model].to_dict() for model in ("flat", "smile")}

    def premium(self, model: str) -> Premium:
        """Return the net premium per unit of the first leg's notional, negative if received."""
        first = self.parts[0]
        per_unit = float(self.totals[model]["price"]) / abs(first.notional)
        return Premium(first.option, per_unit, self.surface.spot)

    def implied_vol(self, premium: float, style: str) -> float:
        """Return the first leg's implied vol in percent. An empty `style` means the usual one."""
        leg = self.parts[0]
        unit = Premium(leg.option, 1.0, self.surface.spot)
        styles = unit.styles
        if len(styles) == 1:  # a payout has only its percentage
            (style,) = styles
        pair, style = self.surface.pair, style or usual_style(leg.option, self.surface.pair)
        in_pips = style == "quote_per_base"
        price = premium / (unit.pips(pair) if in_pips else styles[style])
        try:
            return 100 * implied.implied_vol(leg.option, price, leg.smile.conditions)
        except InputError as error:
            given = (
                f"{premium:g}{' pips' if in_pips else '%'} is {price:.8g} {pair.quote} for a unit"
            )
            raise InputError(f"{given}, and{str(error).removeprefix('premium:')}") from None

    def _flat(self, leg: DatedLeg) -> Conditions:
        market = leg.smile.conditions
        return market if self.flat_vol is None else replace(market, vol=self.flat_vol)

    @cached_property
    def profile(self) -> pd.DataFrame:
        """Today's value and Greeks by spot, with the payoff if all legs expire together."""
        spots = self._spots()
        table = sum(
            leg.notional
            * pd.DataFrame(prices.greeks(leg.option, replace(self._on_smile(leg), spot=spots)))
            for leg in self.parts
        )
        assert isinstance(table, pd.DataFrame)
        if len({leg.smile.dates.expiry for leg in self.parts}) == 1:
            table["payoff"] = sum(leg.notional * self._payoff(leg, spots) for leg in self.parts)
        return table.assign(spot=spots)

    def _payoff(self, leg: DatedLeg, spots: Floats) -> Any:
        lower, upper = leg.option.levels
        touched = not (lower or 0) < self.surface.spot < (upper or np.inf)
        return prices.payoff(leg.option, spots, touched=touched)

    def _spots(self) -> Floats:
        """Return an even grid around spot, with points at each kink and beside each jump."""
        levels = np.array([level for leg in self.parts for level in _levels(leg.option)])
        stdev = max(float(vanilla.stdev(leg.smile.conditions)) for leg in self.parts)
        away = np.abs(np.log(levels / self.surface.spot)).max()
        reach = min(np.clip(away + stdev, 2.5 * stdev, 6 * stdev), 1.5)
        count = _AMERICAN_POINTS if any(leg.option.american for leg in self.parts) else _POINTS
        even = self.surface.spot * np.exp(np.linspace(-reach, reach, count))
        kinks = [leg.option.strike for leg in self.parts if leg.option.kind in VANILLAS]
        edges = np.append(np.outer(levels, [1 - 1e-6, 1 + 1e-6]), np.array(kinks, dtype=float))
        return np.unique([*even, *edges[(edges > even[0]) & (edges < even[-1])]])

    @staticmethod
    def _on_smile(leg: DatedLeg) -> Conditions:
        """Return the conditions at the strike's vol, or at the ATM vol for an exotic."""
        option = leg.option
        if option.kind in VANILLAS and option.strike and not option.barrier_type:
            return leg.smile.conditions_at(option.strike)
        return leg.smile.conditions


def price_trade(
    surface: Surface,
    legs: str | Iterable[str],
    expiry: str | date = "3M",
    *,
    flat_vol: float | None = None,
) -> Trade:
    """Price legs such as "buy 10m call 25d; sell 10m put zero". `flat_vol` is in percent.

    Inside the JSON of `fxmm price`:

    - `legs`: each option's `kind`, `strike`, `barrier_type`, `barrier`, `lower`, `upper`, `rebate`,
      `pays` and `american`; its `notional`, `expiry` and `delivery`; `flat_vol` and `smile_vol`;
      and `flat_price` and `smile_price` for one unit.
    - `flat`, `smile`: the whole trade's `price`, `delta`, `forward_delta`,
      `premium_adjusted_delta`, `premium_adjusted_forward_delta`, `gamma`, `vega`, `theta`,
      `domestic_rho`, `foreign_rho`, `vanna` and `volga`.
    - `hedge`: the vanillas that cancel vega, vanna and volga: `expiry`, `option`, `strike`, `vol`
      and the `notional` to buy.
    """
    if not isinstance(surface, Surface):
        raise InputError(f"{shown(surface)} is not a surface. Call load_surface first.")
    return price_legs(surface, parse_legs(legs), expiry, flat_vol)


def price_legs(
    surface: Surface, legs: Sequence[LegTerms], expiry: str | date, flat_vol: float | None
) -> Trade:
    vol = None if flat_vol is None else typed.VOL.check(flat_vol, "flat_vol") / 100
    return Trade(surface, resolve_strikes(legs, surface, expiry), vol)


def _levels(option: Option) -> list[float]:
    return [level for level in (option.strike, *option.levels) if level]
