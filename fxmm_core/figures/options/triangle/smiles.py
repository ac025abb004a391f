"""A triangle's smiles: the cross against both models, and each major against its local vol."""

from typing import Any

import pandas as pd

from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Chart, Style, Theme, Trace
from fxmm_core.figures.common.text import fixed
from fxmm_core.options.triangle.fit import TARGET_BPS, TriangleFit
from fxmm_core.options.triangle.market import Triangle

STANDARD_ERRORS = 2  # in an error bar
_BPS_PER_PERCENT = 100
_SHOWN_STDEVS = 3


def frame(theme: Theme, x: dict[str, Any], y: dict[str, Any], **extra: Any) -> dict[str, Any]:
    """Return a layout with the legend on top, where long names have room."""
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"color": theme.ink}}
    margin = chart.margins(58, 14) | {"t": 28}
    return chart.layout(theme, x, y, legend=legend, margin=margin) | extra


def pair_colour(triangle: Triangle, n: int, theme: Theme) -> str:
    names = [pair.name for pair in triangle.pairs]
    return Style.for_pairs(names, theme).colours[names[n]]


def ordered_colours(labels: pd.Series, theme: Theme) -> dict[str, str]:
    """Give tenors or dates evenly spaced colours along the theme's ramp."""
    names, stops = list(labels.unique()), [bytes.fromhex(c[1:]) for c in theme.ramp.split()]
    colours = {}
    for n, name in enumerate(names):
        place = n / max(len(names) - 1, 1) * (len(stops) - 1)
        low = min(int(place), len(stops) - 2)
        mixed = (a + (b - a) * (place - low) for a, b in zip(*stops[low : low + 2], strict=True))
        colours[name] = "#" + bytes(map(round, mixed)).hex()
    return colours


def curve(rows: pd.DataFrame, x: str, y: str, colour: str, name: str, **extra: Any) -> Trace:
    hover = f"%{{y:.4~g}}<extra>{name}</extra>"
    return chart.line(
        rows[x].to_numpy(), rows[y].to_numpy(), colour, 2, name=name, hovertemplate=hover, **extra
    )


def caveat(fit: TriangleFit) -> str:
    """Return the words that start a caption if the model is not admissible."""
    return "" if fit.admissible else "Not admissible. "


def smiles_of(fit: TriangleFit, n: int) -> pd.DataFrame:
    rows = fit.smiles[fit.smiles["pair"] == fit.triangle.pairs[n].name]
    gap = _BPS_PER_PERCENT * (rows["constant_vol"] - rows["market_vol"])
    return rows.assign(constant_error_bps=gap)


def errors_by_tenor(fit: TriangleFit, n: int) -> pd.DataFrame:
    """Return the largest errors over each smile, in bps of vol."""
    rows = smiles_of(fit, n)
    rows = rows.assign(standard_error_bps=_BPS_PER_PERCENT * rows["model_error"])
    sizes = rows[["error_bps", "standard_error_bps", "constant_error_bps"]].abs()
    return sizes.groupby(rows["tenor"], sort=False).max().reset_index()


def smile_chart(fit: TriangleFit, n: int, years: float, theme: Theme) -> Chart:
    """Draw pair `n`'s smile at the quoted tenor that is nearest to `years`."""
    pair, every, is_cross = fit.triangle.pairs[n], smiles_of(fit, n), n == 2
    tenor = every["tenor"].iloc[(every["years"] - years).abs().argmin()]
    rows = every[every["tenor"] == tenor]
    name = "Local correlation" if is_cross else "Local vol"
    if is_cross and not fit.admissible:
        name += " (not admissible)"
    data = [
        curve(rows, "strike", "market_vol", theme.ink, "Market"),
        _simulated(rows, "model", name, pair_colour(fit.triangle, n, theme), "circle"),
    ]
    miss, bars = rows["error_bps"].abs().max(), f"Bars are ±{STANDARD_ERRORS} standard errors."
    if is_cross:
        data.append(_simulated(rows, "constant", "Constant correlation", theme.muted, "x-thin"))
        data[-1] |= {"mode": "lines+markers", "line": {"color": theme.muted, "dash": "dot"}}
        caption = (
            f"{caveat(fit)}At {tenor}, local correlation misses the market by up to {miss:.1f} bps "
            f"of vol, and a constant one by {rows['constant_error_bps'].abs().max():.1f}. {bars}"
        )
    else:
        caption = (
            f"Monte Carlo misses the {tenor} quotes by up to {miss:.1f} bps of vol, and those of "
            f"any tenor by {every['error_bps'].abs().max():.1f}. {bars}"
        )
    x = chart.free_axis(f"Strike ({pair.quote} per {pair.base}), 10Δ put to 10Δ call")
    y = chart.free_axis(f"{tenor} implied vol (%)")
    table = every if is_cross else every.dropna(axis="columns", how="all")
    return Chart(data, frame(theme, x, y), caption, lambda: table)


