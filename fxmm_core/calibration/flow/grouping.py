"""Groups clients into tiers by their fill curves.

Each tier has a curve in each pair, and each client belongs to one tier in all of them. That mixture
is fitted by expectation-maximization, on counts in bins of markup, so that long logs stay quick.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.special import logsumexp

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.policy.clients import fill_probability

_BINS = 24
_MOST_PROPOSED_TIERS = 5
_TRIAL_ROUNDS, _MOST_ROUNDS = 6, 40
_SETTLED = 0.05  # in log-likelihood
_RIDGE = 0.1  # keeps a tier's curve finite in a pair that it hardly trades
_CERTAIN = 0.99
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Grouping:
    tier: Ints  # by client; 0 is the most sensitive to price
    certainty: Floats  # by client: the probability of that tier
    # By client: a tier drawn by those probabilities, to fit curves on. The likeliest tier would
    # sort small clients by their luck, and make each curve too steep.
    drawn: Ints


@dataclass(frozen=True, eq=False)
class _Counts:
    outcomes: csr_array  # (clients, misses and then fills, by pair and bin)
    markup: Floats  # (pairs, bins): the mean of each bin, standardized within its pair


@dataclass(frozen=True, eq=False)
class _Mixture:
    membership: Floats  # (clients, tiers)
    level: Floats  # (tiers, pairs, 1)
    slope: Floats  # likewise
    likelihood: float = -np.inf

    @classmethod
    def of(cls, counts: _Counts, tier: Ints, tiers: int) -> "_Mixture":
        flat = np.zeros((tiers, len(counts.markup), 1))
        return cls(np.eye(tiers)[tier], flat, flat)


def group_clients(
    client: Ints, pair: Ints, markup: Floats, filled: NDArray[np.bool_], clients: int, tiers: int
) -> Grouping:
    """With `tiers` 0, as many as the Bayesian information criterion supports."""
    counts = _counted(client, pair, markup, filled, clients)
    best = _improved(counts, _Mixture.of(counts, np.zeros(clients, np.intp), 1), _MOST_ROUNDS)
    traits = _traits(counts, best)
    price_of_a_tier = (len(counts.markup) + 0.5) * np.log(len(markup))
    for count in [tiers] if tiers else range(2, _MOST_PROPOSED_TIERS + 1):
        starts = [_Mixture.of(counts, _ranked(trait, count), count) for trait in traits]
        if len(best.level) == count - 1 > 1:
            starts += [_split(counts, best, tier, traits[0]) for tier in range(count - 1)]
        trials = (_improved(counts, start, _TRIAL_ROUNDS) for start in starts)
        found = _improved(counts, max(trials, key=lambda trial: trial.likelihood), _MOST_ROUNDS)
        if not tiers and found.likelihood < best.likelihood + price_of_a_tier:
            break
        best = found
    return _numbered(counts, best)


def _counted(
    client: Ints, pair: Ints, markup: Floats, filled: NDArray[np.bool_], clients: int
) -> _Counts:
    pairs = int(pair.max()) + 1
    order = np.argsort(pair.astype(np.int16), kind="stable")
    cell, centres = np.empty(len(pair), np.int32), np.zeros((pairs, _BINS))
    for n, rows in enumerate(np.split(order, np.bincount(pair).cumsum()[:-1])):
        if len(rows):
            bins, centres[n] = _binned(markup[rows])
            cell[rows] = n * _BINS + bins
    width = 2 * centres.size
    keys = client.astype(np.int64) * width + cell + filled * centres.size
    distinct, repeats = np.unique(keys, return_counts=True)
    outcomes = csr_array((repeats.astype(float), np.divmod(distinct, width)), (clients, width))
    return _Counts(outcomes, centres)


def _binned(markup: Floats) -> tuple[Ints, Floats]:
    sample = markup[:: 1 + len(markup) // 5000]
    low, *edges, high = np.quantile(sample, np.linspace(0.002, 0.998, _BINS + 1))
    tame = markup.clip(low, high)
    bins = np.searchsorted(edges, tame)
    standard = (tame - tame.mean()) / max(float(tame.std()), 1e-6)
    return bins, np.bincount(bins, standard, _BINS) / np.bincount(bins, None, _BINS).clip(1)


def _traits(counts: _Counts, pooled: _Mixture) -> list[Floats]:
    """Ways to rank clients for a start: how readily they deal, how wide they are quoted, and how
    much they mind it."""
    chance = fill_probability(pooled.level[0], pooled.slope[0], counts.markup)
    surprise = np.stack([-chance, 1 - chance])
    markup = np.stack([counts.markup] * 2)
    requests = counts.outcomes.sum(axis=1) + 1
    traits = (surprise, markup, surprise * markup)
    return [counts.outcomes @ trait.ravel() / requests for trait in traits]


def _ranked(trait: Floats, tiers: int) -> Ints:
    return np.argsort(np.argsort(trait, kind="stable")) * tiers // len(trait)


def _split(counts: _Counts, mixture: _Mixture, parent: int, trait: Floats) -> _Mixture:
    tier, count = mixture.membership.argmax(axis=1), len(mixture.level)
    members = np.flatnonzero(tier == parent)
    if len(members):
        tier[members[_ranked(trait[members], 2) == 1]] = count
    return _Mixture.of(counts, tier, count + 1)


def _improved(counts: _Counts, mixture: _Mixture, rounds: int) -> _Mixture:
    for _ in range(rounds):
        level, slope = _refitted(counts, mixture)
        chance = fill_probability(level, slope, counts.markup).clip(_TINY, 1 - _TINY)
        logs = np.log(np.stack([1 - chance, chance], axis=1)).reshape(len(level), -1)
        joint = counts.outcomes @ logs.T + np.log(mixture.membership.mean(axis=0) + _TINY)
        total = logsumexp(joint, axis=1, keepdims=True)
        gain = float(total.sum()) - mixture.likelihood
        mixture = _Mixture(np.exp(joint - total), level, slope, float(total.sum()))
        if abs(gain) < _SETTLED:
            break
    return mixture


def _by_tier(counts: _Counts, mixture: _Mixture) -> tuple[Floats, Floats]:
    """Requests and fills, each as (tiers, pairs, bins)."""
    shared = (counts.outcomes.T @ mixture.membership).T.reshape(-1, 2, *counts.markup.shape)
    return shared.sum(axis=1), shared[:, 1]


def _refitted(counts: _Counts, mixture: _Mixture) -> tuple[Floats, Floats]:
    """Two bounded Newton steps for every curve at once."""
    requests, fills = _by_tier(counts, mixture)
    terms = np.stack([np.ones_like(counts.markup), counts.markup], axis=-1)
    curve = np.concatenate([mixture.level, mixture.slope], axis=-1)
    for _ in range(2):
        chance = fill_probability(curve[..., :1], curve[..., 1:], counts.markup)
        score = np.einsum("tpb,pbi->tpi", requests * chance - fills, terms) - _RIDGE * curve
        weight = requests * chance * (1 - chance)
        curvature = np.einsum("tpb,pbi,pbj->tpij", weight, terms, terms) + _RIDGE * np.eye(2)
        step = np.linalg.solve(curvature, score[..., None])[..., 0]
        curve = curve + step / np.abs(step).max(axis=-1, keepdims=True).clip(1)
    return curve[..., :1], curve[..., 1:]


def _numbered(counts: _Counts, mixture: _Mixture) -> Grouping:
    """Tiers that no client falls in are left out."""
    by_pair = _by_tier(counts, mixture)[0].sum(axis=2)
    sensitivity = (mixture.slope[..., 0] * by_pair).sum(axis=1) / (by_pair.sum(axis=1) + _TINY)
    order = np.argsort(-sensitivity)
    membership = mixture.membership[:, order[np.isin(order, mixture.membership.argmax(axis=1))]]
    tier, certainty = membership.argmax(axis=1), membership.max(axis=1)
    lots = np.random.default_rng(0).random((len(tier), 1)) * membership.sum(axis=1, keepdims=True)
    drawn = (membership.cumsum(axis=1)[:, :-1] < lots).sum(axis=1)
    return Grouping(tier, certainty, np.where(certainty > _CERTAIN, tier, drawn))
