"""The conventions of currencies and pairs. `currencies.toml` holds them, with their sources."""

import tomllib
from pathlib import Path
from typing import Any

CONVENTIONS: dict[str, Any] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_ROWS = CONVENTIONS["currencies"]

ALL_CODES = frozenset([*_ROWS, *CONVENTIONS["other"]["codes"].split()])
CODES_BY_NAME: dict[str, str] = {
    name: code for code, row in _ROWS.items() for name in row.get("names", ())
}
PER_USD_RANGES = {
    code: (float(row["range"][0]), float(row["range"][1]))
    for code, row in _ROWS.items()
    if "range" in row
}
