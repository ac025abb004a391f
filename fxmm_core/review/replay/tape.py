"""The engine's tape and run, on a real calendar."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.informed import Followed, InformedMoves, markout_on_fills
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.dealer.simulation.run import Observer, Piece, Run
from fxmm_core.dealer.simulation.state import Journal
from fxmm_core.dealer.simulation.strategies import StrategyPolicy
from fxmm_core.dealer.simulation.tape import Chunk, Requests, Tape
from fxmm_core.review.replay.calendar_day import CalendarDay
from fxmm_core.review.replay.open_days import ReplayedDays
from fxmm_core.review.replay.timeline import Timeline


def without_drift(market: Market) -> Market:
    """Remove the market's drift, since a replay earns only the real moves."""
    close = market.close and replace(market.close, drift=())
    return replace(market, drift=0 * market.drift, close=close)


@dataclass(frozen=True, eq=False)
class ReplayTape(Tape):
    """A tape of real price moves, with logged or drawn requests."""

    timeline: Timeline
    day: CalendarDay
    moves: Floats
    logged: Requests | None  # None draws the requests, as a simulation does
    shows_markouts: bool = False  # whether `moves` hold those that followed the requests
    days: ReplayedDays | None = None  # None counts 24 open hours as a day

    def chunk(self, number: int) -> Chunk:
        start, end = number * self.chunk_seconds, (number + 1) * self.chunk_seconds
        moves = self.moves[number * self.ticks_per_chunk :][: self.ticks_per_chunk]
        requests = self.logged.between(start, end) if self.logged else self._drawn(number)
        return Chunk(start, end, requests, moves, np.zeros_like(moves))

    def _drawn(self, number: int) -> Requests:
        slots = self.day.slots(number * self.ticks_per_chunk, self.ticks_per_chunk)
        random = np.random.default_rng([self.seed, number])
        return self.requests(random, number * self.chunk_seconds, slots)


class _ChargedOnFills(InformedMoves):
    """Charges each fill its tier's markout, and leaves the real prices as they are.

    Where they already show the move, the charge comes out of the price P&L, and is paid only once.
    """

    def __init__(self, tape: ReplayTape) -> None:
        super().__init__(tape.market)
        self._is_in_prices = tape.shows_markouts

    def follow(self, news: Floats, start: float, requests: Requests, journal: Journal) -> Followed:
        markout = markout_on_fills(self._market, start, requests, journal)
        return Followed(np.zeros_like(news), markout, markout * self._is_in_prices)


class ReplayRun(Run):
    """A run whose time of day keeps to the calendar, across closures and changes of clocks."""

    def __init__(self, policy: Policy, tape: ReplayTape, observers: Sequence[Observer]) -> None:
        super().__init__(policy, tape.seed, tape.timeline.seconds, tape.market, observers)
        self.tape, self._day, self._days = tape, tape.day, tape.days
        if self._informed:
            self._informed = _ChargedOnFills(tape)

    def step(self, until: float = math.inf) -> Piece:
        tick, skips = round(self.now / TICK_SECONDS), self._day.skips
        nights = self._days.nights if self._days else {}
        keeps_time = self.market.follows_clock or isinstance(self.policy, StrategyPolicy)
        if keeps_time:
            self.ledger.clock[0] = self._day.ticks[tick]
        if keeps_time or nights:
            until = (TICK_SECONDS * skips[skips > tick]).min(initial=until)
        if tick in nights:  # the engine skips the night, but the book was held through it
            held = self.ledger.inventory[:-1]
            self.ledger.variance[0] += held @ nights[tick] @ held
        return super().step(until)

    def outcome(self) -> Outcome:
        """Return the outcome with its daily means for a trading day, however few its hours."""
        found = super().outcome()
        scale = SECONDS_PER_DAY * self._days.count / self.until if self._days else 1.0
        return replace(
            found, seconds=scale * found.seconds, stretch_seconds=scale * found.stretch_seconds
        )

    def _clock(self) -> float:
        return float(self._day.clock_leads[round(self.now / TICK_SECONDS)])
