"""A rate history as it was read, and the volatilities and correlations measured from it."""

import numpy as np
import pandas as pd

from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.quoting import market_pair
from fxmm_core.conventions.units import TRADING_DAYS_A_YEAR
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import MOST_ROWS, Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.chart import Chart, Style, Theme, Trace
from fxmm_core.figures.common.text import fixed, percent, plain
from fxmm_core.support.errors import listed

_MAJORS = ("EUR", "GBP", "JPY", "CHF", "USD", "AUD", "CAD", "NZD", "SEK", "NOK")
_MOST_LINES, _MOST_CORRELATED, _MOST_JUMPS = 8, 10, 12


def rates_board(calibration: Calibration, theme: Theme) -> Board:
    tables = calibration.tables
    panels = {
        "volatilities": Panel("Volatilities", _volatilities(calibration)),
        "history": Panel("History", _history(calibration, theme)),
    }
    if len(tables["correlation_intervals"]):
        panels["correlations"] = Panel("Correlations", _correlations(calibration))
    panels["series"] = Panel("How it was read", _series(tables["series"]))
    if len(tables["dropped"]):
        panels["dropped"] = Panel("Rows left out", _dropped(tables["dropped"]))
    if len(tables["jumps"]):
        panels["jumps"] = Panel("Jumps", _jumps(tables["jumps"]))
    return Board(_tiles(calibration), panels)


def _tiles(calibration: Calibration) -> list[Tile]:
    measured, series = calibration.tables["volatilities"], calibration.tables["series"]
    weighting = [
        text.format(plain(days), "day" if days == 1 else "days")
        for key, text in (("window", "last {} trading {}"), ("half_life", "half-life {} {}"))
        if (days := calibration.facts.get(key))
    ]
    period = f"{measured['start'].min()[:10]} to {measured['end'].max()[:10]}"
    left_out = f"{series['dropped'].sum():,} left out"
    return [
        Tile("Currencies", str(len(measured)), detail=f"against {calibration.facts['reference']}"),
        Tile("Period", period, detail=", ".join([*series["frequency"].unique()[:3], *weighting])),
        Tile("Rates read", f"{series['rows'].sum():,}", detail=left_out),
    ]


def _count(value: float) -> str:
    return fixed(value, 0)


def _intervals(table: pd.DataFrame, decimals: int) -> list[str]:
    ends = zip(table["low"], table["high"], strict=True)
    return [f"{fixed(low, decimals)} to {fixed(high, decimals)}" for low, high in ends]


def _main_currencies(calibration: Calibration, most: int) -> list[str]:
    codes = list(calibration.facts["volatility"])
    ranked = [code for code in _MAJORS if code in codes] + [c for c in codes if c not in _MAJORS]
    return codes if len(codes) <= most else ranked[:most]


def _volatilities(calibration: Calibration) -> Sheet:
    table, reference = calibration.tables["volatilities"], calibration.facts["reference"]
    annual = table["volatility"] * TRADING_DAYS_A_YEAR**0.5 / 1e4
    columns = {
        "Currency": table["currency"].tolist(),
        "From": table["from"].tolist(),
        "bps/√day": cells(table["volatility"], lambda value: fixed(value, 1)),
        "95% interval": _intervals(table, 1),
        "A year": cells(annual, lambda value: percent(value, 1)),
        "Returns": cells(table["returns"], _count),
    }
    top = table.iloc[int(table["volatility"].argmax())]
    moves = f"moves most against {reference}," if len(table) > 1 else f"moves against {reference}"
    caption = (
        f"{top['currency']} {moves} by about {fixed(top['volatility'], 0)} bps in a trading day."
    )
    if len(hours := calibration.tables["hours"].set_index("currency")):
        own = hours.reindex(table["currency"])
        columns["Hours a day"] = cells(own["hours_a_day"], lambda value: fixed(value, 0))
        columns["In those hours"] = cells(own["volatility_in_hours"], lambda v: fixed(v, 1))
        caption += " That is for all 24 hours, with the moves across the gaps in the rates."
    return Sheet(columns, caption, lambda: table, text_columns=2)


def _correlations(calibration: Calibration) -> Sheet:
    """List a few correlations with their intervals, or show many as a matrix."""
    table = calibration.tables["correlation_intervals"]
    caption = f"Of the currencies' values in {calibration.facts['reference']}."
    if len(table) <= 15:
        columns = {
            "Currencies": [f"{pair[:3]}, {pair[3:]}" for pair in table["pair"]],
            "Correlation": cells(table["correlation"], lambda value: fixed(value, 2)),
            "95% interval": _intervals(table, 2),
            "Returns": cells(table["returns"], _count),
        }
        return Sheet(columns, caption, lambda: table)
    known = calibration.facts["correlations"]
    codes = _main_currencies(calibration, _MOST_CORRELATED)
    columns = {"Currency": codes} | {
        one: [fixed(known.get(one + other, known.get(other + one, 1)), 2) for other in codes]
        for one in codes
    }
    caption += f" The CSV and the JSON hold all {len(table):,}, with their intervals."
    return Sheet(columns, caption, lambda: table)


