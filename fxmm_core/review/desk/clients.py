"""Which clients cost a desk money, allowing for noise and for looking at many of them."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import stdtr

from fxmm_core.conventions.units import MONEY_PER_BPS_M, Floats
from fxmm_core.review.desk.findings import Findings
from fxmm_core.review.desk.markouts import mean_markouts
from fxmm_core.review.desk.records import DeskRecords

FALSE_FLAG_CHANCE = 0.02  # of flagging anyone at a desk with no toxic client

_MATERIAL, _HARMLESS = 0.5, 0.25  # markouts, as shares of the client's markup
_USUAL_SCATTER = 0.1  # bps among a tier's clients, so that no one of them sets its level
_SCATTER_OF_TIERS = 0.15  # bps
_ERROR_OF_A_MEDIAN = 1.25  # as a multiple of a mean's
_SMALLEST_ERROR = 1e-6


def rank_clients(records: DeskRecords, markouts: Floats, seconds: float | None) -> Findings:
    """Return the table `clients`, with the client who nets the desk least first.

    `markup` and `markout` are means by volume in bps, and `markout_margin` is the 95% margin.
    `shrunk_markout` is the best guess at the true one, and `tier_markout` is that of the tier's
    ordinary clients. `spread`, `markout_cost` and `net` are money over the whole period.
    A client who deals in several tiers is listed in the one with most of its volume.
    """
    fills = records.fills
    if fills["client"].isna().all():
        reason = "The fills name no clients. Add a column of clients to see who costs you money."
        return Findings(left_out={"clients": reason})
    clients, codes = _totals(fills, markouts), fills["client"].cat.codes.to_numpy().astype(np.intp)
    means = mean_markouts(records, markouts, codes, seconds or 0).reindex(clients.index)
    clients = clients.assign(
        markout=means["markout"],
        markout_margin=means["margin"],
        markout_error=means["error"].clip(lower=_SMALLEST_ERROR),
        toxic=False,
        shrunk_markout=np.nan,
        tier_markout=np.nan,
    )
    if seconds is None:
        clients = clients.assign(markout_cost=np.nan, net=np.nan)
    elif len(measured := clients[clients["markout"].notna()]):
        measured = measured.assign(toxic=_toxic(measured, means["degrees"][measured.index]))
        clients.loc[measured.index, "toxic"] = measured["toxic"]
        for _, tier in measured.groupby("tier"):
            level, shrunk = _shrunk(tier)
            clients.loc[tier.index, "tier_markout"] = level
            clients.loc[tier.index, "shrunk_markout"] = shrunk
    ranked = clients.sort_values(["net", "volume"], ascending=[True, False], ignore_index=True)
    return Findings(tables={"clients": ranked})


def _totals(fills: pd.DataFrame, markouts: Floats) -> pd.DataFrame:
    """Return what each client dealt and paid, indexed by the client's code."""
    money, names, tiers = MONEY_PER_BPS_M * fills["size"], fills["client"].cat, fills["tier"].cat
    parts = {
        "fills": 1,
        "volume": fills["size"],
        "priced_volume": fills["size"] * fills["has_mid"],
        "spread": money * fills["markup"],
        "markout_cost": money * np.nan_to_num(markouts),
    }
    by_tier = pd.DataFrame(parts).groupby([names.codes, tiers.codes]).sum()
    by_tier = by_tier[by_tier.index.get_level_values(0) >= 0]
    totals = by_tier.groupby(level=0).sum()
    main_tier = by_tier["volume"].sort_values().reset_index(level=1).groupby(level=0).last()
    tier_names = np.array([*map(str, tiers.categories), ""])
    totals.insert(0, "tier", tier_names[main_tier.iloc[:, 0]])
    totals.insert(0, "client", names.categories[totals.index].astype(str))
    priced = totals.pop("priced_volume").where(lambda volume: volume > 0)
    spread = totals["spread"].where(priced.notna())
    return totals.assign(
        spread=spread, net=spread - totals["markout_cost"], markup=spread / priced / MONEY_PER_BPS_M
    )


def _toxic(clients: pd.DataFrame, degrees: pd.Series) -> NDArray[np.bool_]:
    """Flag each markout that is material, and clearly above its peers' or the markup paid.

    Its peers are the others in its tier, helped by other tiers where those show little.
    The tests are one-sided, and Holm's method holds the chance of any false flag.
    """
    markout, error = clients["markout"].to_numpy(), clients["markout_error"].to_numpy()
    markup = clients["markup"].clip(lower=0).to_numpy()
    is_material, tiers = markout > _MATERIAL * markup, pd.factorize(clients["tier"])[0]
    level, level_error = np.full(len(clients), np.inf), np.zeros(len(clients))
    for row in np.flatnonzero(is_material & (markout > 2 * error)):  # no other could be flagged
        peers, outsiders = tiers == tiers[row], tiers != tiers[row]
        peers[row] = False
        guesses = [
            _median(markout[among], error[among], doubt)
            for among, doubt in ((peers, 0.0), (outsiders, _SCATTER_OF_TIERS))
            if among.any()
        ]
        if guesses:
            values, weights = np.array(guesses).T
            level[row] = np.average(values, weights=weights)
            level_error[row] = weights.sum() ** -0.5
    above_tier = (markout - np.maximum(level, _HARMLESS * markup)) / np.hypot(error, level_error)
    chance = stdtr(degrees.to_numpy(), -np.maximum(above_tier, (markout - markup) / error))
    order = chance.argsort()
    is_clear = np.empty(len(clients), bool)
    is_clear[order] = np.logical_and.accumulate(
        chance[order] * np.arange(len(clients), 0, -1) <= FALSE_FLAG_CHANCE
    )
    return np.asarray(is_clear & is_material)


def _median(markouts: Floats, errors: Floats, doubt: float) -> tuple[float, float]:
    """Return the weighted median of some markouts, and its precision after a further `doubt`."""
    weights = 1 / (errors**2 + _USUAL_SCATTER**2)
    median = np.quantile(markouts, 0.5, weights=weights, method="inverted_cdf")
    error = _ERROR_OF_A_MEDIAN * np.linalg.norm(weights * errors) / weights.sum()
    return float(median), float(1 / (error**2 + doubt**2))


def _shrunk(tier: pd.DataFrame) -> tuple[float, Floats]:
    """Return the markout of a tier's ordinary clients, and each client's pulled towards it.

    The pull is the share of a difference that noise explains. The true scatter of the ordinary
    clients is DerSimonian and Laird's estimate. A toxic client is no draw from that scatter, so
    its own distance stands in for it.
    """
    markout, variance = tier["markout"].to_numpy(), tier["markout_error"].to_numpy() ** 2
    toxic = tier["toxic"].to_numpy()
    ordinary = ~toxic if not toxic.all() else toxic
    values, weights = markout[ordinary], 1 / variance[ordinary]
    excess = weights @ (values - np.average(values, weights=weights)) ** 2 - (len(values) - 1)
    room = weights.sum() - weights @ weights / weights.sum()
    scatter = excess / room if excess > 0 and len(values) > 1 and room > 0 else 0.0
    level = float(np.average(values, weights=1 / (variance[ordinary] + scatter)))
    signal = np.where(toxic, np.maximum((markout - level) ** 2 - variance, scatter), scatter)
    return level, level + (markout - level) * signal / (signal + variance)
