"""Numbers as a dealer reads them, and users' text kept as text."""

import html
import math

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def rounded(value: float, digits: int = 3, *, signed: bool = False) -> str:
    """Format to a few significant digits, with separators and a true minus sign."""
    value = float(f"{value:.{digits}g}")
    if abs(value) < 5e-5:
        return "0"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    return fixed(value, max(0, min(decimals, 4)), signed=signed)


def fixed(value: float, decimals: int, *, signed: bool = False) -> str:
    """Format to a fixed number of decimals. A value that rounds to zero has no sign."""
    sign = "+" if signed and round(value, decimals) else ""
    return f"{value:{sign}z,.{decimals}f}".replace("-", "−")


def money(amount: float, *, signed: bool = True) -> str:
    return fixed(amount, 0, signed=signed)


def short(value: float) -> str:
    """Format to at most three significant digits, with no padding zeros."""
    return f"{float(f'{value:.3g}'):z,g}".replace("-", "−")


def percent(share: float, decimals: int = 0) -> str:
    return f"{fixed(100 * share, decimals)}%"


def duration(seconds: float) -> str:
    if seconds < 600:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def with_margin(value: float, margin: float, *, signed: bool = False) -> str:
    """Format as "value ± margin", to at least the first digit of the margin."""
    size = abs(value) or 1
    digits = math.floor(math.log10(size)) - math.floor(math.log10(margin or size)) + 1
    return f"{rounded(value, max(3, digits), signed=signed)} ± {rounded(margin, 2)}"


def plain(value: float) -> str:
    """Format a number that the user chose, to six significant digits and with no padding."""
    return f"{value:zg}".replace("-", "−")


def literal(text: str) -> str:
    """Escape text, so that Plotly reads it neither as markup nor as a template."""
    return html.escape(text, quote=False).replace("%", "&#37;")


def to_csv(table: pd.DataFrame) -> str:
    """Return a table as CSV, in which no text cell can run as a spreadsheet formula."""

    def defused(cell: object) -> object:
        risky = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        return f"'{cell}" if risky else cell

    safe = table.rename(columns=defused)
    for column in safe.select_dtypes(exclude="number"):
        safe[column] = safe[column].map(defused)
    return safe.to_csv(index=False, float_format="%.10g")
