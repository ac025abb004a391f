"""What one part of the review found."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd


@dataclass(frozen=True, eq=False)
class Findings:
    """Figures and tables, which `|` joins. A table named "sample_…" stays out of JSON.

    `left_out` maps a part of the review to the sentence that says why it is missing.
    """

    facts: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    left_out: dict[str, str] = field(default_factory=dict)

    def __or__(self, other: "Findings") -> Self:
        return replace(
            self,
            facts=self.facts | other.facts,
            tables=self.tables | other.tables,
            warnings=tuple(dict.fromkeys(self.warnings + other.warnings)),
            left_out=self.left_out | other.left_out,
        )
