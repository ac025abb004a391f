"""Checks on the market inputs that a person types, with vol and rates in percent."""

import math

from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.pricing.contract import LEVEL
from fxmm_core.support.errors import InputError
from fxmm_core.support.ranges import Range

YEARS = Range(0, 50, "years")
VOL = Range(0, 500, "percent")
RATE = Range(-100, 200, "percent")
DELTA = Range(-1000, 100, "percent")
NOTIONAL = Range(1e-6, 1e15)
_MOST_STDEV = 10


def percent_conditions(
    *, spot: float, years: float, vol: float, domestic_rate: float, foreign_rate: float
) -> Conditions:
    """Check a vol and continuous rates in percent, and return them as decimal conditions."""
    conditions = Conditions(
        LEVEL.check(spot, "spot"),
        YEARS.check(years, "years"),
        VOL.check(vol, "vol") / 100,
        RATE.check(domestic_rate, "domestic rate") / 100,
        RATE.check(foreign_rate, "foreign rate") / 100,
    )
    if vol / 100 * math.sqrt(years) > _MOST_STDEV:
        raise InputError(
            f"vol: {vol:g}% over {years:g} years is too wide a spread to price. Give at most "
            f"{math.floor(100 * _MOST_STDEV / math.sqrt(years))}%, or a shorter time."
        )
    return conditions


def vol_warnings(percent: float, place: str = "vol") -> list[str]:
    """Warn of a percentage that looks like a decimal. A pegged pair's vol can be that low."""
    if not 0 < percent < 1:
        return []
    return [
        f"{place}: {percent:g} is read as {percent:g}%, which is very low. "
        f"If you meant {100 * percent:g}%, give {100 * percent:g}."
    ]
