"""What a better rule is worth, which changes earn it, and how far each goes."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import fixed, percent, rounded
from fxmm_core.review.desk.advice import AS_GOOD, GAINS, UNPRICED
from fxmm_core.review.desk.demand import ASSUMED
from fxmm_core.review.desk.study import DeskReview

CAUSE_NAMES = {
    "toxic_clients": "Toxic clients",
    "spreads": "Spreads",
    "skew": "Skew",
    "hedging": "Hedging",
    "clock": "The clock",
}
ROUGH = "The model does not reproduce your desk closely, so this is only a rough guide."
_UNPRICED = (
    "The model does not reproduce your desk's risk, so a better rule cannot be put in money. "
    "What the best policy would do is only a rough guide."
)


def gap_board(review: DeskReview, theme: Theme) -> Board:
    """Return three tiles, and the panels "gap", "markup_advice" and "rule_advice"."""
    if not (gap := review.facts.get("gap")):
        return Board()
    panels = {
        "markup_advice": Panel("Markups to change", _markups(review)),
        "rule_advice": Panel("Skews and bands to change", _rule(review)),
    }
    if gap["verdict"] == UNPRICED:
        return Board(panels=panels)
    unit, same = f"{review.records.reference} a day", gap["same_risk"]
    tiles = [
        Tile(f"Best at γ = {gap['gamma']:g}, net of risk", _gain(gap), unit, _range(gap)),
        Tile("Best at your own risk", _gain(same), unit, _range(same)),
    ]
    if gap["cautious"]["objective"]:
        tiles.append(Tile("A cautious step", _gain(gap["cautious"]), unit, _range(gap["cautious"])))
    return Board(
        tiles, {"gap": Panel("Where the gain comes from", _causes(review, theme))} | panels
    )


def verdict(review: DeskReview) -> str:
    """Say in a sentence or two what the best policy is worth to this desk."""
    gap, money = review.facts["gap"], review.records.reference
    if gap["verdict"] == UNPRICED:
        return _UNPRICED
    same = gap["same_risk"]
    said = [] if review.facts["market_agrees"] else [ROUGH]
    if same["verdict"] == GAINS:
        said.append(
            f"At about the risk that you run now, the best policy would make about "
            f"{about(same['objective'])} {money} a day more than your rule, "
            f"which makes {about(gap['desk']['expected_pnl'])}."
        )
    elif same["verdict"] == AS_GOOD:
        said.append(
            "At the risk that you run, your rule is already as good as the best policy, as far as "
            f"these files can tell. Any gain is below about {about(same['high'])} {money} a day."
        )
    else:
        said.append(
            "These files cannot tell whether the best policy would beat your rule at the same "
            f"risk. The gain may be nothing, or as much as {about(same['high'])} {money} a day."
        )
    if gap["verdict"] == GAINS and gap["gamma"] != same["gamma"]:
        way = "less" if gap["gamma"] > same["gamma"] else "more"
        said.append(
            f"Your risk suits γ = {same['gamma']:g}. At γ = {gap['gamma']:g} the best policy runs "
            f"{way} risk: {about(gap['best']['risk'])} a day, against your rule's "
            f"{about(gap['desk']['risk'])}."
        )
    return " ".join(said)


def worth(review: DeskReview) -> list[str]:
    """Return a sentence on what all the changes are worth together, if they clearly gain."""
    gap = review.facts["gap"]
    if gap["verdict"] != GAINS:
        return []
    return [
        f"A better rule is worth about {about(gap['objective'])} {review.records.reference} a day "
        f"at γ = {gap['gamma']:g}, after the charge for risk ({_range(gap)})."
    ]


def about(amount: float) -> str:
    return rounded(round(amount), 2).removesuffix(".0")


def _gain(gap: Mapping[str, Any]) -> str:
    return "+" * (gap["objective"] >= 1) + about(gap["objective"])


def _range(gap: Mapping[str, Any]) -> str:
    return f"90% interval {about(gap['low'])} to {about(gap['high'])}"


def _causes(review: DeskReview, theme: Theme) -> Chart:
    gap, money = review.facts["gap"], review.records.reference
    table = pd.DataFrame({"at_gamma": gap["by_cause"], "same_risk": gap["same_risk"]["by_cause"]})
    names = {"at_gamma": f"At γ = {gap['gamma']:g}", "same_risk": "At your risk"}
    data = [
        chart.row_bars(table[key], colour, name=name, hovertemplate="%{x:+,.0f}<extra></extra>")
        for (key, name), colour in zip(names.items(), theme.series.split()[::5], strict=False)
    ]
    rows = chart.categories([CAUSE_NAMES[cause] for cause in table.index])
    gain = chart.free_axis(f"Gain after the charge for risk ({money} a day)")
    layout = chart.layout(theme, gain, rows, barmode="group", margin=chart.margins(92, 118))
    largest = CAUSE_NAMES[str(table["at_gamma"].idxmax())].lower()
    caption = (
        f"At γ = {gap['gamma']:g}, the most comes from {largest}. The parts add up to the gain."
    )
    if gap["verdict"] != GAINS:
        caption = "The gain is too small or too doubtful for these parts to mean much."
    return Chart(data, layout, caption, lambda: table.reset_index(names="cause"))


def _markups(review: DeskReview) -> Sheet:
    table = review.tables["markup_advice"]
    notes = [
        "A guess: β is assumed" if source == ASSUMED and not is_toxic else "Extrapolation" * beyond
        for source, is_toxic, beyond in table[
            ["beta_source", "is_toxic", "is_extrapolation"]
        ].to_numpy()
    ]
    shown = zip(table["least_shown"], table["most_shown"], strict=True)

    def bps(key: str) -> list[str]:
        return cells(table[key], lambda markup: fixed(markup, 2))

    columns = {
        "Pair": table["pair"].tolist(),
        "Tier": table["tier"].tolist(),
        "Now": bps("now"),
        "Range shown": [f"{fixed(low, 2)} to {fixed(high, 2)}" for low, high in shown],
        "Cautious step": bps("cautious"),
        "Best": bps("best"),
        "The best is": [note or "Within range" for note in notes],
    }
    beyond = table["volume"][table["is_extrapolation"]].sum() / table["volume"].sum()
    caption = "Markups are in bps a side, on a flat book. "
    if beyond:
        caption += (
            f"For {percent(max(beyond, 0.01))} of your volume, the best lies outside the range "
            "that you have shown, so how those clients would answer is an extrapolation. "
        )
    if (table["cautious"] != table["now"]).any():
        caption += "The cautious step stays among the markups that your skew has often shown them."
    else:
        caption += "You have shown too narrow a range for any step within it. Try a small change."
    return Sheet(columns, caption, lambda: table, text_columns=2)


def _rule(review: DeskReview) -> Sheet:
    table = review.tables["rule_advice"]
    columns = {
        "Pair": table["pair"].tolist(),
        "Skew now": cells(table["skew"], lambda skew: rounded(skew, 2)),
        "Best skew": cells(table["best_skew"], lambda skew: rounded(skew, 2)),
        "Band now": cells(table["band"], lambda band: f"±{rounded(band, 2)}"),
        "Best band": cells(table["best_band"], lambda band: f"±{rounded(band, 2)}"),
        "The best is": [
            "Extrapolation" if x else "Within range" for x in table["is_extrapolation"]
        ],
    }
    caption = (
        f"Skews are in bps per M and bands in M, at γ = {review.facts['gap']['gamma']:g} and a "
        "typical time of day. An extrapolation leans your prices further than you have yet."
    )
    return Sheet(columns, caption, lambda: table)
