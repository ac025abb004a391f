"""A log's requests as the engine takes them: a channel, and the highest markup that would deal."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.ladder import nearest_rungs
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.dealer.simulation.tape import Requests, by_channel
from fxmm_core.review.replay.timeline import Timeline, times_of
from fxmm_core.support.errors import InputError, listed

_NOTABLE_VOLUME_CHANGE = 0.02
_FEWEST_EXPECTED_MISSES, _FEW_MISSES = 10, 0.1  # the second is a share of those expected


@dataclass(frozen=True, eq=False)
class LoggedRequests:
    requests: Requests
    markup: Floats  # as logged
    filled: np.ndarray
    warnings: tuple[str, ...]
    lacks_misses: bool = False  # for some pair and tier, or all

    def count_unknown(self, first: int, quoted: Floats) -> int:
        """Count the new quotes, from request `first` on, whose answer the log does not imply."""
        rows = slice(first, first + len(quoted))
        markup = self.markup[rows]
        return int(np.where(self.filled[rows], quoted > markup, quoted < markup).sum())


def map_logged_requests(
    log: pd.DataFrame,
    market: Market,
    tier_of: Mapping[str, str],
    timeline: Timeline,
    random: np.random.Generator,
) -> LoggedRequests:
    """Map a log to the market's channels. `tier_of` is by client, for a log with no tiers."""
    pair, flipped = _pairs(log, market)
    if (pair < 0).all():
        raise InputError(
            f"The log has {listed(map(str, log['pair'].unique()))} in this period, and the market "
            f"quotes only {listed(market.pairs)}. Use a market with those pairs."
        )
    warnings = _pair_warnings(log, pair, market)
    log, pair, flipped = log[pair >= 0], pair[pair >= 0], flipped[pair >= 0]
    stream, guessed = _streams(log, pair, market, tier_of)
    sizes, markup = log["size"].to_numpy(float), log["markup"].to_numpy(float)
    rung, filled = nearest_rungs(sizes, market.sizes), log["filled"].to_numpy(bool)
    side = log["side"].to_numpy(np.intp) ^ flipped
    channel = np.ravel_multi_index((stream, side, rung), market.intensity.shape)
    alpha, beta = by_channel(market.alpha)[channel], by_channel(market.beta)[channel]
    threshold = draw_thresholds(alpha, beta, markup, filled, random)
    requests = Requests(timeline.engine_seconds(times_of(log["time"])), channel, threshold)
    if guessed:
        warnings.append(
            f"{guessed:,} of {len(log):,} requests have no tier that the market knows, so each "
            "counts as its pair's busiest tier."
        )
    if abs(change := market.sizes[rung].sum() / sizes.sum() - 1) > _NOTABLE_VOLUME_CHANGE:
        warnings.append(
            f"Moving each logged size to the nearest on the ladder changes the volume asked for by "
            f"{change:+.0%}. The P&L is for the moved sizes."
        )
    lacking = _missing_misses(
        market, stream, 1 - fill_probability(alpha, beta, markup), markup, filled
    )
    return LoggedRequests(requests, markup, filled, (*lacking, *warnings), bool(lacking))


def _missing_misses(
    market: Market, stream: Ints, miss_chance: Floats, markup: Floats, filled: np.ndarray
) -> list[str]:
    """Warn if the log, or a pair and tier, has hardly any of the misses that its quotes imply."""
    quoted = np.isfinite(markup)
    missed = np.bincount(stream, quoted & ~filled)
    expected = np.bincount(stream, quoted * miss_chance)
    lacking = (expected >= _FEWEST_EXPECTED_MISSES) & (missed < _FEW_MISSES * expected)
    if filled.any() and not missed.any():
        fact = "The log has fills only in this period"
    elif lacking.any():
        names = listed((" ".join(market.stream_names[n]) for n in np.flatnonzero(lacking)), 4)
        fact = (
            f"The log seems to have fills only for {names}: {missed[lacking].sum():,.0f} misses, "
            f"where the market expects {expected[lacking].sum():,.0f}"
        )
    else:
        return []
    return [
        f"{fact}. A replay takes it for every request, so a tighter quote wins no new client, hit "
        "ratios are too high, and the ranking favours wide quotes. Export the missed requests "
        "too, or replay simulated ones."
    ]


