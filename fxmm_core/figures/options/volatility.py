"""A volatility surface in pictures: one expiry's smile and density, and every tenor's vols."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from fxmm_core.conventions.units import Floats
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Tile
from fxmm_core.figures.common.chart import Chart, Style, Theme
from fxmm_core.figures.common.text import percent
from fxmm_core.figures.options.dates import day_text
from fxmm_core.figures.options.forwards import rates_text
from fxmm_core.figures.options.volatility_tables import level, surface_tables, vol_points
from fxmm_core.options.smile.arbitrage import STDEVS, Arbitrage, find_arbitrage
from fxmm_core.options.smile.curve import ATM
from fxmm_core.options.smile.smile import PILLARS, Smile, lognormal_density
from fxmm_core.options.smile.surface import Surface

_PILLAR_X = ndtri([0.10, 0.25, 0.5, 0.75, 0.90])  # the pillars' places on the delta axis
_DELTA_AXIS = np.linspace(-1.65, 1.65, 67)


def volatility_board(surface: Surface, smile: Smile, theme: Theme) -> Board:
    colour = Style.for_pairs([surface.pair.name], theme).colours[surface.pair.name]
    arbitrages = [each for each in surface.arbitrage if each.tenors[-1] == smile.name]
    arbitrages = arbitrages or find_arbitrage([smile])
    pictures = {
        "smile": Panel(f"Smile, {smile.name}", _smile(surface, smile, arbitrages, colour, theme)),
        "density": Panel(
            f"Implied density, {smile.name}", _density(surface, smile, arbitrages, colour, theme)
        ),
        "surface": Panel("Surface", surface_chart(surface, theme)),
    }
    return Board(_tiles(smile), pictures) | surface_tables(surface)


def surface_chart(surface: Surface, theme: Theme) -> Chart:
    smiles, names = surface.smiles, [smile.name for smile in surface.smiles]
    strikes = np.array([_strikes_across(smile) for smile in smiles])
    vols = 100 * np.array([smile.vol(row) for smile, row in zip(smiles, strikes, strict=True)])
    colours = theme.heat.split()
    heat = {
        "type": "heatmap",
        "x": chart.points(_DELTA_AXIS),
        "y": list(range(len(names))),
        "z": chart.points(vols),
        "zmin": float(vols.min()) - 0.01,
        "zmax": float(vols.max()) + 0.01,
        "customdata": chart.points(strikes),
        "colorscale": [[n / (len(colours) - 1), each] for n, each in enumerate(colours)],
        "colorbar": {
            "title": {"text": "Implied vol (%)", "side": "right", "font": {"size": 11}},
            "thickness": 9,
            "outlinewidth": 0,
        },
        "hovertemplate": "Strike %{customdata:.5~g}: %{z:.2f}%<extra></extra>",
    }
    x = chart.free_axis(
        "Delta", tickvals=_PILLAR_X.tolist(), ticktext=list(PILLARS), showgrid=False, zeroline=False
    ) | {"range": [_DELTA_AXIS[0], _DELTA_AXIS[-1]]}
    y = chart.free_axis("Tenor") | chart.categories(names)
    first, last = (percent(float(smiles[n].conditions.vol), 2) for n in (0, -1))
    caption = f"ATM is {first} at {names[0]}"
    caption += f" and {last} at {names[-1]}." if len(names) > 1 else "."
    if surface.arbitrage:
        caption += " Crosses mark the middle of each arbitrage."
    tenors = np.repeat(names, len(_DELTA_AXIS))
    return Chart(
        [heat, _arbitrage_marks(surface, strikes, theme)],
        chart.layout(theme, x, y, margin=chart.margins(54, 76), showlegend=False),
        caption,
        lambda: pd.DataFrame({"tenor": tenors, "strike": strikes.ravel(), "vol_pct": vols.ravel()}),
    )


def _strikes_across(smile: Smile) -> Floats:
    knots = smile.curve.knots
    ends = knots[[0, -1]] + (knots[[0, -1]] - knots[ATM]) * (_DELTA_AXIS[-1] / _PILLAR_X[-1] - 1)
    places = [_DELTA_AXIS[0], *_PILLAR_X, _DELTA_AXIS[-1]]
    return smile.forward * np.exp(np.interp(_DELTA_AXIS, places, [ends[0], *knots, ends[1]]))


def _arbitrage_marks(surface: Surface, strikes: Floats, theme: Theme) -> chart.Trace:
    names = [smile.name for smile in surface.smiles]
    rows = [names.index(each.tenors[-1]) for each in surface.arbitrage]
    places = [
        np.interp((each.low + each.high) / 2, strikes[row], _DELTA_AXIS)
        for each, row in zip(surface.arbitrage, rows, strict=True)
    ]
    outline = {"color": theme.panel, "width": 1}
    return chart.dots(
        np.array(places),
        np.array(rows),
        {"symbol": "x", "size": 11, "color": theme.ink, "line": outline},
        text=[f"{each.kind.title()} arbitrage" for each in surface.arbitrage],
        hovertemplate="%{text}<extra></extra>",
        cliponaxis=False,
    )


def _tiles(smile: Smile) -> list[Tile]:
    dates, spot = smile.dates, float(smile.conditions.spot)
    assert dates.expiry
    assert dates.delivery
    _, put, atm, call, _ = smile.curve.vols
    return [
        Tile("Expiry", day_text(dates.expiry), detail=f"delivers {day_text(dates.delivery)}"),
        Tile("Forward", level(smile.forward), detail=f"spot {level(spot)}"),
        Tile("ATM vol", vol_points(atm), "%", f"strike {level(smile.atm_strike)}"),
        Tile("25Δ risk reversal", vol_points(call - put), "vol points", "call less put"),
    ]


def _smile(
    surface: Surface, smile: Smile, arbitrages: list[Arbitrage], colour: str, theme: Theme
) -> Chart:
    strikes = smile.span(STDEVS if arbitrages else 2.5, 161)
    vols = 100 * np.asarray(smile.vol(strikes))
    has_10_delta = any(len(quote.butterflies) > 1 for quote in surface.quotes.tenors)
    shown = slice(0, 5) if has_10_delta else slice(1, 4)
    hover = "Strike %{x:.5~g}: %{y:.2f}%<extra></extra>"
    pillars = chart.dots(
        smile.strikes[shown],
        100 * smile.curve.vols[shown],
        {"color": colour, "size": 8, "line": {"color": theme.panel, "width": 1}},
        mode="markers+text",
        text=list(PILLARS[shown]),
        textposition=_label_places(smile)[shown],
        hovertemplate=hover,
        cliponaxis=False,
    )
    room = max(float(np.ptp(vols)) * 0.12, 0.02 * float(vols.min()))
    y = chart.free_axis("Implied vol (%)", range=[vols.min() - room, vols.max() + room])
    _, put, _, call, _ = smile.curve.vols
    dearer, cheaper = ("puts", "calls") if put > call else ("calls", "puts")
    caption = (
        f"At 25 delta, {surface.pair.base} {dearer} trade {vol_points(abs(call - put))} vol points "
        f"over {cheaper}."
        if abs(call - put) >= 5e-5
        else "At 25 delta, calls and puts trade at the same vol."
    )
    return Chart(
        [chart.line(strikes, vols, colour, 2, hovertemplate=hover), pillars],
        _frame(surface, smile, "Strike", y, arbitrages, theme) | {"showlegend": False},
        f"{caption} {rates_text(surface.market.curve, smile.dates)}",
        lambda: pd.DataFrame({"strike": strikes, "vol_pct": vols}),
    )


def _label_places(smile: Smile) -> list[str]:
    """Place each label below the curve and on its falling side, clear of the line."""
    rises = np.asarray(smile.vol(smile.strikes * 1.0001)) > smile.curve.vols
    return ["bottom right" if each else "bottom left" for each in rises]


def _density(
    surface: Surface, smile: Smile, arbitrages: list[Arbitrage], colour: str, theme: Theme
) -> Chart:
    spots = smile.span(STDEVS, 241)
    density = np.asarray(smile.density(spots))
    flat = np.asarray(lognormal_density(spots, smile.conditions))
    hover = "Spot %{x:.5~g}: %{y:.3g}<extra></extra>"
    own = chart.line(spots, density, colour, 2, name="Smile", hovertemplate=hover)
    traces = [
        own | {"fill": "tozeroy", "fillcolor": chart.faded(colour, 0.12)},
        chart.line(spots, flat, theme.muted, 1.3, "dash", name="Flat ATM vol"),
    ]
    butterflies = [each for each in arbitrages if each.kind == "butterfly"]
    top = max(density.max(), flat.max())
    y = chart.free_axis(
        f"Probability density (per {surface.pair.quote})",
        range=[1.1 * min(density.min(), 0), 1.15 * top],
    )
    frame = _frame(surface, smile, "Spot at expiry", y, butterflies, theme)
    frame["legend"] |= {"x": 1, "xanchor": "right", "bgcolor": "rgba(0,0,0,0)"}
    return Chart(
        traces,
        frame,
        _tails(smile) if not butterflies else "Where shaded it is negative: a butterfly arbitrage.",
        lambda: pd.DataFrame({"spot": spots, "density": density, "flat_density": flat}),
    )


def _tails(smile: Smile) -> str:
    low, _, high = smile.span(2, 3)
    below, above = 1 - smile.chance_above(low), smile.chance_above(high)
    return (
        f"Prices imply a {percent(below, 1)} chance of ending below {level(low)}, "
        f"and {percent(above, 1)} above {level(high)}."
    )


def _frame(
    surface: Surface,
    smile: Smile,
    across: str,
    y: dict[str, Any],
    arbitrages: list[Arbitrage],
    theme: Theme,
) -> dict[str, Any]:
    pair = surface.pair
    forward = chart.guide("x", smile.forward, "Forward", theme.muted, textangle=0, yanchor="top")
    return chart.layout(
        theme,
        chart.free_axis(f"{across} ({pair.quote} per {pair.base})"),
        y,
        margin=chart.margins(54, 16),
        shapes=[forward, *(_shade(each, theme) for each in arbitrages)],
        uirevision=pair.name + smile.name,
    )


def _shade(arbitrage: Arbitrage, theme: Theme) -> dict[str, Any]:
    colour = theme.series.split()[1]
    return {
        "type": "rect",
        "x0": arbitrage.low,
        "x1": arbitrage.high,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "fillcolor": chart.faded(colour, 0.15),
        "line": {"width": 0},
        "layer": "below",
        "label": {
            "text": f"{arbitrage.kind.title()} arbitrage",
            "textposition": "middle center",
            "textangle": -90,
            "font": {"size": 11, "color": colour},
        },
    }
