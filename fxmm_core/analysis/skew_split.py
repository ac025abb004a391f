"""Why each markup is what it is."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.market.market import SIDE_SIGN
from fxmm_core.policy.clients import best_markup, hamiltonian_slopes
from fxmm_core.policy.policy import Policy

CAUSES = ("own_position", "correlated_positions", "size_cost", "flow_imbalance")


def skew_split(policy: Policy, y: Floats) -> pd.DataFrame:
    """markup = base + the four causes + desk_rules, in bps, for each side of each quote.

    The causes add up to the reservation cost, and the markup is a curve in that sum. Each gets its
    share of the curve's rise from the base, at zero cost, so the order of causes plays no part.
    """
    market, value = policy.market, policy.value
    legs, shape = market.stream_legs, market.intensity.shape
    by_currency = 2 * (legs @ value.A) * y
    own = (by_currency * np.abs(legs)).sum(axis=1)
    leans = own, by_currency.sum(axis=1) - own, legs @ value.B
    own, correlated, flow = (lean[:, None, None] * SIDE_SIGN[:, None] for lean in leans)
    size = value.size_cost(legs, market.sizes)[:, None]
    costs = [np.broadcast_to(part, shape) for part in (own, correlated, size, flow)]
    total = np.sum(costs, axis=0)

    curve = market.alpha[:, None], market.beta[:, None], market.adverse_move[:, None, None]
    base, free = np.broadcast_to(best_markup(*curve), shape), policy.free_markups_at(y)
    tiny = np.abs(total) < 1e-7
    slope_at_base = 1 + hamiltonian_slopes(*curve)[0]
    slope = np.where(tiny, slope_at_base, (free - base) / np.where(tiny, 1, total))
    markup = policy.markups_at(y)

    stream, side, rung = np.indices(shape).reshape(3, -1)
    pairs, tiers = np.array(market.stream_names)[stream].T
    labels = {"pair": pairs, "tier": tiers, "size": market.sizes[rung]}
    parts = {"base": base} | dict(zip(CAUSES, slope * costs, strict=True))
    parts |= {"desk_rules": markup - free, "markup": markup}
    return pd.DataFrame(
        labels
        | {"side": np.array(["bid", "ask"])[side]}
        | {name: part.ravel() + 0.0 for name, part in parts.items()}
    )
