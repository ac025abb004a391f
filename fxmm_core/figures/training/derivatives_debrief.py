"""A stored debrief of the derivatives desk: the trainee beside the reference dealer."""

import numpy as np
import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.figures.common.board import Board, Panel, Sheet, cells
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import fixed, rounded
from fxmm_core.figures.options.book import explain_sheet
from fxmm_core.figures.training.debrief_parts import Debrief, gap_sheet, players_plot, score_tiles

_PLAYERS = {"you": "You", "reference": "Reference dealer"}
_PARTS = {
    "pricing": "Quoting",
    "hedging": "Hedging cost",
    "risk": "Risk carried",
    "breaches": "Limit breaches",
    "clients": "Which clients dealt",
    "spot": "Spot moves on delta",
    "gamma": "Gamma, theta and interest",
    "rest": "Vols, rates and the rest",
}


def derivatives_debrief_board(debrief: Debrief, theme: Theme, *, practice: bool) -> Board:
    pair, players = CurrencyPair.parse(debrief["pair"]), debrief["players"]

    def by_day(title: str, key: str, caption: str) -> Chart:
        paths = {label: np.array(players[name][key]) for name, label in _PLAYERS.items()}
        days = np.arange(1.0, len(players["you"][key]) + 1)
        sizes = [rounded(np.abs(path).mean(), 2) for path in paths.values()]
        ends = [fixed(path[-1], 0) for path in paths.values()]
        x_title = f"Day ({len(days)} is the close)" if key == "pnl_path" else "Day"
        data, layout = players_plot((x_title, days), title, paths, [], theme)
        layout["xaxis"]["dtick"] = 1 + len(days) // 12
        data = [trace | {"mode": "lines+markers"} for trace in data]
        caption = caption.format(mean=sizes, end=ends)
        return Chart(data, layout, caption, lambda: pd.DataFrame({"day": days, **paths}))

    delta = "At the close you were {mean[0]} M from flat on average, and the reference {mean[1]} M."
    pnl = "Your P&L is {end[0]}, and the reference dealer's is {end[1]}."
    risk = "The risk that you carried overnight averaged {mean[0]}, and the reference's {mean[1]}."
    footer = {
        "Carrying a different book": debrief["other_book"],
        "Your result less theirs": debrief["gap"],
    }
    caption = (
        "Your hedging is set beside what the reference dealer would do with your trades. Its own "
        "trades differ, and so does what they cost it to hedge. Each row here covers every day. A "
        "listed mistake covers only its own days, and nets their hedging, risk and breaches."
    )
    explains = {label: players[name]["explain"] for name, label in _PLAYERS.items()}
    panels = {
        "gap": Panel("Skill and luck", gap_sheet(debrief, _PARTS, footer, caption)),
        "results": Panel("On the same market and clients", _results(debrief)),
        "position": Panel("Delta", by_day(f"Delta (M {pair.base})", "delta_path", delta)),
        "pnl": Panel("P&L", by_day(f"P&L ({pair.quote})", "pnl_path", pnl)),
        "risk": Panel("Risk", by_day(f"Risk ({pair.quote} a day)", "risk_path", risk)),
        "explained": Panel("P&L explain", explain_sheet(pair, explains, cross_terms=False)),
    }
    unmarked = "The reference dealer scores 100"
    return Board(score_tiles(debrief, "the reference dealer", unmarked, practice=practice), panels)


def _results(debrief: Debrief) -> Sheet:
    table = pd.DataFrame(
        {
            name: {
                "Trades won": each["trades"],
                "Hit ratio (%)": 100 * each["trades"] / (each["requests"] or np.nan),
                "Pricing errors": each["errors"],
                "Limit breaches": each["breaches"],
                "Edge captured": each["explain"]["new_trades"],
                "Hedging cost": each["explain"]["hedging_cost"],
                "P&L": each["pnl"],
                "Risk charge, with breaches": -each["charges"],
                "Result": each["result"],
            }
            for name, each in debrief["players"].items()
        }
    )
    caption = (
        f"Money is in {debrief['reference']}. The result is P&L, less a charge for the risk that "
        "was carried each night."
    )
    strong = [len(table) - 1]
    if marks := debrief.get("marks"):  # a debrief stored by an earlier release has none
        lowest = min(marks, key=marks.get)
        strong.append(len(table) + list(marks).index(lowest))
        for label, mark in marks.items():
            table.loc[f"Mark: {label.lower()}"] = pd.Series({"you": mark, "reference": 100})
        caption += " Your score is your lowest mark."
    columns = {"": list(table.index)} | {
        label: cells(table[name], lambda amount: fixed(amount, 0))
        for name, label in _PLAYERS.items()
    }
    return Sheet(columns, caption, lambda: table.reset_index(names="line"), 1, strong)
