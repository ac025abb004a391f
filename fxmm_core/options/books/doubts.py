"""Questions the moves between two snapshots that look like slips of the keyboard."""

import math
from collections.abc import Iterator

import numpy as np

from fxmm_core.options.curves.flat import ContinuousRates
from fxmm_core.options.smile.market import PairMarket
from fxmm_core.options.smile.tenor_quote import TenorQuote

# The largest moves that pass without a question in a month. They grow with the root of time.
_SPOT_MOVE = 0.08  # in its logarithm
_RATE_MOVE = 0.015  # in an interest rate
_VOL_RATIO = 3  # between the two ATM vols
_UNITS_RATIO = 30  # a quote this many times another is in other units,
_LEAST_QUOTE = 5e-4  # unless both are smaller than this
_LEAST_FLIP = 3e-3  # a risk reversal this large seldom changes its sign
_LOW_RATE = 1.5e-3  # rates that are all lower may be decimals, and not percents
_IN_PERCENT = "are in percent, so 4 means 4%"


def doubtful_moves(before: PairMarket, after: PairMarket, names: tuple[str, str]) -> list[str]:
    """Return a warning for each of a pair's spot, rates and vols that is unlikely to be meant."""
    room = math.sqrt(max((after.date - before.date).days / 30, 1))
    moves = [*_spot(before, after, room), *_rates(before, after, room), *_vols(before, after, room)]
    warnings = [
        f"Is {what} right? It is {old} in {names[0]} and {new} in {names[1]}. {remedy}"
        for what, old, new, remedy in moves
    ]
    if _has_low_rates(before) and _has_low_rates(after):
        warnings.append(f"Both rates of {after.pair.name} are under 0.15%. Rates {_IN_PERCENT}.")
    return warnings


_Move = tuple[str, str, str, str]  # what moved, from, to, and what to check


def _spot(before: PairMarket, after: PairMarket, room: float) -> Iterator[_Move]:
    if abs(math.log(after.spot / before.spot)) > _SPOT_MOVE * room:
        is_inverse = abs(math.log(after.spot * before.spot)) < _SPOT_MOVE / 2
        remedy = "One may be upside down." if is_inverse else "Check its digits and decimal point."
        yield f"the {after.pair.name} spot", f"{before.spot:g}", f"{after.spot:g}", remedy


def _rates(before: PairMarket, after: PairMarket, room: float) -> Iterator[_Move]:
    """Compare the zero rates at the pillars of both curves, and name each currency's worst."""
    tenors = {p.days: p.tenor for market in (before, after) for p in market.curve.pillars}
    days, is_flat = list(tenors), all(map(_is_flat, (before, after)))
    codes = after.pair.base, after.pair.quote
    curves = zip(codes, before.curve.zero_rates(days), after.curve.zero_rates(days), strict=True)
    for code, olds, news in curves:
        for at in np.argsort(-np.abs(news - olds), kind="stable"):
            old, new = olds[at], news[at]
            if (rescaled := _is_rescaled(old, new)) or abs(new - old) > _RATE_MOVE * room:
                what = f"the {code} rate" if is_flat else f"the {tenors[days[at]]} {code} zero rate"
                remedy = f"Rates {_IN_PERCENT}." if rescaled else "Check its digits and its sign."
                yield what, _percent(old), _percent(new), remedy
                break


def _vols(before: PairMarket, after: PairMarket, room: float) -> Iterator[_Move]:
    """Compare each tenor that both quote, or else their first, and name each quote's first slip."""
    earlier = {quote.tenor: quote for quote in before.tenors}
    matched = [(earlier[quote.tenor], quote) for quote in after.tenors if quote.tenor in earlier]
    found: dict[str, _Move] = {}
    for first, second in matched or zip(before.tenors[:1], after.tenors[:1], strict=False):
        olds, news = _by_name(first), _by_name(second)
        for name in (name for name in olds if name in news):
            old, new = olds[name], news[name]
            if _is_rescaled(old, new):
                remedy = f"Vols {_IN_PERCENT}."
            elif name == "ATM" and abs(math.log(new / old)) > math.log(_VOL_RATIO * room):
                remedy = "Check its digits and decimal point."
            elif "RR" in name and old * new < 0 and min(abs(old), abs(new)) > _LEAST_FLIP * room:
                remedy = "A risk reversal is the call's vol less the put's."
            else:
                continue
            what = f"the {after.pair.name} {second.tenor} {name}"
            found.setdefault(name, (what, _percent(old), _percent(new), remedy))
    yield from found.values()


def _by_name(quote: TenorQuote) -> dict[str, float]:
    reversals = dict(zip(("RR25", "RR10"), quote.risk_reversals, strict=False))
    flies = dict(zip(("BF25", "BF10"), quote.butterflies, strict=False))
    return {"ATM": quote.atm} | reversals | flies


def _is_rescaled(old: float, new: float) -> bool:
    small, large = sorted((abs(old), abs(new)))
    return old * new > 0 and large > max(_UNITS_RATIO * small, _LEAST_QUOTE)


def _is_flat(market: PairMarket) -> bool:
    return isinstance(market.curve.flat, ContinuousRates)


def _has_low_rates(market: PairMarket) -> bool:
    """Other curves give this warning as they are built."""
    return _is_flat(market) and 0 < np.abs(market.curve.zero_rates(1)).max() < _LOW_RATE


def _percent(decimal: float) -> str:
    return f"{100 * decimal:.4g}%"
