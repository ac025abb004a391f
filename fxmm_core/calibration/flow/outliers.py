"""Markups that are no answer to a spot request, and would flatten a fill curve."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fxmm_core.calibration.flow.faults import BARELY_CLEAR, CLEAR
from fxmm_core.calibration.flow.likelihood import Estimate, ShownMarkups, estimate
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.support.errors import listed

Key = TypeVar("Key")
Mask = NDArray[np.bool_]
Bounds = tuple[float, float]

CLUSTER = 0.02  # of the quotes; fewer are strays
_FAR = 10  # times the usual range of markups
_FENCE = 4  # median deviations
_FLATTENED, _UNHARMED = 2 / 3, 0.9  # β with the outer markups, as a share of β without
_SAMPLE = 5000


def wild_markups(rows: Mapping[Key, Ints], markup: Floats, filled: Mask) -> Mask:
    """By request. Wide quotes that follow their stream's curve are not wild."""
    wild, suspects, has_cluster = np.zeros(len(markup), bool), [], False
    for own in rows.values():
        some = own[:: 1 + len(own) // _SAMPLE]
        some = some[np.isfinite(markup[some])]
        if not len(some):
            continue
        near = _near(markup[some])
        wild[own[_outside(markup[own], near)]] = True
        some = some[~wild[some]]
        fence = _fence(markup[some])
        if not (outer := _outside(markup[some], fence)).any():
            continue
        core, whole = (_fitted(markup[each], filled[each]) for each in (some[~outer], some))
        beta = whole.beta if whole else np.inf
        if not core or core.clarity < CLEAR:
            suspects.append((own, fence))
        elif beta < min(_FLATTENED * core.beta, core.beta - BARELY_CLEAR * core.beta_error):
            wild[own[_outside(markup[own], fence)]] = True
            has_cluster |= outer.mean() > CLUSTER
        elif beta < _UNHARMED * core.beta:
            suspects.append((own, fence))
    # A thin stream cannot prove a cluster, but it comes from the same export as one that does.
    if has_cluster or wild.mean() > CLUSTER:
        for own, fence in suspects:
            wild[own[_outside(markup[own], fence)]] = True
    return wild


def wild_warnings(rows: Mapping[tuple[str, str], Ints], wild: Mask) -> Iterator[str]:
    if not wild.any():
        return
    shares = [(name[0], wild[own].mean(), wild[own].sum()) for name, own in rows.items()]
    pairs = dict.fromkeys(pair for pair, _, count in shares if count)
    advice = "Check them for bad prices."
    if any(share > CLUSTER and count >= 10 for _, share, count in shares):
        advice = (
            "So many are likely forwards or swaps against a spot mid, or stale mids. Keep only "
            "spot rows with --where COLUMN=VALUE."
        )
    yield (
        f"Markups far from all the others: {wild.sum():,}, in {listed(pairs, 4)}. They count as "
        f"requests, but not toward the fill curves. {advice}"
    )


def _outside(markup: Floats, bounds: Bounds) -> Mask:
    return (markup < bounds[0]) | ((markup > bounds[1]) & (markup < np.inf))


def _near(markup: Floats) -> Bounds:
    """One fill at a mistyped price lies beyond these."""
    low, high = np.quantile(markup, [0.05, 0.95], method="nearest")
    reach = _FAR * max(high - low, abs(high)) or np.inf
    return low - reach, high + reach


def _fence(markup: Floats) -> Bounds:
    # Forward points put one side far through the mid. That shows even where most rows have them.
    reach = 2 * _FENCE * float(np.quantile(np.abs(markup), 0.2))
    if reach and np.mean(markup < -reach) > 0.15:
        markup = markup[np.abs(markup) <= reach]
    middle = float(np.median(markup))
    reach = _FENCE * max(float(np.median(np.abs(markup - middle))), abs(middle) / 4) or np.inf
    return middle - reach, middle + reach


def _fitted(markup: Floats, filled: Mask) -> Estimate | None:
    quotes = ShownMarkups(markup, filled)
    return estimate([quotes] * quotes.shows_a_slope)
