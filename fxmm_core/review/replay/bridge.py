"""A price for every tick: a Brownian bridge from each observed price to the next."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import BPS, TICK_DAYS, Floats
from fxmm_core.dealer.market.correlation import symmetric_root
from fxmm_core.dealer.simulation.tape import tick_root
from fxmm_core.review.replay.calendar_day import CalendarDay
from fxmm_core.review.replay.timeline import Datetimes, ObservedPrices, Timeline, variance_clock

_LEAST_PACE = 1e-3  # so that a real move is kept in hours that the market takes to be still


@dataclass(frozen=True, eq=False)
class PricePath:
    """Price moves as (ticks, currencies), in bps. A closure's move falls in the tick after it."""

    moves: Floats
    interpolated: Floats  # the moves along straight lines between the observed prices
    observed_share: Floats  # by currency: the share of ticks that lie between two of its prices


def draw_bridge(
    prices: ObservedPrices, timeline: Timeline, day: CalendarDay, random: np.random.Generator
) -> PricePath:
    """Draw a price for every tick, on a Brownian bridge through the observed prices.

    A random walk with the market's covariance, day and events is corrected between observations so
    that it meets each of them. Each tick takes a share of the correction in line with its variance.
    """
    covariance = day.market.covariance
    steps, clocks = _walk(timeline, day, random)
    interpolated, corrections = np.zeros_like(steps), np.zeros_like(steps)
    observed = np.zeros(len(covariance))
    for n, (column, clock) in enumerate(zip(prices.values.T, clocks.T, strict=True)):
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


def _walk(
    timeline: Timeline, day: CalendarDay, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw each tick's log move. Also return the variance up to each mark, in average ticks."""
    market, clock = day.market, variance_clock(timeline.marks)
    shape, lengths = (len(clock) - 1, len(market.currencies)), np.diff(clock)[:, None]
    steps = random.standard_normal(shape) @ tick_root(market.covariance)
    if not market.hours_differ:
        steps *= np.sqrt(lengths)
        return steps, np.broadcast_to(clock[:, None], (len(clock), shape[1]))
    pace = day.volatility() ** 2
    pace[timeline.reopenings] = 1  # a closure spans many slots
    pace *= lengths
    steps *= np.sqrt(pace)
    usual = np.maximum(market.volatility, 1) ** 2 * TICK_DAYS
    for ticks, jump in day.events():
        steps[ticks] += random.standard_normal((len(ticks), shape[1])) @ symmetric_root(jump)
        pace[ticks] += np.diag(jump) / usual
    return steps, np.vstack([np.zeros(shape[1]), np.maximum(pace, _LEAST_PACE).cumsum(axis=0)])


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
