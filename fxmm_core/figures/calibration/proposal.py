"""The changes that a calibration proposes, beside the current values."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fxmm_core.calibration.changes import MarketChange
from fxmm_core.calibration.proposal import Proposal
from fxmm_core.dealer.market.day import DEFAULT, TradingDay
from fxmm_core.dealer.market.document import Document
from fxmm_core.figures.calibration.profile import shape_in_words
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet
from fxmm_core.figures.common.text import fixed, rounded, short
from fxmm_core.support.errors import listed

_LABELS = {
    "volatility": "Volatility of {}, bps/√day",
    "add": "Add {}, with this volatility",
    "spots": "Spots, as of {}",
    "flow": "Clients in {}",
    "remove": "Remove {}, which the data lacks",
    "drift": "Drop the example's drift of {}, bps a day",
    "refit": "Refit the clients, so that your {} still holds",
}


def proposal_board(proposal: Proposal, choices: Mapping[str, bool] | None = None) -> Board:
    """Tabulate the changes that `choices` make, or without choices, all with boxes to tick."""
    changes = proposal.changes
    if choices is not None:
        changes = proposal.chosen(choices)
    old, new = proposal.start["sizes"], proposal.calibration.facts.get("sizes", [])
    columns = {
        "Change": [_label(each, proposal) for each in changes],
        "Current": [_value(each, each.current, old) for each in changes],
        "Proposed": [_value(each, each.proposed, new) for each in changes],
        "Assumed": [_assumed(each, proposal) for each in changes],
    }
    if not proposal.start["pairs"]:
        del columns["Current"]
    if not any(columns["Assumed"]):
        del columns["Assumed"]
    caption = "Untick what you do not want, then accept. " if choices is None else ""
    if new and list(new) != old and proposal.start["pairs"]:
        caption += (
            f"The sizes become {', '.join(map(short, new))} M. Pairs that are kept move onto them "
            "at the same volume. "
        )
    if any(each.name == "refined" and each.worth for each in changes):
        caption += "A method's worth is an estimate of P&L less the charge for risk."
    if not changes:
        caption = "Nothing in the data applies to this market."
    ticks = [(each.key, each.by_default) for each in changes if choices is None]
    sheet = Sheet(
        columns, caption.strip(), lambda: pd.DataFrame(columns), len(columns), ticks=ticks
    )
    title = f"A new market in {proposal.start['reference']}"
    return Board(
        [],
        {"proposal": Panel("Changes to the market" if proposal.start["pairs"] else title, sheet)},
    )


def _label(change: MarketChange, proposal: Proposal) -> str:
    reference = proposal.start["reference"]
    if change.kind == "day":
        zone = proposal.calibration.facts["day"]["timezone"]
        return f"{change.name.capitalize()} by the hour, in {zone}"
    if change.kind == "correlation":
        return f"Correlation {change.name[:3]}–{change.name[3:]}"
    if change.kind != "method":
        return _LABELS[change.kind].format(change.date or change.name)
    if change.name == "riccati":
        return "Go back to the quicker method, which gives up under 1% at the measured risk"
    if change.worth is None:
        return "Use the refined method, since Riccati hedges wildly here"
    return f"Use the refined method, worth about {rounded(change.worth, 2)} {reference} a day"


def _value(
    change: MarketChange, value: float | str | Document | None, sizes: Sequence[float]
) -> str:
    if value is None:
        return "Flat" if change.kind == "day" else GAP
    if isinstance(value, str):
        return value.capitalize()
    if not isinstance(value, dict):
        return fixed(value, 2 if change.kind == "correlation" else 1)
    if change.kind == "day":
        return _profile_in_words(change.name, value)
    if change.kind == "spots":
        return listed((f"{pair} {spot:.6g}" for pair, spot in value.items()), 3)
    sides = ("intensity_bid", "intensity_ask")
    rates = np.sum([t.get(s, t.get("intensity")) for t in value.values() for s in sides], axis=0)
    betas = ", ".join(short(float(np.mean(tier["beta"]))) for tier in value.values())
    return f"{rounded(rates.sum())} requests a day for {rounded(rates @ sizes)} M; β {betas}"


def _profile_in_words(key: str, lists: Document) -> str:
    common = lists.get(DEFAULT, [1.0])
    day = TradingDay("UTC", **{key: ((DEFAULT, tuple(common)),)})
    words, own = (
        shape_in_words(day.multiples(key, [DEFAULT])[:, 0].tolist()),
        lists.keys() - {DEFAULT},
    )
    return f"{words}; {listed(sorted(own), 3)} apart" if own else words


def _assumed(change: MarketChange, proposal: Proposal) -> str:
    start = proposal.start
    if change.kind == "add":
        return "Light client flow, hedging cost and impact"
    if change.kind != "flow":
        return "Some of the values behind this figure" * change.is_tentative
    known = (*start["currencies"], start["reference"], *start.get("measured", ()))
    if new := [code for code in (change.name[:3], change.name[3:]) if code not in known]:
        return f"Hedging cost; volatility and impact of {' and '.join(new)}"
    kept = change.name in start["pairs"] and f"{change.name}.hedge" not in start["assumed"]
    return "" if kept else "Hedging cost"
