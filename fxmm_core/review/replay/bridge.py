"""A price for every tick: a Brownian bridge from each observed price to the next."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.dealer.simulation.tape import tick_root
from fxmm_core.review.replay.timeline import Prices, Timeline, Times, price_clock


@dataclass(frozen=True, eq=False)
class PricePath:
    """Both arrays are (ticks, currencies), in bps. A closure's move falls in the tick after it."""

    moves: Floats
    straight: Floats  # the moves along straight lines between the observed prices
    observed_share: Floats  # by currency: the share of ticks that lie between two of its prices


def bridged(
    prices: Prices, timeline: Timeline, covariance: Floats, random: np.random.Generator
) -> PricePath:
    """Draw a free walk, then bend it through the observed prices."""
    clock = price_clock(timeline.marks)
    steps = random.standard_normal((len(clock) - 1, len(covariance))) @ tick_root(covariance)
    steps *= np.sqrt(np.diff(clock))[:, None]
    straight, bends = np.zeros_like(steps), np.zeros_like(steps)
    observed = np.zeros(len(covariance))
    for n, column in enumerate(prices.values.T):
        at, levels = _pins(prices.times, column, timeline.marks, clock)
        if len(at) > 1:
            walk = np.interp(at, clock, np.append(0, steps[:, n].cumsum()))
            straight[:, n] = np.diff(np.interp(clock, at, levels))
            bends[:, n] = np.diff(np.interp(clock, at, levels - walk))
            observed[n] = np.mean((at[0] <= clock) & (clock <= at[-1]))
    pinned = observed > 0
    # A currency with no prices follows the others as far as it is correlated with them.
    follows = np.linalg.pinv(covariance[pinned][:, pinned]) @ covariance[pinned][:, ~pinned]
    for each in (straight, bends):
        each[:, ~pinned] = each[:, pinned] @ follows
    steps += bends
    return PricePath(_returns(steps), _returns(straight), observed)


def _pins(times: Times, values: Floats, marks: Times, clock: Floats) -> tuple[Floats, Floats]:
    """One currency's log prices in bps, by the price clock, with the nearest one on each side.

    A price counts at the first mark that knows it, and the last of several there wins.
    """
    seen = ~np.isnan(values)
    times, values = times[seen], values[seen]
    first = max(times.searchsorted(marks[0], "right") - 1, 0)
    among = slice(first, times.searchsorted(marks[-1]) + 1)
    times, levels = times[among], np.log(values[among]) / BPS
    at = clock[np.minimum(marks.searchsorted(times), len(marks) - 1)]
    if len(times) and times[0] < marks[0]:
        at[0] -= price_clock(np.array([times[0], marks[0]]))[-1]
    if len(times) and times[-1] > marks[-1]:
        at[-1] += price_clock(np.array([marks[-1], times[-1]]))[-1]
    last = np.diff(at, append=np.inf) > 0
    return at[last], levels[last]


def _returns(log_moves: Floats) -> Floats:
    """A position gains the simple return, which differs from the log's in a large jump."""
    return np.expm1(BPS * log_moves) / BPS
