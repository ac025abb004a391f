"""Groups clients into tiers by their fill curves.

Each tier has a curve in each pair, and each client belongs to one tier in all of them. That mixture
is fitted by expectation-maximization, on counts in bins of markup, so that long logs stay quick.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import logsumexp

from fxmm_core.calibration.flow.likelihood import Mask
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.policy.clients import fill_probability

_BINS = 24
_MOST_PROPOSED_TIERS = 5
_TRIAL_ROUNDS, _MOST_ROUNDS = 6, 40
_TOLERANCE = 0.05  # in log-likelihood
_RIDGE = 0.1  # keeps a tier's curve finite in a pair that it hardly trades
_CERTAIN = 0.99
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class ClientGrouping:
    tier: Ints  # by client; 0 is the most sensitive to price
    certainty: Floats  # by client: the probability of that tier
    # By client: a tier sampled by those probabilities, to fit curves on. The likeliest tier would
    # sort small clients by their chance outcomes, and make each curve too steep.
    sampled: Ints


@dataclass(frozen=True, eq=False)
class _Counts:
    outcomes: csr_array  # (clients, misses and then fills, by pair and bin)
    markup: Floats  # (pairs, bins): the mean of each bin, standardized within its pair


@dataclass(frozen=True, eq=False)
class _Mixture:
    membership: Floats  # (clients, tiers)
    intercept: Floats  # (tiers, pairs, 1)
    slope: Floats  # likewise
    log_likelihood: float = -np.inf

    @classmethod
    def of(cls, counts: _Counts, tier: Ints, tiers: int) -> "_Mixture":
        flat = np.zeros((tiers, len(counts.markup), 1))
        return cls(np.eye(tiers)[tier], flat, flat)


def group_clients(
    client: Ints, pair: Ints, markup: Floats, filled: Mask, clients: int, tiers: int | None
) -> ClientGrouping:
    """Assign clients to `tiers` tiers, or to as many as the Bayesian information criterion allows.

    The arrays are by request: `client` and `pair` are codes from 0, and `markup` is finite, in bps.
    Several starts are tried briefly for each number of tiers, and the best is run to convergence.
    """
    counts = _count_outcomes(client, pair, markup, filled, clients)
    best = _run_em(counts, _Mixture.of(counts, np.zeros(clients, np.intp), 1), _MOST_ROUNDS)
    scores = _starting_scores(counts, best)
    tier_penalty = (len(counts.markup) + 0.5) * np.log(len(markup))
    for count in [tiers] if tiers else range(2, _MOST_PROPOSED_TIERS + 1):
        starts = [_Mixture.of(counts, _quantile_groups(score, count), count) for score in scores]
        if len(best.intercept) == count - 1 > 1:
            starts += [_split_tier(counts, best, tier, scores[0]) for tier in range(count - 1)]
        trials = (_run_em(counts, start, _TRIAL_ROUNDS) for start in starts)
        fitted = _run_em(counts, max(trials, key=lambda trial: trial.log_likelihood), _MOST_ROUNDS)
        if not tiers and fitted.log_likelihood < best.log_likelihood + tier_penalty:
            break
        best = fitted
    return _to_grouping(counts, best)


def _count_outcomes(
    client: Ints, pair: Ints, markup: Floats, filled: Mask, clients: int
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
    clipped = markup.clip(low, high)
    bins = np.searchsorted(edges, clipped)
    standard = (clipped - clipped.mean()) / max(float(clipped.std()), 1e-6)
    return bins, np.bincount(bins, standard, _BINS) / np.bincount(bins, None, _BINS).clip(1)


def _starting_scores(counts: _Counts, pooled: _Mixture) -> list[Floats]:
    """Score each client's readiness to deal, markups and price sensitivity, to seed the tiers."""
    probability = fill_probability(pooled.intercept[0], pooled.slope[0], counts.markup)
    residual = np.stack([-probability, 1 - probability])
    markup = np.stack([counts.markup] * 2)
    requests = counts.outcomes.sum(axis=1) + 1
    scores = (residual, markup, residual * markup)
    return [counts.outcomes @ score.ravel() / requests for score in scores]


