"""Each trade's strike or all-in rate, from whichever columns give it."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.blotter.cells import Blotter, Texts
from fxmm_core.options.books.blotter.format import POINTS
from fxmm_core.parsing.categories import mapped
from fxmm_core.parsing.cells import Flags
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import located, shown

_LARGEST = 1e15
_LEAST_PIPS = 0.05  # points that are all smaller may be differences of rates


def pip_sizes(pairs: Texts) -> Floats:
    return mapped(
        pd.Categorical(pairs),
        lambda name: pip_size(CurrencyPair.parse(name)) if name else np.nan,
        float,
    )


def read_strikes(blotter: Blotter, pairs: Texts, kinds: Texts, is_option: Flags) -> Floats:
    """Return each option's strike, and each forward's rate or else its spot plus points."""
    rate = "all_in_rate" if blotter.find("all_in_rate") else "rate"
    names, points = ("strike", rate, "spot", "points"), blotter.answers.get("points")
    with blotter.needed_in(np.zeros(len(blotter), bool)):  # a cell is judged below, if it is used
        given = {name: np.asarray(blotter.joined(name) != "") for name in names}
        read = {name: blotter.numbers(blotter.find(name)) for name in names}
    by_spot = ~is_option & given["spot"] & ~given[rate] & ~given["strike"]
    by_spot &= given["points"] | (kinds == "spot")
    by_rate = ~by_spot & ((not blotter.find("strike")) | ~is_option & given[rate])
    sources = {"spot": by_spot, rate: by_rate, "strike": ~by_spot & ~by_rate}
    rates = np.select(list(sources.values()), [read[name] for name in sources])
    example = "1,085" if blotter.answers.get("decimal") == "comma" else "1.085"
    for name, rows in sources.items():
        unread = rows & ~((rates > 0) & (rates < _LARGEST))
        blotter.reject(unread, name, f"is not a rate. Write it like {example}.")

    pending = ~is_option & given["points"] & (read["points"] != 0)
    pending &= ~(by_rate & (rate == "all_in_rate"))
    sizes = pip_sizes(pairs)
    gaps = read["points"] * sizes
    pending &= by_spot | ~(np.abs(read["spot"] + gaps - rates) < np.minimum(sizes, abs(gaps)) / 2)
    ambiguous = pending & (rates != read["spot"]) & blotter.sound
    if points is None and ambiguous.any():
        title = shown(blotter.title("rate" if by_rate[ambiguous.argmax()] else "strike"))
        cause = f"{title} may or may not include {shown(blotter.title('points'))}."
        with located(blotter.name):
            raise Ambiguity(cause, "points", POINTS)
    added = pending & by_spot if points == "included" else pending
    _check_points(blotter, added, read["points"])
    return np.where(added, rates + gaps, rates)


def _check_points(blotter: Blotter, added: Flags, points: Floats) -> None:
    blotter.reject(added & np.isnan(points), "points", "is not in pips. Write it like 55.")
    if not (np.abs(points[added]) >= _LEAST_PIPS).any():
        blotter.reject(added, "points", "may not be in pips. Give an All-in rate column.")
    if added.any():
        title = shown(blotter.title("points"))
        blotter.warnings.append(f"{title} is added to the rate, as pips of each pair.")
