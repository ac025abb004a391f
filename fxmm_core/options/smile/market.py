"""A pair's whole market: one spot, one pair of curves and one set of vol quotes."""

import datetime
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.options.curves.curve import ForwardCurve
from fxmm_core.options.smile.quoting import QuoteConventions
from fxmm_core.options.smile.tenor_quote import TenorQuote
from fxmm_core.parsing.reading import Reading

if TYPE_CHECKING:
    from fxmm_core.options.smile.surface import Surface


@dataclass(frozen=True)
class PairMarket:
    """What forwards and options of one pair are priced on. Forwards need no vol `tenors`."""

    curve: ForwardCurve  # with the calendar, the spot and both currencies' discounting
    tenors: tuple[TenorQuote, ...] = ()
    quoting: QuoteConventions = field(default_factory=QuoteConventions)
    warnings: tuple[str, ...] = ()  # about the vol quotes; the curve has its own
    reading: Reading | None = field(default=None, compare=False)  # if they came from a table

    @property
    def pair(self) -> CurrencyPair:
        return self.curve.pair

    @property
    def date(self) -> datetime.date:
        return self.curve.calendar.trade

    @property
    def spot(self) -> float:
        return self.curve.spot.mid

    @cached_property
    def surface(self) -> "Surface":
        from fxmm_core.options.smile.surface import Surface  # forwards need none of SciPy

        return Surface(self)
