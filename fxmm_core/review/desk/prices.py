"""Volatilities, correlations and spots, and the shape of the day, from a desk's own files."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fxmm_core.calibration.assumptions import USUAL_VOLATILITY
from fxmm_core.calibration.flow.open_days import count_open_days
from fxmm_core.calibration.profiles.findings import proposed_profiles
from fxmm_core.calibration.profiles.flow import flow_profiles
from fxmm_core.calibration.profiles.shrinkage import HOURS
from fxmm_core.calibration.rates.clock import DAY, HOUR, closes
from fxmm_core.calibration.rates.correlations import correlate
from fxmm_core.calibration.rates.crossing import CrossedSeries
from fxmm_core.calibration.rates.estimate import SAMPLING, returns_of, volatility_by_hour
from fxmm_core.dealer.market.document import Document
from fxmm_core.parsing.zones import to_local
from fxmm_core.review.desk.records import DeskRecords

_FEWEST_RETURNS = 8
_ASSUMED_ERROR = 0.4  # of a volatility that could not be measured, as a share of it


@dataclass(frozen=True, eq=False)
class MeasuredRisk:
    """The tables of a market file that say how prices move and when clients come."""

    tables: Document  # `currencies`, `correlations`, and `day` if the hours differ
    assumed: list[str]
    days: float  # of trading
    volatility_error: float  # relative, for a typical currency


def measure_risk(records: DeskRecords, currencies: list[str]) -> MeasuredRisk:
    paths = {code: _path(records, code) for code in currencies}
    returns = returns_of(paths)
    found = {c: own.volatility() for c, own in returns.items() if len(own) >= _FEWEST_RETURNS}
    found = {code: each for code, each in found.items() if each.value > 0}
    paths = {code: paths[code] for code in found}
    volatility = {c: found[c].value if c in found else USUAL_VOLATILITY for c in currencies}
    errors = [
        (2 * found[code].degrees_of_freedom) ** -0.5 if code in found else _ASSUMED_ERROR
        for code in currencies
    ]
    assumed = [f"{code}.volatility" for code in currencies if code not in found]
    correlations, unknown = _correlations(paths, currencies)
    day, days, of_day = _day(records, paths)
    tables: Document = {
        "currencies": {code: {"volatility": rounded(each)} for code, each in volatility.items()},
        "correlations": correlations,
    }
    tables |= {"day": {"timezone": records.timezone} | day} if day else {}
    return MeasuredRisk(tables, assumed + unknown + of_day, days, float(np.median(errors)))


def rounded(value: float) -> float:
    """Round to four digits, which is all that a fitted value in a market file deserves."""
    return float(f"{value:.4g}") + 0.0


def _path(records: DeskRecords, code: str) -> CrossedSeries:
    """Return a currency's value at the end of each interval in which its slowest leg has a mid."""
    mids, pair = records.mids, code + records.reference
    legs = [leg.measured for leg in mids.legs(pair)]
    if not all(len(leg.times) for leg in legs):
        return CrossedSeries(np.zeros(0, np.int64), np.zeros(0), DAY, ())
    times, step = max(legs, key=lambda leg: leg.step).times, mids.step(pair)
    if step < HOUR:
        step = math.ceil(step / SAMPLING) * SAMPLING
        ends, is_last = closes(times, step)
        times = ends[is_last]
    times = times[times >= max(leg.times[0] for leg in legs)]
    return CrossedSeries(times, mids.value(code, times), step, ())


def _correlations(
    paths: dict[str, CrossedSeries], currencies: list[str]
) -> tuple[dict[str, float], list[str]]:
    """Return the correlations that could be measured, and marks on currencies that lack any."""
    if len(paths) < 2:
        return {}, [f"{code}.correlation" for code in currencies[1:]]
    table = correlate(paths, np.ones(len(paths)), None)[0]
    measured = set(table["pair"][table["measured"].notna()])
    lacking = [
        one if one not in paths else other
        for one, other in combinations(currencies, 2)
        if one + other not in measured
    ]
    correlations = dict(zip(table["pair"], table["correlation"].tolist(), strict=True))
    return correlations, [f"{code}.correlation" for code in lacking]


def _day(
    records: DeskRecords, paths: dict[str, CrossedSeries]
) -> tuple[Document, float, list[str]]:
    """Return the day's profiles, the count of trading days, and any mark on an assumed profile."""
    zone, times = records.timezone, records.fills["time"].to_numpy()
    flow = flow_profiles(times.view("M8[us]"), zone)
    found = {"flow": flow, "volatility": volatility_by_hour(paths, zone)}
    day: Document = {
        key: proposed_profiles(profiles)
        for key, profiles in found.items()
        if profiles and (profiles.common.differs or profiles.own)
    }
    if flow:
        return day, float(count_open_days(times.view("M8[us]"), zone).days), []
    # Too few days show no habit, but must not pass for a desk that deals all night.
    local = to_local(times, zone)
    hours = local % DAY // HOUR
    is_open = (np.arange(HOURS) >= hours.min()) & (np.arange(HOURS) <= hours.max())
    day |= {} if is_open.all() or is_open.sum() == 1 else {"flow": (1.0 * is_open).tolist()}
    return day, float(len(np.unique(local // DAY))), ["day.flow"]
