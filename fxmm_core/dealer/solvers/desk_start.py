"""The model's policy as a `[desk]` table in round numbers, for a dealer to type over."""

from typing import Any

import numpy as np

from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.desk import Desk
from fxmm_core.dealer.market.market import ASK, BID, Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import riccati_policy
from fxmm_core.support.ranges import Range

_CLIPS_IN_A_BAND = 3


def starting_desk(market: Market) -> Desk:
    """Return the rule that is like the Riccati policy of the average day, near a flat book."""
    policy = riccati_policy(market.averaged())
    table = {pair: _quotes(policy, p) | _hedges(policy, p) for p, pair in enumerate(market.pairs)}
    desk = market.with_desk(table).desk
    assert desk
    return desk


def _quotes(policy: Policy, pair: int) -> dict[str, Any]:
    """Return the markups and the skew, each a mean by requested volume."""
    market, leg = policy.market, policy.market.legs[pair]
    if not len(streams := np.flatnonzero(market.stream_pair == pair)):
        return {}
    volumes = market.intensity[streams].sum(axis=1) * market.sizes + 1e-12
    markups = np.average(policy.unskewed_markups[streams], axis=1, weights=volumes)
    moved = policy.free_markups_at(leg, streams) - policy.free_markups_at(0 * leg, streams)
    skew = np.average(moved[:, BID] - moved[:, ASK], weights=volumes) / 2
    tiers = (market.tiers[tier] for tier in market.stream_tier[streams])
    by_tier = {t: _round(each, limits.DESK_MARKUP) for t, each in zip(tiers, markups, strict=True)}
    return {"markups": by_tier, "skew": _round(skew, limits.SKEW)}


def _hedges(policy: Policy, pair: int) -> dict[str, float]:
    """Return the band and the clip. A cross has none if both of its legs can be hedged alone."""
    market, region, leg = policy.market, policy.polytope, policy.market.legs[pair]
    hedged_alone = market.legs[market.has_venue & ~market.is_cross].any(axis=0)
    if not market.has_venue[pair] or (market.is_cross[pair] and hedged_alone[leg != 0].all()):
        return {}
    row = region.pairs.index(market.pairs[pair])
    if (pull := -region.slope[row] @ leg) <= 0:
        return {}
    band = _round(region.thresholds[row] / pull, limits.BAND)
    clip = max(band / _CLIPS_IN_A_BAND, market.sizes.min())
    return {"band": band, "clip": _round(clip, limits.DESK_CLIP, 1)}


def _round(value: float, allowed: Range, digits: int = 2) -> float:
    return min(max(float(f"{value:.{digits}g}"), allowed.low), allowed.high)
