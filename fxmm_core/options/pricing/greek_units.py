"""The Greeks as a dealer reads them."""

from typing import Any, TypeVar

Amount = TypeVar("Amount", bound=Any)  # a number, an array or a series

# A Greek's name, its scale on the screen, and the unit that results.
GREEKS = {
    "delta": ("Delta", 1, "{base}"),
    "forward_delta": ("Forward delta", 1, "{base}"),
    "premium_adjusted_delta": ("Premium-adjusted delta", 1, "{base}"),
    "premium_adjusted_forward_delta": ("Premium-adjusted forward delta", 1, "{base}"),
    "gamma": ("Gamma", 0.01, "{base} for 1% of spot"),
    "vega": ("Vega", 0.01, "{quote} a vol point"),
    "theta": ("Theta", 1 / 365, "{quote} a day"),
    "domestic_rho": ("Rho, quote currency", 0.01, "{quote} a point of rate"),
    "foreign_rho": ("Rho, base currency", 0.01, "{quote} a point of rate"),
    "vanna": ("Vanna", 0.01, "{base} of delta a vol point"),
    "volga": ("Volga", 1e-4, "{quote} of vega a vol point"),
}


def in_dealer_units(greek: str, value: Amount, spot: Any) -> Amount:
    """Scale a Greek from its derivative to the unit in `GREEKS`."""
    scaled: Amount = value * GREEKS[greek][1] * (spot if greek == "gamma" else 1)
    return scaled
