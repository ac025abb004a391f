"""A day's figures in a few hundredths of a second, from a short run with its luck taken out.

Most of a short run's error comes from which clients happened to ask and to deal. Both chances are
known, so that luck can be measured, and has a mean of zero. Each figure is regressed on it across
batches of the run, and what it explains is removed: the method of control variates.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from fxmm_core.conventions.units import (
    SECONDS_PER_DAY,
    TICK_DAYS,
    TICK_SECONDS,
    TICKS_PER_DAY,
    Floats,
)
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.simulation.outcome import Outcome, totals
from fxmm_core.dealer.simulation.run import Piece, Run
from fxmm_core.dealer.simulation.tape import by_channel
from fxmm_core.dealer.simulation.work import work_per_second

_WORK, _MOST_WORK = 1.5e7, 1.2e8  # the usual, and what the shortest useful run may take
_SHORTEST_SECONDS = SECONDS_PER_DAY / 3  # or else the flat start would weigh too much
_BATCHES = 32
_MOST_CORRELATION = 0.9  # of one batch with the next


@dataclass(frozen=True, eq=False)
class QuickEstimate(Outcome):
    """A short run. Indexing and `error` allow for its luck, and the rest is as it was measured."""

    luck: Floats  # (batches, controls)
    inventory: Floats  # (ticks, currencies)

    def __getitem__(self, metric: str) -> float:
        return super().__getitem__(metric) - self._fit(metric)[0]

    def error(
        self, metric: str, against_seconds: float = math.inf, confidence: float = 0.95
    ) -> float:
        """Return the half-width of an interval for the gap to a plain run of some length.

        By default that run is endless, so the gap is to the true value.
        """
        plain = self._batches(metric)
        freedom = len(plain) - 1 - self.luck.shape[1]
        own = _variance_of_mean(self._fit(metric)[1]) * (len(plain) - 1) / freedom
        other = _variance_of_mean(plain) * self.seconds / against_seconds
        return float(stdtrit(freedom, (1 + confidence) / 2)) * math.sqrt(own + other)

    def _fit(self, metric: str) -> tuple[float, Floats]:
        """Return how much luck added to a metric, and what it leaves unexplained in each batch."""
        batches = self._batches(metric)
        luck = self.luck / (self.luck.std(axis=0) + 1e-100)
        slopes = np.linalg.lstsq(luck - luck.mean(axis=0), batches - batches.mean(), 1e-6)[0]
        return float(luck.mean(axis=0) @ slopes), batches - luck @ slopes


def quick_estimate(policy: Policy, seed: int = 1) -> QuickEstimate | None:
    """Estimate a policy's day from the start of a tape, or return None if that cannot be quick."""
    market, work = policy.market, work_per_second(policy, policy.market)
    # A clock needs whole days. Round lengths also keep the run the same through a small move.
    unit = SECONDS_PER_DAY if market.follows_clock else _SHORTEST_SECONDS
    if unit * work > _MOST_WORK:
        return None
    seconds = unit * max(round(_WORK / work / unit), 1)
    run, batch = Run(policy, seed, seconds), seconds / _BATCHES
    assert batch % TICK_SECONDS == 0
    pieces, ends = [], []
    for end in batch * np.arange(1, _BATCHES + 1):
        while run.now < end:
            pieces.append(run.step(end))
        outcome = run.outcome()
        ends.append(totals(market, outcome.ledger, outcome.markout))
    return QuickEstimate(
        **vars(replace(outcome, batch_ends=np.array(ends), stretch_seconds=batch)),
        luck=_luck(policy, pieces, batch),
        inventory=np.concatenate([piece.journal.inventory for piece in pieces]),
    )


def _luck(policy: Policy, pieces: list[Piece], batch_seconds: float) -> Floats:
    """Return by how much each batch's fees, volume and size cost z²·e′Ae passed their means.

    For a quantity g of each trade, that is Σ (dealt − f)·g over requests, plus each channel's
    surplus of requests times its mean of f·g.
    """
    market = policy.market
    time, channel, threshold = map(
        np.concatenate, zip(*(each.requests for each in pieces), strict=True)
    )
    quoted = np.concatenate([each.journal.quoted for each in pieces])
    alpha, beta, unskewed, size, size_cost = (
        by_channel(np.broadcast_to(each, market.alpha.shape))
        for each in (
            *(market.alpha, market.beta, policy.unskewed_markups, market.sizes),
            curvature_along(market.stream_legs, policy.value.A)[:, None] * market.sizes**2,
        )
    )
    chance = np.nan_to_num(fill_probability(alpha[channel], beta[channel], quoted))
    surprise, quoted = (quoted <= threshold) - chance, np.nan_to_num(quoted)
    batch, counts = (time // batch_seconds).astype(np.intp), np.bincount(channel, None, len(size))
    table, ticks = timetable(market), np.arange(round(_BATCHES * batch_seconds / TICK_SECONDS))
    flow = table.flow[table.slot_by_tick[ticks % TICKS_PER_DAY].reshape(_BATCHES, -1)]
    days = TICK_DAYS * flow.sum(axis=1)[:, market.stream_pair, None, None]
    expected = (days * market.intensity).reshape(_BATCHES, -1)

    def surplus(flat: Floats, by_request: Floats) -> Floats:
        # One request on a flat book is added to each channel, since a rare one may have had none.
        sums = np.bincount(channel, chance * by_request, len(size))
        means = (sums + fill_probability(alpha, beta, unskewed) * flat) / (counts + 1)
        found = np.bincount(batch, surprise * by_request + means[channel], _BATCHES)
        return np.asarray(found - expected @ means)

    fees = surplus(size * unskewed, size[channel] * quoted)
    return np.column_stack([fees, *(surplus(each, each[channel]) for each in (size, size_cost))])


def _variance_of_mean(batches: Floats) -> float:
    """Allow for a slow inventory, which ties each batch to the next, as an AR(1) process."""
    away = batches - batches.mean()
    correlation = np.clip(away[1:] @ away[:-1] / (away @ away + 1e-100), 0, _MOST_CORRELATION)
    return float(away.var(ddof=1) / len(away) * (1 + correlation) / (1 - correlation))
