"""Tiers for a blotter that names none, from the markups that its clients pay, and for its log.

One tier for all would set the mean of tight and wide prices, which nobody is shown, against the
mean of their answers to price, and find a gain where there is none.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.log import RequestLog
from fxmm_core.calibration.flow.tiers import ONLY_TIER
from fxmm_core.conventions.units import Floats
from fxmm_core.review.desk.records import DeskRecords
from fxmm_core.review.desk.skew import FEWEST_FILLS

_SPLITS = 2  # each may double the tiers
_LEAST_RATIO = 1.3  # between the markups on the two sides of a split
_LEAST_ERRORS = 6  # of a typical client's mean, between them


def with_tiers_by_markup(records: DeskRecords) -> DeskRecords:
    """Group clients that pay clearly different markups, if the fills have no tiers."""
    trades = records.trades
    if list(trades["tier"].cat.categories) != [ONLY_TIER]:
        return records
    fills = records.fills[records.fills["has_mid"]]
    usual = fills.groupby("pair", observed=True)["markup"].transform("mean")
    paid = (fills["markup"] / usual.where(usual > 0)).groupby(fills["client"], observed=False)
    clients = paid.agg(["mean", "sem", "count"])
    known = clients[clients["count"] >= FEWEST_FILLS].sort_values("mean")
    if len(known) < 2:
        return records
    edges = _edges(known["mean"].to_numpy(), known["sem"].median(), _SPLITS)
    if not edges:
        return records
    codes = np.searchsorted(edges, clients["mean"].fillna(1))[trades["client"].cat.codes]
    names = [f"Tier {n + 1}" for n in range(len(edges) + 1)]
    tiers = pd.Categorical.from_codes(np.where(trades["is_hedge"], -1, codes), pd.Index(names))
    warning = (
        f"The fills name no tiers, so {len(names)} are made from the markups that clients "
        f"pay. {names[0]} pays least. Add a column of tiers to use your own."
    )
    return replace(records, trades=trades.assign(tier=tiers), warnings=(*records.warnings, warning))


def in_tiers_of_fills(log: RequestLog, records: DeskRecords) -> tuple[RequestLog, tuple[str, ...]]:
    """Give each request its client's tier in the fills, unless the log already names those tiers.

    Also return a warning of any requests left out because their clients have no fills.
    """
    requests, fills = log.requests, records.fills
    names = [str(name) for name in fills["tier"].unique()]
    logged = requests["tier"].cat.categories if "tier" in requests else ()
    if {name.casefold() for name in names} & {name.casefold() for name in logged}:
        return log, ()
    if names == [ONLY_TIER]:
        tiers = pd.Series(ONLY_TIER, requests.index)
    elif "client" in requests:
        counts = fills.groupby(["client", "tier"], observed=True).size().sort_values()
        usual = {client.casefold(): tier for client, tier in counts.index}  # the commonest is last
        tiers = requests["client"].str.casefold().map(usual)
    else:
        return log, ()
    if tiers.isna().all():
        return log, ()
    warning = (
        f"Requests left out of the log: {tiers.isna().sum():,} of {len(tiers):,}. Their clients "
        "have no fills, and so no tier. Give both files a column of tiers to count them."
    )
    kept = requests.assign(tier=tiers.astype("category"))[tiers.notna()].reset_index(drop=True)
    return replace(log, requests=kept), (warning,) if tiers.hasnans else ()


def _edges(markups: Floats, error: float, splits: int) -> list[float]:
    """Split ascending markups where that explains most of their variance, and then each part."""
    if not splits or len(markups) < 2:
        return []
    below = np.arange(1, len(markups))
    sums, above = markups.cumsum()[:-1], len(markups) - below
    low, high = sums / below, (markups.sum() - sums) / above
    at = int((below * above * (high - low) ** 2).argmax())
    if high[at] < _LEAST_RATIO * low[at] or high[at] - low[at] <= _LEAST_ERRORS * error:
        return []
    tight, wide = (_edges(part, error, splits - 1) for part in np.split(markups, [at + 1]))
    return [*tight, float(markups[at : at + 2].mean()), *wide]
