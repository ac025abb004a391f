"""Asks a strategy that is written in Python for its decisions, through two callbacks."""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.policy.rules import AT_LIMIT
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.engine.quoting import room
from fxmm_core.support.compiling import inlined


@inlined
def ask_markup(dealer: Dealer, channel: int, y: Floats, now: float) -> float:
    """Return the strategy's markup for the next request, or NaN where there is no quote."""
    quoted = float(_call(dealer.markup_callback, now))
    most = room(dealer.limit, y, dealer.bought[channel], dealer.sold[channel])
    if math.isnan(quoted) or dealer.size[channel] > most + AT_LIMIT:
        return math.nan
    return max(quoted, dealer.min_markup)


@inlined
def ask_hedges(dealer: Dealer, rates: Floats, now: float) -> bool:
    """Have the strategy fill in `rates`, and return whether any venue trades."""
    for venue in range(len(rates)):
        rates[venue] = 0.0
    return bool(_call(dealer.hedges_callback, now) > 0)


def _typed_call(_: Any, address: Any, number: Any) -> Any:
    """Call the C function `double f(double)` at an address.

    An address is a plain integer, so one compiled engine serves policies and strategies alike.
    """

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        pointer = types.ExternalFunctionPointer(types.float64(types.float64), int)
        function = builder.inttoptr(arguments[0], context.get_function_pointer_type(pointer))
        return builder.call(function, arguments[1:])

    return types.float64(types.intp, types.float64), generate


_call: Any = intrinsic(_typed_call)
