"""The result of a calibration."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.records import plain_tables
from fxmm_core.version import __version__

PROFILE_OF = {"rates": "volatility", "flow": "flow"}  # the part of the day that each kind measures


@dataclass(frozen=True, eq=False)
class Calibration:
    """Measured values: `facts` shaped as in a market file, and `tables` as DataFrames by name."""

    kind: str  # "rates" or "flow"
    facts: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]
    warnings: tuple[str, ...] = ()
    question: Ambiguity | None = None  # that held a profile back; it is among the warnings too

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as the command prints them with `--json`."""
        notes = {"version": __version__, "warnings": list(self.warnings)}
        return plain_tables(self.tables) | dict(self.facts) | notes
