"""What was read from a desk's files, what was corrected, and what was left out."""

import pandas as pd

from fxmm_core.calibration.rates.clock import DAY, SECOND, frequency_name
from fxmm_core.figures.common.board import GAP, Board, Panel, Sheet, cells
from fxmm_core.figures.common.columns import columns_board
from fxmm_core.parsing.zones import local_text
from fxmm_core.review.desk.mids import COARSEST
from fxmm_core.review.desk.records import DeskRecords


def files_board(records: DeskRecords, *, shows_columns: bool = True) -> Board:
    """Return the panels "read", "corrections", "left_out" and "columns", if each has any rows.

    Only "columns" can show a client's name.
    """
    panels = {"read": Panel("What was read", _read_sheet(records))}
    if records.corrections:
        corrections = pd.DataFrame({"correction": records.corrections})
        caption = "The files are not read as written here, since their prices show otherwise."
        sheet = Sheet({"Correction": records.corrections}, caption, lambda: corrections, wraps=True)
        panels["corrections"] = Panel("What was corrected", sheet)
    if len(records.left_out):
        panels["left_out"] = Panel("Rows left out", _left_out_sheet(records))
    has_columns = shows_columns and len(records.columns)
    return Board(panels=panels) | (columns_board(records.columns) if has_columns else Board())


def _read_sheet(records: DeskRecords) -> Sheet:
    trades, mids = records.trades, records.mids
    table = pd.DataFrame(
        {
            "fills": ~trades["is_hedge"],
            "hedges": trades["is_hedge"],
            "volume": trades["size"].where(~trades["is_hedge"], 0),
            "with_mid": trades["has_mid"],
        }
    )
    table = table.groupby(trades["pair"], observed=True).sum()
    table["with_mid"] /= table["fills"] + table["hedges"]
    table = table.sort_values("volume", ascending=False).reset_index()
    table["mids"] = [_source_of_mids(records, pair) for pair in table["pair"]]
    table["finest_markout_seconds"] = [
        records.finest_horizon(pair) if mids.step(pair) <= COARSEST else float("nan")
        for pair in table["pair"]
    ]
    columns = {
        "Pair": table["pair"].tolist(),
        "Mids": table["mids"].tolist(),
        "Fills": cells(table["fills"], "{:,}".format),
        "Hedges": cells(table["hedges"], "{:,}".format),
        f"Client volume (M {records.reference})": cells(table["volume"], "{:,.1f}".format),
        "With a fresh mid": cells(table["with_mid"], lambda share: f"{int(1000 * share) / 10:g}%"),
        "Finest markout": cells(table["finest_markout_seconds"], _duration),
    }
    first, last = (local_text(time, records.timezone) for time in records.times[[0, -1]])
    start = "from the opening positions" if records.opening else "flat"
    caption = (
        f"The trades run from {first} to {last} ({records.timezone}), and the book starts {start}."
    )
    return Sheet(columns, caption, lambda: table, text_columns=2)


def _source_of_mids(records: DeskRecords, pair: str) -> str:
    mids = records.mids
    if not all(len(leg.measured.times) for leg in mids.legs(pair)):
        return "none"
    step, legs = mids.step(pair), [name for name, _ in mids.route(pair) or ()]
    often = frequency_name(step) if step >= DAY else f"every {_duration(step / SECOND)}"
    return f"{often}, from {' and '.join(legs)}" if len(legs) > 1 else often


def _duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 120 else f"{seconds / 60:.3g} min"


def _left_out_sheet(records: DeskRecords) -> Sheet:
    table = records.left_out
    columns = {
        "File": table["file"].tolist(),
        "Reason": table["reason"].str.capitalize().tolist(),
        "Why": table["explanation"].tolist(),
        "Lines": table["lines"].tolist(),
        "Rows": cells(table["rows"], "{:,}".format),
        f"M {records.reference}": cells(table["volume"], lambda m: f"{m:,.1f}" if m else GAP),
    }
    caption = "These rows are in no figure of the review, and in none of its positions."
    return Sheet(columns, caption, lambda: table, text_columns=4, wraps=True)
