"""A replay: P&L, drawdown and inventory through the calendar, beside the baselines."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.dealer.solvers.baselines import NAMES
from fxmm_core.dealer.studies.contenders import OPTIMAL, policy_name
from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.chart import Chart, Theme, Trace
from fxmm_core.figures.common.text import percent, rounded, short
from fxmm_core.figures.studies.metrics import metric_columns
from fxmm_core.figures.studies.policies import contenders_standing, looks

_LEGEND_RANKS = {key: rank for rank, key in enumerate([OPTIMAL, *NAMES], 1)}
_TOTALS = {
    "pnl": "P&L",
    "trading_pnl": "Trading",
    "markout": "After markouts of",
    "price_pnl": "Price moves",
    "worst_drawdown": "Drawdown",
    "worst_day": "Worst day",
}


def replay_board(report: Report, theme: Theme, currency: str | None = None) -> Board:
    """Draw a replay, with the position in `currency`, or else in the market's first."""
    market = report.market
    code = market.currency_code(currency) if currency else market.currencies[0]
    return Board(
        _tiles(report),
        {
            "pnl": Panel("P&L", _pnl(report, theme)),
            "drawdown": Panel("Drawdown", _drawdown(report, theme)),
            "inventory": Panel(f"{code} position", _inventory(report, theme, code)),
            "policies": Panel("Policies", _policies(report)),
            "assumptions": Panel("What this assumes", _assumptions(report)),
        },
    )


def warnings_board(warnings: Sequence[str]) -> Board:
    """List the warnings that calibrating gave, for a page to show below the result."""
    table = pd.DataFrame({"warning": warnings})
    caption = "These concern the market that was measured before the split."
    sheet = Sheet({"Warning": list(warnings)}, caption, lambda: table, wraps=True)
    return Board(panels={"calibration": Panel("Warnings from calibrating", sheet)})


def _tiles(report: Report) -> list[Tile]:
    model, reference, period = report.table.iloc[0], report.market.reference, report.facts["period"]
    logged = report.facts["requests"] == "logged"
    dates = f"{period['start']} to {period['end']}"
    position = f"Largest position {rounded(model['largest_position'])} M"
    answers = "The log settles the rest" if logged else "The requests are simulated"
    return [
        Tile(
            "Replayed",
            short(period["open_days"]),
            "open day" + "s" * (short(period["open_days"]) != "1"),
            dates,
        ),
        Tile(
            "P&L",
            rounded(model["pnl"]),
            reference,
            f"{_signed(model['price_pnl'])} from price moves",
        ),
        Tile("Worst drawdown", rounded(model["worst_drawdown"]), reference, position),
        Tile(
            "From invented prices", _signed(model["bridge_pnl"]), reference, "Between observed ones"
        ),
        Tile("Answers assumed", percent(model["assumed_share"]), detail=answers),
    ]


def _signed(value: float) -> str:
    return rounded(value, signed=True)


def _by_policy(table: pd.DataFrame, theme: Theme) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Yield each policy's key, colour and rows. The model comes last, to be drawn on top."""
    for key, look in reversed(looks(table["policy"], theme).items()):
        yield key, look.colour, table[table["policy"] == key]


def _line(key: str, colour: str, times: list[str], values: Any, unit: str) -> Trace:
    name, form = policy_name(key), ".3~r" if unit == "M" else ",.0f"
    return chart.line(
        np.zeros(0),
        np.asarray(values),
        colour,
        1.6 if key == OPTIMAL else 1.1,
        name=name,
        legendgroup=key,
        legendrank=_LEGEND_RANKS.get(key, len(_LEGEND_RANKS) + 1),
        hovertemplate=f"{name}: %{{y:{form}}} {unit}<br>%{{x|%a %-d %b %Y %H:%M}}<extra></extra>",
    ) | {"x": times}


def _stepped(trace: Trace) -> Trace:
    """Draw a line of extremes as steps, since a slope would suggest trading through a closure."""
    return trace | {"line": trace["line"] | {"shape": "hv"}}


def _from_zero(report: Report, theme: Theme, column: str, sign: int) -> list[Trace]:
    start, reference = report.facts["period"]["start"], report.market.reference
    return [
        _line(key, colour, [start, *rows["time"]], np.append(0, sign * rows[column]), reference)
        for key, colour, rows in _by_policy(report.tables["path"], theme)
    ]


