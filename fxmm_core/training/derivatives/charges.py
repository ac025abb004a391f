"""What the desk charges for the risk that a book carries overnight."""

from collections.abc import Mapping

import numpy as np

from fxmm_core.conventions.units import BPS
from fxmm_core.options.books.valuation import DAYS_IN_YEAR
from fxmm_core.options.pricing.conditions import Number
from fxmm_core.training.derivatives.market import RATE_VOL, VOL_OF_VOL, MarketDay
from fxmm_core.training.derivatives.rules import DELTA_LIMIT

RISK_PRICE = 0.2  # of a night's risk
_BREACH_PRICE = 20 * BPS  # of the delta beyond the limit


def risk_parts(greeks: Mapping[str, Number], day: MarketDay) -> dict[str, Number]:
    """The standard deviation of a day's P&L from each source."""
    root = DAYS_IN_YEAR**-0.5
    move = day.spot * day.vols[0] * root
    return {
        "delta": np.abs(greeks["delta"]) * move,
        "gamma": np.abs(greeks["gamma"]) * move**2 / np.sqrt(2),
        "vega": np.abs(greeks["vega"]) * day.vols[0] * VOL_OF_VOL * root,
        "rho": np.hypot(greeks["domestic_rho"], greeks["foreign_rho"]) * RATE_VOL * root,
    }


def risk(greeks: Mapping[str, Number], day: MarketDay) -> Number:
    """The sources count as independent."""
    return np.sqrt(sum(part**2 for part in risk_parts(greeks, day).values()))


def breach_charge(delta: float, day: MarketDay) -> float:
    return _BREACH_PRICE * max(abs(delta) - 1e6 * DELTA_LIMIT, 0) * day.spot
