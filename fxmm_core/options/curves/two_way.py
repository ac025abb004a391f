"""Two-way prices, and the cross rate that two of them imply."""

import re
from dataclasses import dataclass

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.parsing.numbers import with_plain_signs
from fxmm_core.parsing.two_way import two_way_sides, with_last_digits
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.ranges import Range

RATE = Range(1e-6, 1e6)
_WIDEST = 1.1  # ask over bid; anything wider is a typing mistake


@dataclass(frozen=True)
class TwoWay:
    """A two-way price. The dealer buys, or borrows, at `bid`."""

    bid: float
    ask: float

    @property
    def mid(self) -> float:
        return (self.bid + self.ask) / 2

    @property
    def inverse(self) -> "TwoWay":
        return TwoWay(1 / self.ask, 1 / self.bid)


Quoted = TwoWay | float | str | tuple[float, float]


def two_way(given: Quoted, allowed: Range) -> TwoWay:
    """Read one number, a bid and an ask, or a text such as 4.85/4.90."""
    return in_order(*sides_as_given(given, allowed))


def sides_as_given(given: Quoted, allowed: Range) -> tuple[float, float]:
    """Read a price's first and second numbers, whichever is the larger."""
    if isinstance(given, str):
        text = given if allowed is RATE else in_full([given])[0]
        sides = [allowed.parse(side.removesuffix("%")) for side in _sides(text)]
    elif isinstance(given, TwoWay):
        sides = [allowed.check(given.bid), allowed.check(given.ask)]
    else:
        sides = [allowed.check(s) for s in (given if isinstance(given, tuple | list) else [given])]
    if not 1 <= len(sides) <= 2:
        raise InputError(f"{shown(given)} is not a price. Give one number, or bid/ask.")
    return sides[0], sides[-1]


def in_order(bid: float, ask: float) -> TwoWay:
    if bid > ask:
        raise InputError(f"the bid {bid:g} is above the ask {ask:g}. Put the bid first.")
    return TwoWay(bid, ask)


def exchange_rate(given: Quoted) -> TwoWay:
    """Read a rate whose ask may be its last digits alone: 1.4598/02 asks 1.4602."""
    if isinstance(given, str):
        given = _with_full_ask(given)
    rate = two_way(given, RATE)
    if rate.ask > _WIDEST * rate.bid:
        raise InputError(
            f"the ask {rate.ask:g} is over 10% above the bid {rate.bid:g}. "
            "Write it like 1.0998/02 or 1.0998/1.1002."
        )
    return rate


def parse_leg(text: str) -> tuple[CurrencyPair, TwoWay]:
    """Read a pair and its rate from a text such as EURUSD 1.0998/02."""
    match = re.fullmatch(r"([A-Za-z]{3}.?[A-Za-z]{3})[\s=:]*(.+)", str(text).strip())
    if not match:
        raise InputError(f"{shown(text)} is not a pair and its rate. Write EURUSD 1.0998/02.")
    pair = CurrencyPair.parse(match[1])
    with located(pair.name):
        return pair, exchange_rate(match[2])


def cross_rate(first: str, second: str, pair: str | None = None) -> tuple[CurrencyPair, TwoWay]:
    """Cross two legs such as "EURUSD 1.0998/02", in the market's order or as `pair`.

    Its bid is what selling the base through both legs' markets would fetch.
    """
    legs = [parse_leg(first), parse_leg(second)]
    (one, _), (other, _) = legs
    shared = [code for code in (one.base, one.quote) if code in other]
    if len(shared) != 1:
        raise InputError(
            f"{one.name} and {other.name} make no cross. Give legs that share one currency."
        )
    in_shared = dict(  # each other currency's price in the shared one
        (leg.base, rate) if leg.quote in shared else (leg.quote, rate.inverse) for leg, rate in legs
    )
    cross = CurrencyPair.parse(pair) if pair else market_pair(*sorted(in_shared))
    if {cross.base, cross.quote} != set(in_shared):
        raise InputError(f"these legs do not give {cross.name}. Ask for {''.join(in_shared)}.")
    base, quote = in_shared[cross.base], in_shared[cross.quote]
    return cross, TwoWay(base.bid / quote.ask, base.ask / quote.bid)


def in_full(cells: list[str]) -> list[str]:
    """Complete shorthand such as 4.85/90. A cell that may be in full stays as it is."""
    full = []
    for cell, sides in zip(cells, two_way_sides(cells), strict=True):
        falls = re.fullmatch(r"(\d+)[.,]\d+ ?/ ?(\d+)", cell[:40])
        if not sides and falls and int(falls[2]) < int(falls[1]):
            raise InputError(f"{shown(cell)} is not a clear quote. Write both sides in full.")
        full.append("/".join(sides) if sides and sides[0] != cell else cell)
    return full


def _sides(text: str) -> list[str]:
    return re.split(r"\s*/\s*|\s+(?!%)", with_plain_signs(text).strip())


def _with_full_ask(text: str) -> str:
    sides = _sides(text)
    match = re.fullmatch(r"(\d+\.(\d+))/(\d+)", "/".join(sides), re.ASCII)
    if not match or len(match[3]) > len(match[2]) or len(text) > 40:
        return text
    return f"{match[1]}/{with_last_digits(match[1], match[3])}"
