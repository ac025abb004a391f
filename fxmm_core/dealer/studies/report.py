"""What a study found, with all that is needed to find it again."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fxmm_core.dealer.market.assumed import assumed_warnings
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.support.files import write_text
from fxmm_core.support.records import plain_tables
from fxmm_core.version import __version__

FORMAT = 1  # of a saved file


@dataclass(frozen=True, eq=False)
class Report:
    """A study's result. `tables` are DataFrames, `table` is the first, and `facts` are the rest.

    `market` and `arguments` reproduce it, in the same release.
    """

    study: str
    market: Market
    arguments: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]
    facts: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        warnings = dict.fromkeys([*self.warnings, *assumed_warnings(self.market.assumed)])
        object.__setattr__(self, "warnings", tuple(warnings))

    @property
    def table(self) -> pd.DataFrame:
        return next(iter(self.tables.values()))

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, as the command prints them with `--json`."""
        run = {name: self.arguments[name] for name in ("seconds", "seed") if name in self.arguments}
        notes = {"version": __version__, "warnings": list(self.warnings)}
        return plain_tables(self.tables) | dict(self.facts) | run | notes

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result with its market, seed and version, for `fxmm rerun`."""
        write_text(path, saved_text([self]))

    def __repr__(self) -> str:
        return "\n".join(
            [
                f"<Report of {self.study}; tables: {', '.join(self.tables)}>",
                *(f"{name}: {value}" for name, value in self.facts.items()),
                repr(self.table),
                *(f"Warning: {warning}" for warning in self.warnings),
            ]
        )


def saved_text(reports: Iterable[Report]) -> str:
    studies = [
        {
            "study": report.study,
            "arguments": dict(report.arguments),
            "market": market_to_toml(report.market),
            "result": report.to_dict(),
        }
        for report in reports
    ]
    saved = {"format": FORMAT, "version": __version__, "studies": studies}
    return json.dumps(saved, indent=1, allow_nan=False) + "\n"
