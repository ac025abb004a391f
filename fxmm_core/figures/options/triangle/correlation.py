"""A triangle's implied and local correlation, on one date or on several."""

from typing import Any

import pandas as pd

from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Chart, Theme, Trace
from fxmm_core.figures.common.text import fixed
from fxmm_core.figures.options.triangle import smiles
from fxmm_core.options.triangle.days import TriangleDays
from fxmm_core.options.triangle.fit import TriangleFit
from fxmm_core.options.triangle.market import Triangle
from fxmm_core.support.errors import listed

_LEAST_SPAN = 0.1  # of an axis, so that a flat correlation looks flat
_MONEYNESS = "Maturity-adjusted moneyness of the cross, ln(K/F)/√T"
_NO_LEGEND = {"showlegend": False, "margin": chart.margins(58, 14)}


def majors(triangle: Triangle) -> str:
    return f"{triangle.pairs[0].name} and {triangle.pairs[1].name}"


def implied_caption(triangle: Triangle) -> str:
    rows = triangle.atm
    ends = rows.iloc[[0, -1]].drop_duplicates("tenor").to_dict("records")
    values = " and ".join(f"{fixed(end['correlation'], 3)} at {end['tenor']}" for end in ends)
    caption = (
        f"The correlation of {majors(triangle)} as quoted is {values}. It is positive when those "
        "two rates rise together."
    )
    if broken := list(triangle.breaches):
        return f"No correlation gives the vols of {listed(broken)}. {caption}"
    return caption


def implied_chart(triangle: Triangle, theme: Theme) -> Chart:
    rows, colour = triangle.atm, smiles.pair_colour(triangle, 2, theme)
    rows = rows.assign(place=range(len(rows)))
    data = [smiles.curve(rows, "place", "correlation", colour, "Implied", mode="lines+markers")]
    if len(broken := rows[rows["tenor"].isin(list(triangle.breaches))]):
        marks = {"mode": "markers", "marker": {"symbol": "x", "size": 12, "color": theme.ink}}
        data.append(smiles.curve(broken, "place", "correlation", theme.ink, "Impossible", **marks))
    x = chart.free_axis(
        "Tenor", tickvals=rows["place"].tolist(), ticktext=rows["tenor"].tolist(), zeroline=False
    )
    layout = _layout(theme, x, "Implied correlation", rows["correlation"])
    if len(data) == 1:
        layout |= _NO_LEGEND
    return Chart(data, layout, implied_caption(triangle), lambda: triangle.atm)


def surface_chart(fit: TriangleFit, theme: Theme) -> Chart:
    rows, colours = fit.tables["surface"], theme.heat.split()
    grid = rows.pivot(index="years", columns="stdevs", values="correlation")
    low, high = (min(max(end, -1), 1) for end in _span(rows["correlation"], 0))
    heat = {
        "type": "heatmap",
        "x": chart.points(grid.columns.to_numpy()),
        "y": chart.points(grid.index.to_numpy()),
        "z": chart.points(grid.to_numpy()),
        "zmin": min(low, 1 - _LEAST_SPAN),
        "zmax": max(high, _LEAST_SPAN - 1),
        "colorscale": [[n / (len(colours) - 1), each] for n, each in enumerate(colours)],
        "colorbar": {"title": {"text": "ρ"}, "thickness": 9, "outlinewidth": 0},
        "hovertemplate": "%{y:.2f} years, %{x:.1f} deviations: %{z:.3f}<extra></extra>",
    }
    cross = fit.triangle.pairs[2].name
    x = chart.free_axis(f"{cross} from its forward (standard deviations)", zeroline=False)
    layout = chart.layout(theme, x, chart.free_axis("Time (years)"), margin=chart.margins(54, 70))
    caption = (
        f"{smiles.caveat(fit)}To reprice {cross}, the correlation of {majors(fit.triangle)} "
        f"{_range_text(rows['correlation'])}."
    )
    return Chart([heat], layout, caption, lambda: rows)


def slices_chart(fit: TriangleFit, theme: Theme) -> Chart:
    rows = fit.tables["slices"]
    data = [
        smiles.curve(rows[rows["tenor"] == tenor], "moneyness", "correlation", colour, tenor)
        for tenor, colour in smiles.ordered_colours(rows["tenor"], theme).items()
    ]
    layout = _layout(theme, chart.free_axis(_MONEYNESS), "Local correlation", rows["correlation"])
    caption = (
        f"{smiles.caveat(fit)}At the quoted tenors it {_range_text(rows['correlation'])}. "
        "Lines that overlap keep one shape across maturities."
    )
    return Chart(data, layout, caption, lambda: rows)


