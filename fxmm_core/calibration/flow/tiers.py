"""The tier of each request: as logged, found from its client, or one for all."""

from dataclasses import dataclass, field
from numbers import Integral

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.grouping import group_clients
from fxmm_core.conventions.units import Ints
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError, shown

ONLY_TIER = "All"
_CERTAIN = 0.9


@dataclass(frozen=True, eq=False)
class Tiering:
    names: list[str]
    of_request: Ints
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def codes_of(column: pd.Series) -> tuple[Ints, list[str]]:
    """Return a categorical column's codes and names, without the categories that no row has."""
    codes = column.cat.codes.to_numpy().astype(np.intp)
    used = np.bincount(codes, minlength=len(column.cat.categories)) > 0
    return (used.cumsum() - 1)[codes], list(column.cat.categories[used])


def require_tier_count(count: object) -> None:
    whole = isinstance(count, Integral) and not isinstance(count, bool)
    if count is not None and not (whole and count in range(1, limits.MAX_TIERS + 1)):
        raise InputError(
            f"tiers: {shown(count)} cannot be used. Give a whole number, 1 to {limits.MAX_TIERS}."
        )


def assign_tiers(requests: pd.DataFrame, count: int | None) -> Tiering:
    """Assign each request a tier. A `count` regroups the clients, even if the log has tiers."""
    if "tier" in requests and count is None:
        codes, names = codes_of(requests["tier"])
        _require_tier_names(names)
        return Tiering(names, codes)
    if "client" in requests and np.isfinite(requests["markup"]).any():
        return _from_clients(requests, count)
    if count not in (None, 1) and "client" not in requests:
        raise InputError(
            f"tiers: the log names no clients to group into {count} tiers. "
            "Name their column with --client-column, or leave out --tiers."
        )
    return Tiering([ONLY_TIER], np.zeros(len(requests), np.intp))


def _require_tier_names(names: list[str]) -> None:
    if len(names) > limits.MAX_TIERS:
        raise InputError(
            f"The log has {len(names):,} tiers, and the limit is {limits.MAX_TIERS}. If they are "
            "clients, name their column with --client-column, and they will be grouped."
        )
    for name in names:
        if not name.isprintable() or len(name) > limits.MAX_NAME:
            raise InputError(
                f"{shown(name)} cannot name a tier. "
                f"Use 1 to {limits.MAX_NAME} printable characters."
            )


def _from_clients(requests: pd.DataFrame, count: int | None) -> Tiering:
    client, clients = codes_of(requests["client"])
    pair, _ = codes_of(requests["pair"])
    markup, filled = requests["markup"].to_numpy(), requests["filled"].to_numpy()
    quoted = np.isfinite(markup)
    grouping = group_clients(
        client[quoted], pair[quoted], markup[quoted], filled[quoted], len(clients), count
    )
    names = [f"T{n + 1}" for n in range(grouping.tier.max() + 1)]
    counts = np.bincount(client)
    table = pd.DataFrame(
        {
            "client": clients,
            "tier": np.array(names)[grouping.tier],
            "requests": counts,
            "hit_ratio": np.bincount(client, filled) / counts,
            "certainty": grouping.certainty,
        }
    )
    warnings = []
    if count and len(names) < count:
        warnings.append(f"The clients fall into {len(names)} of the {count} tiers asked for.")
    uncertain = grouping.certainty < _CERTAIN
    if counts[uncertain].sum() > 0.1 * len(client):
        warnings.append(
            f"The tier of {uncertain.sum():,} of {len(clients):,} clients is less than "
            f"{_CERTAIN:.0%} certain, so their flow is shared among the tiers at random. The "
            "curves may be too steep, by more than their errors. Use a longer log, or fewer tiers."
        )
    table = table.sort_values(["tier", "requests"], ascending=[True, False], ignore_index=True)
    return Tiering(names, grouping.sampled[client], {"clients": table}, tuple(warnings))
