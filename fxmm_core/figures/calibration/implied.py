"""Implied vols and correlations beside those of the dealer's market."""

from fxmm_core.calibration.implied import Implied
from fxmm_core.conventions.units import TRADING_DAYS_A_YEAR
from fxmm_core.figures.common.board import GAP, Sheet
from fxmm_core.figures.common.text import fixed

_MOST_LINES = 8
_COLUMNS = {"historical": "In the market now", "implied": "Implied", "sent": "Sent"}


def handover_sheet(found: Implied, market: str) -> Sheet:
    caption = (
        f"The {found.tenor} ATM vols, beside the values in the dashboard's market “{market}”. "
        f"Each currency is valued in {found.reference}, so a sign may differ from the majors' as "
        f"quoted. A year has {TRADING_DAYS_A_YEAR} trading days."
    )
    columns = {"Parameter": [_name(key) for key in found.table["key"]]}
    columns |= {label: _values(found, name) for name, label in _COLUMNS.items()}
    if columns["Sent"] == columns["Implied"]:
        del columns["Sent"]
    return Sheet(columns, " ".join([caption, *found.notes]), lambda: found.table)


def announcement(found: Implied, triangle: str) -> str:
    changes = zip(
        found.table["key"], _values(found, "sent"), _values(found, "historical"), strict=True
    )
    lines = [
        f"{_name(k)}: {new}" + f", was {old}" * (old not in (GAP, new)) for k, new, old in changes
    ]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = ["More correlations moved: see their sliders."]
    return "\n".join([f"Implied by the {found.tenor} options on {triangle}.", *lines])


def _name(key: str) -> str:
    family, _, codes = key.partition(".")
    return f"{codes} vol (bps/√day)" if family == "vol" else f"{codes[:3]}–{codes[3:]} correlation"


def _values(found: Implied, column: str) -> list[str]:
    return [
        GAP if value != value else fixed(value, 1 if key.startswith("vol") else 3)
        for key, value in zip(found.table["key"], found.table[column], strict=True)
    ]
