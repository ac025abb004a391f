"""What the debriefs of both desks share."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from fxmm_core.conventions.units import Floats
from fxmm_core.figures.common import chart
from fxmm_core.figures.common.board import Sheet, Tile
from fxmm_core.figures.common.chart import Theme, Trace
from fxmm_core.figures.common.text import fixed, money, plain

Debrief = Mapping[str, Any]


def score_tiles(debrief: Debrief, benchmark: str, unmarked: str, *, practice: bool) -> list[Tile]:
    """Return the headline tiles. `unmarked` is the score's detail when there is no pass mark."""
    unit, mark, score, verdict = (
        debrief["reference"],
        debrief["pass_mark"],
        debrief["score"],
        unmarked,
    )
    if practice:
        verdict = "Practice on a known tape: it does not count"
    elif mark is not None:
        verdict = f"{'Passed' if score >= mark else 'Not passed yet'}: the mark is {plain(mark)}"
    label = "Score, with advice shown" if debrief.get("coached") else "Score"
    skill, luck = (sum(debrief[kind].values()) for kind in ("skill", "luck"))
    pnl = fixed(debrief["players"]["you"]["pnl"], 0)
    return [
        Tile(label, plain(score), "of 100", verdict),
        Tile("Skill", money(skill), unit, f"against {benchmark}"),
        Tile("Luck", money(luck), unit, f"against {benchmark}, and not scored"),
        Tile("P&L", pnl, unit, "before the charge for risk"),
    ]


def gap_sheet(
    debrief: Debrief, labels: Mapping[str, str], footer: Mapping[str, float], caption: str
) -> Sheet:
    """Tabulate skill and luck with their parts, followed by the rows of `footer`."""
    rows = []
    for kind in ("skill", "luck"):
        rows += [(kind.title(), sum(debrief[kind].values()))]
        rows += [(f"\N{EM SPACE}{labels[key]}", amount) for key, amount in debrief[kind].items()]
    names, amounts = zip(*rows, *footer.items(), strict=True)
    table = pd.DataFrame({"part": [name.strip() for name in names], "amount": amounts})
    columns = {"Part": names, debrief["reference"]: [money(amount) for amount in amounts]}
    totals = [row for row, name in enumerate(names) if name == name.strip()]
    return Sheet(columns, caption, lambda: table, strong_rows=totals)


def players_plot(
    times: tuple[str, Floats],
    title: str,
    paths: Mapping[str, Floats],
    decisions: Sequence[float],
    theme: Theme,
) -> tuple[list[Trace], dict[str, Any]]:
    """Plot each player's path, with the first on top and a numbered line at each decision."""
    blue, orange = theme.series.split()[:2]
    strokes = [(blue, 2.2), (orange, 1.5), (chart.faded(theme.muted, 0.55), 1.2)]
    (time_title, x), data = times, []
    for (name, path), stroke in zip(paths.items(), strokes, strict=False):
        hover = f"{name}: %{{y:,.4~r}}<extra></extra>"
        data.append(chart.line(x, path, *stroke, name=name, hovertemplate=hover))
    marks = [
        chart.guide("x", at, str(number), theme.muted, textangle=0, yanchor="top")
        | {"y1": 1.06 - 0.06 * number}  # each ends lower, so that close numbers do not overlap
        for number, at in enumerate(decisions, 1)
    ]
    layout = chart.layout(
        theme,
        chart.free_axis(time_title),
        chart.free_axis(title),
        shapes=marks,
        margin=chart.margins(56, 8) | {"t": 24},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "reversed"},
    )
    return data[::-1], layout
