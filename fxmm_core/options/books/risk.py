"""A book's Greeks and scenarios, in the units that a dealer reads."""

from collections.abc import Mapping

import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.valuation import SPOT_MOVES, VOL_MOVES
from fxmm_core.options.pricing import greek_units

_NAMES = ("value", "delta", "gamma", "vega", "theta", "domestic_rho", "foreign_rho")
_UNSCALED = ("value", "theta")  # a book's theta is already for a day


def in_dealer_units(greeks: Mapping[str, Floats], spot: float) -> dict[str, Floats]:
    """Scale Greeks to the pricer's units. Delta and gamma are amounts of the base currency."""
    return {
        name: greeks[name]
        if name in _UNSCALED
        else greek_units.in_dealer_units(name, greeks[name], spot)
        for name in _NAMES
    }


def scenario_table(grid: Floats) -> pd.DataFrame:
    """List a grid of P&L by vol move and spot move, with a row for each scenario."""
    moves = pd.MultiIndex.from_product([VOL_MOVES, SPOT_MOVES], names=["vol_move", "spot_move"])
    return pd.DataFrame({"pnl": grid.ravel()}, moves).reset_index()
