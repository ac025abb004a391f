"""A series whose columns are parted by spaces, where a missing cell would shift the rest."""

import re

import numpy as np

from fxmm_core.parsing.dates import dates_among
from fxmm_core.parsing.numbers import is_number
from fxmm_core.parsing.table import NoTable, head_of
from fxmm_core.support.errors import InputError

_RUNS = {b"\t ": b"\t", b"\t\t": b"\t", b"\n\t": b"\n", b"\t\n": b"\n"}
_PHRASE = re.compile(rb"\S+(?: \S+)*")


def with_tabs(data: bytes) -> bytes:
    """Put tabs between the cells, and refuse a row that does not show which cell it lacks."""
    valued = [line for line in head_of(data).split(b"\n") if re.search(rb"\d +-?\d", line)]
    if not valued:
        raise NoTable("It has one column. Separate the columns with commas, semicolons or tabs.")
    is_wide = sum(bool(re.search(rb"\d {2,}\d", line)) for line in valued) > len(valued) / 2
    tabbed = data.replace(b"  " if is_wide else b" ", b"\t")
    is_gap = np.frombuffer(tabbed, np.uint8) <= ord(" ")
    for run, single in _RUNS.items() if (is_gap[1:] & is_gap[:-1]).any() else ():
        while run in tabbed:
            tabbed = tabbed.replace(run, single)
    tabbed = tabbed.strip(b"\t")
    _require_whole_rows(data, tabbed, is_wide=is_wide)
    return tabbed


def _require_whole_rows(data: bytes, tabbed: bytes, *, is_wide: bool) -> None:
    """Refuse a short row, unless wide gaps show that only its last cells are missing."""
    letters = np.frombuffer(tabbed + b"\n", np.uint8)
    marks = letters[(letters == 9) | (letters == 10)]
    counts = np.diff(np.flatnonzero(marks == 10), prepend=-1)
    head = head_of(tabbed).split(b"\n")
    longest = np.argsort(-counts[: len(head) - 1], kind="stable")
    if (full := next((at for at in longest if _is_data(head[at].split(b"\t"))), None)) is None:
        return
    short = np.flatnonzero((counts > 1) & (counts < counts[full]))
    lines = data.split(b"\n", max(full, short.max(initial=0)) + 1)
    ends = [each.end() for each in _PHRASE.finditer(lines[full])]
    for at in short:
        row = _PHRASE.findall(lines[at]) if is_wide else lines[at].split()
        lacks_last = is_wide and lines[at].rfind(row[-1]) < max(ends[: len(row)])
        if not lacks_last and _is_data(row):
            raise InputError(
                f"Line {at + 1} has fewer cells than line {full + 1}, and spaces do not show "
                "which is missing. Write n/a there, or separate the columns with commas."
            )


def _is_data(row: list[bytes]) -> bool:
    """Say whether a row has a date and ends in a number, with at most one word such as a pair."""
    cells = [cell.decode() for cell in row]
    words = sum(not re.search(r"\d", cell) and len(cell) > 3 for cell in cells)
    return (
        len(cells) > 1
        and words <= 1
        and is_number(cells[-1])
        and dates_among(cells[:-1]).any().item()
    )
