"""Rates written with so few decimals that rounding passes for volatility."""

from collections.abc import Sequence

import numpy as np

from fxmm_core.calibration.rates import clock
from fxmm_core.calibration.rates.cleaning import CleanedSeries
from fxmm_core.support.errors import listed

_NOTABLE_SHARE = 0.1  # of the variance, which is 5% of the volatility
_FEWEST_MOVES, _MOST_MOVES = 20, 5000


def rounding_warnings(series: Sequence[CleanedSeries]) -> list[str]:
    cases = []
    for each in series:
        tick, share = _rounding(each)
        if share > _NOTABLE_SHARE:
            effect = "unreliable"
            if share < 0.7:
                effect = f"about {(1 - share) ** -0.5 - 1:.0%} too high"
            name = f"{each.quotes.orientation.pair.name} in {each.quotes.file}"
            cases.append(f"{name} is rounded to {tick:g}, so its volatility is {effect}")
    remedy = "Rounding weakens correlations too. Export the rates with more decimals."
    return [f"{listed(cases, 3)}. {remedy}"] if cases else []


def _rounding(series: CleanedSeries) -> tuple[float, float]:
    """Return the last decimal place in use, and the share of the variance that it explains."""
    # Returns are taken over five minutes at least.
    values = series.values[:: max(1, 5 * clock.MINUTE // max(series.step, 1))][-_MOST_MOVES:]
    moves = np.diff(np.log(values))
    if np.count_nonzero(moves) < 3 or len(moves) < _FEWEST_MOVES:
        return 0, 0
    for decimals in range(9):
        if np.allclose(values, values.round(decimals), rtol=1e-12, atol=0):
            tick = 10.0**-decimals
            # Each end of a return has a uniform error, of variance tick² / 12.
            return tick, float(np.mean((tick / values) ** 2) / 6 / np.mean(moves**2))
    return 0, 0
