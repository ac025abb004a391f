"""What every chart shares: its parts, the theme, and the axes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.figures.common.text import literal

Trace = dict[str, Any]

# The paper's pairs keep their colours in every market.
_FIXED_ORDER = "EURUSD GBPUSD EURGBP USDJPY USDCHF EURCHF EURJPY GBPCHF GBPJPY CHFJPY"
_FONT = (
    "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif"
)


@dataclass(frozen=True)
class Theme:
    ink: str
    muted: str
    grid: str
    panel: str
    shade: str
    series: str  # from the colour-blind-safe sets of Okabe and Ito, and of Paul Tol
    overlays: str
    heat: str
    ramp: str  # for lines in an order; every part of it stands out from the panel


LIGHT = Theme(
    ink="#1c2733",
    muted="#5a6775",
    grid="#e8ecf1",
    panel="#ffffff",
    shade="#6f8fb0",
    series="#0072b2 #d55e00 #00916a #b98300 #c2629a #3aa0dc #332288 #882255 #85852b #5a6775",
    overlays="#6a3d9a #c2629a #b98300 #3aa0dc #85852b #882255",
    heat="#fff3c4 #fdc066 #ef7a45 #c03a63 #5b1a78",
    ramp="#cf6f10 #c03a63 #7a2a8f #241663",
)
DARK = Theme(
    ink="#e4e9ef",
    muted="#9aa7b5",
    grid="#263140",
    panel="#171f2a",
    shade="#8fb0d4",
    series="#4aa8e8 #f5853f #2fc69a #f0c43c #e293c3 #99ddff #a99bf0 #ee8899 #bbcc33 #b7c0ca",
    overlays="#b79bf0 #e293c3 #f0c43c #99ddff #bbcc33 #ee8899",
    heat="#2c2250 #6d2478 #c03a63 #f68a3c #fdf0a6",
    ramp="#8f7be8 #e0608c #f68a3c #fdf0a6",
)


@dataclass(frozen=True)
class Style:
    """A theme, with the colour of each pair in a market."""

    theme: Theme
    colours: Mapping[str, str]  # by pair

    @classmethod
    def for_pairs(cls, pairs: Sequence[str], theme: Theme) -> "Style":
        series = theme.series.split()
        fixed = dict(zip(_FIXED_ORDER.split(), series, strict=True))
        spare = cycle([colour for pair, colour in fixed.items() if pair not in pairs] + series)
        return cls(theme, {pair: fixed.get(pair) or next(spare) for pair in pairs})

    def of_currencies(self, currencies: Sequence[str], reference: str) -> dict[str, str]:
        """Give each currency the colour of its pair with the reference currency."""
        names = {
            code: code + reference if code + reference in self.colours else reference + code
            for code in currencies
        }
        pairs = list(names.values())
        colours = {**Style.for_pairs(pairs, self.theme).colours, **self.colours}
        distinct = Style(self.theme, colours).distinct(pairs)
        return {code: distinct[pair] for code, pair in names.items()}

    def of_tiers(self, tiers: Sequence[str]) -> dict[str, str]:
        colours = self.theme.overlays.split()
        return dict(zip(tiers, cycle(colours[::2] + colours[1::2]), strict=False))

    def distinct(self, pairs: Sequence[str]) -> dict[str, str]:
        """Return the pairs' colours for one chart, with a spare colour for any that is repeated."""
        own = [self.colours[pair] for pair in pairs]
        spare = cycle([colour for colour in self.theme.series.split() if colour not in own] + own)
        return {pair: next(spare) if own[n] in own[:n] else own[n] for n, pair in enumerate(pairs)}


@dataclass(frozen=True)
class Chart:
    """A figure, a sentence on what it shows now, and its data on demand."""

    data: list[Trace]
    layout: dict[str, Any]
    caption: str
    table: Callable[[], pd.DataFrame]

    @property
    def figure(self) -> dict[str, Any]:
        return {"data": self.data, "layout": self.layout}


def layout(theme: Theme, x: dict[str, Any], y: dict[str, Any], **extra: Any) -> dict[str, Any]:
    """Return a Plotly layout with fixed margins, so that the axes never shift."""
    lines = {
        "gridcolor": theme.grid,
        "zerolinecolor": faded(theme.muted, 0.45),
        "ticks": "",
        "ticklabelstandoff": 4,
    }
    return {
        "font": {"family": _FONT, "size": 11, "color": theme.muted},
        "paper_bgcolor": theme.panel,
        "plot_bgcolor": theme.panel,
        "margin": margins(54),
        "xaxis": lines | x,
        "yaxis": lines | y,
        "showlegend": True,
        "legend": {"x": 1.01, "y": 1, "tracegroupgap": 0, "font": {"color": theme.ink}},
        "hovermode": "closest",
        "hoverlabel": {"font": {"family": _FONT}},
        "uirevision": "kept",
    } | extra


def axis(title: str, extent: float) -> dict[str, Any]:
    """Return an axis that runs from −extent to extent."""
    return free_axis(title, range=[-extent, extent])


