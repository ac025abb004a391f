"""Each trade's strike or all-in rate, from whichever columns give it."""

import numpy as np

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.blotter import values
from fxmm_core.options.books.blotter.cells import Blotter, Cells, Flags, map_cells
from fxmm_core.options.books.blotter.columns import is_all_in
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import shown

_LEAST_PIPS = 0.05  # points that are all smaller may be differences of rates


def pip_sizes(pairs: Cells) -> Floats:
    return map_cells(
        pairs, lambda name: pip_size(CurrencyPair.parse(name)) if name else np.nan, float
    )


def read_strikes(
    blotter: Blotter, pairs: Cells, kinds: Cells, decimal: str, points: str | None
) -> Floats:
    """Return each option's strike, and each forward's rate or else its spot plus points."""
    is_option = (kinds == "call") | (kinds == "put")
    given = {role: blotter.cells(role) != "" for role in ("strike", "rate", "spot", "points")}
    by_spot = ~is_option & given["spot"] & ~given["rate"] & ~given["strike"]
    by_spot &= given["points"] | (kinds == "spot")
    by_rate = ~by_spot & (("strike" not in blotter.columns) | ~is_option & given["rate"])
    sources = {"spot": by_spot, "rate": by_rate, "strike": ~by_spot & ~by_rate}
    read = {role: values.read_rates(blotter, role, decimal) for role in given}
    rates = np.select(list(sources.values()), [read[role] for role in sources])
    example = "1.085" if decimal == "point" else "1,085"
    for role, rows in sources.items():
        blotter.add_fault(rows & ~(rates > 0), role, f"is not a rate. Write such as {example}.")

    pending = ~is_option & given["points"] & (read["points"] != 0)
    pending &= ~(by_rate & is_all_in(blotter.title("rate")))
    sizes = pip_sizes(pairs)
    gaps = read["points"] * sizes
    pending &= by_spot | ~(np.abs(read["spot"] + gaps - rates) < np.minimum(sizes, abs(gaps)) / 2)
    ambiguous = pending & (rates != read["spot"]) & blotter.valid
    if points is None and ambiguous.any():
        title = shown(blotter.title("rate" if by_rate[ambiguous.argmax()] else "strike"))
        cause = f"{title} may or may not include {shown(blotter.title('points'))}."
        raise Ambiguity(cause, "points", values.POINTS)
    added = pending & by_spot if points == "included" else pending
    _check_points(blotter, added, read["points"])
    return np.where(added, rates + gaps, rates)


def _check_points(blotter: Blotter, added: Flags, points: Floats) -> None:
    blotter.add_fault(added & np.isnan(points), "points", "is not in pips. Write such as 55.")
    if not (np.abs(points[added]) >= _LEAST_PIPS).any():
        blotter.add_fault(added, "points", "may not be in pips. Give an All-in rate column.")
    if added.any():
        title = shown(blotter.title("points"))
        blotter.warnings.append(f"{title} is added to the rate, as pips of each pair.")
