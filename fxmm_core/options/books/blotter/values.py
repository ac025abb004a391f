"""The choices of the options for reading a file of trades."""

from fxmm_core.options.books.blotter.format import DATE_ORDERS, NOTIONAL_UNITS, POINTS, SIDES_OF

__all__ = ["DATE_ORDERS", "NOTIONAL_UNITS", "POINTS", "SIDES_OF"]
