"""Draw a chart's Plotly figure as SVG, with Matplotlib, so that it needs no script to be seen."""

import io
import re
import threading
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Transform, blended_transform_factory

from fxmm_core.conventions.units import Floats
from fxmm_core.figures.common.chart import LIGHT, Chart, Trace
from fxmm_core.figures.document import traces
from fxmm_core.figures.document.styles import colour, stroke, words

_WIDTH, _HEIGHT, _ROW = 7.0, 2.7, 0.24  # inches
_MOST_HEIGHT = 8.0
_MOST_NAMES = 12  # along the x axis
_SETTINGS: Any = {
    "svg.fonttype": "none",  # text stays text, which is small and can be searched
    "svg.hashsalt": "fxmm",  # the same chart gives the same bytes
    "text.parse_math": False,
    "font.size": 7.8,
    "text.color": LIGHT.ink,
    "axes.labelcolor": LIGHT.muted,
    "axes.axisbelow": True,
    "xtick.color": LIGHT.muted,
    "ytick.color": LIGHT.muted,
    "legend.frameon": False,
}
_DRAWERS = {
    "scatter": traces.draw_scatter,
    "scattergl": traces.draw_scatter,
    "heatmap": traces.draw_heatmap,
    "contour": traces.draw_contour,
}
_lock = threading.Lock()  # Matplotlib's settings are global, and the server has threads


def chart_svg(chart: Chart) -> str:
    """Return an `<svg>` element that takes its font from the page."""
    file = io.StringIO()
    with _lock, mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the reader's fonts draw it
        figure = chart_figure(chart)
        unsigned = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        figure.savefig(file, format="svg", dpi=150, metadata=unsigned)
    svg = file.getvalue()
    svg = svg[svg.index("<svg") :]
    return re.sub(r"<[^>]+>", lambda tag: _plainer(tag[0]), svg)


def chart_figure(chart: Chart) -> Figure:
    layout = chart.layout
    rows = len(layout["yaxis"].get("ticktext", ()))
    height = min(0.7 + _ROW * max(rows, 3), _MOST_HEIGHT) if rows else _HEIGHT
    figure = Figure((_WIDTH, height), layout="constrained")
    axes, scales = figure.add_subplot(), _Scales(layout)
    shown = [trace for trace in chart.data if trace.get("visible", True) is True]
    entries = _draw(axes, [t for t in shown if t.get("yaxis", "y") == "y"], scales)
    if on_right := [trace for trace in shown if trace.get("yaxis") == "y2"]:
        right = axes.twinx()
        entries += _draw(right, on_right, scales)
        _set_axis(right, "y", {"showgrid": False} | layout["yaxis2"], [])
    for along in "xy":
        _set_axis(axes, along, layout[f"{along}axis"], list(scales.names[along]))
    for shape in layout.get("shapes", ()):
        _draw_shape(axes, shape, scales)
    for note in layout.get("annotations", ()):
        x, y = (scales.of_shape(note, along, along)[0] for along in "xy")
        _write(axes, note, x, y, _transform(axes, note))
    entries = [(t, handle) for t, handle in entries if "name" in t and t.get("showlegend", True)]
    if entries and layout.get("showlegend", True):
        entries.sort(key=lambda entry: entry[0].get("legendrank", 1000))
        names = [words(trace["name"]) for trace, _ in entries]
        figure.legend([handle for _, handle in entries], names, loc="outside right upper")
    return figure


class _Scales:
    """Places numbers, dates and names along the axes. Names go in the order first seen."""

    def __init__(self, layout: dict[str, Any]) -> None:
        self.layout = layout
        self.names: dict[str, dict[str, int]] = {"x": {}, "y": {}}

    def __call__(self, along: str, values: Sequence[Any]) -> Floats:
        kind, names = self.layout[f"{along}axis"].get("type"), self.names[along]
        if kind == "date":
            return _days(values)
        if kind == "category" or any(isinstance(value, str) for value in values):
            return np.array([names.setdefault(str(value), len(names)) for value in values], float)
        return np.array(values, dtype=float)

    def of_shape(self, shape: Trace, along: str, *keys: str) -> Floats:
        values = [shape[key] for key in keys]
        is_number = not isinstance(values[0], str)
        if _is_share(shape, along) or (is_number and self.names[along]):
            return np.array(values, dtype=float)
        return self(along, values)


def _days(values: Sequence[Any]) -> Floats:
    """Return Matplotlib's days since 1970, from dates or from Plotly's milliseconds."""
    given = pd.Series(list(values))
    if pd.api.types.is_numeric_dtype(given):
        return np.asarray(given / 86_400_000, dtype=np.float64)
    times = pd.to_datetime(given, format="ISO8601").dt.tz_localize(None)
    return np.asarray((times - pd.Timestamp(0)) / pd.Timedelta(days=1), dtype=np.float64)


def _draw(axes: Axes, data: list[Trace], scales: _Scales) -> list[tuple[Trace, Any]]:
    bars = [trace for trace in data if trace["type"] in ("bar", "waterfall")]
    entries = list(zip(bars, traces.draw_bars(axes, bars, scales, scales.layout), strict=True))
    before: Trace = {}
    for trace in data:
        if trace["type"] not in ("bar", "waterfall"):
            entries.append((trace, _DRAWERS[trace["type"]](axes, trace, scales, before)))
            before = trace
    return [(trace, handle) for trace, handle in entries if handle != ()]


