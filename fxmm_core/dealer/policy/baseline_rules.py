"""What desks do in place of the model's quotes and hedges. The baselines are built from these."""

from dataclasses import dataclass

from fxmm_core.conventions.units import Floats


@dataclass(frozen=True, eq=False)
class LinearQuotes:
    """A fixed spread, with both prices skewed: δ = flat markup + skew_share·(2Ay + B)·e."""

    flat_markups: Floats  # (streams, sizes), in bps
    skew_share: float


@dataclass(frozen=True, eq=False)
class BackToBack:
    """Hedging of every client trade in full, without netting opposite hedges."""

    routes: Floats  # (pairs, pairs): row p is the hedges that buy 1 M of pair p
    seconds: float  # over which the open orders are worked
