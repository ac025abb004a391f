"""What a simulation measured, as daily means."""

from dataclasses import dataclass
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False)
class SimulationResult:
    """Money is in units of the reference currency; volumes and inventories are in M of it.

    `expected_pnl_margin` is the half-width of a 95% interval for the daily expected P&L, or None
    for a run too short to tell.
    """

    seconds: float
    seed: int
    per_day: pd.Series
    internalization: float
    inventory_mean: pd.Series
    inventory_sd: pd.Series
    expected_pnl_margin: float | None
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `fxmm simulate --json` prints them."""
        return {
            name: value.to_dict() if isinstance(value, pd.Series) else value
            for name, value in vars(self).items()
        } | {"warnings": list(self.warnings)}

    def __repr__(self) -> str:
        return "\n".join(
            [
                f"<SimulationResult of {self.seconds:,.0f} s, seed {self.seed}, per day>",
                self.per_day.to_string(float_format="{:,.0f}".format),
                f"internalization {self.internalization:.1%}",
                *(f"Warning: {warning}" for warning in self.warnings),
            ]
        )
