"""The trades of all blotters as one table, and then as the review's records."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from fxmm_core.calibration.flow.request_values import BLANK_NAMES
from fxmm_core.calibration.flow.tiers import ONLY_TIER
from fxmm_core.dealer.market import limits
from fxmm_core.parsing.categories import mapped, relabelled
from fxmm_core.review.desk.files.blotter import TradeTable
from fxmm_core.review.desk.files.notes import Notes
from fxmm_core.review.desk.files.rates import usual_name

_OTHER_TIERS = "Other tiers"


def joined(blotters: list[TradeTable]) -> pd.DataFrame:
    """Return all trades in order of time, with each pair the way round that dealers quote it."""
    frames, columns = [each.trades for each in blotters], dict[Hashable, Any]()
    order = np.argsort(np.concatenate([each["time"] for each in frames]), kind="stable")
    for name in frames[0]:
        parts = [each[name] for each in frames]
        if parts[0].dtype == "category":
            alike = [part.cat.set_categories(part.cat.categories.astype(object)) for part in parts]
            columns[name] = union_categoricals(alike)[order]
        else:
            columns[name] = np.concatenate(parts)[order]
    trades = pd.DataFrame(columns, copy=False)
    pairs = pd.Categorical(trades["pair"])
    is_inverse = mapped(pairs, lambda pair: usual_name(pair) != pair, bool)
    if not is_inverse.any():
        return trades
    price, is_own = trades["price"], trades["currency"].isna()
    inverse = {
        "sign": -trades["sign"],
        "amount": trades["amount"] * price.where(is_own, 1),
        "price": 1 / price,
        "mid": 1 / trades["mid"],
        "below_mid": 1 - 1 / (1 - trades["below_mid"]),
    }
    turned = {name: np.where(is_inverse, values, trades[name]) for name, values in inverse.items()}
    return trades.assign(pair=relabelled(pairs, usual_name), **turned)


def with_names(trades: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Name each fill's client and tier, and no hedge's. The rarest of too many tiers are merged."""
    is_fill = ~trades["is_hedge"]
    clients, tiers = (
        trades[name].where(is_fill).cat.remove_unused_categories() for name in ("client", "tier")
    )
    has_clients, has_tiers = (any(each.cat.categories) for each in (clients, tiers))
    common = tiers.value_counts().index
    if len(common) > limits.MAX_TIERS:
        common = common[: limits.MAX_TIERS - 1]
        notes.warnings.append(
            f"There are {len(tiers.cat.categories):,} tiers, and a market holds "
            f"{limits.MAX_TIERS}. Those with the fewest fills are merged as “{_OTHER_TIERS}”."
        )
    no_client = BLANK_NAMES["client"] if has_clients else None
    no_tier = BLANK_NAMES["tier"] if has_tiers else ONLY_TIER

    def tier(name: str) -> str:
        printable = "".join(filter(str.isprintable, name))[: limits.MAX_NAME].strip()
        return _OTHER_TIERS if name and name not in common else printable or no_tier

    named = {
        "client": relabelled(clients.array, lambda name: name or no_client),
        "tier": relabelled(tiers.array, tier),
    }
    return trades.assign(
        pair=relabelled(trades["pair"].cat.remove_unused_categories().array, str),
        **{
            name: pd.Series(values).where(is_fill).cat.remove_unused_categories()
            for name, values in named.items()
        },
    )
