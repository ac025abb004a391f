"""A stored debrief of the spot desk: the score, the gap to the model, and the players."""

import numpy as np
import pandas as pd

from fxmm_core.figures.common.board import Board, Panel, Sheet
from fxmm_core.figures.common.chart import Chart, Theme
from fxmm_core.figures.common.text import fixed, money, rounded
from fxmm_core.figures.training.debrief_parts import Debrief, gap_sheet, players_plot, score_tiles

_PLAYERS = {"you": "You", "model": "The model", "naive": "Naive dealer"}
_PARTS = {
    "spread": "Spread given away",
    "missed": "Trades missed",
    "hedging": "Hedging cost",
    "risk": "Risk carried",
    "prices": "Price moves",
    "clients": "Which clients dealt",
}


def debrief_board(debrief: Debrief, theme: Theme, currency: str, *, practice: bool) -> Board:
    codes, unit, players = debrief["currencies"], debrief["reference"], debrief["players"]
    axis = codes.index(currency) if currency in codes else 0

    def through_time(title: str, key: str, caption: str) -> Chart:
        paths = {name: np.array(each[key]) for name, each in players.items()}
        if key == "positions":
            paths = {name: path[:, axis] for name, path in paths.items()}
        sizes = {name: rounded(np.abs(path).mean(), 2) for name, path in paths.items()}
        ends = {name: fixed(path[-1], 0) for name, path in paths.items()}
        data = pd.DataFrame({"seconds": debrief["seconds"], **paths})
        lines = {_PLAYERS[name]: paths[name] for name in ("you", "model", "naive")}
        marks = [each["seconds"] / 60 for each in debrief["decisions"]]
        minutes = "Minutes into the round", np.array(debrief["seconds"]) / 60
        caption = caption.format(mean=sizes, end=ends)
        return Chart(*players_plot(minutes, title, lines, marks, theme), caption, lambda: data)

    held = f"{codes[axis]} (M {unit})"
    position = "On average you were {mean[you]} M from flat, and the model {mean[model]} M."
    pnl = "You made {end[you]}, the model {end[model]} and the naive dealer {end[naive]}."
    risk = (
        "Your risk averaged {mean[you]}, and the model's {mean[model]}. Dashes mark the dearest "
        "moment of each mistake."
    )
    panels = {
        "gap": Panel("Skill and luck", _gap(debrief)),
        "results": Panel("On the same tape", _results(debrief)),
        "position": Panel("Position", through_time(held, "positions", position)),
        "pnl": Panel("P&L", through_time(f"P&L ({unit})", "pnl_path", pnl)),
        "risk": Panel("Risk", through_time(f"Risk ({unit} a day)", "risk_path", risk)),
    }
    unmarked = f"A naive dealer scores {fixed(debrief['naive_score'], 0)}"
    return Board(score_tiles(debrief, "the model", unmarked, practice=practice), panels)


def _gap(debrief: Debrief) -> Sheet:
    caption = (
        "The score counts skill alone. Even the coach trails the model a little, so a skill of "
        f"{money(debrief['par'])} {debrief['reference']} scores 100."
    )
    return gap_sheet(debrief, _PARTS, {"Your result less the model's": debrief["gap"]}, caption)


def _results(debrief: Debrief) -> Sheet:
    lines = {
        "Client trades": ("trades", 1),
        f"Hedged (M {debrief['reference']})": ("hedged", 1),
        "P&L": ("pnl", 1),
        "Risk charge": ("risk_charge", -1),
        "Position left, against the opening one": ("unwinding", -1),
        "Result": ("result", 1),
    }
    table = pd.DataFrame({"line": list(lines)})
    for name, player in debrief["players"].items():
        table[name] = [sign * player[key] for key, sign in lines.values()]
    columns = {"": list(lines)} | {
        label: [fixed(amount, 0) for amount in table[name]] for name, label in _PLAYERS.items()
    }
    caption = (
        f"In {debrief['reference']}. The result is P&L, less a charge for the risk that was run "
        "and the cost of working off the position that was left."
    )
    return Sheet(columns, caption, lambda: table, strong_rows=[len(lines) - 1])
