"""Weighted inventories that stand for where a policy spends its time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import jumps
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.work import seconds_within, work_per_second

_FEWEST, _PER_TERM = 1500, 6
_REQUESTS_EACH, _MOST_WORK, _MOST_DAYS = 40, 3e8, 300
_MOST_KEPT = 100_000


class InventorySample(NamedTuple):
    y: Floats
    shares: Floats  # they add up to 1

    @property
    def mean(self) -> Floats:
        return self.shares @ self.y

    @property
    def covariance(self) -> Floats:
        return np.atleast_2d(np.cov(self.y.T, aweights=self.shares))

    def mirrored(self) -> "InventorySample":
        y, shares = self.y[::2], self.shares[::2]
        return InventorySample(np.vstack([y, -y]), np.tile(shares, 2) / (2 * shares.sum()))


def visited(policy: Policy, seed: int, check_cancelled: Callable[[], None]) -> InventorySample:
    """From a simulation. Large positions are rare and tell the most, so they are oversampled."""
    market, n = policy.market, len(policy.market.currencies)
    count = max(_FEWEST, _PER_TERM * n * (n + 27) // 2)
    days = min(count * _REQUESTS_EACH / market.intensity.sum(), _MOST_DAYS)
    affordable = seconds_within(_MOST_WORK, work_per_second(policy, market))
    seconds = max(min(days * SECONDS_PER_DAY, affordable), 2 * count * TICK_SECONDS)
    run, books = Run(policy, seed, seconds), []
    stride = int(seconds / TICK_SECONDS / _MOST_KEPT) + 1
    while not run.finished:
        books.append(run.step().journal.inventory[::stride].copy())
        check_cancelled()
    y = np.vstack(books)
    away = y - y.mean(axis=0)
    distance = np.vecdot(away @ np.linalg.pinv(np.atleast_2d(np.cov(y.T))), away) / n
    odds = 0.5 + distance
    chosen = odds.cumsum().searchsorted((np.arange(count) + 0.5) / count * odds.sum())
    return InventorySample(y[chosen], 1 / odds[chosen] / (1 / odds[chosen]).sum())


def after_trades(market: Market, sample: InventorySample) -> InventorySample:
    """Inventories on the way back from any trade that clients ask for.

    A cautious policy never takes the large ones, so its own path would never show their true cost.
    """
    random, y = np.random.default_rng(0), sample.y[::5]
    volume = (market.intensity * market.sizes).ravel()
    moves = jumps(market.stream_legs, market.sizes).reshape(len(volume), -1)
    remainder = random.random((len(y), 1)) * random.choice(moves, len(y), p=volume / volume.sum())
    return InventorySample(y + remainder, np.full(len(y), 1 / len(y)))
