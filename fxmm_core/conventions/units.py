"""Markups are in bps, amounts in millions (M) of the reference currency, time in days."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]

BPS = 1e-4
MONEY_PER_BPS_M = 100.0
SECONDS_PER_DAY = 86_400.0
MINUTES_PER_DAY = 1_440.0
TRADING_DAYS_A_YEAR = 252  # between an annual vol and the dealer's daily one

# Prices move, the inventory is sampled, and a policy that follows the clock changes, once a tick.
TICK_SECONDS = 30.0
TICK_DAYS = TICK_SECONDS / SECONDS_PER_DAY
TICKS_PER_DAY = round(SECONDS_PER_DAY / TICK_SECONDS)


def daily_volatility(annual: float) -> float:
    """Return the volatility in bps/√day of an annual one, given as a fraction such as 0.071."""
    return annual / BPS / TRADING_DAYS_A_YEAR**0.5
