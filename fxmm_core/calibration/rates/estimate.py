"""Volatilities, correlations and spots from a history."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fxmm_core.calibration.profiles.findings import with_profiles
from fxmm_core.calibration.profiles.shrinkage import DayProfiles
from fxmm_core.calibration.profiles.time_zones import ProfileClock
from fxmm_core.calibration.profiles.volatility import volatility_profiles
from fxmm_core.calibration.rates import clock
from fxmm_core.calibration.rates.choices import currencies_of
from fxmm_core.calibration.rates.clock import DAY
from fxmm_core.calibration.rates.correlations import correlate
from fxmm_core.calibration.rates.crossing import CrossedSeries
from fxmm_core.calibration.rates.events import break_warnings, find_jumps, jump_warnings, outline
from fxmm_core.calibration.rates.history import RateHistory, stamp_text
from fxmm_core.calibration.rates.hours import hours_warnings, partial_days
from fxmm_core.calibration.rates.returns import Returns
from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.support.errors import InputError, listed, suggestion
from fxmm_core.support.ranges import Range

WINDOW = Range(1, 100_000, "trading days")
HALF_LIFE = Range(0.1, 100_000, "trading days")

_FEWEST_RETURNS, _FEW_RETURNS, _FEW_DAYS = 3, 30, 10
SAMPLING = 5 * clock.MINUTE  # finer returns are mostly the bounce between bid and ask
_FEWEST_SAMPLES = 100  # a series that would have no more is used at its own frequency


def estimate_rates(
    history: RateHistory,
    *,
    window: float | None = None,
    half_life: float | None = None,
    currencies: str | Sequence[str] | None = None,
    profile_clock: ProfileClock | None = None,
) -> Calibration:
    """Estimate volatilities in bps/√day, correlations and the latest spots.

    `window` and `half_life` are in trading days, counted back from the last rate. With a
    `profile_clock`, it also measures the volatility by the hour.
    """
    window = None if window is None else WINDOW.check(window, "--window")
    half_life = None if half_life is None else HALF_LIFE.check(half_life, "--half-life")
    paths = _sampled(_recent(_chosen(history, currencies_of(currencies)), window))
    returns = returns_of(paths, half_life)
    thin = [code for code, own in returns.items() if own.effective < _FEWEST_RETURNS - 0.5]
    if len(thin) == len(returns):
        remedy = "Lengthen --window or --half-life" if window or half_life else "Give more rows"
        raise InputError(
            f"{listed(thin, 4)} has fewer than {_FEWEST_RETURNS} usable returns, too few for a "
            f"volatility. {remedy}."
        )
    paths = {code: path for code, path in paths.items() if code not in thin}
    returns = {code: returns[code] for code in paths}
    volatilities, efficiency = _volatilities(paths, returns)
    correlations, repairs = correlate(paths, efficiency, half_life)
    jumps = find_jumps(paths, returns)
    hours = partial_days(paths, returns)
    facts = {
        "reference": history.reference,
        "volatility": volatilities.set_index("currency")["volatility"].to_dict(),
        "correlations": correlations.set_index("pair")["correlation"].to_dict(),
        "spots": _spots(paths, history.reference),
        "spot_dates": {
            market_pair(code, history.reference).name: stamp_text(path.times[-1], DAY)
            for code, path in paths.items()
        },
        "window": window,
        "half_life": half_life,
    }
    tables = {
        "volatilities": volatilities,
        "correlation_intervals": correlations,
        "series": history.series,
        "columns": history.columns,
        "dropped": history.dropped,
        "holes": history.holes.astype({"start": str, "end": str}),
        "jumps": jumps,
        "hours": hours,
        "sample_history": outline(paths),
    }
    warnings = [*history.warnings, *break_warnings(paths), *jump_warnings(jumps), *repairs]
    warnings += hours_warnings(hours)
    warnings += _sample_warnings(paths, returns, thin)
    found = Calibration("rates", facts, tables, tuple(warnings))
    if not profile_clock:
        return found
    return with_profiles(found, volatility_by_hour(paths, profile_clock.zone), profile_clock)


def returns_of(
    paths: Mapping[str, CrossedSeries], half_life: float | None = None
) -> dict[str, Returns]:
    return {
        code: Returns.of(path.times, np.log(path.values)[:, None], path.step, half_life)
        for code, path in paths.items()
    }


def volatility_by_hour(paths: Mapping[str, CrossedSeries], zone: str) -> DayProfiles | None:
    """Measure the day's profiles from those paths that have several prices a day."""
    intraday = {c: (p.times.view("M8[us]"), p.values) for c, p in paths.items() if p.step < DAY}
    return volatility_profiles(intraday, zone)


