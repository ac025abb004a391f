"""Implied vols and correlations beside those of the dealer's market."""

from math import isnan

from fxmm_core.calibration.implied import ImpliedValues
from fxmm_core.conventions.units import TRADING_DAYS_A_YEAR
from fxmm_core.figures.common.board import GAP, Sheet
from fxmm_core.figures.common.text import fixed

_MOST_LINES = 8
_COLUMNS = {"historical": "In the market now", "implied": "Implied", "sent": "Sent"}


def handover_sheet(implied: ImpliedValues, market: str) -> Sheet:
    caption = (
        f"The {implied.tenor} ATM vols, beside the values in the dashboard's market “{market}”. "
        f"Each currency is valued in {implied.reference}, so a sign may differ from the majors' as "
        f"quoted. A year has {TRADING_DAYS_A_YEAR} trading days."
    )
    columns = {"Parameter": [_name(key) for key in implied.table["key"]]}
    columns |= {label: _values(implied, name) for name, label in _COLUMNS.items()}
    if columns["Sent"] == columns["Implied"]:
        del columns["Sent"]
    return Sheet(columns, " ".join([caption, *implied.notes]), lambda: implied.table)


def announcement(implied: ImpliedValues, triangle: str) -> str:
    lines, sent, historical = [], _values(implied, "sent"), _values(implied, "historical")
    for key, new, old in zip(implied.table["key"], sent, historical, strict=True):
        was = "" if old in (GAP, new) else f", was {old}"
        lines.append(f"{_name(key)}: {new}{was}")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = ["More correlations moved: see their sliders."]
    return "\n".join([f"Implied by the {implied.tenor} options on {triangle}.", *lines])


def _name(key: str) -> str:
    family, _, codes = key.partition(".")
    return f"{codes} vol (bps/√day)" if family == "vol" else f"{codes[:3]}–{codes[3:]} correlation"


def _values(implied: ImpliedValues, column: str) -> list[str]:
    return [
        GAP if isnan(value) else fixed(value, 1 if key.startswith("vol") else 3)
        for key, value in zip(implied.table["key"], implied.table[column], strict=True)
    ]
