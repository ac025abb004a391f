"""For each toxic client, how much wider to quote it, and what that would gain."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MONEY_PER_BPS_M
from fxmm_core.dealer.policy.clients import best_markup, fill_probability
from fxmm_core.review.desk.fitted_market import Evidence, central
from fxmm_core.review.desk.streams import market_tiers, toxic_tier

COLUMNS = ["client", "tier", "new_tier", "widen", "gain", "is_extrapolation", "cautious_widen"]


def recommend(evidence: Evidence, clients: pd.DataFrame) -> pd.DataFrame:
    """Tabulate the moves, the most valuable first. `widen` is in bps a side and `gain` a day.

    A tier's toxic clients move together, to the markup that is best against their joint markout.
    Each one's gain is at its own markout, shrunk, and leaves out the small cost of holding a trade.
    """
    toxic, demand = clients[clients["toxic"]], evidence.demand
    if toxic.empty:
        return pd.DataFrame(columns=COLUMNS)
    streams, names = evidence.fitted(toxic["client"].tolist())[1], market_tiers(evidence.records)
    alpha, beta, requests = streams.curves(central(demand.elasticity), central(demand.hit_ratio))
    asked, now = requests.sum(axis=1) * evidence.rule.ladder, streams.markups
    wider = np.maximum(best_markup(alpha, beta, streams.markout[:, None].clip(0)), now)
    before, after = (asked * fill_probability(alpha, beta, each) for each in (now, wider))
    rows = []
    for tier, members in toxic.groupby("tier", observed=True):
        new_tier = toxic_tier(names[str(tier)])
        own = np.array([name == new_tier for _, name in streams.names])
        if not own.any():
            continue
        widen = np.average((wider - now)[own], weights=before[own])
        ranges = np.array([streams.skews[own, -1], streams.often_shown[1, own]])
        shown, often = np.average(ranges, axis=1, weights=before[own].sum(axis=1))
        for client, volume, markout in members[["client", "volume", "shrunk_markout"]].to_numpy():
            gain = (after * (wider - markout) - before * (now - markout))[own].sum()
            gain *= MONEY_PER_BPS_M * volume / members["volume"].sum()
            rows.append(
                (client, tier, new_tier, widen, gain, widen > shown, np.clip(often, 0, widen))
            )
    table = pd.DataFrame(rows, columns=COLUMNS).query("gain > 0")
    return table.sort_values("gain", ascending=False, ignore_index=True)
