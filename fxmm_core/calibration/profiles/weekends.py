"""Which times fall in the weekend, whose few requests and moves say nothing of a trading day."""

import numpy as np
from numpy.typing import NDArray

from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.clocks import DAY, Counts
from fxmm_core.parsing.zones import HOUR, to_local

OPEN_WEEKEND_SHARE = 0.15  # of all activity; a weekend with more is part of the trading week
_SATURDAY = 2 * DAY  # the first since 1970
_EARLIER_IN_NEW_YORK = 7 * HOUR  # the FX market is shut from 17:00 there on Friday, for two days


def closed_for_weekend(utc: Counts, local: Counts, activity: Floats) -> NDArray[np.bool_]:
    """Flag the local Saturday and Sunday and the FX market's own weekend, unless they are busy."""
    fx_clock = to_local(utc, "America/New_York") + _EARLIER_IN_NEW_YORK
    weekend = np.minimum(*((each - _SATURDAY) % (7 * DAY) for each in (local, fx_clock))) < 2 * DAY
    return weekend & (activity[weekend].sum() <= OPEN_WEEKEND_SHARE * activity.sum())
