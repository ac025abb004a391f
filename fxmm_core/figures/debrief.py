"""A stored debrief: the score, the gap to the model, and the three players through time."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.figures import chart
from fxmm_core.figures.board import Board, Panel, Sheet, Tile
from fxmm_core.figures.chart import Chart, Theme
from fxmm_core.figures.text import fixed, plain, rounded

Debrief = Mapping[str, Any]

_PLAYERS = {"you": "You", "model": "The model", "naive": "Naive dealer"}
_PARTS = {
    "spread": "Spread given away",
    "missed": "Trades missed",
    "hedging": "Hedging cost",
    "risk": "Risk carried",
    "prices": "Price moves",
    "clients": "Which clients dealt",
}


def debrief_board(found: Debrief, theme: Theme, currency: str, *, practice: bool) -> Board:
    codes, money, players = found["currencies"], found["reference"], found["players"]
    axis = codes.index(currency) if currency in codes else 0

    def through_time(title: str, key: str, caption: str) -> Chart:
        paths = {name: np.array(each[key]) for name, each in players.items()}
        if key == "positions":
            paths = {name: path[:, axis] for name, path in paths.items()}
        sizes = {name: rounded(np.abs(path).mean(), 2) for name, path in paths.items()}
        ends = {name: fixed(path[-1], 0) for name, path in paths.items()}
        return _paths(found, paths, title, caption.format(mean=sizes, end=ends), theme)

    position = "On average you were {mean[you]} M from flat, and the model {mean[model]} M."
    pnl = "You made {end[you]}, the model {end[model]} and the naive dealer {end[naive]}."
    risk = "Your risk averaged {mean[you]}, and the model's {mean[model]}. Dashes mark decisions."
    panels = {
        "gap": Panel("Skill and luck", _gap(found)),
        "results": Panel("On the same tape", _results(found)),
        "position": Panel(
            "Position",
            through_time(f"{codes[axis]} (M {money})", "positions", position),
        ),
        "pnl": Panel("P&L", through_time(f"P&L ({money})", "pnl_path", pnl)),
        "risk": Panel("Risk", through_time(f"Risk ({money} a day)", "risk_path", risk)),
    }
    return Board(_tiles(found, practice), panels)


def _signed(amount: float) -> str:
    return fixed(amount, 0, signed=abs(amount) >= 0.5)


def _tiles(found: Debrief, practice: bool) -> list[Tile]:
    money, mark, score = found["reference"], found["pass_mark"], found["score"]
    verdict = f"A naive dealer scores {fixed(found['naive_score'], 0)}"
    if practice:
        verdict = "Practice on a known tape: it does not count"
    elif mark is not None:
        verdict = f"{'Passed' if score >= mark else 'Not passed yet'}: the mark is {plain(mark)}"
    skill, luck = (sum(found[kind].values()) for kind in ("skill", "luck"))
    return [
        Tile("Score", plain(score), "of 100", verdict),
        Tile("Skill", _signed(skill), money, "against the model"),
        Tile("Luck", _signed(luck), money, "against the model, and not scored"),
        Tile(
            "Your P&L",
            fixed(found["players"]["you"]["pnl"], 0),
            money,
            "before the charge for risk",
        ),
    ]


def _gap(found: Debrief) -> Sheet:
    rows = []
    for kind in ("skill", "luck"):
        rows += [(kind.title(), sum(found[kind].values()))]
        rows += [(f"\N{EM SPACE}{_PARTS[key]}", amount) for key, amount in found[kind].items()]
    names, amounts = zip(*rows, ("Your result less the model's", found["gap"]), strict=True)
    table = pd.DataFrame({"part": [name.strip() for name in names], "amount": amounts})
    caption = (
        "The score counts skill alone. Even the coach trails the model a little, so a skill of "
        f"{_signed(found['par'])} {found['reference']} scores 100."
    )
    columns = {"Part": names, found["reference"]: [_signed(amount) for amount in amounts]}
    totals = [row for row, name in enumerate(names) if name == name.strip()]
    return Sheet(columns, caption, lambda: table, strong_rows=totals)


def _results(found: Debrief) -> Sheet:
    lines = {
        "Client trades": ("trades", 1),
        f"Hedged (M {found['reference']})": ("hedged", 1),
        "P&L": ("pnl", 1),
        "Risk charge": ("risk_charge", -1),
        "Position left, against the opening one": ("unwinding", -1),
        "Result": ("result", 1),
    }
    table = pd.DataFrame(
        {"line": list(lines)}
        | {
            name: [sign * each[key] for key, sign in lines.values()]
            for name, each in found["players"].items()
        }
    )
    columns = {"": list(lines)} | {
        label: [fixed(amount, 0) for amount in table[name]] for name, label in _PLAYERS.items()
    }
    caption = (
        f"In {found['reference']}. The result is P&L, less a charge for the risk that was run and "
        "the cost of working off the position that was left."
    )
    return Sheet(columns, caption, lambda: table, strong_rows=[len(lines) - 1])


def _paths(
    found: Debrief, paths: Mapping[str, Floats], title: str, caption: str, theme: Theme
) -> Chart:
    minutes, (blue, orange) = np.array(found["seconds"]) / 60, theme.series.split()[:2]
    strokes = {
        "naive": (chart.faded(theme.muted, 0.55), 1.2),
        "model": (orange, 1.5),
        "you": (blue, 2.2),
    }
    data = [
        chart.line(
            minutes,
            paths[name],
            *stroke,
            name=_PLAYERS[name],
            hovertemplate=f"{_PLAYERS[name]}: %{{y:,.4~r}}<extra></extra>",
        )
        for name, stroke in strokes.items()
    ]
    marks = [
        chart.guide("x", each["seconds"] / 60, str(number), theme.muted, textangle=0, yanchor="top")
        for number, each in enumerate(found["decisions"], 1)
    ]
    layout = chart.layout(
        theme,
        chart.free_axis("Minutes into the round"),
        chart.free_axis(title),
        shapes=marks,
        margin=chart.margins(56, 8) | {"t": 24},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "reversed"},
    )
    return Chart(
        data, layout, caption, lambda: pd.DataFrame({"seconds": found["seconds"], **paths})
    )
