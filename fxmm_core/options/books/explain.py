"""Why a book's value changed between two markets."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.valuation import Holdings, Marks, greeks, values

Amount = TypeVar("Amount", float, Floats)

CROSS_TERMS = ("vanna", "volga")
PARTS = (
    "new_trades",
    "delta",
    "gamma",
    "vega",
    "theta",
    "domestic_rho",
    "foreign_rho",
    *CROSS_TERMS,
    "hedging_cost",
    "unexplained",
)


def explain_moves(holdings: Holdings, before: Marks, after: Marks) -> dict[str, Floats]:
    """Split each held trade's change in value into parts that sum to it.

    Each part is an opening Greek times a move. Theta is a revaluation in which only the dates move.
    """
    risk = greeks(holdings, before)
    spot, vol = after.spot - before.spot, after.vols - before.vols
    aged = replace(before, years=after.years, accrual=after.accrual)
    parts = {
        "delta": risk["delta"] * spot,
        "gamma": risk["gamma"] * spot**2 / 2,
        "vega": risk["vega"] * vol,
        "theta": values(holdings, aged) - risk["value"],
        "domestic_rho": risk["domestic_rho"] * (after.domestic_rate - before.domestic_rate),
        "foreign_rho": risk["foreign_rho"] * (after.foreign_rate - before.foreign_rate),
        "vanna": risk["vanna"] * spot * vol,
        "volga": risk["volga"] * vol**2 / 2,
    }
    change = values(holdings, after) - risk["value"]
    return parts | {"unexplained": change - sum(parts.values())}


def without_cross_terms(parts: Mapping[str, Amount]) -> dict[str, Amount]:
    """Fold vanna and volga back into what is unexplained."""
    kept = {name: amount for name, amount in parts.items() if name not in CROSS_TERMS}
    return kept | {"unexplained": parts["unexplained"] + parts["vanna"] + parts["volga"]}
