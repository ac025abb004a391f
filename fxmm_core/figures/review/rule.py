"""The rule that a desk really follows, drawn over the model's."""

from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.dealer.analysis.rules_of_thumb import leans_along
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import Chart, Style, Theme
from fxmm_core.figures.common.text import fixed, percent, rounded
from fxmm_core.review.desk.study import DeskReview

_BEST, _YOURS = "Best policy", "Your rule"


def rule_pairs(review: DeskReview) -> list[str]:
    """List the pairs that have a rule, the busiest first."""
    volumes = review.records.trades.groupby("pair", observed=True)["size"].sum()
    return [str(pair) for pair in volumes.sort_values(ascending=False).index]


def rule_board(review: DeskReview, theme: Theme, pair: str | None = None) -> Board:
    """Return the panels "rule", "rule_skew" and "rule_hedges". The charts are of one pair."""
    pairs = rule_pairs(review)
    pair = pair if pair in pairs else pairs[0]
    assert pair
    colour = Style.for_pairs(pairs, theme).colours[pair]
    panels = {"rule": Panel("Your rule, as your trades show it", _sheet(review, pairs))}
    if len(leans := _of_pair(review, "sample_leans", pair)):
        panels["rule_skew"] = Panel(
            f"How you skew {pair}", _skew(review, pair, leans, colour, theme)
        )
    if len(hedges := _of_pair(review, "sample_hedges", pair)):
        content = _hedges(review, pair, hedges, colour, theme)
        panels["rule_hedges"] = Panel(f"When you hedge {pair}", content)
    return Board(panels=panels)


def _of_pair(review: DeskReview, name: str, pair: str) -> pd.DataFrame:
    table = review.tables.get(name)
    return pd.DataFrame() if table is None else table[table["pair"] == pair]


def _sheet(review: DeskReview, pairs: list[str]) -> Sheet:
    table = pd.DataFrame.from_dict(review.facts["rule"], "index", float).loc[pairs]
    money = f"M {review.records.reference}"
    columns = {
        "Pair": pairs,
        "Skew (bps per M)": cells(table["skew"], lambda skew: rounded(skew) if skew else "None"),
        f"Band ({money})": cells(table["band"], lambda band: f"±{rounded(band, 2)}"),
        f"Clip ({money})": cells(table["clip"], lambda clip: rounded(clip, 2)),
        "Hedge cost (bps)": cells(table["psi"], lambda psi: fixed(psi, 2)),
        "Markups explained": cells(table["quotes_explained"], percent),
        "Hedges explained": cells(table["hedges_explained"], percent),
    }
    volumes = review.records.trades.groupby("pair", observed=True)["size"].sum()[pairs].to_numpy()
    said = []
    for key, words in (
        (
            "quotes_explained",
            "Base markups and a skew for each M explain {} of how your markups vary.",
        ),
        ("hedges_explained", "A band explains {} of when you hedge."),
    ):
        if (known := table[key].notna().to_numpy()).any():
            said.append(
                words.format(percent(np.average(table[key][known], weights=volumes[known])))
            )
    if table["band"].isna().any():
        said.append(f"A band of {GAP} means that the files show no hedge in that pair.")
    return Sheet(columns, " ".join(said), lambda: table.reset_index(names="pair"))


def _advice(review: DeskReview, pair: str) -> dict[Any, Any] | None:
    rows = _of_pair(review, "rule_advice", pair).to_dict("records")
    return rows[0] if rows else None


def _position_axis(review: DeskReview, pair: str, extent: float) -> dict[str, Any]:
    return chart.axis(f"{pair} position (M {review.records.reference})", extent)


def _skew(review: DeskReview, pair: str, leans: pd.DataFrame, colour: str, theme: Theme) -> Chart:
    skew, extent = review.facts["rule"][pair]["skew"], 1.15 * leans["position"].abs().max() or 1
    held = np.linspace(-extent, extent, 41)
    data = [
        chart.dots(
            leans["position"],
            -leans["lean"],
            {"color": colour, "size": 7},
            name="Your fills",
            error_y=chart.error_bars(leans["lean_margin"], colour),
            hovertemplate="%{x:.1f} M: %{y:+.3f} bps<extra></extra>",
        ),
    ]
    caption = "Your markups are too few or too noisy to show a skew."
    if skew is not None:
        data.insert(0, chart.line(held, -skew * held, colour, 2, name=_YOURS))
        caption = f"You lower both prices by {rounded(skew, 2)} bps for each M that you are long."
        if skew <= 0:
            caption = "Your prices do not fall as you get longer."
    if review.policy and (advice := _advice(review, pair)):
        best = -leans_along(review.policy, pair, held)
        data.insert(0, chart.line(held, best, theme.ink, 1.5, "dash", name=_BEST))
        gamma = review.policy.market.risk_aversion
        caption += f" At γ = {gamma:g}, the best policy moves by {rounded(advice['best_skew'], 2)}."
    axes = _position_axis(review, pair, extent), chart.free_axis("Shift of both prices (bps)")
    return Chart(data, chart.layout(theme, *axes), caption, lambda: leans)


def _hedges(
    review: DeskReview, pair: str, hedges: pd.DataFrame, colour: str, theme: Theme
) -> Chart:
    band, clip = (review.facts["rule"][pair][key] for key in ("band", "clip"))
    extent = 1.1 * max(hedges["position"].abs().max(), band) or 1
    held = np.array([-extent, -band, -band, band, band, extent])
    marker = {"color": chart.faded(colour, 0.5), "size": 6}
    hover = "At %{x:.1f} M: %{y:+.1f} M<extra></extra>"
    data = [
        chart.line(held, clip * np.array([1, 1, 0, 0, -1, -1]), colour, 2, name=_YOURS),
        chart.dots(
            hedges["position"], hedges["amount"], marker, name="Your hedges", hovertemplate=hover
        ),
    ]
    caption = f"You hedge about {rounded(clip, 2)} M once the position passes {rounded(band, 2)} M."
    if (advice := _advice(review, pair)) and np.isfinite(best := advice["best_band"]):
        held = np.clip([-extent, -best, best, extent], -extent, extent)
        data.insert(
            0, chart.line(held, held.clip(-best, best) - held, theme.ink, 1.5, "dash", name=_BEST)
        )
        caption += f" The best policy hedges only what lies beyond {rounded(best, 2)} M."
    axes = _position_axis(review, pair, extent), chart.free_axis("Bought to hedge (M)")
    return Chart(data, chart.layout(theme, *axes), caption, lambda: hedges)
