"""Finds intraday rates that cover only part of each day, and measures those hours alone."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.clock import DAY, HOUR, MINUTE, Microseconds
from fxmm_core.calibration.rates.crossing import CrossedSeries
from fxmm_core.calibration.rates.returns import Returns
from fxmm_core.support.errors import listed

_COLUMNS = ["currency", "hours_a_day", "from", "to", "volatility", "volatility_in_hours"]
_SHORTEST_GAP = 2 * HOUR  # so a daily break for the rollover is none
_LEAST_GAP_SHARE, _FEWEST_GAPS, _FEWEST_RETURNS = 0.1, 2, 10


def partial_days(
    paths: Mapping[str, CrossedSeries], returns: Mapping[str, Returns]
) -> pd.DataFrame:
    """Tabulate the currencies with long gaps on most days. Volatilities are in bps/√day.

    `from` and `to` are the usual first and last times of day, or empty if they wander.
    """
    rows = []
    for code, own in returns.items():
        step, lengths = paths[code].step, np.rint(own.spans * DAY).astype(np.int64)
        gap = lengths > max(_SHORTEST_GAP, 1.5 * step)
        share = own.spans[gap].sum() / own.spans.sum()
        is_daily = gap.sum() >= max(_FEWEST_GAPS, own.spans.sum() / 2)
        if (
            step >= DAY
            or share < _LEAST_GAP_SHARE
            or not is_daily
            or (~gap).sum() < _FEWEST_RETURNS
        ):
            continue
        inside = Returns(own.ends[~gap], own.moves[~gap], own.spans[~gap], own.weights[~gap])
        times = _usual_time(own.ends[gap]), _usual_time(own.ends[gap] - lengths[gap])
        volatilities = (round(each.volatility().value, 4) for each in (own, inside))
        # Counted over whole cycles, since the last day has its hours and no gap after them.
        cycles = slice(*np.flatnonzero(gap)[[0, -1]])
        hours = round(24 * np.average(~gap[cycles], weights=own.spans[cycles]), 1)
        rows.append((code, hours, *(times if all(times) else ("", "")), *volatilities))
    return pd.DataFrame(rows, columns=_COLUMNS)


def hours_warnings(table: pd.DataFrame) -> list[str]:
    """Say how rates for part of the day became a whole day's volatility, once for each session."""
    warnings = []
    for (start, end), rows in table.groupby(["from", "to"], sort=False):
        first = rows.iloc[0]
        when = f", from {start} to {end}" if start else ""
        warnings.append(
            f"The rates of {listed(rows['currency'], 4)} cover about {first['hours_a_day']:.0f} "
            f"hours a day{when}. The volatility is for all 24, since the move across each gap "
            f"counts in full: {first['volatility']:.1f} bps/√day for {first['currency']}. Those "
            f"hours alone, scaled to 24, give {first['volatility_in_hours']:.1f}. If you hold risk "
            "only then, and take no profile by the hour, put that in the market instead."
        )
    return warnings


def _usual_time(times: Microseconds) -> str:
    """Return the commonest time of day, if most are within summer time's hour of it."""
    minutes = times % DAY // MINUTE
    usual, day = int(np.bincount(minutes).argmax()), DAY // MINUTE
    apart = np.abs((minutes - usual + day // 2) % day - day // 2)
    return f"{usual // 60:02}:{usual % 60:02}" if (apart <= 65).mean() > 0.8 else ""
