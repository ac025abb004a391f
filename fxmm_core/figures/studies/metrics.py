"""The names and units of what a simulation measures."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from fxmm_core.conventions.units import SECONDS_PER_DAY, Floats
from fxmm_core.dealer.studies.frontier import DailyLimit
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import BREACHED, cells
from fxmm_core.figures.common.text import fixed, plain, rounded, short, with_margin

OBJECTIVE = "The objective is expected P&L less the charge for risk at this γ."


@dataclass(frozen=True)
class Metric:
    """A column of a study's table, with its name and unit for display."""

    key: str
    name: str
    unit: str  # with {} for the reference currency

    @property
    def scale(self) -> float:
        return 100 if self.unit == "%" else 1

    def title(self, reference: str) -> str:
        return f"{self.name} ({self.unit.format(reference)})"

    def axis(self, reference: str, **extra: Any) -> dict[str, Any]:
        ticks = "" if self.unit == "%" else "~s"
        return chart.free_axis(self.title(reference), tickformat=ticks, **extra)

    def values(self, table: pd.DataFrame, suffix: str = "") -> Floats:
        return self.scale * table[self.key + suffix].to_numpy(float)

    def text(self, value: float) -> str:
        return f"{fixed(100 * value, 1)}%" if self.unit == "%" else rounded(value)

    def cells(self, table: pd.DataFrame) -> list[str]:
        return cells(table[self.key], self.text)

    def intervals(self, table: pd.DataFrame) -> list[str]:
        pairs = zip(self.values(table), self.values(table, "_margin"), strict=True)
        return [with_margin(*pair) + "%" * (self.unit == "%") for pair in pairs]


_MONEY, _VOLUME = "{} a day", "M {} a day"
METRICS = {
    metric.key: metric
    for metric in (
        Metric("expected_pnl", "Expected P&L", _MONEY),
        Metric("risk", "Risk", _MONEY),
        Metric("objective", "Objective", _MONEY),
        Metric("internalization", "Internalization", "%"),
        Metric("var", "99% normal VaR", _MONEY),
        Metric("client_volume", "Client volume", _VOLUME),
        Metric("hedge_volume", "Hedge volume", _VOLUME),
        Metric("trades", "Client trades", "a day"),
        Metric("fees", "Spread earned", _MONEY),
        Metric("markout", "Markout", _MONEY),
        Metric("hedge_cost", "Hedging cost", _MONEY),
        Metric("impact", "Market impact", _MONEY),
        Metric("drift", "Drift", _MONEY),
        Metric("close_cost", "Cost at the close", _MONEY),
        Metric("hit_ratio", "Hit ratio", "%"),
        Metric("time_outside_region", "Time outside the region", "%"),
    )
}


def metric_columns(table: pd.DataFrame, *keys: str) -> dict[str, list[str]]:
    return {METRICS[key].name: METRICS[key].cells(table) for key in keys}


def markout_if_any(table: pd.DataFrame) -> list[str]:
    """Return the markout's key among those of a table's columns to show, unless it is all zero."""
    return ["markout"] if table["markout"].any() else []


def intervals(table: pd.DataFrame, column: str, *, signed: bool = False) -> list[str]:
    """Format a column as "value ± margin", taking the margins from `<column>_margin`."""
    pairs = zip(table[column], table[f"{column}_margin"], strict=True)
    return [with_margin(value, margin, signed=signed) for value, margin in pairs]


def limit_name(limit: DailyLimit) -> str:
    return "Risk" if limit.confidence is None else f"{plain(100 * limit.confidence)}% VaR"


def against_limit(
    limit: DailyLimit, table: pd.DataFrame, names: list[str], reference: str
) -> tuple[dict[str, list[str]], str]:
    """Return columns that set each row against the limit, and a sentence on which breach it."""
    levels, measure = limit.levels(table), limit_name(limit)
    breaches = (levels > limit.amount).tolist()
    columns = {} if limit.confidence is None else {measure: cells(levels, rounded)}
    columns["Limit"] = [BREACHED if breach else "Within" for breach in breaches]
    over = [f"“{name}”" for name, breach in zip(names, breaches, strict=True) if breach]
    yours = f"your limit of {fixed(limit.amount, 0)} {reference} a day"
    if not over:
        return columns, f"{measure} is within {yours} in every row."
    where = "in every row" if all(breaches) else f"under {', '.join(over)}"
    return columns, f"{measure} breaches {yours} {where}."


def run_length(report: Report) -> str:
    days = report.arguments["seconds"] / SECONDS_PER_DAY
    return f"{short(days)} {'day' if days == 1 else 'days'}"
