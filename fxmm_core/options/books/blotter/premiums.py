"""What was paid for each new option, from an amount, a percentage or pips."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.blotter import words
from fxmm_core.options.books.blotter.cells import Blotter, Texts, is_in
from fxmm_core.options.books.blotter.notionals import LARGEST
from fxmm_core.options.books.blotter.rates import pip_sizes
from fxmm_core.parsing.categories import mapped
from fxmm_core.parsing.cells import Flags

_LEAST_PREMIUM = 1e-6  # of the notional's worth; less is a price for one unit
_REMEDY = "Give the whole amount, in the pair's second currency."


def read_premiums(
    blotter: Blotter,
    pairs: Texts,
    needed: Flags,
    notionals: Floats,
    strikes: Floats,
    dealt_in_quote: Flags,
) -> dict[str, Floats]:
    """Return what was paid in each currency. The buyer pays, whatever sign the file gives."""
    field = blotter.find("premium")
    with blotter.needed_in(needed):
        parsed = blotter.quantities(field)
        stated = np.asarray(blotter.joined("premium_currency", "|"), object)
    amounts = np.where(np.abs(parsed.values) < LARGEST, np.abs(parsed.values), np.nan)
    amounts *= np.nan_to_num(parsed.scales, nan=1.0)
    blotter.reject(
        needed & np.isnan(amounts), "premium", f"leaves a new option no premium. {_REMEDY}"
    )
    header = f"{field.heading.unit} {field.heading.currency}" if field else ""
    unit_texts = np.asarray(parsed.units, object) + f"|{header}|" + stated
    forms, units, joint = mapped(pd.Categorical(unit_texts), words.premium_unit).T
    is_share, is_pips = forms == "%", forms == "PIPS"
    in_base, in_quote = (is_in(units, pairs, leg) for leg in ("base", "quote"))
    known = (forms != "?") & (in_base | in_quote | (units == ""))
    known &= ~(is_pips & in_base) & ((forms == "") | np.isnan(parsed.scales))
    # A percentage beside the other currency may be of the notional, and only paid in that one.
    known &= ~(is_share & (joint == "") & np.where(dealt_in_quote, in_base, in_quote))
    problem = "is not clearly an amount of either currency, a % of one, or pips of the second."
    blotter.reject(needed & ~known, "premium", f"{problem} {_REMEDY}")

    in_base |= is_share & (units == "") & ~dealt_in_quote
    sizes, worths = np.abs(notionals), np.abs(notionals * strikes)
    shares = np.where(in_base, sizes, worths) / 100
    amounts = amounts * np.select([is_share, is_pips], [shares, sizes * pip_sizes(pairs)], 1.0)
    tiny = (amounts > 0) & (amounts < _LEAST_PREMIUM * np.where(in_base, sizes, worths))
    blotter.reject(needed & tiny, "premium", f"looks like a price, not an amount. {_REMEDY}")
    if (needed & is_share & (units == "") & blotter.sound).any():
        blotter.warnings.append("A premium in % is of the notional, and in its currency.")
    paid = np.where(needed, np.sign(notionals) * amounts, 0.0)
    return {"paid_in_base": paid * in_base, "paid_in_quote": paid * ~in_base}