def _simulated(rows: pd.DataFrame, model: str, name: str, colour: str, symbol: str) -> Trace:
    return chart.dots(
        rows["strike"].to_numpy(),
        rows[f"{model}_vol"].to_numpy(),
        {"color": colour, "size": 7, "symbol": symbol, "line": {"color": colour, "width": 1}},
        name=name,
        error_y=chart.error_bars(STANDARD_ERRORS * rows[f"{model}_error"].to_numpy(), colour),
        hovertemplate=f"Strike %{{x:.5~g}}: %{{y:.2f}}%<extra>{name}</extra>",
    )


def target_guide(theme: Theme) -> dict[str, Any]:
    """Return the target's line. It is named in the legend, as a label would lie on the bars."""
    return chart.guide("y", TARGET_BPS, "", theme.ink) | {"name": "Target", "showlegend": True}


def error_axis(largest: float) -> dict[str, Any]:
    top = 1.15 * max(largest, TARGET_BPS)
    return chart.free_axis("Largest miss (bps of vol)", range=[0, top])


def error_bars(x: pd.Series, errors: pd.Series, colour: str, name: str) -> Trace:
    hover = f"%{{x}}: %{{y:.1f}} bps<extra>{name}</extra>"
    return chart.bars(x.tolist(), errors.tolist(), colour, name=name, hovertemplate=hover)


def worst_miss(labels: pd.Series, misses: pd.Series, at: str, kind: str) -> str:
    if not round(misses.max(), 1):
        return f"Local correlation misses by under 0.1 bps {at} every {kind}."
    worst = labels.iloc[misses.argmax()]
    return f"Local correlation misses most {at} {worst}, by {misses.max():.1f} bps."


def extent(values: pd.Series, decimals: int, unit: str = "") -> str:
    low, high = (fixed(end, decimals) + unit for end in (values.min(), values.max()))
    return f"is flat at {low}" if low == high else f"runs from {low} to {high}"


def errors_chart(fit: TriangleFit, theme: Theme) -> Chart:
    rows = errors_by_tenor(fit, 2)
    tenors, local, constant = rows["tenor"], rows["error_bps"], rows["constant_error_bps"]
    data = [
        error_bars(tenors, local, pair_colour(fit.triangle, 2, theme), "Local"),
        error_bars(tenors, constant, chart.faded(theme.muted, 0.5), "Constant"),
    ]
    noise = rows["standard_error_bps"].max()
    caption = caveat(fit) + worst_miss(tenors, local, "at", "tenor")
    if round(noise, 1):
        caption += f" Standard errors reach {noise:.1f} bps."
    x, y = chart.free_axis("Tenor", type="category"), error_axis(max(local.max(), constant.max()))
    return Chart(data, frame(theme, x, y, shapes=[target_guide(theme)]), caption, lambda: rows)


def local_vol_chart(fit: TriangleFit, n: int, theme: Theme) -> Chart:
    pair, table = fit.triangle.pairs[n], fit.tables["local_vols"]
    rows = table[(table["pair"] == pair.name) & (table["stdevs"].abs() <= _SHOWN_STDEVS)]
    data = [
        curve(rows[rows["tenor"] == tenor], "strike", "vol", colour, tenor)
        for tenor, colour in ordered_colours(rows["tenor"], theme).items()
    ]
    caption = (
        f"Within {_SHOWN_STDEVS} standard deviations of the forward, it "
        f"{extent(rows['vol'], 1, '%')}. Each line is just before an expiry."
    )
    x = chart.free_axis(f"Spot ({pair.quote} per {pair.base})")
    layout = chart.layout(theme, x, chart.free_axis("Local vol (%)"), margin=chart.margins(54, 76))
    return Chart(data, layout, caption, lambda: rows)