def free_axis(title: str, **extra: Any) -> dict[str, Any]:
    """Return an axis that fits its data, unless `extra` gives a range."""
    return {"title": {"text": title, "standoff": 6, "font": {"size": 12}}} | extra


def margins(left: int = 62, right: int = 108) -> dict[str, Any]:
    return {"l": left, "r": right, "t": 8, "b": 42, "autoexpand": False}


def error_bars(half_widths: ArrayLike, colour: str) -> dict[str, Any]:
    return {"array": points(half_widths), "color": colour, "thickness": 1.2, "width": 3}


def guide(along: str, at: float, text: str, colour: str, **label: Any) -> dict[str, Any]:
    """Return a labelled line across the plot, where the axis `along` has the value `at`."""
    across = "y" if along == "x" else "x"
    ends = {f"{along}0": at, f"{along}1": at, f"{across}0": 0, f"{across}1": 1}
    font = {"size": 11, "color": colour}
    place = {"textposition": "end", "xanchor": "right", "yanchor": "bottom"}
    return ends | {
        "type": "line",
        f"{across}ref": "paper",
        "line": {"color": colour, "width": 1, "dash": "dash"},
        "label": {"text": text, "font": font, **place} | label,
    }


def inventory_axis(currency: str, reference: str, extent: float) -> dict[str, Any]:
    return axis(f"{currency} position (M {reference})", extent)


def limit_guides(
    market: Market, along: str, currency: str, extent: float, theme: Theme
) -> list[dict[str, Any]]:
    """Return lines at the currency's position limits, if they are in view."""
    limit = float(market.position_limits[market.currencies.index(currency)])
    place = {"textposition": "start", "xanchor": "left"}
    guides = (guide(along, at, "Limit", theme.muted, **place) for at in (-limit, limit))
    return list(guides) if limit < extent else []


def line(
    x: ArrayLike, y: ArrayLike, colour: str, width: float, dash: str = "solid", **extra: Any
) -> Trace:
    """Return a line trace. It has a legend entry or a hover text only if `extra` gives one."""
    return {
        "type": "scatter",
        "mode": "lines",
        "x": points(x),
        "y": points(y),
        "line": {"color": colour, "width": width, "dash": dash, "simplify": False},
        "showlegend": "name" in extra,
        **({} if "hovertemplate" in extra else {"hoverinfo": "skip"}),
    } | extra


def bars(x: Sequence[Any], y: Sequence[Any], colour: str | list[str], **extra: Any) -> Trace:
    trace = {"type": "bar", "x": list(x), "y": list(y), "marker": {"color": colour}}
    return trace | {"showlegend": "name" in extra} | extra


def row_bars(values: Floats | pd.Series, colour: str | list[str], **extra: Any) -> Trace:
    """Return a horizontal bar for each row of a `categories` axis."""
    return bars(points(values), range(len(values)), colour, orientation="h", **extra)


def dots(x: ArrayLike, y: ArrayLike, marker: dict[str, Any], **extra: Any) -> Trace:
    trace = {"type": "scatter", "mode": "markers", "x": points(x), "y": points(y), "marker": marker}
    return trace | {"showlegend": "name" in extra} | extra


def categories(names: Sequence[str]) -> dict[str, Any]:
    """Return a vertical axis of named rows 0, 1, … from the top, so no name reads as a number."""
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [literal(name if len(name) <= 26 else name[:25] + "…") for name in names],
        "range": [len(names) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
        "tickfont": {"size": 11.5},
    }


def pinned_line(x: ArrayLike, y: ArrayLike, colour: str) -> Trace:
    """Return a wide, pale line for the pinned setting, to be drawn beneath the live one."""
    return line(x, y, faded(colour, 0.28), 4.5, legendgroup="pinned")


def pinned_key(theme: Theme) -> Trace:
    entry = {"name": "Pinned", "showlegend": True, "legendrank": 2000}
    return pinned_line([np.nan], [np.nan], theme.muted) | entry


def key(name: str, colour: str, dash: str) -> Trace:
    """Return a legend entry that explains a line style."""
    return line([np.nan], [np.nan], colour, 1.5, dash, name=name, legendrank=1500)


def joined(x: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """Join many curves into one broken line, which draws much faster than many traces."""
    broken = np.vstack([columns, np.full(columns.shape[1], np.nan)])
    return np.tile(np.append(x, np.nan), columns.shape[1]), broken.T.ravel()


def points(values: ArrayLike) -> list[Any]:
    """Round values for JSON. NaN is sent as null, which breaks a line."""
    return list(np.asarray(values).round(7).tolist())


def heat_scale(theme: Theme, start: float = 0) -> list[list[Any]]:
    colours = theme.heat.split()
    stops = np.linspace(start, 1, len(colours)).tolist()
    return [[stop, colour] for stop, colour in zip(stops, colours, strict=True)]


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def with_pinned(
    live: pd.DataFrame, pinned: pd.DataFrame | None, **others: pd.DataFrame
) -> pd.DataFrame:
    """Stack the tables of several settings, with a column that names each."""
    ghosts = others if pinned is None else {"pinned": pinned} | others
    if not ghosts:
        return live
    return pd.concat({"live": live} | ghosts, names=["setting"]).reset_index("setting")
