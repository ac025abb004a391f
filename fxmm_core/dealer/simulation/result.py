"""What a simulation measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.support.records import plain_tables
from fxmm_core.version import __version__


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
    hit_ratio: float | None = None
    time_outside_region: float | None = None
    worst_drawdown: float | None = None
    risk_decay_seconds: float | None = None
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `fxmm simulate --json` prints them."""
        values = {
            name: value.to_dict() if isinstance(value, pd.Series) else value
            for name, value in vars(self).items()
            if name != "tables"
        }
        notes = {"version": __version__, "warnings": list(self.warnings)}
        return values | plain_tables(self.tables) | notes

    def __repr__(self) -> str:
        return "\n".join(
            [
                f"<SimulationResult of {self.seconds:,.0f} s, seed {self.seed}, per day>",
                self.per_day.to_string(float_format="{:,.0f}".format),
                f"internalization {self.internalization:.1%}",
                *(f"Warning: {warning}" for warning in self.warnings),
            ]
        )


def summary(
    outcome: Outcome, seed: int, warnings: tuple[str, ...], is_strategy: bool = False
) -> SimulationResult:
    """Return a result with the daily means and no tables."""
    if not outcome["trades"]:
        remedy = "Simulate for longer."
        if is_strategy:
            remedy = "Check that markup returns bps, since None declines, or simulate for longer."
        warnings += (f"No client dealt in this run, so it says little. {remedy}",)
    varies = outcome.market.hours_differ
    if varies and abs(outcome.days - round(outcome.days)) > 0.02 * outcome.days:
        warnings += (
            "This run covers part of a day, so its daily figures lean towards the hours that it "
            "saw. Simulate whole days.",
        )
    currencies = list(outcome.market.currencies)
    return SimulationResult(
        seconds=outcome.seconds,
        seed=seed,
        per_day=pd.Series(outcome.per_day, name="per_day"),
        inventory_mean=pd.Series(outcome.inventory_mean, currencies, name="inventory_mean"),
        inventory_sd=pd.Series(outcome.inventory_sd, currencies, name="inventory_sd"),
        expected_pnl_margin=outcome.margin("expected_pnl"),
        warnings=warnings,
        internalization=outcome["internalization"],
        hit_ratio=outcome["hit_ratio"],
        time_outside_region=outcome["time_outside_region"],
    )
