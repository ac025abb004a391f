"""What each column of a user's table was read as."""

import pandas as pd

from fxmm_core.figures.common.board import Board, Panel, Sheet

_LONGEST = 48  # characters of a cell


def columns_board(summary: pd.DataFrame) -> Board:
    """Show the `summary` of one or more readings."""
    names = {"file": "File"} if summary["file"].nunique() > 1 else {}
    names |= {"column": "Column", "read_as": "Read as", "first_cells": "First cells"}
    cells = {
        title: [
            text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…" for text in summary[key]
        ]
        for key, title in names.items()
    }
    caption = "To change one, add a flag such as --read-as 'COLUMN=unused'."
    sheet = Sheet(cells, caption, lambda: summary, text_columns=len(cells))
    return Board(panels={"columns": Panel("What each column was read as", sheet)})
