"""Plotly's colours, line styles and text, as Matplotlib takes them."""

import html
import re
from collections.abc import Mapping
from typing import Any

POINTS = 0.75  # in a pixel

_DASHES = {"dot": ":", "dash": "--", "longdash": "--", "dashdot": "-."}
_SYMBOLS = {
    "square": "s",
    "diamond": "D",
    "x": "X",
    "cross": "P",
    "star": "*",
    "pentagon": "p",
    "hexagon": "h",
    "hexagram": (6, 1, 0),
    "triangle-up": "^",
    "triangle-down": "v",
    "triangle-left": "<",
    "triangle-right": ">",
}


def colour(given: Any) -> Any:
    """Convert a CSS colour, or a list of them."""
    if isinstance(given, list):
        return [colour(each) for each in given]
    if isinstance(given, str) and given.startswith("rgb"):
        red, green, blue, *opacity = map(float, re.findall(r"[\d.]+", given))
        return (red / 255, green / 255, blue / 255, *opacity)
    return given


def stroke(line: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "color": colour(line.get("color", "#5a6775")),
        "linewidth": POINTS * line.get("width", 2),
        "linestyle": _DASHES.get(line.get("dash", ""), "-"),
    }


def symbol(name: str) -> Any:
    return _SYMBOLS.get(name.removesuffix("-open"), "o")


def words(text: object) -> str:
    """Undo `literal`, and drop Plotly's own tags. Matplotlib escapes what it writes."""
    return html.unescape(re.sub(r"<[^>]*>", "", str(text).replace("<br>", "\n")))
