"""All the randomness of a simulation, drawn in chunks from a seed.

A tape does not depend on the policy, so two policies on one tape differ by their decisions alone.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fxmm_core.conventions.units import (
    SECONDS_PER_DAY,
    TICK_DAYS,
    TICK_SECONDS,
    TICKS_PER_DAY,
    Floats,
    Ints,
)
from fxmm_core.dealer.market.correlation import symmetric_root
from fxmm_core.dealer.market.market import SIDE_SIGN, Market
from fxmm_core.dealer.market.timetable import Timetable, timetable

_CELLS = 2**13  # a power of two, so that finding a cell rounds nothing
_REQUESTS_PER_CHUNK = 30_000


class Requests(NamedTuple):
    """Client requests in time order."""

    time: Floats  # seconds
    channel: Ints  # an index into the flattened `Market.intensity`
    threshold: Floats  # the client deals at this markup or less, in bps

    def between(self, start: float, end: float) -> "Requests":
        among = slice(*self.time.searchsorted([start, end]))
        return Requests(self.time[among], self.channel[among], self.threshold[among])


@dataclass(frozen=True, eq=False)
class Chunk:
    start: float
    end: float
    requests: Requests
    shocks: Floats  # (ticks, currencies): the price move that opens each tick, in bps
    news: Floats  # likewise: the move that the tick's informed requests foretell


class _ChannelTable(NamedTuple):
    """Settles most draws of a channel at once. A search for each would take a tenth of a run."""

    cumulative_share: Floats
    by_cell: NDArray[np.int32]  # the channel of each equal cell of [0, 1), or −1 if it has several

    @classmethod
    def of(cls, cumulative_rates: Floats) -> "_ChannelTable":
        share = cumulative_rates / cumulative_rates[-1]
        edges = share.searchsorted(np.arange(_CELLS + 1) / _CELLS, side="right")
        return cls(share, np.where(edges[:-1] == edges[1:], edges[:-1], -1).astype(np.int32))

    def at(self, shares: Floats) -> Ints:
        channels = self.by_cell[(shares * _CELLS).astype(np.intp)].astype(np.intp)
        unsure = np.flatnonzero(channels < 0)
        channels[unsure] = self.cumulative_share.searchsorted(shares[unsure], side="right")
        return channels


@dataclass(frozen=True, eq=False)
class Tape:
    market: Market
    seed: int

    @cached_property
    def requests_per_second(self) -> float:
        return float(self.market.intensity.sum()) / SECONDS_PER_DAY

    @cached_property
    def ticks_per_chunk(self) -> int:
        seconds = min(SECONDS_PER_DAY, _REQUESTS_PER_CHUNK / self.requests_per_second)
        return max(1, int(seconds / TICK_SECONDS))

    @property
    def chunk_seconds(self) -> float:
        return self.ticks_per_chunk * TICK_SECONDS

    @property
    def stretch_seconds(self) -> float:
        """The length of the stretches that are alike, from which a run's errors are measured."""
        return SECONDS_PER_DAY if self.market.hours_differ else self.chunk_seconds

    def chunk(self, number: int) -> Chunk:
        """Draw a chunk. Each has its own random stream, so it needs none of those before it."""
        random = np.random.default_rng([self.seed, number])
        first = number * self.ticks_per_chunk
        start, seconds = number * self.chunk_seconds, self.chunk_seconds
        ticks = (first + np.arange(self.ticks_per_chunk)) % TICKS_PER_DAY
        slots = self._timetable.slot_by_tick[ticks]
        requests = self.requests(random, start, slots)
        normals = random.standard_normal((len(ticks), len(self.market.currencies)))
        shocks = np.empty_like(normals)
        for opens, ends in _stretches(slots):
            shocks[opens:ends] = normals[opens:ends] @ self._roots[slots[opens]]
        if self.market.events:  # from a stream of their own, so that they move no other draw
            shocks += self._jumps(np.random.default_rng([self.seed, number, 1]), ticks)
        return Chunk(start, start + seconds, requests, shocks, self._news(requests, start, slots))

    def requests(self, random: np.random.Generator, start: float, slots: Ints) -> Requests:
        """Draw the requests of some ticks from `start` on, given each tick's slot of the day."""
        if self.market.day and self.market.day.flow:
            time, channel = self._arrivals_by_slot(random, start, slots)
        else:
            seconds = len(slots) * TICK_SECONDS
            count = random.poisson(self.requests_per_second * seconds)
            time = start + seconds * np.sort(random.random(count))
            channel = self.channels_at(random.random(count))
        alpha, beta = self._fill_curves
        # A logistic threshold makes a markup δ fill with probability 1 / (1 + exp(α + βδ)).
        threshold = (random.logistic(size=len(time)) - alpha[channel]) / beta[channel]
        return Requests(time, channel, threshold)

    def _arrivals_by_slot(
        self, random: np.random.Generator, start: float, slots: Ints
    ) -> tuple[Floats, Ints]:
        """Draw times and channels for each run of ticks in one slot, at that slot's rates."""
        times, channels = [np.zeros(0)], [np.zeros(0, np.intp)]
        for first, last in _stretches(slots):
            slot, ticks = int(slots[first]), last - first
            if count := random.poisson(self._cumulative_rates[slot, -1] * ticks * TICK_DAYS):
                times.append(start + TICK_SECONDS * (first + ticks * np.sort(random.random(count))))
                channels.append(self.channels_at(random.random(count), slot))
        return np.concatenate(times), np.concatenate(channels)

    def _jumps(self, random: np.random.Generator, ticks: Ints) -> Floats:
        table = self._timetable
        jumps = np.zeros((len(ticks), len(self.market.currencies)))
        for row, event in np.argwhere(ticks[:, None] == table.event_ticks):
            root = symmetric_root(table.event_covariances[event])
            jumps[row] = random.standard_normal(len(root)) @ root
        return jumps

    def channels_at(self, shares: Floats, slot: int = 0) -> Ints:
        """Map uniform draws to channels, in proportion to their request rates in a slot."""
        if slot not in self._channel_tables:
            self._channel_tables[slot] = _ChannelTable.of(self._cumulative_rates[slot])
        return self._channel_tables[slot].at(shares)

    def _news(self, requests: Requests, start: float, slots: Ints) -> Floats:
        """Sum the informed moves by tick, less their mean so that one-way flow is no trend."""
        market, ticks = self.market, len(slots)
        if not market.markout.any():
            return np.zeros((ticks, len(market.currencies)))
        tick = tick_of(requests.time, start, ticks)
        news = moves_after_requests(market, requests.channel, tick, ticks)
        mean = mean_informed_move(market, self._timetable.flow[:, market.stream_pair])
        return np.asarray(news - mean[slots] * TICK_DAYS)

    @property
    def _timetable(self) -> Timetable:
        return timetable(self.market)

    @cached_property
    def _cumulative_rates(self) -> Floats:
        """Requests a day in all channels up to each, shaped (slots, channels)."""
        table = self._timetable
        return np.array([table.intensity(slot).cumsum() for slot in range(len(table.flow))])

    @cached_property
    def _channel_tables(self) -> dict[int, _ChannelTable]:
        return {}

    @cached_property
    def _fill_curves(self) -> tuple[Floats, Floats]:
        return by_channel(self.market.alpha), by_channel(self.market.beta)

    @cached_property
    def _roots(self) -> list[Floats]:
        """The root of a tick's shocks in each slot."""
        slots = range(len(self._timetable.flow))
        return [tick_root(self._timetable.market_in(slot).shock_covariance) for slot in slots]


