"""Draw Plotly traces on Matplotlib axes. Each function returns what a legend shows of it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter

from fxmm_core.conventions.units import Floats
from fxmm_core.figures.common.chart import Trace
from fxmm_core.figures.document.styles import POINTS, colour, stroke, symbol, words

# Gives the places of values along "x" or "y", be they numbers, dates or names.
Place = Callable[[str, Sequence[Any]], Floats]

_STEPS = {"hv": "steps-post", "vh": "steps-pre", "hvh": "steps-mid"}


def draw_scatter(axes: Axes, trace: Trace, place: Place, before: Trace) -> Any:
    x, y = place("x", trace["x"]), place("y", trace["y"])
    mode, line, handles = trace.get("mode", "lines"), trace.get("line", {}), list[Any]()
    if fill := trace.get("fill"):
        paint = {"facecolor": colour(trace.get("fillcolor", "#6f8fb033")), "linewidth": 0}
        if fill == "toself":
            for part in np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x + y))):
                axes.fill(*part[np.isfinite(part).all(axis=1)].T, **paint)
        else:
            floor = place("y", before["y"]) if fill == "tonexty" and before else 0
            axes.fill_between(x, y, floor, **paint)
        handles.append(Patch(**paint))
    if "lines" in mode:
        steps = _STEPS.get(line.get("shape"), "default")
        handles += axes.plot(x, y, drawstyle=steps, **stroke(line))
    _error_bars(axes, trace, x, y)
    if "markers" in mode:
        handles.append(_markers(axes, {"color": line.get("color")} | trace.get("marker", {}), x, y))
    if "text" in mode:
        _point_labels(axes, trace, x, y)
    return tuple(handles)


def draw_bars(axes: Axes, traces: Sequence[Trace], place: Place, layout: Trace) -> list[Any]:
    """Draw all the bars of one pair of axes, side by side or stacked."""
    mode = layout.get("barmode", "group")
    piles: dict[tuple[float, bool], float] = {}
    handles = []
    for n, trace in enumerate(traces):
        is_row = trace.get("orientation") == "h"
        along, across = "yx" if is_row else "xy"
        at, sizes = place(along, trace[along]), np.nan_to_num(place(across, trace[across]))
        steps = np.diff(np.unique(at))
        width = (steps.min() if len(steps) else 1) * (1 - layout.get("bargap", 0.2))
        if mode == "group":
            width /= len(traces)
            at = at + (n - (len(traces) - 1) / 2) * width
        base = np.zeros(len(at)) + trace.get("base", 0)
        paint = colour(trace.get("marker", {}).get("color"))
        if trace["type"] == "waterfall":
            base, sizes, paint = _waterfall(trace, sizes)
        elif mode in ("stack", "relative"):
            for k, size in enumerate(sizes):
                pile = (at[k], mode == "relative" and size < 0)
                base[k] = piles.get(pile, 0)
                piles[pile] = base[k] + size
        draw: Any = axes.barh if is_row else axes.bar
        bars = draw(at, sizes, trace.get("width", width), base, color=paint, linewidth=0)
        if trace.get("text") and trace.get("textposition") != "none":
            axes.bar_label(bars, [words(text) for text in trace["text"]], padding=2)
        _error_bars(axes, trace, *((base + sizes, at) if is_row else (at, base + sizes)))
        handles.append(bars[0] if len(bars) else ())
    return handles


def draw_heatmap(axes: Axes, trace: Trace, place: Place, before: Trace) -> Any:
    z = np.array(trace["z"], dtype=float)
    x = place("x", trace.get("x", range(z.shape[1])))
    y = place("y", trace.get("y", range(z.shape[0])))
    stops = [(stop, colour(paint)) for stop, paint in trace["colorscale"]]
    scale = LinearSegmentedColormap.from_list("scale", stops)
    low, high = trace.get("zmin"), trace.get("zmax")
    if "zmid" in trace and low is None:
        reach = np.nanmax(np.abs(z - trace["zmid"]))
        low, high = trace["zmid"] - reach, trace["zmid"] + reach
    mesh = axes.pcolormesh(x, y, z, cmap=scale, vmin=low, vmax=high, rasterized=True, zorder=0.8)
    if "texttemplate" in trace:
        for (row, column), text in np.ndenumerate(np.array(trace["text"], dtype=object)):
            axes.text(x.item(column), y.item(row), words(text), ha="center", va="center")
    if trace.get("showscale", True):
        bar = trace.get("colorbar", {})
        key = axes.figure.colorbar(mesh, aspect=35, format="{x:,g}" + bar.get("ticksuffix", ""))
        key.set_label(words(bar.get("title", {}).get("text", "")))
        key.ax.set_frame_on(False)
    return ()


def draw_contour(axes: Axes, trace: Trace, place: Place, before: Trace) -> Any:
    levels, pen = trace["contours"], stroke(trace.get("line", {}))
    lines = axes.contour(
        place("x", trace["x"]),
        place("y", trace["y"]),
        trace["z"],
        np.arange(levels["start"], levels["end"] + levels["size"] / 1e6, levels["size"]),
        colors=[pen["color"]],
        linewidths=pen["linewidth"],
    )
    if levels.get("showlabels"):
        axes.clabel(lines, fmt=EngFormatter(sep="").format_eng, fontsize=7)
    return Line2D([], [], **pen)


def _waterfall(trace: Trace, steps: Floats) -> tuple[Floats, Floats, list[Any]]:
    """Return the base, the height and the colour of each bar."""
    level, bars = 0.0, []
    for step, measure in zip(steps, trace.get("measure", ["relative"] * len(steps)), strict=True):
        is_step = measure == "relative"
        base = level if is_step else 0.0
        level = level if measure == "total" else base + step
        kind = ("increasing" if step >= 0 else "decreasing") if is_step else "totals"
        bars.append((base, level - base, colour(trace[kind]["marker"]["color"])))
    bases, heights, paints = zip(*bars, strict=True)
    return np.array(bases), np.array(heights), list(paints)


def _markers(axes: Axes, marker: Mapping[str, Any], x: Floats, y: Floats) -> Any:
    name, paint = marker.get("symbol", "circle"), colour(marker["color"])
    is_open = name.endswith("-open")
    scale = {"star": 1.3, "hexagram": 1.2, "diamond": 0.75}.get(name, 0.85) * POINTS
    return axes.scatter(
        x,
        y,
        (scale * np.asarray(marker.get("size", 6))) ** 2,
        marker=symbol(name),
        facecolors="none" if is_open else paint,
        edgecolors=paint if is_open else "none",
        alpha=marker.get("opacity"),
        zorder=3,
    )


def _error_bars(axes: Axes, trace: Trace, x: Floats, y: Floats) -> None:
    for along in "xy":
        errors = trace.get(f"error_{along}", {})
        if errors and errors.get("visible", True):
            reach = np.array([errors.get("arrayminus", errors["array"]), errors["array"]], float)
            given: dict[str, Any] = {f"{along}err": np.abs(reach)}
            pen = {"ecolor": colour(errors.get("color")), "elinewidth": 0.8, "capsize": 2}
            axes.errorbar(x, y, fmt="none", **given, **pen)


def _point_labels(axes: Axes, trace: Trace, x: Floats, y: Floats) -> None:
    positions = np.broadcast_to(trace.get("textposition", "middle center"), len(x))
    for text, position, *at in zip(trace["text"], positions, x, y, strict=True):
        right = ("right" in position) - ("left" in position)
        up = ("top" in position) - ("bottom" in position)
        axes.annotate(
            words(text),
            (at[0], at[1]),
            (4 * right, 4 * up),
            textcoords="offset points",
            ha=("center", "left", "right")[right],
            va=("center", "bottom", "top")[up],
            color=colour(trace.get("textfont", {}).get("color", "#1c2733")),
        )
