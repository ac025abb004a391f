"""What desks do in place of the model's quotes and hedges. The baselines are built from these."""

from dataclasses import dataclass

from fxmm_core.conventions.units import Floats


@dataclass(frozen=True, eq=False)
class LinearQuotes:
    """A set spread, moved bodily by a share of the value function's slope."""

    flat_markups: Floats  # (streams, sizes)
    skew_share: float


@dataclass(frozen=True, eq=False)
class BackToBack:
    """Every client trade is hedged in full, and opposite hedges are not netted."""

    routes: Floats  # (pairs, pairs): row p is the hedges that buy 1 M of pair p
    seconds: float  # over which the open orders are worked
