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


@dataclass(frozen=True, eq=False)
class DeskRule:
    """A market's `[desk]` table as arrays by pair. Its skews count only with `LinearQuotes`."""

    skew: Floats  # bps for each M of the pair's position
    skew_from: Floats  # (pairs, currencies): bps for each M of inventory
    band: Floats  # M, infinite where the desk never hedges
    clip: Floats  # M
    seconds: float  # over which a hedge is worked
    by_pair: bool  # a pair's position is the sum of its own trades
    shares: Floats  # (pairs, currencies): the pairs' positions that go with an inventory

    def leans(self, y: Floats) -> Floats:
        """Return the bps by which both prices fall at inventories (…, currencies): (…, pairs)."""
        return y @ (self.skew[:, None] * self.shares + self.skew_from).T
