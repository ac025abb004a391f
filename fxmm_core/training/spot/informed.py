"""Informed clients at the desk: what the model adds to their prices, and what a trainee can see."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.policy.policy import Policy

_CLEAR_ERRORS, _FEWEST_REQUESTS = 3, 5  # in an average markout that leaves no doubt


def extra_markups(policy: Policy, rung: int) -> Floats:
    """Return the bps that each stream's markout adds to its markup, at one size."""
    return (policy.unskewed_markups - policy.uninformed().unskewed_markups)[:, rung]


@dataclass(frozen=True, eq=False)
class MarkoutTally:
    """One stream's average markout in bps after each of its requests, with its standard error."""

    seen_at: Ints  # the tick from which each is known
    mean: Floats
    error: Floats

    @classmethod
    def of(cls, seen_at: Ints, markouts: Floats, variances: Floats) -> "MarkoutTally":
        order, count = np.argsort(seen_at, kind="stable"), np.arange(1, len(seen_at) + 1)
        errors = np.sqrt(variances[order].cumsum()) / count
        return cls(seen_at[order], markouts[order].cumsum() / count, errors)

    def at(self, tick: int) -> tuple[float, float] | None:
        """Return the mean and its error as a tick opens, or None before any request."""
        count = int(self.seen_at.searchsorted(tick, "right"))
        return (float(self.mean[count - 1]), float(self.error[count - 1])) if count else None

    @property
    def clear_at(self) -> int | None:
        """The tick from which the markouts have shown that these clients are informed."""
        clear = (self.mean > _CLEAR_ERRORS * self.error)[_FEWEST_REQUESTS - 1 :]
        return int(self.seen_at[_FEWEST_REQUESTS - 1 + clear.argmax()]) if clear.any() else None
