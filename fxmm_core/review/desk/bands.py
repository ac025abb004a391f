"""When a desk hedges a pair, how much, and at what cost."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.review.desk.records import DeskRecords
from fxmm_core.review.desk.skew import RebuiltPositions, block_errors

_FEWEST_ON_A_SIDE = 3
_SMALL_CLIP = 0.1  # of the usual hedge


@dataclass(frozen=True, eq=False)
class BandFit:
    """A pair's hedging, in M of the reference currency. A run of hedges counts as one."""

    band: float
    clip: float
    explained: float  # how well "hedge outside the band" matches what was done, from 0 to 1
    psi: float  # bps; NaN if the mids cannot show it
    psi_error: float
    before: Floats  # by run of hedges, the position that it started from
    amounts: Floats  # and what it bought

    @property
    def typical_amount(self) -> float:
        """The mean hedge, weighted by volume."""
        return max(
            float(self.amounts @ self.amounts / (np.abs(self.amounts).sum() or 1)), self.clip
        )


def fit_band(
    records: DeskRecords, positions: RebuiltPositions, pair: str, netting: str
) -> BandFit | None:
    """Fit the band that best tells the fills which a hedge followed from those which none did.

    Each side is fitted alone and the two are averaged, so that an unknown opening position
    cancels. The result is None for a pair that was never hedged.
    """
    trades, own = records.trades, records.rows_by_pair[pair]
    is_hedge = trades["is_hedge"].to_numpy()
    hedges = own[is_hedge[own]]
    if not len(hedges):
        return None
    legs = {pair[:3], pair[3:]} - {records.reference}
    moving = [
        rows[~is_hedge[rows]]
        for name, rows in records.rows_by_pair.items()
        if name == pair or (netting == "currency" and legs & {name[:3], name[3:]})
    ]
    fills = np.sort(np.concatenate(moving))
    fills_before, first, run = np.unique(fills.searchsorted(hedges), True, True)
    sign, size, markup = (trades[name].to_numpy()[hedges] for name in ("sign", "size", "markup"))
    amounts = np.bincount(run, sign * size).astype(float)
    before = positions.of_pair(pair, netting, hedges[first])
    quiet = np.delete(fills, fills_before[fills_before > 0] - 1)
    left_alone = positions.of_pair(pair, netting, quiet, after=True)
    sides = [
        (side * before[side * amounts < 0], side * left_alone[side * left_alone > 0])
        for side in (1, -1)
    ]
    if min(len(hedged) for hedged, _ in sides) < _FEWEST_ON_A_SIDE:
        sides = [(np.abs(before), np.abs(left_alone))]
    edges, matches = np.transpose([_best_edge(*side) for side in sides])
    band = max(edges.mean(), 0)
    clip = _clip(np.abs(before), np.abs(amounts), band) or np.median(size)
    cost = _mean_cost(np.where(trades["has_mid"].to_numpy()[hedges], -markup, np.nan), size)
    return BandFit(band, float(clip), matches.mean(), *cost, before, amounts)


def _best_edge(hedged: Floats, left_alone: Floats) -> tuple[float, float]:
    """Return the edge with the best F1 score for "positions beyond it are hedged", and that."""
    hedged, left_alone = np.sort(hedged), np.sort(left_alone)
    caught = len(hedged) - hedged.searchsorted(hedged)
    below = left_alone.searchsorted(hedged)
    score = 2 * caught / (caught + len(hedged) + len(left_alone) - below)
    best = int(score.argmax())
    inside = left_alone[below[best] - 1] if below[best] else min(hedged[best], 0)
    return float(inside + hedged[best]) / 2, float(score[best])


def _clip(held: Floats, amounts: Floats, band: float) -> float:
    """Return the usual hedge, or a small one if the desk hedges only what is beyond its band."""
    usual, excess = float(np.median(amounts)), (held - band).clip(1e-9)
    if not usual:
        return 0.0
    in_clips = np.minimum(np.ceil(excess / usual) * usual, held)
    is_excess = 2 * np.abs(amounts - excess).sum() < np.abs(amounts - in_clips).sum()
    return _SMALL_CLIP * usual if is_excess else usual


def _mean_cost(costs: Floats, sizes: Floats) -> tuple[float, float]:
    known = np.isfinite(costs)
    if known.sum() < 2:
        return np.nan, np.nan
    weights = sizes[known] / sizes[known].sum()
    mean = float(weights @ costs[known])
    return mean, float(block_errors(weights * (costs[known] - mean)))
