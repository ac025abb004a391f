"""What was paid for each new option, from an amount, a percentage or pips."""

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.blotter import values, words
from fxmm_core.options.books.blotter.cells import Blotter, Cells, Flags, map_cells
from fxmm_core.options.books.blotter.columns import units_in
from fxmm_core.options.books.blotter.rates import pip_sizes

_LEAST_PREMIUM = 1e-6  # of the notional's worth; less is a price for one unit
_REMEDY = "Give the whole amount, in the pair's second currency."


def read_premiums(
    blotter: Blotter,
    pairs: Cells,
    needed: Flags,
    notionals: Floats,
    strikes: Floats,
    dealt_in_quote: Flags,
    decimal: str,
) -> dict[str, Floats]:
    """Return what was paid in each currency. The buyer pays, whatever sign the file gives."""
    parsed = values.read_amounts(blotter, "premium", decimal, needed)
    amounts = np.abs(parsed.values) * np.nan_to_num(parsed.scales, nan=1.0)
    blotter.add_fault(
        needed & np.isnan(amounts), "premium", f"leaves a new option no premium. {_REMEDY}"
    )
    unit_texts = parsed.own_units + "|" + units_in(blotter.title("premium"))
    for at in blotter.columns.get("premium_currency", []):
        unit_texts = unit_texts + "|" + blotter.column(at)
    forms, units, joint = map_cells(unit_texts, words.premium_unit).T
    is_share, is_pips = forms == "%", forms == "PIPS"
    in_base, in_quote = (values.is_in(units, pairs, leg) for leg in ("BASE", "QUOTE"))
    known = (forms != "?") & (in_base | in_quote | (units == ""))
    known &= ~(is_pips & in_base) & ((forms == "") | np.isnan(parsed.scales))
    # A percentage beside the other currency may be of the notional, and only paid in that one.
    known &= ~(is_share & (joint == "") & np.where(dealt_in_quote, in_base, in_quote))
    problem = "is not clearly an amount of either currency, a % of one, or pips of the second."
    blotter.add_fault(needed & ~known, "premium", f"{problem} {_REMEDY}")

    in_base |= is_share & (units == "") & ~dealt_in_quote
    sizes, worths = np.abs(notionals), np.abs(notionals * strikes)
    shares = np.where(in_base, sizes, worths) / 100
    amounts = amounts * np.select([is_share, is_pips], [shares, sizes * pip_sizes(pairs)], 1.0)
    tiny = (amounts > 0) & (amounts < _LEAST_PREMIUM * np.where(in_base, sizes, worths))
    blotter.add_fault(needed & tiny, "premium", f"looks like a price, not an amount. {_REMEDY}")
    if (needed & is_share & (units == "") & blotter.valid).any():
        blotter.warnings.append("A premium in % is of the notional, and in its currency.")
    paid = np.where(needed, np.sign(notionals) * amounts, 0.0)
    return {"paid_in_base": paid * in_base, "paid_in_quote": paid * ~in_base}
