"""What stands out in a history: its jumps and breaks, and an outline small enough to draw."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates import clock
from fxmm_core.calibration.rates.cleaning import robust_sigma
from fxmm_core.calibration.rates.crossing import CrossedSeries
from fxmm_core.calibration.rates.history import stamp_text
from fxmm_core.calibration.rates.returns import BREAK, Returns
from fxmm_core.conventions.units import BPS
from fxmm_core.support.errors import listed

_JUMP_SIGMAS = 8  # usual moves, in a jump that is listed
_SMALLEST_JUMP = {"intraday": 0.005, "daily": 0.02}  # in the rate's logarithm
_MOST_JUMPS = 5  # of one currency
_OUTLINE_POINTS = 600
_COLUMNS = ["currency", "time", "move", "sigmas", "value", "volatility_without"]


def find_jumps(paths: Mapping[str, CrossedSeries], returns: Mapping[str, Returns]) -> pd.DataFrame:
    """Tabulate jumps, the largest first. `move` is the relative change in the currency's value."""
    rows = []
    for code, own in returns.items():
        path, moves = paths[code], own.moves[:, 0]
        scaled = np.abs(moves) / np.sqrt(np.maximum(own.spans, np.median(own.spans)))
        sigma = robust_sigma(scaled)
        floor = _SMALLEST_JUMP["daily" if path.step >= clock.DAY else "intraday"]
        large = np.flatnonzero((scaled > _JUMP_SIGMAS * sigma) & (np.abs(moves) > floor))
        for at in large[np.argsort(-scaled[large])][:_MOST_JUMPS]:
            others = np.arange(len(own)) != at
            rest = Returns(
                own.ends[others], own.moves[others], own.spans[others], own.weights[others]
            )
            without = float(np.sqrt(rest.covariance()[0, 0])) / BPS
            value = path.values[np.searchsorted(path.times, own.ends[at])]
            time = stamp_text(own.ends[at], path.step)
            rows.append((code, time, np.expm1(moves[at]), scaled[at] / sigma, value, without))
    return pd.DataFrame(sorted(rows, key=lambda row: -row[3]), columns=_COLUMNS)


def jump_warnings(jumps: pd.DataFrame) -> list[str]:
    cases = [
        f"{code} {move:+.1%} on {time}"
        for code, move, time in zip(jumps["currency"], jumps["move"], jumps["time"], strict=True)
    ]
    text = "Jumps are kept, since the rate stayed where it landed: {}. --start can leave one out."
    return [text.format(listed(cases, 4))] if cases else []


def break_warnings(paths: Mapping[str, CrossedSeries]) -> list[str]:
    cases = [
        f"{code} on {stamp_text(path.times[at + 1], path.step)}"
        for code, path in paths.items()
        for at in np.flatnonzero(np.abs(np.diff(np.log(path.values))) > BREAK)[:4]
    ]
    text = "A rate changes over fourfold, which is taken as a change of unit and not a return: {}."
    return [text.format(listed(cases, 3))] if cases else []


def outline(paths: Mapping[str, CrossedSeries]) -> pd.DataFrame:
    """Sample each currency evenly for a chart. `after_hole` marks where a line should break."""
    parts = []
    for code, path in paths.items():
        count = len(path.times)
        rows = np.linspace(0, count - 1, min(count, _OUTLINE_POINTS)).round().astype(int)
        holes = clock.is_hole(clock.trading_days(path.times, path.step), path.step)
        passed = np.append(0, np.cumsum(holes))[rows]
        columns = {"time": path.times[rows].view("M8[us]"), "value": path.values[rows]}
        after_hole = np.diff(passed, prepend=0) > 0
        parts.append(pd.DataFrame({"currency": code, **columns, "after_hole": after_hole}))
    return pd.concat(parts, ignore_index=True)
