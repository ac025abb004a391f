"""One triangle across dates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from fxmm_core.options.triangle.fit import TriangleFit
from fxmm_core.options.triangle.market import Triangle
from fxmm_core.support.errors import InputError
from fxmm_core.support.records import plain_tables

MOST_DAYS = 300
_STACKED = ("atm", "slices")


@dataclass(frozen=True, eq=False, repr=False)
class TriangleDays:
    fits: tuple[TriangleFit, ...]  # in order of date

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The table `days`, with a row for each date, and the fits' own tables stacked by date."""
        crosses = [
            fit.smiles[fit.smiles["pair"] == fit.triangle.pairs[2].name] for fit in self.fits
        ]
        stacks = {name: [fit.tables[name] for fit in self.fits] for name in _STACKED}
        dates = [fit.triangle.date for fit in self.fits]
        return {"days": pd.DataFrame([fit.facts for fit in self.fits])} | {
            name: pd.concat(parts, keys=dates, names=["date"])
            .reset_index("date")
            .reset_index(drop=True)
            for name, parts in (stacks | {"smiles": crosses}).items()
        }

    @property
    def max_cross_error_bps(self) -> float:
        return max(fit.max_cross_error_bps for fit in self.fits)

    @property
    def admissible(self) -> bool:
        return all(fit.admissible for fit in self.fits)

    @property
    def warnings(self) -> list[str]:
        return [f"{fit.triangle.date}: {text}" for fit in self.fits for text in fit.warnings]

    def to_dict(self) -> dict[str, Any]:
        """Return plain values, with the last date's correlation and the worst date's error."""
        summary = {
            "implied_correlation": self.fits[-1].implied_correlation,
            "max_cross_error_bps": self.max_cross_error_bps,
            "admissible": self.admissible,
        }
        return summary | plain_tables(self.tables) | {"warnings": self.warnings}

    def __repr__(self) -> str:
        return f"<TriangleDays; tables: {', '.join(self.tables)}>\n{self.tables['days']!r}"


def require_days(triangles: Sequence[Triangle]) -> list[Triangle]:
    """Check that the triangles make one batch, and sort them by date."""
    if not 1 <= len(triangles) <= MOST_DAYS:
        raise InputError(f"A batch has {len(triangles)} files. Give 1 to {MOST_DAYS}.")
    for each in triangles:
        if each.pairs != triangles[0].pairs:
            own, first = (", ".join(p.name for p in x.pairs) for x in (each, triangles[0]))
            raise InputError(
                f"The file of {each.date} has {own}, and that of {triangles[0].date} has {first}. "
                "A batch needs the same pairs in the same order: run other triangles apart."
            )
    date, count = Counter(each.date for each in triangles).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} files are dated {date}. Keep one, or correct their dates.")
    return sorted(triangles, key=lambda each: each.date)
