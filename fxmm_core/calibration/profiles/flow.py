"""The profile of client flow over the day, from the times of requests."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fxmm_core.calibration.profiles.shrinkage import HOURS, DayProfiles, fit_profile
from fxmm_core.calibration.profiles.weekends import closed_for_weekend
from fxmm_core.conventions.units import Ints
from fxmm_core.parsing.clocks import DAY, Counts
from fxmm_core.parsing.dates import Stamps
from fxmm_core.parsing.zones import HOUR, QUARTER_HOUR, days_around, to_local

_QUARTERS = DAY // QUARTER_HOUR
_GAP_EVIDENCE, _SHORTEST_GAP = 10, 4  # the requests that it would usually hold, and quarter hours
_FEWEST_HOURS = (
    3  # a log with dates alone has all its requests in one hour, or two with summer time
)


def flow_profiles(
    times: Stamps, zone: str, pair: Ints | None = None, pairs: Sequence[str] = ()
) -> DayProfiles | None:
    """Measure how requests fall over the hours of `zone`, or return None if they cannot show it.

    `times` are ascending and in UTC. To let a pair have a profile of its own, give in `pair` each
    request's index into `pairs`.
    """
    utc = times.astype("M8[us]", copy=False).view(np.int64)
    if not len(utc):
        return None
    starts = (days_around(utc)[:, None] * DAY + QUARTER_HOUR * np.arange(_QUARTERS)).ravel()
    counts = np.diff(utc.searchsorted(starts), append=len(utc))
    local = to_local(starts, zone)
    weekend = closed_for_weekend(starts, local, counts.astype(float))
    days, day = np.unique(local // DAY, return_inverse=True)
    cell, size = day * HOURS + local % DAY // HOUR, len(days) * HOURS

    def by_cell(values: NDArray[np.generic]) -> NDArray[np.float64]:
        return np.bincount(cell, values.astype(float), size).astype(float).reshape(-1, HOURS)

    requests, length = by_cell(counts * ~weekend), by_cell(~weekend) * QUARTER_HOUR / HOUR
    if np.count_nonzero(requests.sum(axis=0)) < _FEWEST_HOURS:
        return None
    length *= requests.any(axis=1, keepdims=True)
    observed = length * (by_cell(_in_gaps(counts * ~weekend, local, day)) == 0)
    # An hour that is nearly always in a gap, or at its edge, is one in which the desk is shut.
    observed = np.where(2 * observed.sum(axis=0) < length.sum(axis=0), length, observed)
    per_request = 1 / np.maximum(length, QUARTER_HOUR / HOUR)
    common = fit_profile(requests * per_request, observed, np.ones(HOURS), are_counts=True)
    if common is None or pair is None or len(pairs) < 2:
        return DayProfiles(common, {}) if common else None
    slot = np.repeat(np.where(weekend, size, cell) * len(pairs), counts) + pair
    by_pair = np.bincount(slot, minlength=(size + 1) * len(pairs)).reshape(size + 1, -1)[:-1]
    fits = (
        fit_profile(
            own.reshape(-1, HOURS) * per_request,
            observed,
            common.shrunk,
            are_counts=True,
            tests=len(pairs),
        )
        for own in by_pair.T
    )
    own = {name: fit for name, fit in zip(pairs, fits, strict=True) if fit and fit.differs}
    return DayProfiles(common, own)


def _in_gaps(counts: Ints, local: Counts, day: Ints) -> NDArray[np.bool_]:
    """Flag the quarter hours that the log misses: before and after it, on holidays, in outages.

    The quarter at each end of a gap goes with it. It was chosen for holding a request, so it would
    make its hour seem busier.
    """
    quarter, busy = local % DAY // QUARTER_HOUR, np.flatnonzero(counts)
    days = np.count_nonzero(np.bincount(day, counts))
    expected = np.cumsum(np.bincount(quarter, counts, _QUARTERS)[quarter] / days)
    first, last = busy[:-1], busy[1:]
    is_gap = (expected[last - 1] - expected[first] > _GAP_EVIDENCE) & (last - first > _SHORTEST_GAP)
    edges = np.zeros(len(counts) + 1, int)
    np.add.at(edges, [0, *first[is_gap], busy[-1]], 1)
    np.add.at(edges, [busy[0] + 1, *last[is_gap] + 1], -1)
    return np.cumsum(edges)[:-1] > 0
