"""How many days the market was open during a log."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fxmm_core.conventions.units import Floats

# A stretch with no request was closed if it usually holds this many: chance is 1 in 150.
_TELLING_REQUESTS = 5
_QUIET_SHARE = 0.1  # of a usual day's requests
_OPEN_WEEKEND_SHARE = 0.15
_SHORT_HOURS = 16


@dataclass(frozen=True)
class Opening:
    days: float
    warnings: tuple[str, ...] = ()


def opening_of(times: NDArray[np.datetime64]) -> Opening:
    """`times` are in order. A part day counts for the share of a usual day's flow in its hours."""
    midnight = times[0].astype("datetime64[D]")
    clock = (times - midnight) / np.timedelta64(1, "D")
    if clock[-1] - clock[0] < 1:
        return _under_a_day(clock)
    bounds = clock.searchsorted(np.arange(int(clock[-1]) + 2))
    counts = np.diff(bounds)
    ordered = np.sort(counts)
    usual = ordered[ordered.cumsum().searchsorted(len(clock) / 2)]  # the median request's day
    if usual < 2 * _TELLING_REQUESTS:
        weekday = np.is_busday(midnight + np.arange(len(counts)))
        if counts[~weekday].sum() > _OPEN_WEEKEND_SHARE * len(clock):
            return Opening(len(counts))
        return Opening(int(weekday.sum()))

    profile = _times_of_day(clock)
    active = counts > 0
    before = profile.searchsorted(clock[bounds[:-1][active]] % 1, "left") / len(profile)
    after = 1 - profile.searchsorted(clock[bounds[1:][active] - 1] % 1, "right") / len(profile)
    closed = sum(share * (share * usual > _TELLING_REQUESTS) for share in (before, after))
    busyness = counts[active] / usual
    days = np.where(busyness < _QUIET_SHARE, busyness, 1 - closed).sum()
    return Opening(float(days), _short_hours(profile))


def _times_of_day(clock: Floats) -> Floats:
    """In order, over a whole number of days, so that no hour is counted more than another."""
    end = clock[0] + np.floor(clock[-1] - clock[0])
    whole = clock[: clock.searchsorted(end)]
    return np.sort(whole - np.floor(whole))


def _under_a_day(clock: Floats) -> Opening:
    span = float(clock[-1] - clock[0])
    if span == 0:
        warning = "Every request has the same time, so the log counts as one day."
        return Opening(1.0, (f"{warning} If it is not, give --open-days.",))
    days = min(span * (len(clock) + 1) / (len(clock) - 1), 1)  # it ran a little past each end
    warning = (
        f"The log covers {24 * days:.3g} hours, so its request rates are scaled up to 24. "
        "If that was the whole trading day, give --open-days 1."
    )
    return Opening(days, (warning,) * (days < 0.95))


def _short_hours(profile: Floats) -> tuple[str, ...]:
    hours = 24 * (1 - np.diff(profile, append=profile[0] + 1).max())
    warning = (
        f"Requests come in about {hours:.0f} hours of each day. Such a day counts as one, and the "
        "model spreads its requests over 24 hours."
    )
    return (warning,) * bool(1 <= hours < _SHORT_HOURS and len(profile) > 50)
