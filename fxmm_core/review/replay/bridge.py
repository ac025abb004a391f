"""A price for every tick: a Brownian bridge from each observed price to the next."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import BPS, Floats
from fxmm_core.dealer.simulation.tape import tick_root
from fxmm_core.review.replay.timeline import Datetimes, ObservedPrices, Timeline, variance_clock


@dataclass(frozen=True, eq=False)
class PricePath:
    """Price moves as (ticks, currencies), in bps. A closure's move falls in the tick after it."""

    moves: Floats
    interpolated: Floats  # the moves along straight lines between the observed prices
    observed_share: Floats  # by currency: the share of ticks that lie between two of its prices


def draw_bridge(
    prices: ObservedPrices, timeline: Timeline, covariance: Floats, random: np.random.Generator
) -> PricePath:
    """Draw a price for every tick, on a Brownian bridge through the observed prices.

    A random walk with the daily `covariance`, in bps², is corrected linearly between observations
    so that it meets each of them.
    """
    clock = variance_clock(timeline.marks)
    steps = random.standard_normal((len(clock) - 1, len(covariance))) @ tick_root(covariance)
    steps *= np.sqrt(np.diff(clock))[:, None]
    interpolated, corrections = np.zeros_like(steps), np.zeros_like(steps)
    observed = np.zeros(len(covariance))
    for n, column in enumerate(prices.values.T):
        at, levels = _observations(prices.times, column, timeline.marks, clock)
        if len(at) > 1:
            walk = np.interp(at, clock, np.append(0, steps[:, n].cumsum()))
            interpolated[:, n] = np.diff(np.interp(clock, at, levels))
            corrections[:, n] = np.diff(np.interp(clock, at, levels - walk))
            observed[n] = np.mean((at[0] <= clock) & (clock <= at[-1]))
    priced = observed > 0
    # A currency with no prices follows the others as far as it is correlated with them.
    regression = np.linalg.pinv(covariance[priced][:, priced]) @ covariance[priced][:, ~priced]
    for each in (interpolated, corrections):
        each[:, ~priced] = each[:, priced] @ regression
    steps += corrections
    return PricePath(_simple_returns(steps), _simple_returns(interpolated), observed)


def _observations(
    times: Datetimes, values: Floats, marks: Datetimes, clock: Floats
) -> tuple[Floats, Floats]:
    """Return one currency's observations as times on the variance clock, and log prices in bps.

    The nearest one beyond each end is included. A price counts at the first mark at or after it,
    and the last of several there wins.
    """
    seen = ~np.isnan(values)
    times, values = times[seen], values[seen]
    first = max(times.searchsorted(marks[0], "right") - 1, 0)
    within = slice(first, times.searchsorted(marks[-1]) + 1)
    times, levels = times[within], np.log(values[within]) / BPS
    at = clock[np.minimum(marks.searchsorted(times), len(marks) - 1)]
    if len(times) and times[0] < marks[0]:
        at[0] -= variance_clock(np.array([times[0], marks[0]]))[-1]
    if len(times) and times[-1] > marks[-1]:
        at[-1] += variance_clock(np.array([marks[-1], times[-1]]))[-1]
    last = np.diff(at, append=np.inf) > 0
    return at[last], levels[last]


def _simple_returns(log_moves: Floats) -> Floats:
    """Convert log moves to the simple returns that a position earns, both in bps."""
    return np.expm1(BPS * log_moves) / BPS
