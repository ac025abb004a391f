"""The value and the risk of outrights and FX swaps, at the curve's mid."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.units import BPS
from fxmm_core.options.curves.curve import ForwardCurve, Outright
from fxmm_core.options.curves.two_way import RATE
from fxmm_core.parsing.numbers import parse_millions
from fxmm_core.support.ranges import Range

AMOUNT = Range(-1e13, 1e13)
_FAR_RATIO = 1.1
_SIZE = Range(1e-6, 1e7, "M")


@dataclass(frozen=True)
class ForwardLeg:
    """An exchange in which we receive `base_amount` at `rate`, or pay it if it is negative."""

    market: Outright
    base_amount: float
    rate: float

    @property
    def quote_amount(self) -> float:
        return -self.base_amount * self.rate


@dataclass(frozen=True)
class Valuation:
    """A deal's value on the spot date. `value` and the exposures are in the quote currency."""

    legs: tuple[ForwardLeg, ...]
    base_value: float  # of the base currency's flows, in that currency: the exposure to spot
    quote_value: float
    value: float
    base_rate_exposure: float  # the gain if that currency's deposit rate rises by 1 bp
    quote_rate_exposure: float


def forward_value(
    curve: ForwardCurve, value_date: date | str, amount: float, rate: float
) -> Valuation:
    """Value an earlier forward that buys `amount` of the base currency, or sells if negative."""
    leg = ForwardLeg(
        curve.outright(value_date), AMOUNT.check(amount, "amount"), RATE.check(rate, "rate")
    )
    return _value_legs(curve, [leg])


def fx_swap(
    curve: ForwardCurve, tenor: date | str, amount: float, *, uneven: bool = False
) -> Valuation:
    """Value a swap that buys `amount` of the base at mid spot and sells it back forward.

    We deal on our side of the points. A negative amount sells and buys back. An uneven swap's far
    amount includes the base currency's interest, which leaves no exposure to spot. A swap from TOD
    or TOM starts then, and ends at mid spot.
    """
    amount = AMOUNT.check(amount, "amount")
    spot, other = curve.outright(curve.calendar.spot), curve.outright(tenor)
    near, far = (other, spot) if other.days < 0 else (spot, other)
    we_sell = (amount > 0) == (other is far)  # on the leg that is not at spot
    rate = curve.spot.mid + (other.points.ask if we_sell else other.points.bid) * pip_size(
        curve.pair
    )
    near_rate, far_rate = (curve.spot.mid, rate) if other is far else (rate, curve.spot.mid)
    far_amount = -amount * near.base_discount / far.base_discount if uneven else -amount
    legs = [ForwardLeg(near, amount, near_rate), ForwardLeg(far, far_amount, far_rate)]
    return _value_legs(curve, legs)


def dealt_rate_warnings(deal: Valuation) -> list[str]:
    """Question a rate so far from the outright that it may be mistyped."""
    return [
        f"The dealt rate {leg.rate:g} is far from the outright, {leg.market.rate.mid:.6g}. "
        "An old deal can be, if the market has moved. Otherwise check the rate and the pair."
        for leg in deal.legs
        if not 1 / _FAR_RATIO < leg.rate / leg.market.rate.mid < _FAR_RATIO
    ]


def parse_size(text: str) -> float:
    """Read a size such as 10, 10m or 250k, in units. A bare number under 100,000 is millions."""
    is_small = sum(map(str.isdigit, text.partition(".")[0])) <= 5 and text.count(".") < 2
    return 1e6 * _SIZE.check(parse_millions(text, "millions" if is_small else "units"))


def _value_legs(curve: ForwardCurve, legs: Sequence[ForwardLeg]) -> Valuation:
    spot, (base_year, quote_year) = curve.spot.mid, curve.day_counts
    base = [(leg.base_amount, leg.market.base_discount, leg.market.days) for leg in legs]
    quote = [(leg.quote_amount, leg.market.quote_discount, leg.market.days) for leg in legs]
    base_value, base_exposure = _present_value(base, base_year)
    quote_value, quote_exposure = _present_value(quote, quote_year)
    value = spot * base_value + quote_value
    return Valuation(
        tuple(legs), base_value, quote_value, value, spot * base_exposure, quote_exposure
    )


def _present_value(flows: Sequence[tuple[float, float, int]], year: int) -> tuple[float, float]:
    """Return the flows' value, and its change for 1 bp on r in the discount 1 / (1 + rτ).

    A flow before spot grows by 1 + rτ instead.
    """
    value = sum(amount * discount for amount, discount, _ in flows)
    slope = sum(
        -amount * (discount**2 if days > 0 else 1) * days / year for amount, discount, days in flows
    )
    return value, slope * BPS
