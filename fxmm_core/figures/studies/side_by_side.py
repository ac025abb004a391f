"""What the change from one market to another does to quotes, bands, P&L and risk."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from fxmm_core.dealer.solvers.own_desk import DESK_KEY, DESK_NAME
from fxmm_core.dealer.studies.contenders import OPTIMAL
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.side_by_side import SIDES
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet
from fxmm_core.figures.common.text import fixed, plain, rounded, with_margin
from fxmm_core.figures.studies.metrics import METRICS, OBJECTIVE, Metric, run_length

Row = dict[Any, Any]


def side_by_side_board(report: Report) -> Board:
    panels = {
        "results": Panel("P&L and risk", _results(report)),
        "quotes": Panel("Quotes", _quotes(report)),
        "bands": Panel("Hedging bands", _bands(report)),
    }
    return Board(panels=panels)


def _results(report: Report) -> Sheet:
    table, facts = report.tables["results"], report.facts
    rows, (first, second) = table.to_dict("records"), facts["references"]

    def label(row: Row) -> str:
        metric = METRICS[row["measure"]]
        title = metric.title(first if first == second else "").replace("  ", " ").replace("( ", "(")
        return f"{DESK_NAME}: {title}" if row["policy"] == DESK_KEY else title

    def cell(row: Row, column: str, reference: str = "") -> str:
        metric = METRICS[row["measure"]]
        unit = f" {reference}" if first != second and metric.unit != "%" else ""
        return GAP if pd.isna(row[column]) else _interval(row, column, metric) + unit

    columns = {"Measure": [label(row) for row in rows]}
    for side, reference in zip(SIDES, (first, second), strict=True):
        columns[facts[side]] = [cell(row, side, reference) for row in rows]
    columns["Change"] = [cell(row, "change") for row in rows]
    if first == second:
        model = {row["measure"]: row for row in rows if row["policy"] == OPTIMAL}
        effects = (_effect(model[key], first) for key in ("expected_pnl", "risk"))
        lead = "From {} to {}, expected P&L {}, and risk {}.".format(
            *(facts[side] for side in SIDES), *effects
        )
    else:
        lead = f"One counts in {first} and the other in {second}, so no amounts are subtracted."
    paired = "" if facts["paired"] else " As the flows differ, a change's is the sum of the two."
    caption = (
        f"{lead} Each market trades on its own policy for {run_length(report)}. Each ± is a 95% "
        f"interval.{paired} {OBJECTIVE.replace('this γ', 'its own γ')}"
    )
    return Sheet(columns, caption, lambda: table, strong_rows=(0, 1))


def _interval(row: Row, column: str, metric: Metric) -> str:
    value, margin = (metric.scale * row[key] for key in (column, f"{column}_margin"))
    return with_margin(value, margin, signed=column == "change") if value or margin else "0"


def _effect(row: Row, reference: str) -> str:
    change, margin = row["change"], row["change_margin"]
    if change == margin == 0:
        return "stays the same"
    if abs(change) <= margin:
        return f"shows no clear change (±{rounded(margin, 2)} {reference} a day)"
    verb = "rises" if change > 0 else "falls"
    return f"{verb} by {with_margin(abs(change), margin)} {reference} a day"


def _quotes(report: Report) -> Sheet:
    table = report.tables["quotes"]
    rows = table.to_dict("records")
    columns = {"Pair": table["pair"].tolist(), "Tier": table["tier"].tolist()}
    for title, key, decimals in (
        ("Spread (bps)", "spread", 3),
        ("Lean (bps)", "lean", 3),
        ("Skew (bps per M)", "skew_per_m", 4),
    ):
        if key != "lean" or table.filter(like="lean_").abs().ge(5e-4).to_numpy().any():
            form = partial(_figure, key, decimals)
            columns[title] = [_from_to(row, form) for row in rows]
    sizes = " → ".join(dict.fromkeys(map(plain, report.facts["sizes"])))
    caption = f"{_heading(report)} The model's, for the smallest size ({sizes} M) on a flat book."
    return Sheet(columns, caption, lambda: table, text_columns=2)


def _bands(report: Report) -> Sheet:
    table = report.tables["bands"]
    bands = [_from_to(row, _band) for row in table.to_dict("records")]
    money = " → ".join(dict.fromkeys(report.facts["references"]))
    caption = f"{_heading(report)} The model hedges outside the band, with nothing else held."
    return Sheet(
        {"Pair": table["pair"].tolist(), f"Band (M {money})": bands}, caption, lambda: table
    )


def _heading(report: Report) -> str:
    facts = report.facts
    time = f", at {facts['time']} by each one's clock" if facts["time"] else ""
    return f"{facts['first']} → {facts['second']}{time}."


def _from_to(row: Row, form: Callable[[Row, str], str]) -> str:
    """Write "first → second", with a dash for a market that lacks the row, or one if both agree."""
    texts = (form(row, side) if row["in"] in ("both", side) else GAP for side in SIDES)
    return " → ".join(dict.fromkeys(texts))


def _figure(key: str, decimals: int, row: Row, side: str) -> str:
    return fixed(row[f"{key}_{side}"], decimals)


def _band(row: Row, side: str) -> str:
    edges: tuple[float, float] = row[f"hedge_below_{side}"], row[f"hedge_above_{side}"]
    if all(map(pd.isna, edges)):
        return "never hedges"
    if not any(edges):
        return "always hedges"
    low, high = ("no end" if pd.isna(edge) else rounded(edge, signed=True) for edge in edges)
    return f"±{high[1:]}" if low == f"−{high[1:]}" else f"{low} to {high}"
