"""A table's first rows and what each column is read as, kept without the table itself."""

import hashlib
import threading
from collections.abc import Callable, Hashable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from fxmm_core.dashboard.jobs.cache import previews
from fxmm_core.parsing.layout import cell_at
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import InputError, listed, shown

Preview = dict[str, Any]
TableReader = Callable[[DataFile], Sequence[Reading]]

_ROWS, _MOST_COLUMNS, _MOST_TABLES, _LONGEST_CELL = 3, 200, 4, 40
# Each holds a whole file in memory, so few are open at once.
_opening = threading.BoundedSemaphore(2)


def preview_of(reading: Reading, caption: str = "") -> Preview:
    table, meanings = reading.table, reading.meanings
    columns = [
        {
            "title": title,
            "header": _cut(table.names[at]),
            "meaning": meanings[at],
            "cells": [_cut(cell_at(row, at)) for row in table.rows[:_ROWS]],
        }
        for at, title in enumerate(reading.titles[:_MOST_COLUMNS])
        if table.names[at] or any(table.cells(at))
    ]
    return {"caption": caption, "columns": columns, "choices": reading.choices}


def previews_of(file: DataFile, read: TableReader, reader_key: Hashable) -> list[Preview]:
    """Return a preview of each layout in a file, or none if it holds no table to show.

    If the file's answers make it unreadable, it is shown without them, so that they can be changed.
    """

    def make() -> list[Preview]:
        try:
            with _opening if file.text is None else nullcontext():
                readings = read(file)
        except InputError:
            unanswered = replace(file, answers={}, read_as={})
            return previews_of(unanswered, read, reader_key) if file != unanswered else []
        layouts: dict[object, Reading] = {}
        for reading in readings:
            layouts.setdefault(reading.table.names, reading)
        return [
            preview_of(each, _caption(each, readings))
            for each in [*layouts.values()][:_MOST_TABLES]
        ]

    source = str(file.path) if file.text is None else digest(file.text, 64)
    return previews.get((reader_key, source, repr((file.answers, file.read_as))), make)


def _caption(reading: Reading, readings: Sequence[Reading]) -> str:
    """Name the sheet or member that is shown, and the others that its answers reach."""

    def part(each: Reading) -> str:
        return each.table.name.removeprefix(each.file.name).strip("/: ")

    if not (name := part(reading)):
        return ""
    caption = f"The first rows of {shown(name)}."
    if others := dict.fromkeys(shown(part(each)) for each in readings if part(each) != name):
        caption += (
            f" An answer applies to the whole file, so also to {listed(others, 6)}. To read one "
            "differently, give it as a file of its own."
        )
    return caption


def digest(text: str, length: int = 8) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:length]


def _cut(cell: str) -> str:
    return cell if len(cell) <= _LONGEST_CELL else cell[: _LONGEST_CELL - 1] + "…"
