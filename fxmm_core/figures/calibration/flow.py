"""Calibrated client flow: how the log was read, the fill curves, the rates and the tiers."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fxmm_core.calibration.result import Calibration
from fxmm_core.conventions.intervals import Z95
from fxmm_core.dealer.policy.clients import fill_probability
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import MOST_ROWS, Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.chart import Chart, Style, Theme
from fxmm_core.figures.common.text import fixed, literal, percent, plain, rounded, short
from fxmm_core.support.errors import InputError, shown, suggestion

_SOURCES = {"own": "Its own", "pair": "Its pair", "log": "Other pairs"}
_MOST_CLIENTS, _LONGEST_NAME = 40, 40


def flow_board(calibration: Calibration, theme: Theme, pair: str | None = None) -> Board:
    """Draw calibrated flow. The chart and the rates are for `pair`, or else for the busiest."""
    tables, money = calibration.tables, calibration.facts["reference"]
    pair = _chosen_pair(tables["rates"], pair)
    panels = {}
    if "summary" in tables:
        panels["reading"] = Panel("How it was read", _summary(tables["summary"], money))
    elif len(tables["reading"]):
        panels["reading"] = Panel("How it was read", _reading(tables["reading"]))
    if len(tables.get("dropped", ())):
        panels["dropped"] = Panel("Rows dropped", _dropped(tables["dropped"]))
    panels["fits"] = Panel("Fill curves", _fits(tables["fits"]))
    panels["hit_ratios"] = Panel(f"Hit ratios in {pair}", _hit_ratios(calibration, pair, theme))
    panels["rates"] = Panel(f"Requests a day in {pair}", _rates(tables["rates"], pair, money))
    if "clients" in tables:
        panels["clients"] = Panel("Client tiers", _clients(tables["clients"]))
    return Board(_tiles(calibration), panels)


def _chosen_pair(rates: pd.DataFrame, pair: str | None) -> str:
    busy = (rates["intensity_bid"] + rates["intensity_ask"]).groupby(rates["pair"]).sum()
    if pair is not None and pair not in busy.index:
        raise InputError(f"The data has no pair {shown(pair)}. {suggestion(pair, busy.index)}")
    return pair or str(busy.idxmax())


def _tiles(calibration: Calibration) -> list[Tile]:
    facts, fits = calibration.facts, calibration.tables["fits"]
    money = f"M {facts['reference']}"
    tiles = [
        Tile("Pairs", str(fits["pair"].nunique())),
        Tile("Tiers", str(fits["tier"].nunique())),
        _sizes_tile(facts["sizes"], money),
    ]
    if "requests" not in fits:
        volume = calibration.tables["summary"]["volume"].sum()
        return [Tile("Volume", rounded(volume), f"{money} a day"), *tiles]
    requests = fits["requests"].sum()
    dealt = f"{percent(fits['fills'].sum() / requests)} dealt"
    open_days = Tile("Open days", short(facts["open_days"]))
    return [Tile("Requests", fixed(requests, 0), "", dealt), open_days, *tiles]


def _sizes_tile(sizes: list[float], money: str) -> Tile:
    """Show the ladder, as a range if it is too long for a tile."""
    ladder = ", ".join(map(plain, sizes))
    if len(ladder) <= 9:
        return Tile("Sizes", ladder, money)
    detail = ladder if len(ladder) <= 24 else f"{len(sizes)} sizes"
    return Tile("Sizes", f"{plain(min(sizes))}–{plain(max(sizes))}", money, detail)


def _names(values: pd.Series) -> list[str]:
    """Shorten users' names, and replace control characters, which would reach a terminal."""
    names = ("".join(c if c.isprintable() else "?" for c in name) for name in values)
    return [
        name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…" for name in names
    ]


def _with_errors(rows: pd.DataFrame, column: str, form: Callable[[float], str]) -> list[str]:
    if f"{column}_error" not in rows:
        return cells(rows[column], form)
    both = zip(rows[column], rows[f"{column}_error"], strict=True)
    return [f"{form(value)} ± {rounded(error, 2)}" for value, error in both]


def _overflow_note(table: pd.DataFrame, most: int = MOST_ROWS) -> str:
    return f" The CSV has all {len(table):,} rows." if len(table) > most else ""


def _reading(table: pd.DataFrame) -> Sheet:
    rows, several = table.head(MOST_ROWS), table["file"].nunique() > 1
    columns = {"File": _names(rows["file"])} if several else {}
    columns |= {"Item": rows["item"].str.capitalize().tolist(), "Read as": rows["value"].tolist()}
    caption = f"What was taken from {'each file' if several else _names(rows['file'])[0]}."
    return Sheet(columns, caption + _overflow_note(table), lambda: table, len(columns))


def _summary(table: pd.DataFrame, money: str) -> Sheet:
    rows = table.head(MOST_ROWS)
    columns = {
        "Pair": rows["pair"].tolist(),
        **({"Tier": rows["tier"].tolist()} if table["tier"].nunique() > 1 else {}),
        f"Volume (M {money} a day)": cells(rows["volume"], rounded),
        "Spread (bps)": cells(rows["spread"], plain),
        "Hit ratio": cells(rows["hit_ratio"], lambda share: percent(share, 1)),
    }
    caption = "The volume is what clients dealt, and the spread runs from bid to ask."
    return Sheet(columns, caption + _overflow_note(table), lambda: table, len(columns) - 3)


