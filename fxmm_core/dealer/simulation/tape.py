"""All the randomness of a simulation, drawn in chunks from a seed.

A tape does not depend on the policy, so two policies on one tape differ by their decisions alone.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_DAYS, TICK_SECONDS, Floats, Ints
from fxmm_core.dealer.market.market import SIDE_SIGN, Market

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

    def chunk(self, number: int) -> Chunk:
        """Draw a chunk. Each has its own random stream, so it needs none of those before it."""
        random = np.random.default_rng([self.seed, number])
        seconds = self.chunk_seconds
        start = number * seconds
        count = random.poisson(self.requests_per_second * seconds)
        time = start + seconds * np.sort(random.random(count))
        channel = self.channels_at(random.random(count))
        alpha, beta = self._fill_curves
        # A logistic threshold makes a markup δ fill with probability 1 / (1 + exp(α + βδ)).
        threshold = (random.logistic(size=count) - alpha[channel]) / beta[channel]
        normals = random.standard_normal((self.ticks_per_chunk, len(self.market.currencies)))
        requests = Requests(time, channel, threshold)
        return Chunk(
            start, start + seconds, requests, normals @ self._root, self._news(requests, start)
        )

    def channels_at(self, shares: Floats) -> Ints:
        """Map uniform draws to channels, in proportion to the channels' request rates."""
        # A table settles most draws. A search for each would take a tenth of a simulation's time.
        channels = self._channel_by_cell[(shares * _CELLS).astype(np.intp)].astype(np.intp)
        unsure = np.flatnonzero(channels < 0)
        channels[unsure] = self._cumulative_share.searchsorted(shares[unsure], side="right")
        return channels

    def _news(self, requests: Requests, start: float) -> Floats:
        """Sum the informed moves by tick, less their mean so that one-way flow is no trend."""
        market = self.market
        news = np.zeros((self.ticks_per_chunk, len(market.currencies)))
        if market.informed:
            stream, side, _ = np.unravel_index(requests.channel, market.intensity.shape)
            moves = SIDE_SIGN[side, None] * market.informed_moves[stream]
            np.add.at(news, tick_of(requests.time, start, len(news)), moves)
            net_requests = market.intensity.sum(axis=2) @ SIDE_SIGN
            news -= net_requests @ market.informed_moves * TICK_DAYS
        return news

    @cached_property
    def _cumulative_share(self) -> Floats:
        cumulative = self.market.intensity.cumsum()
        return cumulative / cumulative[-1]

    @cached_property
    def _channel_by_cell(self) -> NDArray[np.int32]:
        """The channel of each equal cell of [0, 1), or −1 where a cell spans several."""
        edges = self._cumulative_share.searchsorted(np.arange(_CELLS + 1) / _CELLS, side="right")
        return np.where(edges[:-1] == edges[1:], edges[:-1], -1).astype(np.int32)

    @cached_property
    def _fill_curves(self) -> tuple[Floats, Floats]:
        return by_channel(self.market.alpha), by_channel(self.market.beta)

    @cached_property
    def _root(self) -> Floats:
        return tick_root(self.market.shock_covariance)


def tick_root(covariance: Floats) -> Floats:
    """Return the symmetric root of a tick's covariance. Cholesky's would fail on a peg."""
    values, vectors = np.linalg.eigh(covariance * TICK_DAYS)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def tick_of(times: Floats, start: float, ticks: int) -> Ints:
    return np.minimum((times - start) // TICK_SECONDS, ticks - 1).astype(np.intp)


def by_channel(by_stream_and_size: Floats) -> Floats:
    """Repeat values for the bid and the ask, and flatten them as `Market.intensity` flattens."""
    return np.stack([by_stream_and_size] * 2, axis=1).ravel()
