"""The chosen columns of a table, parsed in full by pandas' C reader."""

import io
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.parsing.tables.dates import Times, dates_among, parse_times
from fxmm_core.parsing.tables.numbers import GAPS, to_number
from fxmm_core.support.errors import InputError, shown

_MARKS = {"point": ".", "comma": ","}
# Without a thousands mark, pandas 3.1 makes numbers of categories, and merges 007 with 7.
_NO_MARK = "\x01"
_MOST_INSPECTED = 1000  # lines that start inside a quote
_SURPLUS = "has more cells than the header. Put quotes around a cell that holds the separator."

# pandas warns of surplus cells, which are named below. `catch_warnings` is not safe among threads.
warnings.filterwarnings("ignore", category=pd.errors.ParserWarning, module=__name__)


@dataclass(frozen=True)
class Unreadable:
    """The cells of one column that are neither a value nor a gap."""

    count: int
    line: int  # of the first
    cell: str
    problem: str


@dataclass(frozen=True, eq=False)
class Rows:
    """The parsed columns of a table, without blank lines, repeated headers and the footer."""

    name: str
    lines: Ints
    times: Times
    numbers: Mapping[int, Floats]
    texts: Mapping[int, pd.Categorical]
    unreadable: Mapping[int, Unreadable]  # by column

    def __len__(self) -> int:
        return len(self.lines)


@dataclass(frozen=True, eq=False)
class Body:
    """The lines of data."""

    data: bytes
    offset: int
    first_line: int
    separator: str
    names: Sequence[str]

    def parse(self, types: Mapping[int, Any], decimal: str) -> pd.DataFrame:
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
            return InputError(f"Line {self.first_line + int(match[1]) - 1} {_SURPLUS}")
        match = re.search(r"row (\d+)", message)
        place = f"Line {self.first_line + int(match[1])}" if match else "A line"
        return InputError(f"{place} has a quote that never closes. Mend it, or export it again.")

    def lines(self, count: int) -> Ints:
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


def read_rows(
    name: str,
    body: Body,
    times: Mapping[int, int],
    numbers: Mapping[int, str],
    texts: Sequence[int],
    date_order: str | None,
) -> Rows:
    """Read columns in full. `times` maps to the widest cell, and `numbers` to the decimal mark."""
    frame = _frame(body, times, numbers, texts)
    lines, kept = body.lines(len(frame)), _data_rows(frame, body.names, times)
    if not kept.all():
        frame, lines = frame[kept], lines[kept]
    unreadable = {}

    def note(column: int, bad: NDArray[np.bool_], cells: Any, wanted: str) -> None:
        if bad.any():
            cell = cells[int(bad.argmax())]
            cell = cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
            label = shown(body.names[column]) if body.names[column] else column + 1
            problem = f"{shown(cell)} in column {label} is not {wanted}. Mend or remove it."
            unreadable[column] = Unreadable(int(bad.sum()), int(lines[bad.argmax()]), cell, problem)

    written = _joined([_bytes(frame[at], width) for at, width in times.items()], len(frame))
    stamps = parse_times(written, date_order)
    if times and (failed := np.isnat(stamps.utc)).any():
        failed[failed] = ~np.isin(written[failed], [gap.encode() for gap in GAPS])
        note(next(iter(times)), failed, written, "a date such as 2026-01-31 14:05")
    values = {}
    for at, decimal in numbers.items():
        values[at], bad = _floats(frame[at], decimal)
        note(at, bad, frame[at].array, "a number")
    if (surplus := _filled(frame[len(body.names)])).any():
        raise InputError(f"Line {lines[surplus.argmax()]} {_SURPLUS}")
    return Rows(name, lines, stamps, values, {at: _trimmed(frame[at]) for at in texts}, unreadable)


