"""How many days the market was open during a log."""

from dataclasses import dataclass

import numpy as np

from fxmm_core.calibration.profiles.weekends import OPEN_WEEKEND_SHARE
from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.clocks import DAY, Counts
from fxmm_core.parsing.dates import Stamps
from fxmm_core.parsing.zones import QUARTER_HOUR, to_local

# An empty stretch counts as closed if it would usually hold this many requests. An open market
# leaves such a stretch empty once in 150 times.
_CLOSURE_EVIDENCE = 5
_QUIET_SHARE = 0.1  # of a usual day's requests
_SHORT_HOURS = 16
_SUMMER_TIMES = (
    "Europe/London",
    "America/New_York",
    "Australia/Sydney",
    "UTC",
)  # one for each rule


@dataclass(frozen=True)
class OpenDays:
    days: float
    warnings: tuple[str, ...] = ()


def count_open_days(times: Stamps, zone: str | None = None) -> OpenDays:
    """Count the trading days that ascending request times cover.

    A part day counts for the share of a usual day's flow that falls in its hours. A sparse log
    counts whole days, and leaves out weekends unless they are busy. With a `zone`, the times are in
    UTC and the days are that zone's.
    """
    if zone:
        times = _by_the_clients_clock(times, zone)
    midnight = times[0].astype("datetime64[D]")
    clock = (times - midnight) / np.timedelta64(1, "D")
    if clock[-1] - clock[0] < 1:
        return _under_a_day(clock)
    bounds = clock.searchsorted(np.arange(int(clock[-1]) + 2))
    counts = np.diff(bounds)
    ordered = np.sort(counts)
    usual = ordered[ordered.cumsum().searchsorted(len(clock) / 2)]  # requests on a typical day
    if usual < 2 * _CLOSURE_EVIDENCE:
        weekday = np.is_busday(midnight + np.arange(len(counts)))
        if counts[~weekday].sum() > OPEN_WEEKEND_SHARE * len(clock):
            return OpenDays(len(counts))
        return OpenDays(int(weekday.sum()))

    profile = _times_of_day(clock)
    active = counts > 0
    before = profile.searchsorted(clock[bounds[:-1][active]] % 1, "left") / len(profile)
    after = 1 - profile.searchsorted(clock[bounds[1:][active] - 1] % 1, "right") / len(profile)
    closed = sum(share * (share * usual > _CLOSURE_EVIDENCE) for share in (before, after))
    activity = counts[active] / usual
    days = np.where(activity < _QUIET_SHARE, activity, 1 - closed).sum()
    return OpenDays(float(days), _short_day_warnings(profile))


def _by_the_clients_clock(times: Stamps, zone: str) -> Stamps:
    """Return the times in `zone`, but under the summer time by which their hours repeat best.

    Clients in New York come an hour early by London's clock for some weeks of the year. Those days
    would seem to have closed early.
    """
    utc = times.astype("M8[us]", copy=False).view(np.int64)

    def sharpness(local: Counts) -> int:
        counts = np.bincount(local % DAY // QUARTER_HOUR)
        return int(counts @ counts)

    start = to_local(utc[:1], zone)
    clocks = (to_local(utc, each) for each in dict.fromkeys([zone, *_SUMMER_TIMES]))
    best = max((local - local[0] + start for local in clocks), key=sharpness)
    return np.sort(best, kind="stable").view("M8[us]")


def _times_of_day(clock: Floats) -> Floats:
    """Return sorted times of day, over whole days so that no hour counts more than another."""
    end = clock[0] + np.floor(clock[-1] - clock[0])
    whole = clock[: clock.searchsorted(end)]
    return np.sort(whole - np.floor(whole))


def _under_a_day(clock: Floats) -> OpenDays:
    span = float(clock[-1] - clock[0])
    if span == 0:
        warning = "Every request has the same time, so the log counts as one day."
        return OpenDays(1.0, (f"{warning} If it is not, give --open-days.",))
    days = min(span * (len(clock) + 1) / (len(clock) - 1), 1)  # it ran a little past each end
    warning = (
        f"The log covers {24 * days:.3g} hours, so its request rates are scaled up to 24. "
        "If that was the whole trading day, give --open-days 1."
    )
    return OpenDays(days, (warning,) if days < 0.95 else ())


def _short_day_warnings(profile: Floats) -> tuple[str, ...]:
    hours = 24 * (1 - np.diff(profile, append=profile[0] + 1).max())
    warning = (
        f"Requests come in about {hours:.0f} hours of each day. Such a day counts as one. Unless "
        "the market has a profile by the hour, the model spreads its requests over 24 hours."
    )
    return (warning,) if 1 <= hours < _SHORT_HOURS and len(profile) > 50 else ()