def _layout(theme: Theme, title: str, **y_axis: Any) -> dict[str, Any]:
    axes = chart.free_axis("Date", type="date"), chart.free_axis(title, **y_axis)
    return chart.layout(theme, *axes, margin=chart.margins(62, 136))


def _best_baseline(report: Report, column: str, sign: int) -> tuple[str, float]:
    others = report.table[report.table["policy"].isin(NAMES)]
    best = others.iloc[int((sign * others[column]).argmax())]
    return NAMES[best["policy"]].lower(), best[column]


def _pnl(report: Report, theme: Theme) -> Chart:
    model, reference = report.table.iloc[0], report.market.reference
    name, pnl = _best_baseline(report, "pnl", 1)
    verb = "makes" if model["pnl"] >= 0 else "loses"
    caption = (
        f"The model {verb} {rounded(abs(model['pnl']))} {reference}, "
        f"with {_signed(model['gap_pnl'])} from gaps over closures. The baseline with the most, "
        f"{name}, ends at {rounded(pnl)}."
    )
    layout = _layout(theme, f"P&L so far ({reference})", tickformat="~s")
    data = _from_zero(report, theme, "pnl", 1)
    return Chart(data, layout, caption, lambda: report.tables["path"])


def _drawdown(report: Report, theme: Theme) -> Chart:
    path, reference = report.tables["path"], report.market.reference
    model = path[path["policy"] == OPTIMAL]
    worst = model.iloc[int(model["drawdown"].argmax())]
    name, least = _best_baseline(report, "worst_drawdown", -1)
    caption = (
        f"The model's worst fall from a peak is {rounded(worst['drawdown'])} {reference}, near "
        f"{worst['time'][:10]}. The steadiest baseline, {name}, falls {rounded(least)}."
    )
    layout = _layout(theme, f"Below the peak ({reference})", tickformat="~s")
    data = [_stepped(trace) for trace in _from_zero(report, theme, "drawdown", -1)]
    return Chart(data, layout, caption, lambda: path)


def _inventory(report: Report, theme: Theme, code: str) -> Chart:
    table = report.tables["inventory"]
    table, data = table[table["currency"] == code], []
    for key, colour, rows in _by_policy(table, theme):
        stroke = colour if key == OPTIMAL else chart.faded(colour, 0.75)
        low, high = (_line(key, stroke, [*rows["time"]], rows[end], "M") for end in ("low", "high"))
        band = {"fill": "tonexty", "fillcolor": chart.faded(colour, 0.12)} if key == OPTIMAL else {}
        data += [_stepped(low) | {"showlegend": False}, _stepped(high) | band]
    model = table[table["policy"] == OPTIMAL]
    caption = (
        f"The model's {code} stays between {_signed(model['low'].min())} and "
        f"{_signed(model['high'].max())} M. Each policy's two lines are its shortest and its "
        "longest position since the point before."
    )
    layout = _layout(theme, f"{code} position (M {report.market.reference})")
    return Chart(data, layout, caption, lambda: table)


def _policies(report: Report) -> Sheet:
    table = report.table
    columns = {"Policy": [policy_name(key) for key in table["policy"]]}
    informed = report.market.markout.any()
    shown = {key: name for key, name in _TOTALS.items() if informed or key != "markout"}
    columns |= {name: cells(table[key], rounded) for key, name in shown.items()}
    columns |= metric_columns(table, "risk", "objective", "internalization")
    reference = report.market.reference
    caption = (
        f"{contenders_standing(table, reference)}"
        f"In {reference}, on the same prices and clients. Risk and the objective are "
        "for an open day, which has one day's client flow. Trading is the spread earned less the "
        "costs. Price moves are one draw of luck, so rank policies by the objective."
    )
    return Sheet(columns, caption, lambda: table, strong_rows=[0])


def _assumptions(report: Report) -> Sheet:
    stated = report.facts["assumptions"]
    columns = {"Topic": [topic.title() for topic in stated], "Assumption": list(stated.values())}
    table = pd.DataFrame(stated.items(), columns=["topic", "assumption"])
    caption = "Another seed redraws all that is invented, and keeps all that was observed."
    return Sheet(columns, caption, lambda: table, text_columns=2)