def _frame(
    body: Body, times: Mapping[int, int], numbers: Mapping[int, str], texts: Sequence[int]
) -> pd.DataFrame:
    """Parse the body, reading numbers as text only if pandas cannot read them itself."""
    types: dict[int, Any] = {at: f"S{width}" for at, width in times.items()}
    types |= dict.fromkeys(texts, "category")
    decimal = next(iter(numbers.values()), "point")
    if _MARKS[decimal] == body.separator:
        decimal = "point"
    fast = {at: float for at, mark in numbers.items() if mark == decimal and at not in types}
    slow = dict.fromkeys(numbers, object)
    try:
        return body.parse(slow | types | fast, decimal)
    except InputError:
        raise
    except ValueError:
        return body.parse(slow | types, decimal)


def _bytes(column: pd.Series, width: int) -> NDArray[np.bytes_]:
    cells = column.to_numpy()
    if isinstance(column.dtype, pd.CategoricalDtype):
        cells = np.strings.encode(cells.astype(str))
    return cells.astype(f"S{width}", copy=False)


def _filled(column: pd.Series) -> NDArray[np.bool_]:
    if column.dtype.kind == "f":
        return column.notna().to_numpy()
    if column.dtype.kind == "S":
        cells = np.ascontiguousarray(column.to_numpy())
        return cells.view(np.uint8)[:: cells.itemsize] > ord(" ")
    return (column.notna() & (column != "") & (column != b"")).to_numpy()


def _data_rows(
    frame: pd.DataFrame, names: Sequence[str], times: Mapping[int, int]
) -> NDArray[np.bool_]:
    kept = np.zeros(len(frame), bool)
    for at in sorted(range(frame.shape[1]), key=lambda at: at not in times):
        kept |= _filled(frame[at])
        if kept.all():
            break
    for at, width in list(times.items())[:1]:
        cells = _bytes(frame[at], width)
        first = np.ascontiguousarray(cells).view(np.uint8)[::width]
        wordy = np.flatnonzero((first > ord("9")) | (first == ord("#")))
        repeated = cells[wordy] == names[at].encode()[:width]
        kept[wordy[repeated | (first[wordy] == ord("#")) & ~np.isin(cells[wordy], _HASHED)]] = False
    return kept


_HASHED = [gap.encode() for gap in GAPS if gap.startswith("#")] + [b"#" * n for n in range(3, 30)]


def _joined(parts: list[NDArray[np.bytes_]], count: int) -> NDArray[np.bytes_]:
    if not parts:
        return np.zeros(count, "S1")
    if len(parts) == 2 and np.strings.isdigit(parts[1][:50]).all() and count:
        width = 4 if np.strings.str_len(parts[1]).max() <= 4 else 6
        parts = [parts[0], np.strings.zfill(parts[1], width)]  # 93000 is 09:30:00
    joined = parts[0]
    for part in parts[1:]:
        joined = np.strings.add(np.strings.add(joined, b" "), part)
    return joined


def _floats(column: pd.Series, decimal: str) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the values, and which cells are unreadable."""
    if column.dtype.kind == "f":
        values, bad = column.to_numpy(), np.zeros(len(column), bool)
    else:
        codes, distinct = pd.factorize(column.astype(object).fillna(""))
        cells = [str(cell).strip() for cell in distinct]
        values = np.array([to_number(cell, decimal) for cell in cells], float)
        bad = np.isnan(values) & np.array([cell not in GAPS for cell in cells], bool)
        values, bad = values[codes], bad[codes]
    if (endless := np.isinf(values)).any():
        return np.where(endless, np.nan, values), bad | endless
    return values, bad


def _trimmed(column: pd.Series) -> pd.Categorical:
    cells = [*(str(cell).strip() for cell in column.cat.categories), ""]
    codes, distinct = pd.factorize(np.array(cells, object))
    # Rows keep their narrow codes throughout: wide copies of a long file are slow to allocate.
    rows, seen = column.array.codes, np.zeros(len(cells), bool)
    seen[rows] = True
    used = np.bincount(codes[seen], minlength=len(distinct)) > 0
    renumbered = (np.cumsum(used) - 1)[codes].astype(np.min_scalar_type(-len(cells)))
    categories: Any = pd.Index(distinct[used]).astype(str)
    return pd.Categorical.from_codes(renumbered[rows], categories, validate=False)
