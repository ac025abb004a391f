"""Outlying markups, such as bad prices and forward points, which would flatten a fill curve."""

from collections.abc import Iterator, Mapping

import numpy as np

from fxmm_core.calibration.flow.faults import BARELY_SIGNIFICANT, SIGNIFICANT
from fxmm_core.calibration.flow.likelihood import Mask, ShownMarkups, Stream, fit_curve
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.support.errors import listed

Bounds = tuple[float, float]

CLUSTER_SHARE = 0.02  # outliers above this share of the quotes are systematic
_FAR = 10  # times the usual range of markups
_FENCE = 4  # median deviations
# Markups far from the rest lower the fitted β. Below these shares of the β without them, they are
# outliers, or else suspects.
_FLATTENED, _UNHARMED = 2 / 3, 0.9
_SAMPLE = 5000


def find_outliers(rows: Mapping[Stream, Ints], markup: Floats, filled: Mask) -> Mask:
    """Flag the requests whose markups must not shape their stream's curve.

    A markup far outside the usual range is always flagged. One that is only outside the median's
    fence is flagged if such markups flatten the curve, so wide quotes that follow the curve stay.
    """
    outliers, suspects, has_cluster = np.zeros(len(markup), bool), [], False
    for stream_rows in rows.values():
        sample = stream_rows[:: 1 + len(stream_rows) // _SAMPLE]
        sample = sample[np.isfinite(markup[sample])]
        if not len(sample):
            continue
        extremes = _extreme_bounds(markup[sample])
        outliers[stream_rows[_outside(markup[stream_rows], extremes)]] = True
        sample = sample[~outliers[sample]]
        fence = _fence(markup[sample])
        if not (outer := _outside(markup[sample], fence)).any():
            continue
        core = fit_curve(ShownMarkups(markup[sample[~outer]], filled[sample[~outer]]))
        whole = fit_curve(ShownMarkups(markup[sample], filled[sample]))
        beta = whole.beta if whole else np.inf
        if not core or core.t_statistic < SIGNIFICANT:
            suspects.append((stream_rows, fence))
        elif beta < min(_FLATTENED * core.beta, core.beta - BARELY_SIGNIFICANT * core.beta_error):
            outliers[stream_rows[_outside(markup[stream_rows], fence)]] = True
            has_cluster |= outer.mean() > CLUSTER_SHARE
        elif beta < _UNHARMED * core.beta:
            suspects.append((stream_rows, fence))
    # One stream with clear outliers shows that the export has them, so drop the suspects too.
    if has_cluster or outliers.mean() > CLUSTER_SHARE:
        for stream_rows, fence in suspects:
            outliers[stream_rows[_outside(markup[stream_rows], fence)]] = True
    return outliers


def outlier_warnings(rows: Mapping[Stream, Ints], outliers: Mask) -> Iterator[str]:
    if not outliers.any():
        return
    shares = [(name[0], outliers[at].mean(), outliers[at].sum()) for name, at in rows.items()]
    pairs = dict.fromkeys(pair for pair, _, count in shares if count)
    advice = "Check them for bad prices."
    if any(share > CLUSTER_SHARE and count >= 10 for _, share, count in shares):
        advice = (
            "So many are likely forwards or swaps against a spot mid, or stale mids. Keep only "
            "spot rows with --where COLUMN=VALUE."
        )
    yield (
        f"Markups far from all the others: {outliers.sum():,}, in {listed(pairs, 4)}. They count "
        f"as requests, but not toward the fill curves. {advice}"
    )


def _outside(markup: Floats, bounds: Bounds) -> Mask:
    return (markup < bounds[0]) | ((markup > bounds[1]) & (markup < np.inf))


def _extreme_bounds(markup: Floats) -> Bounds:
    """Return bounds so wide that only a mistyped price lies beyond them."""
    low, high = np.quantile(markup, [0.05, 0.95], method="nearest")
    reach = _FAR * max(high - low, abs(high)) or np.inf
    return low - reach, high + reach


def _fence(markup: Floats) -> Bounds:
    """Return bounds a few median deviations either side of the median markup."""
    # A low quantile gives the size of spot markups, even if most rows include forward points.
    reach = 2 * _FENCE * float(np.quantile(np.abs(markup), 0.2))
    if reach and np.mean(markup < -reach) > 0.15:
        markup = markup[np.abs(markup) <= reach]
    middle = float(np.median(markup))
    reach = _FENCE * max(float(np.median(np.abs(markup - middle))), abs(middle) / 4) or np.inf
    return middle - reach, middle + reach
