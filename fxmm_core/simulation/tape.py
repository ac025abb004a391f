"""All the randomness of a simulation, drawn in chunks from a seed.

A tape does not depend on the policy, so two policies on one tape differ by their decisions alone.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats, Ints
from fxmm_core.market.market import Market

TICK_SECONDS = 30.0  # prices move, and the inventory is sampled, on this clock
_REQUESTS_PER_CHUNK = 30_000


class Requests(NamedTuple):
    """Client requests in time order."""

    time: Floats  # seconds
    channel: Ints  # an index into the flattened `Market.intensity`
    threshold: Floats  # the client deals at this markup or less, in bps


@dataclass(frozen=True, eq=False)
class Chunk:
    start: float
    end: float
    requests: Requests
    shocks: Floats  # (ticks, currencies): the price move over each tick, in bps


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

    def chunk(self, number: int) -> Chunk:
        """Each chunk has its own random stream, so it can be drawn without those before it."""
        random = np.random.default_rng([self.seed, number])
        seconds = self.ticks_per_chunk * TICK_SECONDS
        start = number * seconds
        count = random.poisson(self.requests_per_second * seconds)
        time = start + seconds * np.sort(random.random(count))
        channel = self._cumulative_share.searchsorted(random.random(count), side="right")
        alpha, beta = self._fill_curves
        # A logistic threshold makes a markup δ fill with probability 1 / (1 + exp(α + βδ)).
        threshold = (random.logistic(size=count) - alpha[channel]) / beta[channel]
        normals = random.standard_normal((self.ticks_per_chunk, len(self.market.currencies)))
        return Chunk(
            start, start + seconds, Requests(time, channel, threshold), normals @ self._root
        )

    @cached_property
    def _cumulative_share(self) -> Floats:
        cumulative = self.market.intensity.cumsum()
        return cumulative / cumulative[-1]

    @cached_property
    def _fill_curves(self) -> tuple[Floats, Floats]:
        return by_channel(self.market.alpha), by_channel(self.market.beta)

    @cached_property
    def _root(self) -> Floats:
        """R with R′R the covariance of a tick. Not Cholesky, which fails on a peg."""
        values, vectors = np.linalg.eigh(self.market.covariance * TICK_SECONDS / SECONDS_PER_DAY)
        return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def by_channel(by_stream_and_size: Floats) -> Floats:
    return np.stack([by_stream_and_size] * 2, axis=1).ravel()