def draw_thresholds(
    alpha: Floats, beta: Floats, markup: Floats, filled: np.ndarray, random: np.random.Generator
) -> Floats:
    """Draw the highest markup that each client would take, in bps, given their logged answer.

    The fill curve makes that threshold logistic. It is drawn by inversion, truncated to lie at or
    above the logged markup for a fill, and below it for a miss.
    """
    sign = np.where(filled, 1.0, -1.0)  # the logistic is symmetric, so a miss mirrors a fill
    # Probabilities are kept as logs, which stay exact far into the tails.
    log_answer = -np.logaddexp(0, sign * (alpha + beta * markup))
    log_tail = log_answer - random.standard_exponential(len(sign))
    drawn = (sign * (np.log(-np.expm1(log_tail)) - log_tail) - alpha) / beta
    just_below = np.nextafter(markup, -np.inf)
    return np.where(filled, np.maximum(drawn, markup), np.minimum(drawn, just_below))


def _pairs(log: pd.DataFrame, market: Market) -> tuple[Ints, Ints]:
    """Return each request's pair, or −1, and 1 where the market names it the other way round."""
    places = {}
    for n in np.unique(market.stream_pair).tolist():
        places[CurrencyPair.parse(market.pairs[n]).inverse.name] = (n, 1)
        places[market.pairs[n]] = (n, 0)
    codes, names = pd.factorize(log["pair"])
    located = np.array([places.get(name, (-1, 0)) for name in names], np.intp)[codes]
    return located[:, 0], located[:, 1]


def _pair_warnings(log: pd.DataFrame, pair: Ints, market: Market) -> list[str]:
    warnings = []
    if len(unknown := log["pair"][pair < 0]):
        warnings.append(
            f"The market has no clients in {listed(map(str, unknown.unique()))}, so "
            f"{len(unknown):,} logged requests are left out."
        )
    expected = market.stream_pair[market.intensity.any(axis=(1, 2))]
    if silent := [market.pairs[n] for n in np.setdiff1d(expected, pair)]:
        warnings.append(
            f"The policies expect clients in {listed(silent)}, and the log has none in this "
            "period. If you do not quote them, remove them from the market."
        )
    return warnings


def _streams(
    log: pd.DataFrame, pair: Ints, market: Market, tier_of: Mapping[str, str]
) -> tuple[Ints, int]:
    """Return each request's stream, and how many were guessed as the busiest of several tiers."""
    streams = np.full((len(market.pairs), len(market.tiers) + 1), -1)  # the last is for no tier
    streams[market.stream_pair, market.stream_tier] = np.arange(len(market.stream_pair))
    flow = np.where(streams < 0, -1, market.intensity.sum(axis=(1, 2))[streams])
    busiest = streams[np.arange(len(streams)), flow.argmax(axis=1)]
    stream = streams[pair, _tiers(log, market, tier_of)]
    several = (streams >= 0).sum(axis=1)[pair] > 1
    return np.where(stream < 0, busiest[pair], stream), int((several & (stream < 0)).sum())


def _tiers(log: pd.DataFrame, market: Market, tier_of: Mapping[str, str]) -> Ints:
    if "tier" not in log and "client" not in log:
        return np.full(len(log), -1)
    codes, labels = pd.factorize(log["tier" if "tier" in log else "client"])
    names = labels if "tier" in log else [tier_of.get(client, "") for client in labels]
    places = {tier: n for n, tier in enumerate(market.tiers)}
    return np.array([*(places.get(name, -1) for name in names), -1])[codes]