def _dropped(table: pd.DataFrame) -> Sheet:
    rows = table.head(MOST_ROWS)
    columns = {
        "File": _names(rows["file"]),
        "Why": rows["reason"].tolist(),
        "Rows": cells(rows["rows"], lambda count: fixed(count, 0)),
        "First at line": cells(rows["first_line"], str),
    }
    caption = "These rows count neither as requests nor toward the fill curves."
    return Sheet(columns, caption + _overflow_note(table), lambda: table, 2)


def _fits(table: pd.DataFrame) -> Sheet:
    rows = table.head(MOST_ROWS)
    columns = {"Pair": rows["pair"].tolist(), "Tier": _names(rows["tier"])}
    caption = "A client deals with probability 1 / (1 + exp(α + β·markup))."
    if "source" in table:
        columns["β from"] = rows["source"].map(_SOURCES).tolist()
        columns["Requests"] = cells(rows["requests"], lambda count: fixed(count, 0))
        columns["Hit ratio"] = cells(rows["fills"] / rows["requests"], percent)
        caption += " ± is one standard error."
        if borrowed := (table["source"] != "own").sum():
            caption += f" β is borrowed in {borrowed} of {len(table)} rows."
    columns["α"] = _with_errors(rows, "alpha", lambda alpha: fixed(alpha, 2))
    columns["β (per bps)"] = _with_errors(rows, "beta", rounded)
    return Sheet(columns, caption + _overflow_note(table), lambda: table, 2 + ("source" in table))


def _rates(table: pd.DataFrame, pair: str, money: str) -> Sheet:
    own = table[table["pair"] == pair]
    rows = own.head(MOST_ROWS)
    columns = {
        "Tier": _names(rows["tier"]),
        f"Size (M {money})": cells(rows["size"], plain),
        "On the bid": _with_errors(rows, "intensity_bid", rounded),
        "On the ask": _with_errors(rows, "intensity_ask", rounded),
    }
    bid, ask = (rounded(own[f"intensity_{side}"].sum()) for side in ("bid", "ask"))
    caption = f"Each open day, clients ask {bid} times for your bid and {ask} times for your ask."
    if "sides" in own and (thin := (own["sides"] != "own").sum()):
        caption += f" In {thin} thin rows, the split between the sides is borrowed."
    return Sheet(columns, f"{caption} The CSV and the JSON have every pair.", lambda: table)


def _clients(table: pd.DataFrame) -> Sheet:
    rows = table.loc[table["requests"].nlargest(_MOST_CLIENTS).index.sort_values()]
    columns = {
        "Client": _names(rows["client"]),
        "Tier": rows["tier"].tolist(),
        "Requests": cells(rows["requests"], lambda count: fixed(count, 0)),
        "Hit ratio": cells(rows["hit_ratio"], percent),
        "Certainty": cells(rows["certainty"], percent),
    }
    sizes = ", ".join(f"{n:,} in {tier}" for tier, n in table.groupby("tier").size().items())
    caption = f"Clients by their fill curves: {sizes}. T1 is the most sensitive to price."
    if len(table) > len(rows):
        caption += " These are the busiest." + _overflow_note(table, _MOST_CLIENTS)
    return Sheet(columns, caption, lambda: table, 2)


def _hit_ratios(calibration: Calibration, pair: str, theme: Theme) -> Chart:
    fits, table = calibration.tables["fits"], _observations(calibration)
    observed = table[table["pair"] == pair]
    colours = Style(theme, {}).of_tiers(sorted(set(fits["tier"])))
    data = []
    for fit in fits[fits["pair"] == pair].to_dict("records"):
        tier, alpha, beta = fit["tier"], fit["alpha"], fit["beta"]
        own = observed[observed["tier"] == tier]
        reach = [*own["markup"]] or [-alpha / beta]
        markup = np.linspace(min(reach) - 1 / beta, max(reach) + 1 / beta, 60)
        curve = 100 * fill_probability(alpha, beta, markup)
        label = {"name": literal(tier), "legendgroup": literal(tier)}
        data.append(chart.line(markup, curve, colours[tier], 2, **label))
        data.append(_dots(own, tier, colours[tier]))
    x_axis = chart.free_axis("Markup (bps)")
    layout = chart.layout(theme, x_axis, chart.free_axis("Hit ratio (%)", range=[0, 100]))
    return Chart(data, layout, _fit_caption(observed, pair), lambda: table)


def _observations(calibration: Calibration) -> pd.DataFrame:
    if "hit_ratios" in calibration.tables:
        return calibration.tables["hit_ratios"]
    typed = calibration.tables["summary"]
    points = calibration.tables["fits"][["pair", "tier"]]
    return points.assign(markup=typed["spread"] / 2, observed=typed["hit_ratio"])


def _dots(rows: pd.DataFrame, tier: str, colour: str) -> chart.Trace:
    trace = chart.dots(
        rows["markup"].to_numpy(float),
        100 * rows["observed"].to_numpy(float),
        {"color": colour, "size": 7},
        legendgroup=literal(tier),
        hovertemplate=f"{literal(tier)}: %{{y:.1f}}% at %{{x:.3~r}} bps<extra></extra>",
    )
    if "observed_error" in rows:
        margins = 100 * Z95 * rows["observed_error"].to_numpy(float)
        trace["error_y"] = chart.error_bars(margins, colour)
    return trace


def _fit_caption(observed: pd.DataFrame, pair: str) -> str:
    if "fitted" not in observed:
        return f"The dot is half your spread and your hit ratio in {pair}. The slope is assumed."
    gaps = (observed["observed"] - observed["fitted"]).abs()
    within = (gaps <= Z95 * observed["observed_error"]).sum()
    return (
        f"Dots are the hit ratios observed in {pair}, and lines are the fitted curves. "
        f"The fit is within the 95% bars of {within} of {len(observed)} dots."
    )
