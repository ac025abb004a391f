"""The value and Greeks of many trades at once, in the quote currency."""

from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.pricing import vanilla
from fxmm_core.options.pricing.conditions import Conditions

SIGNS = {"forward": 0, "call": 1, "put": -1}
DAYS_IN_YEAR = 365
SPOT_MOVES = (-0.05, -0.02, -0.01, 0.0, 0.01, 0.02, 0.05)
VOL_MOVES = (0.02, 0.01, 0.0, -0.01, -0.02)
_OPTION_GREEKS = ("gamma", "vega", "vanna", "volga")


@dataclass(frozen=True, eq=False)
class Holdings:
    """The terms of many trades, as arrays with an entry for each."""

    signs: Floats  # as in `SIGNS`
    notionals: Floats  # of the base currency; positive if bought
    strikes: Floats


@dataclass(frozen=True, eq=False)
class Marks:
    """The market as each trade sees it. Rates are continuous, to delivery, and all are decimals."""

    spot: float
    domestic_rate: float | Floats
    foreign_rate: float | Floats
    years: Floats  # to expiry, and 0 once that has come
    accrual: Floats  # years from the spot date to delivery, and 0 once that has come
    vols: Floats

    def a_day_later(self) -> "Marks":
        years, accrual = (np.maximum(x - 1 / DAYS_IN_YEAR, 0) for x in (self.years, self.accrual))
        return replace(self, years=years, accrual=accrual)


def values(holdings: Holdings, marks: Marks) -> Floats:
    strikes, market, _ = _discounted(holdings, marks)
    options = vanilla.price(holdings.signs, strikes, market)
    return holdings.notionals * np.where(holdings.signs == 0, market.spot - strikes, options)


def greeks(holdings: Holdings, marks: Marks) -> dict[str, Floats]:
    """Return `value` and the Greeks per unit of spot, vol or rate. Each trade keeps its vol.

    Theta is a calendar day's change in value, so it stays finite up to expiry.
    """
    strikes, market, discount = _discounted(holdings, marks)
    unit, is_option = vanilla.greeks(holdings.signs, strikes, market), holdings.signs != 0
    scaled = {name: holdings.notionals * is_option * unit[name] for name in _OPTION_GREEKS}
    value = values(holdings, marks)
    delta = holdings.notionals * discount * np.where(is_option, unit["delta"], 1)
    return scaled | {
        "value": value,
        "delta": delta,
        "gamma": scaled["gamma"] * discount**2,
        "vanna": scaled["vanna"] * discount,
        "theta": values(holdings, marks.a_day_later()) - value,
        "domestic_rho": marks.accrual * (marks.spot * delta - value),
        "foreign_rho": -marks.accrual * marks.spot * delta,
    }


def scenario_grid(holdings: Holdings, marks: Marks, base_cash: float = 0) -> Floats:
    """Return the book's P&L by full revaluation, by `VOL_MOVES` and then `SPOT_MOVES`."""

    def worth(spot_move: float, vol_move: float) -> float:
        spot, vols = marks.spot * (1 + spot_move), np.maximum(marks.vols + vol_move, 0)
        return values(holdings, replace(marks, spot=spot, vols=vols)).sum() + base_cash * spot

    grid = np.array([[worth(spot, vol) for spot in SPOT_MOVES] for vol in VOL_MOVES])
    return grid - worth(0, 0)


def _discounted(holdings: Holdings, marks: Marks) -> tuple[Floats, Conditions, Floats]:
    """Fold the rates into discounted strikes and spot, so that expiry and delivery may differ."""
    discount = np.exp(-marks.foreign_rate * marks.accrual)
    strikes = holdings.strikes * np.exp(-marks.domestic_rate * marks.accrual)
    return strikes, Conditions(marks.spot * discount, marks.years, marks.vols, 0, 0), discount