def _quantile_groups(score: Floats, tiers: int) -> Ints:
    return np.argsort(np.argsort(score, kind="stable")) * tiers // len(score)


def _split_tier(counts: _Counts, mixture: _Mixture, parent: int, score: Floats) -> _Mixture:
    tier, count = mixture.membership.argmax(axis=1), len(mixture.intercept)
    members = np.flatnonzero(tier == parent)
    if len(members):
        tier[members[_quantile_groups(score[members], 2) == 1]] = count
    return _Mixture.of(counts, tier, count + 1)


def _run_em(counts: _Counts, mixture: _Mixture, rounds: int) -> _Mixture:
    """Run rounds of expectation-maximization until the log-likelihood stops changing."""
    for _ in range(rounds):
        intercept, slope = _refit_curves(counts, mixture)
        probability = fill_probability(intercept, slope, counts.markup).clip(_TINY, 1 - _TINY)
        logs = np.log(np.stack([1 - probability, probability], axis=1)).reshape(len(intercept), -1)
        joint = counts.outcomes @ logs.T + np.log(mixture.membership.mean(axis=0) + _TINY)
        total = logsumexp(joint, axis=1, keepdims=True)
        gain = float(total.sum()) - mixture.log_likelihood
        mixture = _Mixture(np.exp(joint - total), intercept, slope, float(total.sum()))
        if abs(gain) < _TOLERANCE:
            break
    return mixture


def _expected_counts(counts: _Counts, mixture: _Mixture) -> tuple[Floats, Floats]:
    """Return the expected requests and fills, each as (tiers, pairs, bins)."""
    shared = (counts.outcomes.T @ mixture.membership).T.reshape(-1, 2, *counts.markup.shape)
    return shared.sum(axis=1), shared[:, 1]


def _refit_curves(counts: _Counts, mixture: _Mixture) -> tuple[Floats, Floats]:
    """Take two bounded Newton steps on the intercept and slope of every curve: the M step."""
    requests, fills = _expected_counts(counts, mixture)
    terms = np.stack([np.ones_like(counts.markup), counts.markup], axis=-1)
    curve = np.concatenate([mixture.intercept, mixture.slope], axis=-1)
    for _ in range(2):
        probability = fill_probability(curve[..., :1], curve[..., 1:], counts.markup)
        score = np.einsum("tpb,pbi->tpi", requests * probability - fills, terms) - _RIDGE * curve
        weight = requests * probability * (1 - probability)
        curvature = np.einsum("tpb,pbi,pbj->tpij", weight, terms, terms) + _RIDGE * np.eye(2)
        step = np.linalg.solve(curvature, score[..., None])[..., 0]
        curve = curve + step / np.abs(step).max(axis=-1, keepdims=True).clip(1)
    return curve[..., :1], curve[..., 1:]


def _to_grouping(counts: _Counts, mixture: _Mixture) -> ClientGrouping:
    """Number the tiers from the most price-sensitive, leaving out those with no client."""
    by_pair = _expected_counts(counts, mixture)[0].sum(axis=2)
    sensitivity = (mixture.slope[..., 0] * by_pair).sum(axis=1) / (by_pair.sum(axis=1) + _TINY)
    order = np.argsort(-sensitivity)
    membership = mixture.membership[:, order[np.isin(order, mixture.membership.argmax(axis=1))]]
    tier, certainty = membership.argmax(axis=1), membership.max(axis=1)
    draws = np.random.default_rng(0).random((len(tier), 1)) * membership.sum(axis=1, keepdims=True)
    sampled = (membership.cumsum(axis=1)[:, :-1] < draws).sum(axis=1)
    return ClientGrouping(tier, certainty, np.where(certainty > _CERTAIN, tier, sampled))
