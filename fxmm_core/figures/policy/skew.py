"""Bid and ask against inventory: the paper's Figure 1, drawn as prices around mid."""

import numpy as np

from fxmm_core.conventions.rounding import round_up
from fxmm_core.dealer.analysis.curves import SkewCurves
from fxmm_core.dealer.market.market import ASK, BID
from fxmm_core.dealer.solvers.own_desk import DESK_KEY
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.chart import Chart, Style
from fxmm_core.figures.common.text import fixed, literal, percent, plain
from fxmm_core.figures.policy.own_desk import desk_key, desk_line, quotes_caption

_SIDES = ((ASK, "ask", "solid"), (BID, "bid", "dot"))


def skew_chart(
    curves: SkewCurves,
    pinned: SkewCurves | None,
    extent: float,
    style: Style,
    desk: SkewCurves | None = None,
) -> Chart:
    theme, x, prices = style.theme, curves.inventory, curves.prices
    reference = curves.market.reference
    colours = style.distinct(curves.pairs)
    data = []
    if pinned:
        for n, pair in enumerate(pinned.pairs):
            data.append(chart.pinned_line(*chart.joined(x, pinned.prices[:, n]), colours[pair]))
        data.append(chart.pinned_key(theme))
    if desk:
        for n, pair in enumerate(desk.pairs):
            data.append(desk_line(*chart.joined(x, desk.prices[:, n]), colours[pair]))
        data.append(desk_key(theme))
    for n, pair in enumerate(curves.pairs):
        for side, word, dash in _SIDES:
            hover = (
                f"{pair} {word}, {literal(curves.tier)}, {plain(curves.size)} M<br>"
                f"%{{y:+.3f}} bps from mid at %{{x:.3~r}} M {reference}<extra></extra>"
            )
            extra = {"name": pair, "showlegend": side == ASK, "legendgroup": pair}
            curve = prices[:, n, side]
            data.append(chart.line(x, curve, colours[pair], 2, dash, hovertemplate=hover, **extra))
    data += [chart.key(word.title(), theme.muted, dash) for _, word, dash in _SIDES]
    layout = chart.layout(
        theme,
        chart.inventory_axis(curves.currency, reference, float(x[-1])),
        chart.axis("Price − mid (bps)", extent),
        shapes=chart.limit_guides(curves.market, "x", curves.currency, float(x[-1]), theme),
    )
    return Chart(
        data,
        layout,
        _caption(curves, _tier_note(curves), desk),
        lambda: chart.with_pinned(
            curves.table(),
            pinned.table() if pinned else None,
            **({DESK_KEY: desk.table()} if desk else {}),
        ),
    )


def _tier_note(curves: SkewCurves) -> str:
    """Say how far the tier's markout widens a pair, and how much of the skew the tier is shown."""
    market, notes = curves.market, []
    if (widened := np.flatnonzero(curves.widening >= 0.005)).size:
        n, rung = widened[0], market.sizes.tolist().index(curves.size)
        markout = market.markout[curves.streams[n], rung]
        notes.append(
            f"A markout of {fixed(markout, 2)} widens the {curves.pairs[n]} spread by "
            f"{fixed(curves.widening[n], 2)}\N{NO-BREAK SPACE}bps."
        )
    if (share := dict(market.rules.skew_shown).get(curves.tier, 1)) < 1:
        notes.append(f"This tier sees {percent(share)} of the skew.")
    return "".join(f" {note}" for note in notes)


def _caption(curves: SkewCurves, note: str, desk: SkewCurves | None) -> str:
    limit = curves.market.position_limits[curves.market.currencies.index(curves.currency)]
    position = round_up(min(curves.inventory[-1], limit) / 3, (1, 2, 2.5, 5, 10))
    shifts = sorted(curves.shifts(position).items(), key=lambda item: -abs(item[1]))
    shifts = shifts[: 4 // (1 + bool(note) + bool(desk))]  # the caption has two lines
    holding = f"Long {curves.currency} worth {plain(position)} M {curves.market.reference}"
    if not shifts:
        return "A line ends where a trade of this size would break a position limit."
    if desk:
        note = quotes_caption(desk, curves, shifts[0][0], position, is_brief=bool(note)) + note
    if abs(shifts[0][1]) < 0.005:
        return f"{holding} leaves these prices where they are.{note}"
    moves = ", ".join(f"{pair} {fixed(shift, 2, signed=True)}" for pair, shift in shifts)
    return f"{holding} shifts {moves}\N{NO-BREAK SPACE}bps.{note}"
