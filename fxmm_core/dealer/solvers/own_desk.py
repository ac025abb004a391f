"""A market's `[desk]` table as a policy, which trades on the same tapes as the model's."""

from dataclasses import replace

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.desk import Desk
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.baseline_rules import DeskRule
from fxmm_core.dealer.policy.blank import blank_policy
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.region import Polytope
from fxmm_core.support.errors import InputError, listed

DESK_KEY, DESK_NAME = "your_desk", "Your desk"


def desk_policy(market: Market) -> Policy:
    """Return the policy that the market's desk follows. It must give every stream a markup."""
    desk = _desk_of(market)
    by_stream = {(rule.pair, tier): row for rule in desk.rules for tier, row in rule.markups}
    if missing := [" ".join(name) for name in market.stream_names if name not in by_stream]:
        raise InputError(
            f"Your desk has no markup for {listed(missing, 3)}. Add it in the editor, or under "
            "[desk] in the market file."
        )
    markups = [np.broadcast_to(by_stream[name], market.sizes.shape) for name in market.stream_names]
    return with_desk_hedging(blank_policy(Policy, market, np.array(markups)), market)


def desk_if_complete(market: Market) -> tuple[Policy | None, list[str]]:
    """Return the desk's policy, or else None and, if the market has a `[desk]`, what it lacks."""
    try:
        return desk_policy(market) if market.desk else None, []
    except InputError as error:
        return None, [str(error)]


def with_desk_hedging(policy: Policy, market: Market) -> Policy:
    """Return a policy that quotes as `policy` does, and hedges as the desk of `market` does."""
    closed = np.full_like(market.psi, np.inf)
    believed = replace(policy.market, psi=closed, eta=closed)
    return replace(policy, market=believed, desk=_as_arrays(market))


def desk_region(policy: Policy) -> Polytope:
    """Return the inventories at which a desk's policy has every pair within its band."""
    assert policy.desk
    hedged = np.flatnonzero(np.isfinite(policy.desk.band))
    pairs = tuple(policy.market.pairs[p] for p in hedged)
    bands = policy.desk.band[hedged]
    return Polytope(pairs, -policy.desk.shares[hedged], np.zeros(len(hedged)), bands)


def position_shares(market: Market, netting: str) -> Floats:
    """Return the matrix (pairs, currencies) that turns an inventory into the pairs' positions.

    An inventory does not say which books hold it. So with a book for each pair, it is taken to be
    in the pairs with the reference currency, and in a cross only where those cannot hold it.
    """
    legs = market.legs
    if netting == "currency":
        return np.asarray(legs / (legs**2).sum(axis=1, keepdims=True))
    weights = np.where(market.is_cross, 1e-4, 1.0)
    return np.asarray(weights[:, None] * np.linalg.pinv(legs.T * weights)).round(6)


def _desk_of(market: Market) -> Desk:
    if not market.desk:
        raise InputError(
            "This market has no [desk] table, which says how you quote and hedge today. "
            "Add one, or make one with fxmm review."
        )
    return market.desk


def _as_arrays(market: Market) -> DeskRule:
    desk, count = _desk_of(market), len(market.pairs)
    skew, band, clip = np.zeros(count), np.full(count, np.inf), np.ones(count)
    skew_from = np.zeros(market.legs.shape)
    for rule in desk.rules:
        pair = market.pairs.index(rule.pair)
        skew[pair] = rule.skew
        if rule.band is not None and rule.clip is not None:
            if not market.has_venue[pair]:
                raise InputError(
                    f"Your desk hedges {rule.pair}, which has no hedging cost. Give the pair a ψ "
                    "and an η, or remove its band and clip."
                )
            band[pair], clip[pair] = rule.band, rule.clip
        for code, more in rule.skew_from:
            skew_from[pair, market.currencies.index(code)] = more
    shares = position_shares(market, desk.netting)
    return DeskRule(skew, skew_from, band, clip, desk.clip_seconds, desk.netting == "pair", shares)