def day_slices_chart(days: TriangleDays, theme: Theme) -> Chart:
    """Draw a line for each date and tenor, coloured by date."""
    rows, gap = days.tables["slices"], pd.DataFrame({"moneyness": [float("nan")], "tenor": [""]})
    colours = smiles.ordered_colours(rows["date"], theme)
    data: list[Trace] = []
    for fit in days.fits:
        date, tenors = fit.triangle.date, fit.tables["slices"].groupby("tenor", sort=False)
        own = pd.concat([part for _, line in tenors for part in (line, gap)])
        trace = smiles.curve(own, "moneyness", "correlation", colours[date], date)
        trace["line"] |= {"width": 1.5, "dash": "solid" if fit.admissible else "dot"}
        hover = f"%{{text}}: %{{y:.3f}}<extra>{date}</extra>"
        data.append(trace | {"text": own["tenor"].tolist(), "hovertemplate": hover})
    shown = rows["correlation"].clip(-1, 1)
    layout = _layout(theme, chart.free_axis(_MONEYNESS), "Local correlation", shown)
    layout["margin"] = chart.margins(58, 130)
    caption = (
        f"{'' if days.admissible else 'Not admissible on the dotted dates. '}At the quoted tenors "
        f"it {_range_text(rows['correlation'])}. Each date has a line for each tenor."
    )
    return Chart(data, layout, caption, lambda: rows)


def day_errors_chart(days: TriangleDays, theme: Theme) -> Chart:
    rows, colour = days.tables["days"], smiles.pair_colour(days.fits[0].triangle, 2, theme)
    dates, local, constant = (
        rows[name] for name in ("date", "max_cross_error_bps", "max_constant_error_bps")
    )
    bad = ~rows["admissible"]
    data = [
        smiles.error_bars(dates, local, colour, "Local"),
        smiles.error_bars(dates, constant, chart.faded(theme.muted, 0.5), "Constant"),
    ]
    # The admissible dates set the scale, since another may miss by a hundred times as much.
    misses = pd.concat([local, constant], axis="columns").max(axis="columns")
    y = smiles.error_axis((misses if bad.all() else misses[~bad]).max())
    top = y["range"][1]
    if bad.any():
        marks = {"symbol": "x", "size": 11, "color": theme.ink}
        at = {"x": dates[bad].tolist(), "y": local[bad].clip(upper=0.95 * top).tolist()}
        trace = {"type": "scatter", "mode": "markers", "name": "Not admissible"}
        data.append(trace | at | {"marker": marks, "hoverinfo": "skip"})
    caption = smiles.worst_miss(dates, local, "on", "date") + " "
    caption += f"Not admissible: {listed(dates[bad], 4)}." if bad.any() else "All are admissible."
    if misses.max() > top:
        caption += " Bars at the top run off the scale."
    layout = smiles.frame(theme, _dates_axis(), y, shapes=[smiles.target_guide(theme)])
    return Chart(data, layout, caption, lambda: rows)


def day_ranges_chart(days: TriangleDays, theme: Theme) -> Chart:
    rows, colour = days.tables["days"], smiles.pair_colour(days.fits[0].triangle, 2, theme)
    low, high = rows["lowest_correlation"], rows["highest_correlation"]
    spans = chart.bars(
        rows["date"].tolist(),
        (high - low).tolist(),
        chart.faded(colour, 0.6),
        base=low.tolist(),
        width=0.4,
        hoverinfo="skip",
    )
    # The ends are marked, as a flat correlation has a bar of no height.
    ends = [
        {
            "type": "scatter",
            "mode": "markers",
            "x": rows["date"].tolist(),
            "y": values.clip(-1, 1).tolist(),
            "customdata": values.tolist(),
            "marker": {"color": colour, "size": 7},
            "hovertemplate": f"%{{x}}: %{{customdata:.2f}}<extra>{name}</extra>",
        }
        for name, values in (("Lowest", low), ("Highest", high))
    ]
    both = pd.concat([low, high])
    caption = f"Across the dates, the local correlation {_range_text(both)}."
    layout = _layout(theme, _dates_axis(), "Local correlation", both.clip(-1, 1)) | _NO_LEGEND
    return Chart([spans, *ends], layout, caption, lambda: rows)


def _dates_axis() -> dict[str, Any]:
    return chart.free_axis("Date", type="category", nticks=5, tickangle=0)


def _range_text(values: pd.Series) -> str:
    if values.abs().max() <= 1:
        return smiles.extent(values, 2)
    return f"would have to reach {fixed(max(values, key=abs), 2)}, and is capped at ±1"


def _span(values: pd.Series, room: float) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    pad = max(room * (high - low), (_LEAST_SPAN - (high - low)) / 2)
    return low - pad, high + pad


def _layout(theme: Theme, x: dict[str, Any], title: str, values: pd.Series) -> dict[str, Any]:
    low, high = _span(values, 0.1)
    limits = [
        chart.guide("y", at, "Limit", theme.ink, yanchor="top" if 2 * at > low + high else "bottom")
        for at in (-1, 1)
        if low < at < high
    ]
    y = chart.free_axis(title, range=[low, high])
    return chart.layout(theme, x, y, shapes=limits, margin=chart.margins(58, 100))
