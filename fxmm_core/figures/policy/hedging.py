"""Hedge rates against inventory, and the band in which there are none: the paper's Figure 2."""

from dataclasses import replace

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.analysis.curves import HedgeProfile
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.region import Band
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Chart, Style, Theme, Trace
from fxmm_core.figures.common.text import rounded
from fxmm_core.figures.policy.own_desk import band_words, desk_key, desk_line

NO_VENUE = "No pair has a hedge venue, so every position is left to client flow."
NO_SPREAD = "With no hedging spread, almost any position is worth hedging a little."
_MOST_NAMED = 10


def hedge_chart(
    profile: HedgeProfile, pinned: HedgeProfile | None, extent: float, style: Style
) -> Chart:
    theme, market, x = style.theme, profile.market, profile.inventory
    width, reference = float(x[-1]), market.reference
    data = band_traces(profile.band, width, (-extent, extent), theme)
    peaks = np.abs(profile.rates).max(axis=0)
    by_speed = np.argsort(-peaks, kind="stable")
    named = np.sort(by_speed[:_MOST_NAMED])
    colours = style.distinct([profile.pairs[n] for n in named])
    if pinned:
        data += [pinned_band(pinned.band, extent, theme), *_pinned_rates(pinned, colours, theme)]
    if len(rest := by_speed[_MOST_NAMED:]):
        # Idle pairs all lie along zero, so the fastest of the rest stands in when none trades.
        shown = profile.rates[:, rest[: max(1, np.count_nonzero(peaks[rest]))]]
        colour, name = chart.faded(theme.muted, 0.5), f"{len(rest)} more"
        data.append(chart.line(*chart.joined(x, shown), colour, 1, name=name, legendrank=1400))
    for n in named:
        pair = profile.pairs[n]
        cross = market.is_cross[market.pairs.index(pair)]
        hover = f"{pair}: %{{y:+.3~r}} M a minute at %{{x:.3~r}} M {reference}<extra></extra>"
        stroke = (1.5, "dash") if cross else (2, "solid")
        rates, colour = profile.rates[:, n], colours[pair]
        data.append(chart.line(x, rates, colour, *stroke, name=pair, hovertemplate=hover))
    layout = chart.layout(
        theme,
        chart.inventory_axis(profile.currency, reference, width),
        chart.axis("Hedge rate (M/min)", extent),
        shapes=chart.limit_guides(market, "x", profile.currency, width, theme),
    )
    return Chart(
        data,
        layout,
        band_caption(market, profile.currency, profile.band, width),
        lambda: chart.with_pinned(profile.table(), pinned.table() if pinned else None),
    )


def _pinned_rates(pinned: HedgeProfile, colours: dict[str, str], theme: Theme) -> list[Trace]:
    """Draw the pinned setting's hedge rates, with one trace for each colour and no idle pairs."""
    by_colour: dict[str, list[int]] = {}
    for n in np.flatnonzero(pinned.rates.any(axis=0)).tolist():
        by_colour.setdefault(colours.get(pinned.pairs[n], theme.muted), []).append(n)
    lines = [
        chart.pinned_line(*chart.joined(pinned.inventory, pinned.rates[:, columns]), colour)
        for colour, columns in by_colour.items()
    ]
    return [*lines, chart.pinned_key(theme)]


def band_traces(
    band: Band | None, width: float, height: tuple[float, float], theme: Theme
) -> list[Trace]:
    """Draw the no-hedging band as a shaded column, with each visible edge labelled."""
    if band is None:
        return []
    left, right = np.clip([band.low, band.high], -2 * width, 2 * width)
    bottom, top = height
    margin = top - bottom
    x = [left, left, right, right]
    y = [bottom - margin, top + margin, top + margin, bottom - margin]
    fill = {"fill": "toself", "fillcolor": chart.faded(theme.shade, 0.16)}
    shade = chart.line(x, y, chart.faded(theme.shade, 0.7), 1) | fill
    edges = [at for at, _ in band.edges if abs(at) <= width]
    labels = {
        "type": "scatter",
        "mode": "text",
        "x": edges,
        "y": [top - 0.05 * margin] * len(edges),
        "text": [f" {rounded(at, signed=True)} M " for at in edges],
        "textposition": [
            "middle left" if n == 0 and at == band.low else "middle right"
            for n, at in enumerate(edges)
        ],
        "textfont": {"color": theme.ink},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    return [shade, labels]


def pinned_band(band: Band | None, extent: float, theme: Theme) -> Trace:
    return chart.pinned_line(*_uprights(band, extent), theme.muted)


def with_desk_band(drawn: Chart, band: Band | None, reference: str, theme: Theme) -> Chart:
    """Add the desk's band to a chart whose horizontal axis is the position."""
    width, extent = (drawn.layout[axis]["range"][1] for axis in ("xaxis", "yaxis"))
    x, y = _uprights(band, extent)
    below_labels = np.minimum(y, 0.75 * extent)
    ghost = [desk_line(x, below_labels, theme.ink), desk_key(theme)]
    caption = drawn.caption + band_words(band, reference, width)
    return replace(drawn, data=[*drawn.data, *ghost], caption=caption)


def _uprights(band: Band | None, extent: float) -> tuple[Floats, Floats]:
    x = np.array([[at, at, np.nan] for at, _ in (band.edges if band else [])]).ravel()
    return x, np.resize([-extent, extent, np.nan], len(x))


def band_caption(market: Market, currency: str, band: Band | None, width: float) -> str:
    if not market.has_venue.any():
        return NO_VENUE
    if market.hedges_everything:
        return NO_SPREAD
    if band is None:
        return f"There is no band here: at every {currency} position, some pair is being hedged."
    starts = [
        f"{word} {rounded(at, signed=True)} M {market.reference}, {hedge.side} {hedge.pair}"
        for word, at, hedge in (("above", band.high, band.above), ("below", band.low, band.below))
        if hedge and (at if word == "above" else -at) < 100 * width
    ]
    if not starts:
        return f"No {currency} position on this scale is hedged: it is left to client flow."
    return f"With {currency} {'; '.join(starts)}."
