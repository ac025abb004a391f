"""The inventory held, in words and marked on the dashboard's charts."""

from dataclasses import replace

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import rounded

_MOST_NAMED = 3


def holding_text(market: Market, held: Floats) -> str:
    """Name the largest positions held, or return "" for a flat book."""
    positions = sorted(zip(market.currencies, held, strict=True), key=lambda each: -abs(each[1]))
    named = [f"{code} {rounded(m, signed=True)}" for code, m in positions if m]
    if not named:
        return ""
    rest = f", and {len(named) - _MOST_NAMED} more" if len(named) > _MOST_NAMED else ""
    return f"Holding {', '.join(named[:_MOST_NAMED])} M {market.reference}{rest}"


def with_held_line(drawn: Chart, position: float, theme: Theme) -> Chart:
    if not position:
        return drawn
    label = {"textposition": "start", "textangle": 0, "padding": 3}
    line = chart.guide("x", position, "Held", theme.ink, **label)
    shapes = [*drawn.layout.get("shapes", []), line]
    return replace(drawn, layout=drawn.layout | {"shapes": shapes})


def with_held_point(drawn: Chart, positions: Floats, theme: Theme) -> Chart:
    if not positions.any():
        return drawn
    marker = {"color": theme.ink, "size": 9}
    point = chart.dots(positions[:1], positions[1:], marker, name="Held", hoverinfo="x+y")
    return replace(drawn, data=[*drawn.data, point])