def _series(table: pd.DataFrame) -> Sheet:
    rows = table.head(MOST_ROWS)
    one_file = table["file"].nunique() == 1
    columns = ({} if one_file else {"File": rows["file"].tolist()}) | {
        "Column": [name if len(name) <= 32 else name[:31] + "…" for name in rows["column"]],
        "Read as": rows["orientation"].tolist(),
        "Frequency": rows["frequency"].tolist(),
        "From": rows["start"].tolist(),
        "To": rows["end"].tolist(),
        "Rows": cells(rows["rows"], _count),
        "Left out": cells(rows["dropped"], _count),
    }
    caption = f"{table['file'][0]}. " if one_file else ""
    caption += f"The pair comes from {listed(table['named_by'].unique(), 4)}."
    if dates := [text for text in table["dates"].unique() if text]:
        caption += f" Dates: {'; '.join(dates)}."
    return Sheet(columns, caption, lambda: table, text_columns=len(columns) - 2)


def _dropped(table: pd.DataFrame) -> Sheet:
    reasons = [rows for _, rows in table.groupby("reason", sort=False)]
    columns = {
        "Why": [rows["reason"].iloc[0].capitalize() for rows in reasons],
        "Pairs": [listed(rows["pair"].unique(), 3) for rows in reasons],
        "Rows": [_count(rows["rows"].sum()) for rows in reasons],
        "First at line": [_count(rows["first_line"].iloc[0]) for rows in reasons],
    }
    caption = "A row counts once for each pair that loses it. The line is that of the first pair."
    return Sheet(columns, caption, lambda: table, text_columns=2)


def _jumps(table: pd.DataFrame) -> Sheet:
    rows = table.head(_MOST_JUMPS)
    columns = {
        "Currency": rows["currency"].tolist(),
        "When": rows["time"].tolist(),
        "Move": cells(rows["move"], lambda move: f"{fixed(100 * move, 1, signed=True)}%"),
        "Usual moves": cells(rows["sigmas"], _count),
        "bps/√day without it": cells(rows["volatility_without"], lambda value: fixed(value, 1)),
    }
    caption = "These count in the volatility, since the rate stayed where it landed."
    return Sheet(columns, caption, lambda: table, text_columns=2)


def _history(calibration: Calibration, theme: Theme) -> Chart:
    outline, jumps = calibration.tables["sample_history"], calibration.tables["jumps"]
    codes, reference = _main_currencies(calibration, _MOST_LINES), calibration.facts["reference"]
    pairs = [market_pair(code, reference).name for code in codes]
    colours = Style.for_pairs(pairs, theme).of_currencies(codes, reference)
    data, changes = [], {}
    for code in codes:
        rows, own = outline[outline["currency"] == code], jumps[jumps["currency"] == code]
        first = rows["value"].iloc[0]
        changes[code] = rows["value"].iloc[-1] / first - 1
        data.append(_line(code, rows, colours[code]))
        data += [_rings(code, own, first, colours[code])] if len(own) else []
    furthest = max(changes, key=lambda code: abs(changes[code]))
    caption = (
        f"{furthest} {'gained' if changes[furthest] >= 0 else 'lost'} "
        f"{percent(abs(changes[furthest]), 1)} against {reference} over the period."
    )
    if len(data) > len(codes):
        caption += " Rings mark jumps."
    x_axis = chart.free_axis("Date", type="date")
    y_axis = chart.free_axis(f"Value in {reference} (first = 100)")
    return Chart(data, chart.layout(theme, x_axis, y_axis), caption, lambda: outline)


def _line(code: str, rows: pd.DataFrame, colour: str) -> Trace:
    times = rows["time"].to_numpy().astype("M8[ms]").astype(float)  # as a date axis takes them
    values, holes = rows["value"].to_numpy(), np.flatnonzero(rows["after_hole"])
    x, y = np.insert(times, holes, times[holes]), np.insert(100 * values / values[0], holes, np.nan)
    hover = f"{code} %{{y:.1f}}, %{{x}}<extra></extra>"
    return chart.line(x, y.round(3), colour, 1.5, name=code, legendgroup=code, hovertemplate=hover)


def _rings(code: str, jumps: pd.DataFrame, first: float, colour: str) -> Trace:
    return chart.dots(
        pd.to_datetime(jumps["time"]).to_numpy().astype("M8[ms]").astype(float),
        100 * jumps["value"].to_numpy() / first,
        {"symbol": "circle-open", "size": 12, "color": colour, "line": {"width": 2}},
        legendgroup=code,
        customdata=chart.points(jumps["move"].to_numpy()),
        hovertemplate=f"{code} jumps %{{customdata:+.1%}}, %{{x}}<extra></extra>",
    )
