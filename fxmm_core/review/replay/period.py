"""Which part of the data calibrates, and which is replayed."""

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICKS_PER_DAY
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.solvers import riccati_policy
from fxmm_core.dealer.studies import runs
from fxmm_core.parsing.dates import utc_moment
from fxmm_core.review.replay.timeline import DAY, HOUR, Datetime, Datetimes, ObservedPrices
from fxmm_core.support.errors import InputError, shown

_FEWEST_USUAL_DAYS, _MOST_USUAL_DAYS = 7, 91
_MOST_DAYS, _MOST_PRICES = 1830, 1.5e7  # a price for each tick and currency is held in memory


@dataclass(frozen=True)
class ReplayPeriod:
    """A replay's span, from `start` up to `end`. Only data before `split` may calibrate."""

    split: Datetime
    start: Datetime
    end: Datetime
    warnings: tuple[str, ...] = ()


def parse_time(value: object, name: str) -> Datetime | None:
    """Read a time to the minute, in UTC if it has a zone. Text must start with the year."""
    if value is None:
        return None
    if isinstance(value, datetime.date | np.datetime64) or (
        isinstance(value, str) and re.match(r"\s*\d{4}-\d\d", value)
    ):
        with suppress(ValueError):
            if not pd.isna(stamp := utc_moment(value)):
                return _floor(stamp.to_datetime64(), "m")
    raise InputError(
        f"{name}: {shown(value)} is not a date. Write it like 2026-09-01 or 2026-09-01T14:00."
    )


def format_time(time: Datetime) -> str:
    return str(np.datetime_as_string(time, "m")).replace("T", " ").removesuffix(" 00:00")


def most_days(market: Market) -> int:
    return min(_MOST_DAYS, int(_MOST_PRICES / TICKS_PER_DAY / len(market.currencies)))


def choose_period(
    market: Market,
    prices: ObservedPrices,
    logged: Datetimes | None,
    split: Datetime | None,
    end: Datetime | None,
    calibrate: bool,
) -> ReplayPeriod:
    first, last = _shared_span(prices, logged)
    kinds = "prices" if logged is None else "prices and requests"
    span = f"There are {kinds} from {format_time(first)} to {format_time(last)}"
    if end is not None and end <= first:
        raise InputError(f"end: {format_time(end)} is too early. {span}. Give a later date.")
    last = last if end is None else min(last, end)
    if split is None:
        split = _default_split(market, prices, first, last, calibrate)
    if split >= last:
        raise InputError(
            f"split: {format_time(split)} leaves nothing to replay before {format_time(last)}. "
            f"{span}. Give an earlier date."
        )
    if calibrate and split <= prices.times[0]:
        raise InputError(
            f"split: there are no prices before {format_time(split)} to calibrate on. {span}. "
            "Give a later date, or replay the market as it is (--no-calibrate)."
        )
    start, most = max(split, first), most_days(market)
    if last <= (latest := start + most * DAY):
        return ReplayPeriod(split, start, last)
    limit = f"A replay of this market covers at most {most:,} days"
    if end is not None:
        raise InputError(f"end: {limit}. End by {format_time(latest)}, or split later.")
    warning = f"{limit}, so this one ends on {format_time(latest)}."
    return ReplayPeriod(split, start, latest, (warning,))


def _shared_span(prices: ObservedPrices, logged: Datetimes | None) -> tuple[Datetime, Datetime]:
    first, last = _floor(prices.times[0], "m"), _floor(prices.times[-1], "m")
    if last <= first:
        raise InputError("The history has prices for one moment alone. Give a longer one.")
    if logged is None:
        return first, last
    if not len(logged):
        raise InputError("The log has no requests. Give another, or replay without one.")
    opens, closes = _floor(logged[0], "h"), _floor(logged[-1], "h") + HOUR
    if opens >= last or closes <= first:
        raise InputError(
            f"The prices run from {format_time(first)} to {format_time(last)}, and the log from "
            f"{format_time(opens)} to {format_time(closes)}. "
            "Give files that overlap, or leave out the log."
        )
    return max(first, opens), min(last, closes)


def _default_split(
    market: Market, prices: ObservedPrices, first: Datetime, last: Datetime, calibrate: bool
) -> Datetime:
    """Leave as many last weeks as replay in a few seconds, and at least half to calibrate on."""
    days = runs.usual_seconds(runs.SimulationCase(riccati_policy(market), market)) / SECONDS_PER_DAY
    fewest = max(_FEWEST_USUAL_DAYS, 2 * int(prices.spacing(first, last) / DAY))
    usual = min(max(min(int(days), _MOST_USUAL_DAYS), fewest), most_days(market) - 1) * DAY
    length = min(usual, (last - first) // 2 if calibrate else last - first)
    return _floor(last - length, "D" if length >= 2 * DAY else "m")


def _floor(time: Datetime, unit: str) -> Datetime:
    return time.astype(f"datetime64[{unit}]").astype("datetime64[us]")
