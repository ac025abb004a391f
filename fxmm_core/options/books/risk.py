"""A book's Greeks and scenarios, in the units that a dealer reads."""

from collections.abc import Mapping

import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.valuation import SPOT_MOVES, VOL_MOVES
from fxmm_core.options.pricing.greek_units import GREEKS


def in_dealer_units(greeks: Mapping[str, Floats], spot: float) -> dict[str, Floats]:
    """Scale Greeks to the pricer's units. Delta and gamma are amounts of the base currency."""
    scales = {name: GREEKS[name][1] for name in ("vega", "domestic_rho", "foreign_rho")}
    scaled = {name: greeks[name] * scale for name, scale in scales.items()}
    scaled["gamma"] = greeks["gamma"] * spot * GREEKS["gamma"][1]
    names = ("value", "delta", "gamma", "vega", "theta", "domestic_rho", "foreign_rho")
    return {name: scaled.get(name, greeks[name]) for name in names}


def scenario_table(grid: Floats) -> pd.DataFrame:
    """List a grid of P&L by vol move and spot move, with a row for each scenario."""
    moves = pd.MultiIndex.from_product([VOL_MOVES, SPOT_MOVES], names=["vol_move", "spot_move"])
    return pd.DataFrame({"pnl": grid.ravel()}, moves).reset_index()
