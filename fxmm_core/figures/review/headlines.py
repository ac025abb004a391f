"""A review's recommendations, and its three findings that are worth the most money."""

from typing import Any, NamedTuple

import numpy as np

from fxmm_core.figures.common.text import fixed, rounded
from fxmm_core.figures.review.gap import about, verdict
from fxmm_core.review.desk.advice import AS_GOOD, UNCLEAR, UNPRICED
from fxmm_core.review.desk.demand import ASSUMED
from fxmm_core.review.desk.study import DeskReview
from fxmm_core.support.errors import listed

_COUNT = 3
_WORTH_SAYING = 0.005  # of the P&L


class Headline(NamedTuple):
    worth: float  # a day
    title: str
    detail: str


def recommendation_sentences(review: DeskReview) -> list[str]:
    """Return a sentence for each row of the table `recommendations`."""
    table, money = review.tables.get("recommendations"), review.records.reference
    sentences = []
    for row in [] if table is None else table.to_dict("records"):
        sentence = (
            f"Move {row['client']} to {row['new_tier']} and widen by {fixed(row['widen'], 2)} bps "
            f"a side, to gain about {about(row['gain'])} {money} a day."
        )
        if row["is_extrapolation"]:
            sentence += " That is an extrapolation"
            step = fixed(row["cautious_widen"], 2)
            sentence += f"; {step} bps stays within what you have shown." if float(step) else "."
        sentences.append(sentence)
    return sentences


def headlines(review: DeskReview) -> list[tuple[str, str]]:
    """Return up to three findings, each as a title and the rest. Changes come before costs."""
    found = sorted(_changes(review), reverse=True) + sorted(_costs(review), reverse=True)
    return [(each.title, each.detail) for each in found[:_COUNT]]


def _changes(review: DeskReview) -> list[Headline]:
    if not (gap := review.facts.get("gap")):
        return []
    if gap["verdict"] in (UNCLEAR, UNPRICED):
        return _moves(review)
    if gap["verdict"] == AS_GOOD:
        return [Headline(0, "Your rule is as good as the best policy.", verdict(review))]
    money, least = review.records.reference, _WORTH_SAYING * abs(gap["best"]["expected_pnl"])
    worded = {
        "toxic_clients": ("Quote your toxic clients wider", _of_toxic_clients),
        "spreads": ("Change your base markups", _of_spreads),
        "skew": ("Change your skew", _of_skew),
        "hedging": ("Change when you hedge", _of_hedging),
        "clock": ("Follow the clock", _of_the_clock),
    }
    return [
        Headline(gain, f"{title}: about {about(gain)} {money} a day.", detail(review))
        for cause, (title, detail) in worded.items()
        if (gain := gap["by_cause"][cause]) > least
    ]


def _moves(review: DeskReview) -> list[Headline]:
    """Return the gain from the recommendations, which holds whatever the desk's risk."""
    if not review.recommended_clients:
        return []
    gain = float(review.tables["recommendations"]["gain"].sum())
    title = f"Quote your toxic clients wider: about {about(gain)} {review.records.reference} a day."
    return [Headline(gain, title, _of_toxic_clients(review))]


def _of_toxic_clients(review: DeskReview) -> str:
    clients = review.tables["clients"]
    toxic = clients[clients["toxic"]]
    paid, cost = (np.average(toxic[key], weights=toxic["volume"]) for key in ("markup", "markout"))
    advice = review.tables["markup_advice"].query("is_toxic")
    wider = np.average(advice["best"] - advice["now"], weights=advice["volume"])
    return (
        f"After their trades ({listed(toxic['client'], 5)}), the price moves {fixed(cost, 2)} bps "
        f"against you, and you charge {fixed(paid, 2)}. Widen by about "
        f"{fixed(wider, 2)} bps a side.{_beyond(advice['is_extrapolation'].any())}"
    )


def _of_spreads(review: DeskReview) -> str:
    advice = review.tables["markup_advice"].query("not is_toxic")
    change = advice["volume"] * (advice["best"] - advice["now"]).abs()
    row = advice.to_dict("records")[int(change.argmax())]
    guess = " That is a guess, since how they answer to price is assumed."
    return (
        f"The largest change is for {row['tier']} in {row['pair']}, from {fixed(row['now'], 2)} to "
        f"{fixed(row['best'], 2)} bps a side."
        + (guess if row["beta_source"] == ASSUMED else _beyond(row["is_extrapolation"]))
    )


def _of_skew(review: DeskReview) -> str:
    row = _most_changed(review, "skew")
    return (
        f"In {row['pair']}, move prices by {rounded(row['best_skew'], 2)} bps for each M held, "
        f"where you now move by {rounded(row['skew'], 2)}. The best policy also leans on your "
        f"other positions.{_beyond(row['is_extrapolation'])}{_after_risk(review)}"
    )


def _of_hedging(review: DeskReview) -> str:
    row = _most_changed(review, "band")
    now = "never do" if np.isnan(row["band"]) else f"wait for {rounded(row['band'], 2)} M"
    if np.isnan(row["best_band"]):
        return f"The best policy does not hedge {row['pair']}.{_after_risk(review)}"
    return (
        f"In {row['pair']}, hedge from {rounded(row['best_band'], 2)} M, and only the excess. You "
        f"now {now}.{_after_risk(review)}"
    )


def _of_the_clock(review: DeskReview) -> str:
    return (
        "Skew and hedge harder when prices move most for the flow that comes, and before you shut."
        + _after_risk(review)
    )


def _most_changed(review: DeskReview, part: str) -> dict[Any, Any]:
    """Return the advice for the pair whose skew or band changes most, weighted by its volume."""
    advice = review.tables["rule_advice"]
    volumes = advice["pair"].map(review.tables["markup_advice"].groupby("pair")["volume"].sum())
    both = advice[[part, f"best_{part}"]].abs()
    change = (1 - both.min(axis=1, skipna=False) / both.max(axis=1)).fillna(1)
    change = change.where(both.notna().any(axis=1), 0)
    return advice.to_dict("records")[int((volumes * change).argmax())]


def _beyond(is_extrapolation: object) -> str:
    return " That goes beyond the quotes that you have shown." * bool(is_extrapolation)


def _after_risk(review: DeskReview) -> str:
    return f" The gain counts the change in risk, at γ = {review.facts['gap']['gamma']:g}."


def _costs(review: DeskReview) -> list[Headline]:
    """Return what was measured, for a review with fewer than three changes to advise."""
    pnl, money = review.facts["pnl"], review.records.reference
    if pnl["spread"] is None:
        verb = "made" if pnl["total"] >= 0 else "lost"
        title = f"You {verb} {about(abs(pnl['total']))} {money} in all."
        return [Headline(0, title, "Mids for each minute or finer would show where it came from.")]
    worded = {  # each part's title if it is positive, its title if not, and what it is
        "spread": ("Spreads made", "Spreads lost", "This is what clients paid beyond the mid."),
        "markout": (
            "Markouts cost",
            "Markouts made",
            "This is how the mid moved just after fills.",
        ),
        "hedge_cost": ("Hedges cost", "Hedges made", "This is what they paid beyond the mid."),
        "inventory": ("Positions made", "Positions lost", "This is from later moves, mostly luck."),
    }
    return [
        Headline(
            abs(amount),
            f"{up if amount > 0 else down} you {about(abs(amount))} {money} in all.",
            detail,
        )
        for key, (up, down, detail) in worded.items()
        if (amount := pnl[key])
    ]
