"""A market's day and events, laid over the ticks of a round."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.policy import Policy

_BEFORE_EVENT = 0.6  # the share of a round that comes before its largest event
_SAME_POLICY = 0.03  # a smaller relative change in θ starts no new phase
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Jump:
    """An event of the market. Its jump ends the tick before `tick`."""

    tick: int
    name: str
    at: int  # seconds after midnight
    covariance: Floats

    @property
    def title(self) -> str:
        return f"{self.name} at {clock_text(self.at)}"


@dataclass(frozen=True)
class TradingHours:
    """The stretch of the day that a round covers. The desk's markets have no close."""

    opens: float  # seconds after midnight
    tick_seconds: float

    @classmethod
    def of(cls, market: Market, ticks: int, tick_seconds: float) -> "TradingHours":
        """Lead up to the market's largest event, or else centre on its busiest slot."""
        table = timetable(market)
        if market.events:
            largest = int(np.trace(table.event_covariances, axis1=1, axis2=2).argmax())
            opens = market.events[largest].at - round(_BEFORE_EVENT * ticks) * tick_seconds
        else:
            flow = flow_by_slot(market)
            opens = (flow.argmax() + 0.5) * SECONDS_PER_DAY / len(flow) - ticks * tick_seconds / 2
        return cls(float(opens % SECONDS_PER_DAY), tick_seconds)

    def time_at(self, tick: int) -> float:
        return self.opens + tick * self.tick_seconds

    def jumps(self, market: Market, span: range) -> list[Jump]:
        """Return the events that end any of these ticks. Those in one tick become one jump."""
        found: dict[int, Jump] = {}
        days = range(math.ceil(self.time_at(span.stop) / SECONDS_PER_DAY) + 1)
        each = zip(market.events, timetable(market).event_covariances, strict=True)
        for event, covariance in each:
            for day in days:
                elapsed = event.at + day * SECONDS_PER_DAY - self.opens
                if (tick := math.ceil(elapsed / self.tick_seconds - _ROUNDING)) - 1 in span:
                    jump = Jump(tick, event.name, event.at, covariance)
                    if first := found.get(tick):
                        name = f"{first.name} and {event.name}"
                        jump = Jump(tick, name, first.at, first.covariance + covariance)
                    found[tick] = jump
        return sorted(found.values(), key=lambda jump: jump.tick)

    def changes(self, policy: Policy, span: range) -> Iterator[tuple[int, int, Policy]]:
        """Yield the tick, the slot and the policy, whenever either of the last two has changed.

        As in the engine, a tick follows the policy of its own end, and so sees its event coming.
        """
        market, last = policy.market, None
        events = {jump.tick: jump.at for jump in self.jumps(market, span)}
        for tick in span:
            of_day = int(self.time_at(tick) / TICK_SECONDS + _ROUNDING) % TICKS_PER_DAY
            slot = int(timetable(market).slot_by_tick[of_day])
            ends = events.get(tick + 1, self.time_at(tick + 1))
            now = policy.before_close(math.floor(_ROUNDING - ends / TICK_SECONDS) % TICKS_PER_DAY)
            if not last or slot != last[0] or tick in events or _differs(now, last[1]):
                last = slot, now
                yield tick, slot, now


def flow_by_slot(market: Market) -> Floats:
    """Return the rate of requests in each slot of the day, counted by the day."""
    table = timetable(market)
    return np.array([table.intensity(slot).sum() for slot in range(len(table.flow))])


def _differs(one: Policy, other: Policy) -> bool:
    curvature, size = np.diag(other.value.A), other.market.sizes.max()
    change = np.abs(np.diag(one.value.A) - curvature) + np.abs(one.value.B - other.value.B) / size
    return bool((change > _SAME_POLICY * curvature).any())
