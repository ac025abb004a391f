"""What the desk charges for the risk that a book carries overnight."""

from collections.abc import Mapping

import numpy as np

from fxmm_core.conventions.units import BPS
from fxmm_core.options.books.valuation import DAYS_IN_YEAR
from fxmm_core.options.pricing.conditions import Number
from fxmm_core.training.derivatives.market import RATE_VOL, VOL_OF_VOL, MarketDay
from fxmm_core.training.derivatives.rules import DELTA_LIMIT

RISK_PRICE = 0.2  # the nightly charge, as a share of the standard deviation of a day's P&L
_BREACH_PRICE = 20 * BPS  # of the delta beyond the limit


def risk_parts(greeks: Mapping[str, Number], day: MarketDay) -> dict[str, Number]:
    """Return the standard deviation of a day's P&L from each Greek, in the quote currency."""
    sqrt_day = DAYS_IN_YEAR**-0.5
    move = day.spot * day.vols[0] * sqrt_day
    return {
        "delta": np.abs(greeks["delta"]) * move,
        "gamma": np.abs(greeks["gamma"]) * move**2 / np.sqrt(2),
        "vega": np.abs(greeks["vega"]) * day.vols[0] * VOL_OF_VOL * sqrt_day,
        "rho": np.hypot(greeks["domestic_rho"], greeks["foreign_rho"]) * RATE_VOL * sqrt_day,
    }


def risk(greeks: Mapping[str, Number], day: MarketDay) -> Number:
    """Return the standard deviation of a day's P&L, taking its parts as independent."""
    return np.sqrt(sum(part**2 for part in risk_parts(greeks, day).values()))


def breach_charge(delta: float, day: MarketDay) -> float:
    return _BREACH_PRICE * max(abs(delta) - 1e6 * DELTA_LIMIT, 0) * day.spot
