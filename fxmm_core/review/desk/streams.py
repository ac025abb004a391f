"""The fills of each pair and group of clients, summed up as the streams of a market."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import logit, logsumexp

from fxmm_core.calibration.flow.ladder import rung_shares
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.market import limits
from fxmm_core.review.desk.demand import Demand
from fxmm_core.review.desk.markouts import mean_markouts
from fxmm_core.review.desk.records import DeskRecords, rows_by_pair
from fxmm_core.review.desk.rule import FittedRule
from fxmm_core.review.desk.skew import FEWEST_FILLS, SIGNIFICANT

SKEW_SHARES = (np.arange(100) + 0.5) / 100
_UNSEEN_MARKOUT = 0.3  # of the markup: how large one that the mids cannot show might be
_LEAST_STEP = 0.02  # of the markup, between sizes


@dataclass(frozen=True, eq=False)
class ObservedStreams:
    """What the fills show of each stream. A stream's `parent` is its row in the `Demand`."""

    names: list[tuple[str, str]]  # the pair, and the tier as the market will call it
    parent: Ints
    is_toxic: np.ndarray
    markups: Floats  # (streams, sizes): on a flat book, in bps
    fills: Floats  # (streams, sizes): a day, on both sides together
    skews: Floats  # (streams, `SKEW_SHARES`): quantiles of the bps that skew added to a fill
    bid_share: Floats
    markout: Floats
    markout_error: Floats

    @property
    def often_shown(self) -> Floats:
        """The least and the most that skew added to the middle 80% of fills: (2, streams)."""
        return self.skews[:, SKEW_SHARES.searchsorted([0.1, 0.9])].T

    def curves(self, elasticity: Floats, hit_ratio: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the α, β and request rates that give these fills, from values for each parent.

        Each fill stands for 1/f requests, so the hit ratio h fixes α through
        mean(exp(α + βδ)) = (1 − h)/h over the fills. Every size is given its tier's hit ratio.
        """
        ratio = hit_ratio[self.parent, None]
        beta = np.clip(
            elasticity[self.parent, None] / (1 - ratio), limits.BETA.low, limits.BETA.high
        )
        from_skew = logsumexp(beta * self.skews, axis=1, b=1 / len(SKEW_SHARES), keepdims=True)
        alpha = np.clip(-logit(ratio) - beta * self.markups - from_skew, -100, 100)
        sides = np.column_stack([self.bid_share, 1 - self.bid_share])
        return alpha, beta + 0 * alpha, sides[:, :, None] * (self.fills / ratio)[:, None]


def observe_streams(
    records: DeskRecords,
    rule: FittedRule,
    demand: Demand,
    markouts: tuple[Floats, float],
    days: float,
    moved: Collection[str],
) -> ObservedStreams:
    """Sum up the fills, with the `moved` clients of each tier in a tier of their own."""
    trades, fills, ladder = records.trades, records.fills, rule.ladder
    tiers = market_tiers(records)
    is_moved = np.append(trades["client"].cat.categories.isin(list(moved)), False)
    group = 2 * trades["tier"].cat.codes.to_numpy(np.intp) + is_moved[trades["client"].cat.codes]
    group_of_fill = group[~trades["is_hedge"].to_numpy()]
    sign, size, markup = (trades[name].to_numpy() for name in ("sign", "size", "markup"))
    parents = {
        name: n
        for n, name in enumerate(zip(demand.table["pair"], demand.table["tier"], strict=True))
    }
    stream_of_fill, fill_rows = np.full(len(fills), -1), rows_by_pair(fills)
    rows: list[dict[str, Any]] = []
    for pair, fit in rule.skews.items():
        in_pair, skew = fill_rows[pair], sign[fit.rows] * fit.lean
        for code in np.unique(group[fit.rows]):
            own, every = group[fit.rows] == code, in_pair[group_of_fill[in_pair] == code]
            tier = str(trades["tier"].cat.categories[code // 2])
            stream_of_fill[every] = len(rows)
            rows.append(
                {
                    "names": (pair, toxic_tier(tiers[tier]) if code % 2 else tiers[tier]),
                    "parent": parents[pair, tier],
                    "is_toxic": bool(code % 2),
                    "markups": _base_markups(
                        markup[fit.rows[own]] - skew[own], size[fit.rows[own]], ladder
                    ),
                    "fills": _on_ladder(fills["size"].to_numpy()[every], ladder) / days,
                    "skews": np.quantile(skew[own], SKEW_SHARES),
                    "group": code,
                }
            )
    found = {key: np.array([row[key] for row in rows]) for key in rows[0] if key != "names"}
    by_group = np.append(found.pop("group"), -1)[stream_of_fill]
    mean, error = _markouts(records, markouts, stream_of_fill, by_group, len(rows))
    return ObservedStreams(
        [row["names"] for row in rows],
        bid_share=demand.table["bid_share"].to_numpy()[found["parent"]],
        markout=np.nan_to_num(mean),
        markout_error=np.where(
            np.isnan(error), _UNSEEN_MARKOUT * np.abs(found["markups"][:, 0]), error
        ),
        **found,
    )


def toxic_tier(tier: str) -> str:
    return f"{tier} (toxic)"


def market_tiers(records: DeskRecords) -> dict[str, str]:
    """Return the name that each tier takes in a market file, where no client's name may go."""
    clients = {str(name).casefold() for name in records.trades["client"].cat.categories}
    return {
        str(tier): str(tier)
        if limits.is_name(toxic_tier(str(tier))) and str(tier).casefold() not in clients
        else f"Tier {n}"
        for n, tier in enumerate(records.trades["tier"].cat.categories, 1)
    }


def _on_ladder(sizes: Floats, ladder: Floats, values: Floats | float = 1.0) -> Floats:
    parts = (
        np.bincount(to, share * values, len(ladder)) for to, share in rung_shares(sizes, ladder)
    )
    return np.asarray(sum(parts))


def _base_markups(unskewed: Floats, sizes: Floats, ladder: Floats) -> Floats:
    """Return a markup for each size, or the same for all unless they clearly differ."""
    counts, overall = _on_ladder(sizes, ladder), np.average(unskewed, weights=sizes)
    known = np.flatnonzero(counts >= FEWEST_FILLS)
    means = _on_ladder(sizes, ladder, unskewed)[known] / counts[known]
    doubt = np.maximum(
        SIGNIFICANT * unskewed.std() / np.sqrt(counts[known]), _LEAST_STEP * abs(overall)
    )
    if not (np.abs(means - overall) > doubt).any():
        return np.full(len(ladder), overall)
    return np.interp(ladder, ladder[known], means)


def _markouts(
    records: DeskRecords, markouts: tuple[Floats, float], streams: Ints, groups: Ints, count: int
) -> tuple[Floats, Floats]:
    """Return each stream's markout and its error: its tier's, unless its own clearly differs."""
    values, seconds = markouts
    group_of = np.zeros(count, np.intp)
    group_of[streams[streams >= 0]] = groups[streams >= 0]
    own = mean_markouts(records, values, streams, seconds).reindex(range(count))
    shared = mean_markouts(records, values, groups, seconds).reindex(group_of)
    gaps = np.abs(own["markout"].to_numpy() - shared["markout"].to_numpy())
    differs = gaps > SIGNIFICANT * own["error"].to_numpy()
    mean, error = (np.where(differs, own[key], shared[key]) for key in ("markout", "error"))
    return mean, error
