"""A policy's simple form, and what it costs."""

from typing import Any

import pandas as pd

from fxmm_core.dealer.studies.report import Report
from fxmm_core.figures.common.board import Board, Panel, Sheet, Tile, cells
from fxmm_core.figures.common.text import fixed, percent, short, with_margin
from fxmm_core.figures.studies.metrics import METRICS, OBJECTIVE, run_length

_MOST_PAIRS = 12  # of a session, on screen


def simple_form_board(report: Report) -> Board:
    objective = report.tables["cost"].set_index("metric").loc["objective"].to_dict()
    loss, full = -objective["difference"], objective["full"]
    tile = Tile(
        "The simple form costs",
        with_margin(loss, objective["difference_margin"]),
        f"{report.market.reference} a day",
        f"{percent(loss / full, 1)} of the objective" if 0 <= loss < full else "",
    )
    panels = {
        "rules": Panel("The simple form", _rules(report)),
        "cost": Panel("What it costs", _cost(report)),
    }
    return Board([tile], panels)


def _rules(report: Report) -> Sheet:
    market = report.market
    rung, pairs = market.sizes.argmin(), market.pairs[:_MOST_PAIRS]

    def row(session: dict[str, Any], pair: str) -> dict[str, Any]:
        rule = session["pairs"][pair]
        hours = f" {session['start']}–{session['end']}" if session["start"] else ""
        first = next(iter(rule["markups"].values()), None)
        numbers = {
            "markup": first and first[rung],
            "seconds": rule["band"] and session["clip_seconds"],
        }
        return rule | numbers | {"session": session["name"] + hours, "pair": pair}

    table = pd.DataFrame(
        row(session, pair) for session in report.facts["sessions"] for pair in pairs
    )
    titles = {
        "markup": "Markup (bps)",
        "skew": "Skew (bps per M)",
        "band": "Band (M)",
        "clip": "Clip (M)",
        "seconds": "Over (s)",
    }
    columns = {"Session": list(table["session"]), "Pair": list(table["pair"])}
    columns |= {title: cells(table[key].astype(float), short) for key, title in titles.items()}
    caption = (
        "Both prices fall by the skew for each M long, and a pair hedges in clips beyond "
        "its band. A cross's position is half the difference of its two currencies'. The "
        f"markup is the first tier's for {short(market.sizes[rung])} M. The file has every "
        f"{'pair, ' * (len(market.pairs) > len(pairs))}tier and size."
    )
    if market.day:
        caption += f" Hours are in {market.day.timezone} on {report.arguments['date']}."
    return Sheet(columns, caption, lambda: table, text_columns=2)


def _cost(report: Report) -> Sheet:
    table, market = report.tables["cost"], report.market
    rows = []
    for key, full, simple, difference, margin in table.itertuples(index=False):
        metric = METRICS[key]
        gap = with_margin(metric.scale * difference, metric.scale * margin, signed=True)
        if metric.unit == "%":
            gap = f"{fixed(100 * difference, 1, signed=True)} ± {fixed(100 * margin, 1)}"
        rows.append((metric.title(market.reference), metric.text(full), metric.text(simple), gap))
    names = "", "Full policy", "Simple form", "Difference"
    caption = (
        f"Both traded the same {run_length(report)}, with seed {report.arguments['seed']}. "
        f"Intervals are 95%. {OBJECTIVE}"
    )
    if market.close or market.events:
        caption += " The simple form does not flatten ahead of a close or an event."
    return Sheet(dict(zip(names, zip(*rows, strict=True), strict=True)), caption, lambda: table)