def _set_axis(axes: Axes, along: str, given: Trace, names: list[str]) -> None:
    axis, kind = getattr(axes, f"{along}axis"), given.get("type")
    axes.set_frame_on(False)
    axis.set_visible(given.get("visible", True))
    axis.set_label_text(words(given.get("title", {}).get("text", "")))
    axis.set_tick_params(which="both", length=0)
    if "color" in given:
        axis.set_tick_params(labelcolor=colour(given["color"]))
        axis.label.set_color(colour(given["color"]))
    if kind == "log":
        axes.set(**{f"{along}scale": "log"})
        axis.set_minor_formatter(ticker.NullFormatter())
    if "ticktext" in given:
        axis.set_ticks(given["tickvals"], [words(text) for text in given["ticktext"]])
    elif names:
        every = 1 if along == "y" else (len(names) - 1) // _MOST_NAMES + 1
        axis.set_ticks(range(0, len(names), every), [words(name) for name in names[::every]])
    elif kind == "date":
        axis.set_major_locator(locator := dates.AutoDateLocator(maxticks=9))
        axis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))
    else:
        if "tickvals" in given:
            axis.set_ticks(given["tickvals"])
        axis.set_major_formatter(lambda value, _: _tick(value, given))
    if given.get("showgrid", not names):
        axis.grid(color=LIGHT.grid, linewidth=0.7)
    low, high = _range(given, *axis.get_view_interval())
    axes.set(**{f"{along}lim": (low, high)})
    is_linear = kind in (None, "linear") and not names
    if is_linear and given.get("zeroline", True) and min(low, high) <= 0 <= max(low, high):
        draw = axes.axvline if along == "x" else axes.axhline
        draw(0, color=LIGHT.muted, alpha=0.45, linewidth=0.7, zorder=1, clip_on=False)


def _range(given: Trace, low: float, high: float) -> tuple[float, float]:
    if ends := given.get("range"):
        ends = _days(ends) if given.get("type") == "date" else ends
        return (10 ** ends[0], 10 ** ends[1]) if given.get("type") == "log" else (ends[0], ends[1])
    kept = [low, high, *np.ravel(given.get("autorangeoptions", {}).get("include", []))]
    kept += [0] if given.get("rangemode") == "tozero" else []
    return (
        (max(kept), min(kept)) if given.get("autorange") == "reversed" else (min(kept), max(kept))
    )


def _tick(value: float, given: Trace) -> str:
    form = given.get("tickformat", "")
    if form.endswith("%"):
        text = f"{100 * value:zg}%"
    elif form.endswith("s") and abs(value) >= 1000:
        text = ticker.EngFormatter(sep="").format_eng(value)
    else:
        text = f"{round(value, 10):z,.10g}"
    return text.replace("-", "−") + given.get("ticksuffix", "")


def _is_share(shape: Trace, along: str) -> bool:
    """Say whether a coordinate is a share of the plot, and not a value on the axis."""
    return shape.get(f"{along}ref", "").endswith(("paper", "domain"))


def _transform(axes: Axes, shape: Trace) -> Transform:
    x, y = (axes.transAxes if _is_share(shape, along) else axes.transData for along in "xy")
    return blended_transform_factory(x, y)


def _draw_shape(axes: Axes, shape: Trace, scales: _Scales) -> None:
    x, y = (scales.of_shape(shape, along, f"{along}0", f"{along}1") for along in "xy")
    transform, is_line = _transform(axes, shape), shape["type"] == "line"
    if is_line:
        axes.add_artist(Line2D(x, y, transform=transform, **stroke(shape.get("line", {}))))
    else:
        paint = {"facecolor": colour(shape.get("fillcolor", "none")), "alpha": shape.get("opacity")}
        corner, size = (x[0], y[0]), (x[1] - x[0], y[1] - y[0])
        axes.add_artist(Rectangle(corner, *size, transform=transform, zorder=0.7, **paint))
    if label := shape.get("label"):
        end = {"start": 0, "end": 1}.get(label.get("textposition"))
        at = (x.mean(), y.mean()) if end is None else (x[end], y[end])
        if not is_line and "top" in label.get("textposition", ""):
            at, label = (at[0], y.max()), label | {"yanchor": "top"}
        _write(axes, label, *at, transform)


def _write(axes: Axes, note: Trace, x: float, y: float, transform: Transform) -> None:
    right = {"left": 1, "right": -1}.get(note.get("xanchor", ""), 0)
    up = {"bottom": 1, "top": -1}.get(note.get("yanchor", ""), 0)
    axes.annotate(
        words(note.get("text", "")),
        (x, y),
        (3 * right, 2 * up),
        xycoords=transform,
        textcoords="offset points",
        ha=("center", "left", "right")[right],
        va=("center", "bottom", "top")[up],
        color=colour(note.get("font", {}).get("color", LIGHT.muted)),
    )


def _plainer(tag: str) -> str:
    """Drop a tag's font, namespaces and group name, which a page gives or would repeat."""
    tag = re.sub(r' xmlns(:\w+)?="[^"]*"|font-family: [^;"]*;? ?', "", tag)
    return "<g>" if re.fullmatch(r'<g id="[^"]*">', tag) else tag
