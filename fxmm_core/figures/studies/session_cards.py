"""Session cards as a dealer reads them: one small table for each session and each event."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.session_cards import EVENT, read_date
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet
from fxmm_core.figures.common.text import fixed, plain, rounded
from fxmm_core.support.errors import listed

Row = dict[Any, Any]

_MOST_TIERS = 4
_LEAST_LEAN = 0.005  # bps


def cards_board(report: Report, market_name: str = "") -> Board:
    facts, market, table = report.facts, report.market, report.table
    groups = table.groupby(["kind", "card", "end"], sort=False, dropna=False)
    cards = [_card(report, rows) for _, rows in groups]
    method = report.arguments["method"].replace("riccati", "Riccati")
    caption = (
        f"At γ = {plain(market.risk_aversion)}, by the {method} method. "
        f"Spreads are in bps, for {plain(facts['size'])} M on a flat book. A skew is the bps by "
        "which both prices drop for each M that you are long the pair. Hedging starts at the "
        "position shown, if you hold nothing else, and in the same pair unless another is named."
    )
    if (table["lean"].abs() >= _LEAST_LEAN).any():
        caption += " In brackets after a spread is how far a flat book's prices lean up or down."
    if market.day:
        day = read_date(facts["date"])
        caption += f" Sessions follow the world's clocks on {day.day} {day:%b %Y}."
    if facts["no_flow"]:
        caption += f" No client deals in these, so they have no card: {listed(facts['no_flow'])}."
    if len(market.tiers) > _MOST_TIERS:
        caption += f" These are the first {_MOST_TIERS} tiers; the CSV has all."
    title = f"Session cards: {market_name}" if market_name else "Session cards"
    return Board(panels={"cards": Panel(title, Sheet({}, caption, lambda: table, cards=cards))})


def _card(report: Report, rows: pd.DataFrame) -> Panel:
    """Lay out one card. An event's has two times, and each cell goes from one to the other."""
    first, times = rows.iloc[0], rows["time"].dropna().unique().tolist()
    by_pair: dict[str, dict[str, list[Row]]] = {}
    for row in rows.to_dict("records"):
        by_pair.setdefault(row["pair"], {}).setdefault(row["tier"], []).append(row)

    def column(form: Callable[[Row], str], tier: str | None = None) -> list[str]:
        found = (tiers.get(tier or next(iter(tiers)), []) for tiers in by_pair.values())
        return [" → ".join(dict.fromkeys(map(form, moments))) or GAP for moments in found]

    columns = {"Pair": list(by_pair)}
    for tier in report.market.tiers[:_MOST_TIERS]:
        columns[f"{tier} spread"] = column(_spread, tier)
        columns[f"{tier} skew"] = column(_skew, tier)
    columns["Hedging starts"] = column(_hedging)
    zone = f" {report.facts['timezone'] or ''}".rstrip()
    if first["kind"] == EVENT:
        title = f"Before {first['card']}, at {first['end']}{zone}"
        caption = f"As at {times[0]} → {times[-1]}."
    else:
        hours = f", {first['start']} to {first['end']}{zone}" if report.market.day else ""
        title = first["card"] + hours
        caption = f"As at {times[0]}." if times else "At any time."
    # A card that is cut out still needs its units.
    caption += f" Spread in bps, skew in bps per M, hedging in M {report.market.reference}."
    return Panel(title, Sheet(columns, caption, lambda: rows))


def _spread(row: Row) -> str:
    lean = f" ({fixed(row['lean'], 2, signed=True)})" if abs(row["lean"]) >= _LEAST_LEAN else ""
    return fixed(row["spread"], 2) + lean if row["has_flow"] else "no flow"


def _skew(row: Row) -> str:
    return rounded(row["skew_per_m"], 2) if row["has_flow"] else GAP


def _hedging(row: Row) -> str:
    below, above = row["hedge_below"], row["hedge_above"]
    if math.isnan(above) and math.isnan(below):
        return "never"
    if math.isclose(below, above, abs_tol=1e-6):
        return "always"
    low, high = ("never" if math.isnan(m) else rounded(m, 2, signed=True) for m in (below, above))
    text = f"±{high[1:]}" if (low[0], low[1:]) == ("−", high[1:]) else f"{low} / {high}"
    return text if row["hedge_in"] in ("", row["pair"]) else f"{text} in {row['hedge_in']}"
