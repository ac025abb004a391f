"""A round's tape: its requests and price moves, by tick. None of it reaches a browser early."""

from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, Floats, Ints
from fxmm_core.dealer.market.correlation import symmetric_root
from fxmm_core.dealer.market.market import SIDE_SIGN, Market
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.simulation.tape import (
    Requests,
    Tape,
    mean_informed_move,
    moves_after_requests,
    tick_root,
)
from fxmm_core.training.spot.informed import MarkoutTally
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
    shown_as: Ints  # by tier: the tier whose name it goes by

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
        # Each has a stream of its own, so that it moves no other draw.
        for_jumps, for_names = random.spawn(2)
        shocks, tiers = np.vstack(moves), np.arange(len(setup.market.tiers))
        for jump in setup.jumps:
            root = symmetric_root(jump.covariance)
            shocks[jump.tick - 1] += for_jumps.standard_normal(len(root)) @ root
        if setup.informed.any():
            shocks += _informed_moves(setup, tick, channel, _moved_in(tick, tickets))
        names = for_names.permutation(tiers) if setup.shuffle_tiers else tiers
        return cls(setup, tick, channel, threshold, tickets, shocks, names)

    def tier_name(self, stream: int) -> str:
        market = self.setup.market
        return market.tiers[self.shown_as[market.stream_tier[stream]]]

    def streams_of(self, pair: int) -> dict[int, int]:
        """Return a pair's streams by the number of the tier that each is shown as, in order."""
        market = self.setup.market
        streams = np.flatnonzero(market.stream_pair == pair).tolist()
        return dict(
            sorted((int(self.shown_as[market.stream_tier[each]]), each) for each in streams)
        )

    @cached_property
    def moved_in(self) -> Ints:
        return _moved_in(self.tick, self.tickets)

    @cached_property
    def markouts(self) -> Floats:
        """The mid's move after each request, in bps and the client's favour.

        It is NaN where an event's jump would drown it.
        """
        market = self.setup.market
        stream, side, _ = np.unravel_index(self.channel, market.intensity.shape)
        moved = -SIDE_SIGN[side] * np.vecdot(market.stream_legs[stream], self.moves[self.moved_in])
        drowned = np.isin(self.moved_in + 1, [jump.tick for jump in self.setup.jumps])
        return np.where(drowned, np.nan, moved)

    @cached_property
    def tallies(self) -> list[MarkoutTally]:
        """Each stream's markouts as they come in, whether or not its clients dealt."""
        setup, legs = self.setup, self.setup.market.stream_legs
        variances = np.zeros((setup.ticks, len(legs)))
        for phase, span in setup.spans():
            variances[span] = (
                curvature_along(legs, phase.policy.market.covariance) * setup.tick_days
            )
        streams = np.unravel_index(self.channel, setup.market.intensity.shape)[0]
        tallies = []
        for stream in range(len(legs)):
            own = (streams == stream) & np.isfinite(self.markouts)
            ticks = self.moved_in[own]
            tallies.append(MarkoutTally.of(ticks + 1, self.markouts[own], variances[ticks, stream]))
        return tallies

    @cached_property
    def exposed_at(self) -> Ints:
        """By stream, the tick from which its markout can be known. Only a shuffle hides it."""
        ticks = np.zeros(len(self.setup.informed), np.intp)
        for stream in np.flatnonzero(self.setup.informed & self.setup.shuffle_tiers):
            ticks[stream] = self.tallies[stream].clear_at or self.setup.ticks
        return ticks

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


def _moved_in(tick: Ints, tickets: Ints) -> Ints:
    """Return the tick that ends with each request's move. A ticket's waits for its countdown."""
    ticks = tick.copy()
    ticks[tickets] += COUNTDOWN - 1
    return ticks


def _informed_moves(setup: Setup, tick: Ints, channel: Ints, moved_in: Ints) -> Floats:
    """Sum the moves after requests by tick, less their mean so that one-way flow is no trend."""
    moves = np.zeros((setup.ticks, len(setup.market.currencies)))
    for phase, span in setup.spans():
        market, own = phase.policy.market, slice(*tick.searchsorted([span.start, span.stop]))
        moves += moves_after_requests(market, channel[own], moved_in[own], setup.ticks)
        moves[span] -= mean_informed_move(market) * setup.tick_days
    return moves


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