def _stretches(slots: Ints) -> Iterable[tuple[int, int]]:
    """Return where each run of ticks in one slot starts and ends."""
    return pairwise([0, *(1 + np.flatnonzero(np.diff(slots))).tolist(), len(slots)])


def tick_root(covariance: Floats) -> Floats:
    """Return the root of a tick's covariance, from that of a day."""
    return symmetric_root(covariance * TICK_DAYS)


def tick_of(times: Floats, start: float, ticks: int) -> Ints:
    return np.minimum((times - start) // TICK_SECONDS, ticks - 1).astype(np.intp)


def by_channel(by_stream_and_size: Floats) -> Floats:
    """Repeat values for the bid and the ask, and flatten them as `Market.intensity` flattens."""
    return np.stack([by_stream_and_size] * 2, axis=1).ravel()


def moves_after_requests(market: Market, channel: Ints, tick: Ints, ticks: int) -> Floats:
    """Sum the bps that follow requests into the tick given for each: (ticks, currencies)."""
    signed = market.markout[:, None] * SIDE_SIGN[:, None]
    moves = (signed[..., None] * market.informed_moves[:, None, None]).reshape(signed.size, -1)
    return np.column_stack([np.bincount(tick, each[channel], ticks) for each in moves.T])


def mean_informed_move(market: Market, flow: Floats | float = 1.0) -> Floats:
    """Return the mean of those moves in bps a day, at multiples (…, streams) of the flow."""
    signed = market.markout[:, None] * SIDE_SIGN[:, None]
    return np.asarray(flow * (market.intensity * signed).sum(axis=(1, 2)) @ market.informed_moves)
