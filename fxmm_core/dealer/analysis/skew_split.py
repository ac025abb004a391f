"""Why each markup is what it is."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.policy.clients import best_markup, hamiltonian_slopes
from fxmm_core.dealer.policy.policy import Policy

CAUSES = ("own_position", "correlated_positions", "size_cost", "flow_imbalance")


def skew_split(policy: Policy, y: Floats) -> pd.DataFrame:
    """Split each markup, in bps, into a base, adverse selection, the `CAUSES` and desk rules.

    The base is the markup at no cost, and adverse selection is what the tier's markout adds to it,
    whatever the book. The causes add up to the reservation cost, and the markup is a curve in that
    sum. Each gets its share of the curve's further rise, so the order of causes plays no part.
    """
    market, shape = policy.market, policy.market.intensity.shape
    costs = _causes_of_cost(policy, y)[:, market.stream_pair]
    total = costs.sum(axis=0)
    curve = market.alpha[:, None], market.beta[:, None], market.markout[:, None]
    base, informed = (np.broadcast_to(best_markup(*curve[:2], p), shape) for p in (0, curve[2]))
    without_rules = policy.free_markups_at(y)
    tiny = np.abs(total) < 1e-7
    slope_at_base = 1 + hamiltonian_slopes(*curve)[0]
    slope = np.where(tiny, slope_at_base, (without_rules - informed) / np.where(tiny, 1, total))
    markup = policy.markups_at(y)

    stream, side, rung = np.indices(shape).reshape(3, -1)
    pairs, tiers = np.array(market.stream_names)[stream].T
    labels = {"pair": pairs, "tier": tiers, "size": market.sizes[rung]}
    parts = {"base": base, "adverse_selection": informed - base}
    parts |= dict(zip(CAUSES, slope * costs, strict=True))
    parts |= {"desk_rules": markup - without_rules, "markup": markup}
    return pd.DataFrame(
        labels
        | {"side": np.array(["bid", "ask"])[side]}
        | {name: part.ravel() + 0.0 for name, part in parts.items()}
    )


def _causes_of_cost(policy: Policy, y: Floats) -> Floats:
    """Split the reservation cost by cause, shaped (causes, pairs, sides, sizes).

    Where the value function is not quadratic, the own and the other positions interact. Each then
    gets the mean of its effect with and without the other.
    """
    market, causes = policy.market, []
    for legs in market.legs[:, None]:
        own = y * np.abs(legs[0])
        books = np.array([0 * y, own, y - own, y])
        flat, alone, others, whole = policy.value.costs(books, legs, market.sizes)[:, 0]
        size = np.broadcast_to(flat.mean(axis=0), flat.shape)
        by_own, by_others = (alone - flat) + (whole - others), (others - flat) + (whole - alone)
        causes.append([by_own / 2, by_others / 2, size, flat - size])
    return np.stack(causes, axis=1)
