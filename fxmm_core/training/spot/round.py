"""A round's tape: its requests and price moves, by tick. None of it reaches a browser early."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, Floats, Ints
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.simulation.tape import Requests, Tape, tick_root
from fxmm_core.training.spot.setup import Setup

COUNTDOWN = 20  # ticks in which to price a ticket
_TICKS_BETWEEN_TICKETS = 30
_TICKETS_PER_TICK = 1 / 35  # at most, before they are spaced out


@dataclass(frozen=True, eq=False)
class Round:
    """A round's requests and price moves. Requests are in time order, and each opens its tick."""

    setup: Setup
    tick: Ints
    channel: Ints
    threshold: Floats
    tickets: Ints  # the requests that are priced by hand
    moves: Floats  # (ticks, currencies): the shock that ends each tick, in bps

    @classmethod
    def drawn(cls, setup: Setup, seed: int) -> "Round":
        random, parts, moves = np.random.default_rng(seed), [], []
        for phase, span in setup.spans():
            market, ticks = phase.policy.market, span.stop - span.start
            time, *rest = _requests(market, int(random.integers(2**62)), ticks * setup.tick_seconds)
            parts.append([span.start + np.minimum(time // setup.tick_seconds, ticks - 1), *rest])
            root = tick_root(market.shock_covariance) * (setup.tick_seconds / TICK_SECONDS) ** 0.5
            moves.append(random.standard_normal((ticks, len(root))) @ root)
        tick, channel, threshold = map(np.concatenate, zip(*parts, strict=True))
        tick = tick.astype(np.intp)
        tickets = _tickets(setup, tick, channel)
        return cls(setup, tick, channel, threshold, tickets, np.vstack(moves))

    def requests_in(self, tick: int) -> range:
        return range(*self.tick.searchsorted([tick, tick + 1]))

    def ticket_at(self, tick: int) -> int | None:
        """Return the ticket whose countdown is running, answered or not."""
        latest = int(self.tick[self.tickets].searchsorted(tick, "right")) - 1
        running = latest >= 0 and tick < self.tick[self.tickets[latest]] + COUNTDOWN
        return int(self.tickets[latest]) if running else None

    def channel_of(self, request: int) -> tuple[int, int, int]:
        """Return a request's stream, side and rung of the size ladder."""
        shape = self.setup.market.intensity.shape
        stream, side, rung = np.unravel_index(self.channel[request], shape)
        return int(stream), int(side), int(rung)


def _requests(market: Market, seed: int, seconds: float) -> list[np.ndarray]:
    tape, chunks = Tape(market, seed), list[Requests]()
    for number in count():
        chunks.append((chunk := tape.chunk(number)).requests.between(0, seconds))
        if chunk.end >= seconds:
            break
    return [np.concatenate(part) for part in zip(*chunks, strict=True)]


def _tickets(setup: Setup, tick: Ints, channel: Ints) -> Ints:
    """Choose the requests to price by hand: the largest sizes, with time between them."""
    market, chosen = setup.market, list[int]()
    per_tick = market.intensity.sum(axis=(0, 1)) * setup.tick_days
    sizes = market.sizes[per_tick > 0]
    rare = [size for size in sizes if per_tick[market.sizes >= size].sum() <= 2 * _TICKETS_PER_TICK]
    large = market.sizes[channel % len(market.sizes)] >= min(rare, default=sizes.max())
    in_time = (tick >= COUNTDOWN) & (tick < setup.ticks - COUNTDOWN)
    for request in np.flatnonzero(large & in_time & setup.tickets).tolist():
        if not chosen or tick[request] >= tick[chosen[-1]] + _TICKS_BETWEEN_TICKETS:
            chosen.append(request)
    return np.array(chosen, dtype=np.intp)
