"""One rate from the two columns of its bid and its ask."""

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.columns import RateColumn
from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import shown

_WIDEST_SPREAD = 0.25  # wider than for banknotes
_RECIPROCAL_ERROR = 0.01


def usable_sides(
    place: str, sides: dict[RateColumn, Floats]
) -> tuple[dict[RateColumn, Floats], list[str]]:
    """Return the columns that may be averaged, with a warning if one is the other's reciprocal."""
    if len(sides) == 1:
        return sides, []
    (one, first), (other, second) = sides.items()
    both = np.flatnonzero((first > 0) & (second > 0))
    if not len(sample := both[:: len(both) // 1000 + 1]):
        return sides, []
    logs = np.log([first[sample], second[sample]])
    product, ratio = logs[0] + logs[1], logs[0] - logs[1]
    # One of them may be for 100 units.
    error = np.median(np.abs(product - np.log(10) * np.round(product / np.log(10))))
    names = f"{place}: Columns {one.at + 1} and {other.at + 1}"
    if error < min(_RECIPROCAL_ERROR, np.median(np.abs(ratio))) and product.std() <= ratio.std():
        is_plain = abs(np.median(product)) < 1
        kept = other if is_plain and np.median(ratio) < 0 else one  # the larger has more digits
        warning = f"{names} are one rate both ways round, so only {shown(kept.name)} is used."
        return {kept: sides[kept]}, [warning]
    if np.median(np.abs(ratio)) > _WIDEST_SPREAD:
        choices = {str(e.at + 1): f"about {np.median(sides[e][sample]):.5g}" for e in sides}
        raise Ambiguity(f"{names} are too far apart to be a bid and an ask.", "column", choices)
    return sides, []


def mid_of(sides: list[Floats]) -> Floats:
    """Average bid and ask, carrying forward a side that a tick file leaves blank if unchanged."""
    if len(sides) == 1:
        return sides[0]
    bid, ask = sides
    if (lone := np.isnan(bid) != np.isnan(ask)).mean() > 0.05:
        bid, ask = (np.where(lone, pd.Series(side).ffill(limit=50), side) for side in sides)
    return np.where(np.minimum(bid, ask) <= 0, 0, bid / 2 + ask / 2)
