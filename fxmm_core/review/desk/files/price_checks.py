"""Checks that a blotter's prices and mids are what their headers say."""

import numpy as np
import pandas as pd

from fxmm_core.calibration.rates.clock import DAY, Microseconds
from fxmm_core.conventions.currencies import PER_USD_RANGES
from fxmm_core.conventions.quoting import rough_per_usd
from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.categories import mapped
from fxmm_core.parsing.reading import Reading
from fxmm_core.review.desk.files.notes import Notes
from fxmm_core.review.desk.mids import Mids

_INSPECTED = 20_000  # rows


def right_way_up(
    reading: Reading,
    pairs: pd.Categorical,
    times: Microseconds,
    prices: Floats,
    own_mids: Floats,
    mids: Mids,
    notes: Notes,
) -> tuple[Floats, Floats]:
    """Invert the prices and mids of a pair whose level shows that they are of its inverse."""
    turned = []
    for values, what in ((prices, "prices"), (own_mids, "mids")):
        sample = np.flatnonzero(values > 0)
        sample = sample[:: len(sample) // 5000 + 1]
        inverse = set()
        for code, pair in enumerate(pairs.categories):
            if not len(rows := sample[pairs.codes[sample] == code]):
                continue
            if mids.route(pair):
                usual, slack = mids.at(pair, times[rows]), 0.01
            elif {pair[:3], pair[3:]} <= {*PER_USD_RANGES, "USD"}:
                usual, slack = np.array(rough_per_usd(pair[3:]) / rough_per_usd(pair[:3])), 1.5
            else:
                continue
            upright, inverted = (
                np.median(np.abs(np.log(values[rows] * usual**n))) for n in (-1, 1)
            )
            if upright > 5 * inverted + slack:
                inverse.add(pair)
                notes.corrections.append(
                    f"{reading.table.name}: The {what} of {pair} are upside down, and are "
                    f"inverted. Sides and base amounts are still read as of {pair[:3]}."
                )
        if inverse:
            with np.errstate(divide="ignore"):
                turned.append(
                    np.where(mapped(pairs, inverse.__contains__, bool), 1 / values, values)
                )
        else:
            turned.append(values)
    return turned[0], turned[1]


def without_false_mids(trades: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """Set aside a column of mids that holds a rate for the day, or the price again."""
    some = trades.loc[trades["mid"].notna(), ["time", "pair", "price", "mid"]][:_INSPECTED]
    by_day = some.groupby(["pair", some["time"] // DAY], observed=True)
    days = by_day[["mid", "price"]].nunique().query("price >= 5")
    if len(days) and (days["mid"] == 1).mean() > 0.8:
        cause = "stay the same all day"
    elif len(some) >= 20 and (some["mid"] == some["price"]).all():
        cause = "are its prices again"
    else:
        return trades
    notes.warnings.append(f"{name}: Its mids {cause}, so they are not used.")
    return trades.assign(mid=np.nan)
