"""A market's day laid out on the clock: the slot of each tick, and the tick of each event."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, TICKS_PER_DAY, Floats, Ints
from fxmm_core.dealer.market.close import ticks_between
from fxmm_core.dealer.market.day import TradingDay
from fxmm_core.dealer.market.market import Market

_LEAST_FLOW = 1e-6  # stands for none, so that a slot's market can always be solved


@dataclass(frozen=True, eq=False)
class Timetable:
    """Ticks count from the open, which is the time of the close, or else midnight.

    A market without a trading day has one slot, whose multiples are all 1.
    """

    market: Market
    slot_by_tick: Ints
    flow: Floats  # (slots, pairs)
    volatility: Floats  # (slots, currencies)
    hedge_cost: Floats  # (slots, pairs)

    @cached_property
    def event_ticks(self) -> Ints:
        """For each event, the tick that opens with its jump."""
        market = self.market
        return np.array([ticks_between(market.opens, each.at) for each in market.events], np.intp)

    @cached_property
    def event_covariances(self) -> Floats:
        """Each jump's covariance in bps², shaped (events, currencies, currencies)."""
        market = self.market
        moves = np.array([event.deviations(market.currencies) for event in market.events])
        moves = moves.reshape(-1, len(market.currencies))
        return np.asarray(market.correlation * moves[:, :, None] * moves[:, None, :])

    @cached_property
    def changes(self) -> list[int]:
        """The ticks at which a slot starts or an event comes, with the day's two ends."""
        starts = 1 + np.flatnonzero(np.diff(self.slot_by_tick))
        return sorted({0, TICKS_PER_DAY, *starts.tolist(), *self.event_ticks.tolist()})

    def jump_charge(self, tick: int) -> Floats:
        """Return ½·1e-4·γΣₑ for an event that opens a tick, or else zeros.

        An event at the very time of a close finds the book handed over, and costs nothing.
        """
        due = (self.event_ticks == tick) & bool(tick or not self.market.close)
        return np.asarray(self.market.risk_charge * self.event_covariances[due].sum(axis=0))

    def slot_before_end(self, ticks_left: int) -> int:
        """Return the slot in force with so many ticks of the day left. A close is in the last."""
        tick = TICKS_PER_DAY - (max(ticks_left, 1) if self.market.close else ticks_left)
        return int(self.slot_by_tick[tick % TICKS_PER_DAY])

    def intensity(self, slot: int) -> Floats:
        """Return a slot's request rates, shaped like `Market.intensity`."""
        return self.market.intensity * self.flow[slot, self.market.stream_pair, None, None]

    def market_in(self, slot: int) -> Market:
        """Return the steady market of a slot, which has no close, day or events."""
        market, cost = self._averaged, self.hedge_cost[slot]
        return replace(
            market,
            intensity=np.maximum(self.intensity(slot), _LEAST_FLOW * market.intensity),
            volatility=market.volatility * self.volatility[slot],
            psi=market.psi * cost,
            eta=market.eta * cost,
        )

    @cached_property
    def _averaged(self) -> Market:
        return self.market.averaged()


@lru_cache(maxsize=8)
def timetable(market: Market) -> Timetable:
    day = market.day or TradingDay("UTC")
    ticks = (round(market.opens / TICK_SECONDS) + np.arange(TICKS_PER_DAY)) % TICKS_PER_DAY
    return Timetable(
        market,
        ticks * day.slots // TICKS_PER_DAY,
        day.multiples("flow", market.pairs),
        day.multiples("volatility", market.currencies),
        day.multiples("hedge_cost", market.pairs),
    )
