"""Numbers as a dealer reads them, and users' text kept as text."""

import html
import math

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def rounded(value: float, digits: int = 3, *, signed: bool = False) -> str:
    """To a few significant digits, with separators and a true minus sign."""
    value = float(f"{value:.{digits}g}")
    if abs(value) < 5e-5:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return fixed(value, max(0, min(decimals, 4)), signed=signed)


def fixed(value: float, decimals: int, *, signed: bool = False) -> str:
    return f"{value:{'+' if signed else ''}z,.{decimals}f}".replace("-", "−")


def plain(value: float) -> str:
    """A number that the user chose, in full."""
    return f"{value:zg}".replace("-", "−")


def literal(text: str) -> str:
    """Text that Plotly shows as it is, and reads neither as markup nor as a template."""
    return html.escape(text, quote=False).replace("%", "&#37;")


def to_csv(table: pd.DataFrame) -> str:
    """CSV in which no text cell can run as a spreadsheet formula."""

    def defused(cell: object) -> object:
        risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        return f"'{cell}" if risky else cell

    safe = table.rename(columns=defused)
    for column in safe.select_dtypes(exclude="number"):
        safe[column] = safe[column].map(defused)
    return safe.to_csv(index=False, float_format="%.10g")
