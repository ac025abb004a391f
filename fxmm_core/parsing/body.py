"""Parses the chosen columns of a long table, with pandas' C reader."""

import io
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.units import Ints
from fxmm_core.parsing.dates import dates_among
from fxmm_core.parsing.numbers import ERROR_CELL, GAPS
from fxmm_core.support.errors import InputError

_MARKS = {"point": ".", "comma": ","}
# Without a thousands mark, pandas 3.1 makes numbers of categories, and merges 007 with 7.
_NO_MARK = "\x01"
_MOST_INSPECTED = 1000  # lines that start inside a quote
SURPLUS = "has more cells than the header. Put quotes around a cell that holds the separator."

# pandas warns of surplus cells, which are named below. `catch_warnings` is not safe among threads.
warnings.filterwarnings("ignore", category=pd.errors.ParserWarning, module=__name__)


@dataclass(frozen=True, eq=False)
class Body:
    """The lines of data."""

    data: bytes
    offset: int
    first_line: int
    separator: str
    names: Sequence[str]

    def read(
        self, types: Mapping[int, Any], decimal: str, key: int | None
    ) -> tuple[pd.DataFrame, Ints]:
        """Return the columns in `types` and the line of each row, without blank lines.

        A column of floats comes as text instead if any of them holds something that pandas cannot
        read. Comments and repeated headers are recognized in the column `key`, which is of bytes.
        """
        try:
            frame = self._parse(types, decimal)
        except InputError:
            raise
        except ValueError:
            frame = self._parse(
                {at: "category" if t is float else t for at, t in types.items()}, decimal
            )
        lines, kept = self._lines(len(frame)), np.zeros(len(frame), bool)
        for at in sorted(range(frame.shape[1]), key=lambda at: at != key):
            kept |= _filled(frame[at])
            if kept.all():
                break
        if key is not None:
            kept[_remarks(frame[key].to_numpy(), self.names[key])] = False
        if (surplus := kept & _filled(frame[len(self.names)])).any():
            raise InputError(f"Line {lines[surplus.argmax()]} {SURPLUS}")
        return (frame, lines) if kept.all() else (frame[kept], lines[kept])

    def _parse(self, types: Mapping[int, Any], decimal: str) -> pd.DataFrame:
        """Parse the typed columns. Others are cut to a byte, and one more catches surplus cells."""
        columns = range(len(self.names) + 1)
        gaps: Any = {at: list(GAPS) for at, kind in types.items() if kind is float}
        stream = io.BytesIO(self.data)
        stream.seek(self.offset)
        try:
            return pd.read_csv(
                stream,
                sep=self.separator,
                names=list(columns),
                index_col=False,
                dtype={at: types.get(at, "S1") for at in columns},
                decimal=_MARKS[decimal],
                thousands=_NO_MARK,
                keep_default_na=False,
                na_values=gaps,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except pd.errors.ParserError as error:
            raise self._explained(str(error)) from None

    def _explained(self, message: str) -> InputError:
        if match := re.search(r"fields in line (\d+)", message):
            return InputError(f"Line {self.first_line + int(match[1]) - 1} {SURPLUS}")
        match = re.search(r"row (\d+)", message)
        place = f"Line {self.first_line + int(match[1])}" if match else "A line"
        return InputError(f"{place} has a quote that never closes. Correct it, or export it again.")

    def _lines(self, count: int) -> Ints:
        """Return the line on which each of `count` rows starts. A quoted cell may span several."""
        lines = np.arange(self.first_line, self.first_line + count)
        if self.data.find(b'"', self.offset) < 0:
            return lines
        if self.data.count(b"\n", self.offset, len(self.data) - 1) < count:
            return lines
        letters = np.frombuffer(self.data, np.uint8, offset=self.offset)
        ends = np.flatnonzero(letters == 10)
        is_open = np.searchsorted(np.flatnonzero(letters == 34), ends) % 2 == 1
        starts = np.append(0, np.flatnonzero(~is_open) + 1)
        if len(starts) < count:
            return lines
        for at in np.flatnonzero(is_open)[:_MOST_INSPECTED]:
            if self._is_row_at(self.offset + ends[at] + 1):
                line = self.first_line + starts[starts.searchsorted(at, "right") - 1]
                raise InputError(
                    f"Line {line} has a quote that runs on over the rows below it. "
                    "Close it, or remove it."
                )
        return self.first_line + starts[:count]

    def _is_row_at(self, start: int) -> bool:
        line = self.data[start : start + (1 << 15)].partition(b"\n")[0].decode(errors="ignore")
        cells = [cell.strip() for cell in line.split(self.separator)]
        return len(cells) == len(self.names) and bool(dates_among(cells).any())


def _filled(column: pd.Series) -> NDArray[np.bool_]:
    if column.dtype.kind == "f":
        return column.notna().to_numpy()
    if column.dtype.kind == "S":
        cells = np.ascontiguousarray(column.to_numpy())
        return cells.view(np.uint8)[:: cells.itemsize] > ord(" ")
    return (column.notna() & (column != "") & (column != b"")).to_numpy()


def _remarks(cells: NDArray[np.bytes_], header: str) -> list[int]:
    """Return the rows that are a comment, or the header again."""
    first = np.ascontiguousarray(cells).view(np.uint8)[:: cells.itemsize]
    repeats = np.flatnonzero(first > ord("9"))
    repeats = repeats[cells[repeats] == header.encode()[: cells.itemsize]]
    hashed = np.flatnonzero(first == ord("#"))
    comments = [
        at for at in hashed.tolist() if not ERROR_CELL.fullmatch(cells[at].decode(errors="replace"))
    ]
    return [*repeats.tolist(), *comments]
