"""The engine's tape and run, on a real calendar."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, Floats
from fxmm_core.dealer.market.close import ticks_between
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.run import Observer, Piece, Run
from fxmm_core.dealer.simulation.tape import Chunk, Requests, Tape
from fxmm_core.review.replay.timeline import Timeline


def without_forecasts(market: Market) -> Market:
    """Remove the market's drift and informed moves, which real prices already contain."""
    close = market.close and replace(market.close, drift=())
    return replace(market, drift=0 * market.drift, markout=0 * market.markout, close=close)


@dataclass(frozen=True, eq=False)
class ReplayTape(Tape):
    """A tape of real price moves, with logged or drawn requests."""

    timeline: Timeline
    moves: Floats
    logged: Requests | None  # None draws the requests, as a simulation does

    def chunk(self, number: int) -> Chunk:
        start, end = number * self.chunk_seconds, (number + 1) * self.chunk_seconds
        moves = self.moves[number * self.ticks_per_chunk :][: self.ticks_per_chunk]
        requests = self.logged.between(start, end) if self.logged else self.drawn(number)
        return Chunk(start, end, requests, moves, np.zeros_like(moves))

    def drawn(self, number: int) -> Requests:
        return super().chunk(number).requests


class ReplayRun(Run):
    """A run that keeps the day's close at its calendar time across the market's closures."""

    def __init__(self, policy: Policy, tape: ReplayTape, observers: Sequence[Observer]) -> None:
        super().__init__(policy, tape.seed, tape.timeline.seconds, tape.market, observers)
        self.tape, self._timeline = tape, tape.timeline

    def step(self, until: float = math.inf) -> Piece:
        if close := self.market.close:
            tick, reopenings = round(self.now / TICK_SECONDS), self._timeline.reopenings
            now = self._timeline.starts[tick]
            clock = int((now - now.astype("datetime64[D]")) / np.timedelta64(1, "s"))
            self.ledger.clock[0] = ticks_between(close.time, clock)
            until = (TICK_SECONDS * reopenings[reopenings > tick]).min(initial=until)
        return super().step(until)
