"""A run's volumes and P&L a day, by pair, tier, size and currency."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.dealer.simulation.tape import by_channel

_FLOW = ["requests", "trades", "client_volume", "fees", "markout"]


def flow_tables(outcome: Outcome) -> dict[str, pd.DataFrame]:
    market, ledger, days = outcome.market, outcome.ledger, outcome.days
    stream, _, rung = np.unravel_index(np.arange(market.intensity.size), market.intensity.shape)
    channels = pd.DataFrame(
        {
            "pair": np.array(market.pairs)[market.stream_pair[stream]],
            "tier": np.array(market.tiers)[market.stream_tier[stream]],
            "size": market.sizes[rung],
            "requests": ledger.requests / days,
            "trades": ledger.fills / days,
            "client_volume": ledger.fills * market.sizes[rung] / days,
            "fees": MONEY_PER_BPS_M * ledger.fees / days,
            "markout": outcome["markout"] * _markout_shares(outcome),
        }
    )

    def by(*keys: str) -> pd.DataFrame:
        table = channels.groupby(list(keys), sort=False)[_FLOW].sum()
        return table.assign(hit_ratio=(table["trades"] / table["requests"]).fillna(0))

    pairs = by("pair").reindex(pd.Index(market.pairs, name="pair"), fill_value=0)
    pairs["hedge_volume"] = _by_pair(outcome, ledger.hedge_volume)
    pairs["hedge_cost"] = MONEY_PER_BPS_M * _by_pair(outcome, ledger.hedge_cost)
    return {
        "by_pair": pairs.reset_index(),
        "by_tier": by("tier").reset_index(),
        "by_pair_and_tier": by("pair", "tier").reset_index(),
        "by_tier_and_size": by("tier", "size").reset_index(),
    }


def currency_table(outcome: Outcome, by_pair: pd.DataFrame) -> pd.DataFrame:
    """Tabulate positions and P&L by currency. A cross's fees and costs go half to each leg."""
    market, ledger, days = outcome.market, outcome.ledger, outcome.days
    shares = np.abs(market.legs) / np.abs(market.legs).sum(axis=1, keepdims=True)
    return pd.DataFrame(
        {
            "currency": market.currencies,
            "inventory_mean": outcome.inventory_mean,
            "inventory_sd": outcome.inventory_sd,
            "fees": by_pair["fees"].to_numpy() @ shares,
            "hedge_cost": by_pair["hedge_cost"].to_numpy() @ shares,
            "impact": MONEY_PER_BPS_M * ledger.impact / days,
            "markout": by_pair["markout"].to_numpy() @ shares,
        }
    )


def _markout_shares(outcome: Outcome) -> Floats:
    """Share the markout among channels as Σ z·ζ over their fills.

    That is exact for an instant move. A slow one is charged on the book, which is no one tier's.
    """
    costs = by_channel(outcome.market.markout * outcome.market.sizes)
    dealt = costs * outcome.ledger.fills
    weights = dealt if dealt.any() else costs * outcome.ledger.requests
    return np.asarray(weights / (weights.sum() or 1))


def _by_pair(outcome: Outcome, by_venue: Floats) -> Floats:
    daily = np.zeros(len(outcome.market.pairs))
    daily[outcome.market.has_venue] = by_venue / outcome.days
    return daily
