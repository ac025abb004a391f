"""The one moment that stands for a policy over some hours of its day."""

import numpy as np

from fxmm_core.conventions.units import TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.policy import Policy

_DIGITS = 3  # of the logarithm of a skew: closer ones count as the same
_IS_ROUND = (np.arange(TICKS_PER_DAY) % 10 == 0) & (np.arange(TICKS_PER_DAY) > 0)  # five minutes
_TICKS_CLEAR = 60  # of the next event


def volume_by_slot(market: Market) -> Floats:
    """Return the rate at which clients ask for volume, in M a day, in each slot of the day."""
    by_stream = market.intensity.sum(axis=1) @ market.sizes
    return np.asarray(timetable(market).flow[:, market.stream_pair] @ by_stream)


def requested_volume(market: Market) -> Floats:
    """Return that rate in each tick from the open."""
    return volume_by_slot(market)[timetable(market).slot_by_tick]


def at_typical_time(policy: Policy, during: np.ndarray | bool = True) -> Policy:
    """Return the policy at a time with the median skew, weighing each time by its client flow.

    `during` masks the ticks from the open, and must include some with flow. Of times with the same
    skew it takes those with the median cost of hedging, and of those the middle one. A median is
    not pulled by the few minutes before an event or a close, as a mean would be.
    """
    assert policy.schedule
    table, volume = timetable(policy.market), requested_volume(policy.market) * during
    ticks = np.flatnonzero(volume)
    to_events = (table.event_ticks - np.arange(TICKS_PER_DAY)[:, None]) % TICKS_PER_DAY
    for is_wanted in (np.asarray((to_events > _TICKS_CLEAR).all(axis=1)), _IS_ROUND):
        ticks = ticks[is_wanted[ticks]] if is_wanted[ticks].any() else ticks
    skew = np.trace(policy.schedule.A[TICKS_PER_DAY - ticks], axis1=1, axis2=2)
    skew = np.log(np.maximum(skew, 1e-100)).round(_DIGITS)
    cost = table.hedge_cost.mean(axis=1)[table.slot_by_tick[ticks]]
    order = np.lexsort((cost, skew))
    so_far = volume[ticks][order].cumsum()
    median = order[so_far.searchsorted(so_far[-1] / 2)]
    alike = ticks[(skew == skew[median]) & (cost == cost[median])]
    return policy.before_close(TICKS_PER_DAY - int(alike[len(alike) // 2]))
