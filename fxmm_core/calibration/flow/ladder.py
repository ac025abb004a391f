"""The ladder of sizes: proposing one, and putting requests on its rungs."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.market import limits

_MOST_KEPT_SIZES = 12
_MOST_PROPOSED_SIZES = 6
_FAR = np.log(1.7)  # from the nearest rung, by ratio
_MOST_FAR_SHARE = 0.2
_ROUND_SIZES = np.array([float(f"{m}e{power}") for power in range(-6, 5) for m in (1, 2, 5)])


def checked_ladder(sizes: Iterable[float]) -> Floats:
    """Check the sizes and keep their order, since a market's lists follow its own ladder."""
    return np.array(limits.SIZE.check_each(sizes, "sizes", limits.MAX_SIZES))


def proposed_ladder(sizes: Floats) -> Floats:
    """Return the distinct sizes if they are few, or else round sizes that span them."""
    distinct = pd.unique(sizes)
    if len(distinct) <= _MOST_KEPT_SIZES:
        return np.unique([float(f"{size:.6g}") for size in distinct.clip(limits.SIZE.low)])
    ordered = np.sort(sizes)
    volume = ordered.cumsum()
    small, large = ordered[len(ordered) // 10], ordered[volume.searchsorted(0.95 * volume[-1])]
    first, last = nearest_rungs(np.array([small, large]), _ROUND_SIZES)
    chosen = np.linspace(first, last, _MOST_PROPOSED_SIZES).round().astype(int)
    return _ROUND_SIZES[np.unique(chosen)]


def nearest_rungs(sizes: Floats, ladder: Floats) -> Ints:
    """Return the index in `ladder` of the rung nearest to each size, by ratio."""
    order = np.argsort(ladder)
    rungs = ladder[order]
    return order[np.sqrt(rungs[:-1] * rungs[1:]).searchsorted(sizes)]


def lie_on(sizes: Floats, ladder: Floats) -> bool:
    return bool(np.allclose(sizes, ladder[nearest_rungs(sizes, ladder)], rtol=1e-6, atol=0))


def ladder_warnings(sizes: Floats, ladder: Floats) -> list[str]:
    warnings = []
    for outside, where, effect in (
        (sizes > 1.5 * ladder.max(), "above", "several requests of the largest"),
        (sizes < ladder.min() / 1.5, "below", "part of a request of the smallest"),
    ):
        if (share := sizes[outside].sum() / sizes.sum()) > 0.05:
            warnings.append(
                f"{share:.0%} of the volume asked for is in sizes well {where} the ladder. Each "
                f"counts as {effect} size, which keeps the volume. Extend it with --sizes."
            )
    sample = sizes[:: 1 + len(sizes) // 20_000]
    if not warnings and (share := _share_far_from(sample, ladder)) > _MOST_FAR_SHARE:
        better = proposed_ladder(sample)
        if _share_far_from(sample, better) < share / 2:
            warnings.append(
                f"The ladder fits the log badly: {share:.0%} of the requests are far from any of "
                f"its sizes. Try --sizes {','.join(f'{size:g}' for size in better)}."
            )
    return warnings


def _share_far_from(sizes: Floats, ladder: Floats) -> float:
    return float(np.mean(np.abs(np.log(sizes / ladder[nearest_rungs(sizes, ladder)])) > _FAR))


def rung_shares(sizes: Floats, ladder: Floats) -> list[tuple[Ints, Floats]]:
    """Split each request between two rungs: return (rungs, shares) below it, and then above it.

    Between rungs, the shares keep both the count and the volume. Past an end, they keep the volume.
    """
    order = np.argsort(ladder)
    rungs = ladder[order]
    within = sizes.clip(rungs[0], rungs[-1])
    place = np.interp(within, rungs, np.arange(len(rungs)))
    below = place.astype(np.intp)
    above = np.minimum(below + 1, len(rungs) - 1)
    upper_share = place - below
    return [(order[below], (1 - upper_share) * sizes / within), (order[above], upper_share)]