def _chosen(history: RateHistory, wanted: list[str]) -> dict[str, CrossedSeries]:
    paths = history.paths
    wanted = [code for code in wanted if code != history.reference]
    for code in wanted:
        if code not in paths:
            raise InputError(f"--currencies: the files lack {code}. {suggestion(code, paths)}")
    return {code: paths[code] for code in wanted or paths}


def _recent(paths: dict[str, CrossedSeries], window: float | None) -> dict[str, CrossedSeries]:
    """Keep the last `window` trading days, counted back from the latest rate of any currency."""
    if window is None:
        return paths
    latest = max(paths.values(), key=lambda path: (path.times[-1], len(path.times)))
    ages = np.cumsum(clock.trading_days(latest.times, latest.step)[::-1])
    within = int(np.searchsorted(ages, window * (1 + 1e-9), "right"))
    start = latest.times[-1 - within]
    if within == len(ages):
        start -= int((window - (ages[-1] if within else 0)) * 1.4 * DAY)
    cuts = {code: path.times >= start for code, path in paths.items()}
    return {
        code: replace(path, times=path.times[cuts[code]], values=path.values[cuts[code]])
        for code, path in paths.items()
    }


def _sampled(paths: dict[str, CrossedSeries]) -> dict[str, CrossedSeries]:
    sampled = {}
    for code, path in paths.items():
        if path.step < SAMPLING:
            ends, last = clock.closes(path.times, SAMPLING)
            if last.sum() > _FEWEST_SAMPLES:
                path = replace(path, times=ends[last], values=path.values[last], step=SAMPLING)
        sampled[code] = path
    return sampled


def _volatilities(
    paths: Mapping[str, CrossedSeries], returns: Mapping[str, Returns]
) -> tuple[pd.DataFrame, np.ndarray]:
    rows, efficiency = [], []
    for code, path in paths.items():
        volatility, low, high, freedom = returns[code].volatility()
        efficiency.append(min(1, (freedom + 1) / returns[code].effective))
        period = [stamp_text(path.times[at], path.step) for at in (0, -1)]
        numbers = [round(each, 4) for each in (volatility, low, high)]
        rows.append((code, *numbers, len(returns[code]), *period, " × ".join(path.route)))
    names = ["currency", "volatility", "low", "high", "returns", "start", "end", "from"]
    return pd.DataFrame(rows, columns=names), np.array(efficiency)


def _spots(paths: Mapping[str, CrossedSeries], reference: str) -> dict[str, float]:
    spots = {}
    for code, path in paths.items():
        pair, value = market_pair(code, reference), float(path.values[-1])
        spots[pair.name] = float(f"{value if pair.base == code else 1 / value:.7g}")
    return spots


def _sample_warnings(
    paths: Mapping[str, CrossedSeries], returns: Mapping[str, Returns], thin: list[str]
) -> list[str]:
    end = max(path.times[-1] for path in paths.values())
    short = [
        code
        for code, own in returns.items()
        if own.effective < _FEW_RETURNS or own.spans.sum() < _FEW_DAYS
    ]
    early = [
        f"{code} ({stamp_text(path.times[-1], DAY)})"
        for code, path in paths.items()
        if end - path.times[-1] > max(14 * DAY, 2 * path.step)
    ]
    slow = [code for code, path in paths.items() if path.step > DAY]
    still = [code for code, own in returns.items() if np.abs(own.moves).max() < 1e-12]
    notes = (
        (thin, "There are too few rates of {} to measure, so that is left out."),
        (short, "The history of {} is short, and may not be typical. A longer one is safer."),
        (early, "The rates of {} end before the others, so the spot is old."),
        (still, "The rate of {} never moves, so its volatility is 0. Check that it is a peg."),
        (
            slow,
            "The rates of {} are less than daily. If they are averages and not closes, the true "
            "volatility is about a fifth higher.",
        ),
    )
    return [text.format(listed(own, 4)) for own, text in notes if own]
