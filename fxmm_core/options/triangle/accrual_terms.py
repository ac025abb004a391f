"""A dual range accrual: a coupon at each fixing on which both majors are in their ranges."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.units import Floats
from fxmm_core.options.triangle.market import Triangle
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.ranges import Range

COUPON = Range(0.001, 100, "%")
MONTHS, FIXINGS = Range(1, 12, "months"), Range(1, 24)
LEVEL = Range(1e-6, 1e7)
USUAL_COUPON, USUAL_MONTHS, USUAL_FIXINGS = 5.9, 3, 4
_THESIS_RANGES = {"EURUSD": (1.10, 1.20), "GBPUSD": (1.15, 1.30)}
_MOST_MONTHS = 120

Ranges = Mapping[str, tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Fixing:
    years: float
    bounds: Floats  # the low and high ends of each major's range, as ln(S/F)
    present_value: float  # of the coupon, in percent of the notional


@dataclass(frozen=True, eq=False)
class Accrual:
    """An accrual's terms. It pays in the majors' shared currency, on each fixing's spot date."""

    ranges: dict[str, tuple[float, float]]
    coupon: float
    months: int
    fixings: tuple[Fixing, ...]

    @classmethod
    def on(
        cls, triangle: Triangle, ranges: Ranges | None, coupon: float, months: int, fixings: int
    ) -> "Accrual":
        levels = usual_ranges(triangle) | _checked(triangle, {} if ranges is None else ranges)
        coupon = COUPON.check(coupon, "coupon")
        months, fixings = _whole(MONTHS, months, "months"), _whole(FIXINGS, fixings, "fixings")
        if months * fixings > _MOST_MONTHS:
            raise InputError("fixings: the last is over 10 years away. Give fewer, or closer ones.")
        first, second, _ = triangle.surfaces
        dated = []
        for number in range(1, fixings + 1):
            one = first.at(f"{number * months}M")
            other, market = second.at(str(one.dates.expiry)), one.conditions
            bounds = np.log(np.array([*levels.values()]) / [[one.forward], [other.forward]])
            paid_in_quote = first.pair.quote == triangle.shared
            discount = market.domestic_discount if paid_in_quote else market.foreign_discount
            dated.append(Fixing(float(market.years), bounds, coupon * float(discount)))
        return cls(levels, coupon, months, tuple(dated))


def usual_ranges(triangle: Triangle) -> dict[str, tuple[float, float]]:
    """Return Pascuzzi's ranges for EURUSD and GBPUSD, or else spot ± two thirds of a year's vol."""
    majors = {surface.pair.name: surface for surface in triangle.surfaces[:2]}
    if majors.keys() == _THESIS_RANGES.keys():
        return {name: _THESIS_RANGES[name] for name in majors}
    ranges = {}
    for name, surface in majors.items():
        half = surface.spot * float(surface.smiles[-1].conditions.vol) * 2 / 3
        digits = 1 - int(np.floor(np.log10(2 * half)))
        low = max(surface.spot - half, surface.spot / 2)
        ranges[name] = round(low, digits), round(surface.spot + half, digits)
    return ranges


def ordered_range(low: float, high: float) -> tuple[float, float]:
    if low >= high:
        raise InputError(f"{low:g} is not below {high:g}. Give the low level first.")
    return low, high


def _checked(triangle: Triangle, ranges: Ranges) -> dict[str, tuple[float, float]]:
    if not isinstance(ranges, Mapping):
        raise InputError('ranges: give them by pair, as {"EURUSD": (1.1, 1.2)}.')
    checked, majors = {}, triangle.pairs[:2]
    for name, bounds in ranges.items():
        with located(f"the range of {shown(name)}"):
            if (pair := CurrencyPair.parse(str(name))) not in majors:
                raise InputError(
                    f"the accrual is on the file's first two pairs, {majors[0].name} and "
                    f"{majors[1].name}. Name one of those, or reorder the file."
                )
            if np.shape(bounds) != (2,):
                raise InputError("give two levels, the low one and the high one.")
            checked[pair.name] = ordered_range(*map(LEVEL.check, bounds))
    return checked


def _whole(allowed: Range, value: int, name: str) -> int:
    if not (number := allowed.check(value, name)).is_integer():
        raise InputError(f"{name}: {number:g} is not whole. Give a whole number.")
    return int(number)
