"""A table's cells as typed values. A cell that cannot be read becomes a fault of its row."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.parsing import numbers
from fxmm_core.parsing.body import SURPLUS
from fxmm_core.parsing.categories import categories_of, mapped, relabelled
from fxmm_core.parsing.clocks import narrowed
from fxmm_core.parsing.column_types import decimal_mark_of, long_columns
from fxmm_core.parsing.dates import Times, joined_times, parse_times
from fxmm_core.parsing.numbers import ERROR_CELL, GAPS, NOT_AVAILABLE, Quantity, read_quantity
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.two_way import two_way_sides
from fxmm_core.parsing.words import read_side
from fxmm_core.parsing.zones import to_utc, zone_in
from fxmm_core.support.errors import InputError, located, shown

Flags = NDArray[np.bool_]

_NOTHING = Quantity(math.nan, math.nan, "")
_PLAIN = re.compile(r"(-?\d{1,20}(\.\d{1,20})?)?", re.ASCII)
_UTC_HEADER = re.compile(r"(?i)((?<!o)utc|(?<![a-z])gmt|timegmt)(?! ?[+−-] ?\d)")
_TITLE_SCALE = re.compile(r"\b(thousands?|billions?|bn|yards?)\b|\(k\)", re.IGNORECASE)


class Quantities(NamedTuple):
    """A column of numbers as written. What a cell says wins over what its header says."""

    values: Floats  # NaN for an empty or faulty cell
    scales: Floats  # 1e6 for millions, and NaN where neither gives one
    units: pd.Categorical  # "%", "bps", "pips", a currency, or empty


@dataclass(frozen=True, eq=False)
class Fault:
    rows: Flags
    field: Field | None
    problem: str  # goes on from the cell, such as "is not a number. Correct it."


class Cells:
    """Every row of a table's matched columns, and of any `extra` fields that a reader makes."""

    def __init__(self, reading: Reading, extra: Sequence[Field] = ()) -> None:
        self.reading, table = reading, reading.table
        self.faults: list[Fault] = []
        self._marks: dict[int, str] = {}
        fields = [*reading.fields, *extra]
        with reading.file.asked_about(), located(table.name):
            if not table.rows:
                raise InputError(f"It has no rows of {reading.format.name}. Add some.")
            reading.require_no_questions()
            self._columns, self.lines = (
                long_columns(table, fields, self._mark) if table.body else self._short(fields)
            )

    def __len__(self) -> int:
        return len(self.lines)

    def texts(self, field: Field | None) -> pd.Categorical:
        """Return a column as written. A spreadsheet's error, such as #REF!, is a fault."""
        if field is None:
            return categories_of([""])[np.zeros(len(self), np.int8)]
        cells = self._written(field.position)
        missing = NOT_AVAILABLE if field.column.may_be_missing else ()
        errors = mapped(cells, lambda c: bool(ERROR_CELL.fullmatch(c)) and c not in missing, bool)
        self.add_fault(errors, field, "is a spreadsheet's error. Correct it, or empty the cell.")
        return cells

    def words(self, field: Field | None) -> pd.Categorical:
        """Return a column with its gaps, such as n/a, as empty texts."""
        return relabelled(self.texts(field), lambda c: "" if c in GAPS or c in NOT_AVAILABLE else c)

    def strings(self, field: Field | None) -> list[str]:
        """Return `words` as a list, for a short table that is read row by row."""
        return [str(cell) for cell in self.words(field)]

    def ids(self, field: Field) -> NDArray[np.uint64]:
        """Return a hash of each id in a series, or 0 for a gap. So many texts would be slow."""
        cells = np.strings.strip(self._columns[field.position])
        hashes = np.zeros(len(cells), np.uint64)
        for word in narrowed(cells).view(np.uint64).reshape(len(cells), -1).T:
            hashes = np.where(word > 0, pd.util.hash_array(hashes ^ word), hashes)
        hashes[np.isin(cells, [gap.encode() for gap in (*GAPS, "0")])] = 0
        return hashes

    def quantities(self, field: Field | None) -> Quantities:
        if field and (fast := self._plain_numbers(field)) is not None:
            values, units = fast, self.texts(None)
            scales = np.broadcast_to(field.heading.scale or math.nan, len(values))
            self.add_fault(endless := np.isinf(values), field, "is not a number. Correct it.")
            values = np.where(endless, math.nan, values) if endless.any() else values
        else:
            cells = self.words(field)
            found = [self._quantity(cell, field) for cell in cells.categories]
            values, scales = (np.array([q[n] for q in found])[cells.codes] for n in (0, 1))
            scales = np.where(np.isnan(scales), (field and field.heading.scale) or math.nan, scales)
            units = relabelled(
                cells, dict(zip(cells.categories, [q.unit for q in found], strict=True)).get
            )
            self.add_fault(np.isnan(values) & (cells != ""), field, "is not a number. Correct it.")
        said = field and (
            field.heading.unit or field.heading.currency * (field.column.kind == "amount")
        )
        return Quantities(
            values, scales, relabelled(units, lambda own: own or said or "") if said else units
        )

    def numbers(self, field: Field | None) -> Floats:
        """Return a column of numbers in its first unit, with NaN for an empty or faulty cell."""
        values, scales, units = self.quantities(field)
        known = field.column.units if field else {}
        # A price may carry its currency's sign.
        factors = mapped(
            units,
            lambda u: known.get(u, 1.0 if u in {"", "$", *CURRENCY_CODES} else math.nan),
            float,
        )
        wrong = ~np.isnan(values) & (np.isnan(factors) | ~np.isnan(scales))
        wanted = f"a number in {' or '.join(known)}" if known else "a plain number"
        self.add_fault(wrong, field, f"is not {wanted}. Correct it.")
        return (
            np.where(wrong, math.nan, values * factors)
            if (factors != 1).any() or wrong.any()
            else values
        )

    def amounts(
        self, field: Field | None, option: str, usual: str | None = None, up_to: float | None = None
    ) -> Quantities:
        """Return a column of amounts, with a scale for each.

        An amount that states no scale takes the file's answer to `option`, a key of `BARE_SCALES`.
        Without one it is in units if such amounts are large, and else in `usual`, or this asks.
        `usual` holds only while a typical amount is at most `up_to`, if that is given.
        """
        found, file = self.quantities(field), self.reading.file
        bare = np.isnan(found.scales) & (np.abs(found.values) > 0)
        self.add_fault(
            mapped(found.units, numbers.UNITS.__contains__, bool),
            field,
            "is not an amount. Correct it.",
        )
        scale = numbers.BARE_SCALES.get(file.answers.get(option, ""))
        if scale is None and bare.any():
            table = self.reading.table
            with file.asked_about(), located(table.name):
                typical = float(np.quantile(np.abs(found.values[bare]), 0.5, method="lower"))
                said = _TITLE_SCALE.search(" ".join(table.titles))
                scale = numbers.bare_scale(typical, option, usual, said[0] if said else "", up_to)
        return found._replace(scales=np.where(np.isnan(found.scales), scale or 1.0, found.scales))

    def bid_and_ask(self, fields: Sequence[Field]) -> tuple[Floats, Floats]:
        """Return both sides of a quote, from bid and ask columns, cells such as 50/53, or mids."""
        sides = {each.heading.side: each for each in reversed(fields)}
        lone = sides.get("") or sides.get("mid")
        mids = self._split(lone)
        if not sides.keys() >= {"bid", "ask"}:
            if not lone:
                with located(self.reading.table.name):
                    cause = f"{shown(fields[0].title)} is one side of a quote."
                    raise InputError(f"{cause} Add the other side, or give mids.")
            return mids
        bids, asks = self.numbers(sides["bid"]), self.numbers(sides["ask"])
        missing = np.isnan(bids) | np.isnan(asks)
        one_sided = (np.isnan(bids) != np.isnan(asks)) & np.isnan(mids[0])
        self.add_fault(one_sided, None, "a quote has only one side. Fill every column.")
        return np.where(missing, mids[0], bids), np.where(missing, mids[1], asks)

    def sides(self, field: Field | None) -> tuple[Ints, pd.Categorical]:
        """Return +1 for a buy, −1 for a sale or 0 for an empty cell, and the party, if said."""
        cells = self.words(field)
        signs = mapped(cells, lambda cell: read_side(cell)[0], np.int8)
        self.add_fault((signs == 0) & (cells != ""), field, "is not a side. Write buy or sell.")
        party = field.heading.party if field else ""
        return signs, relabelled(cells, lambda cell: read_side(cell, party or "dealer")[1] or party)

    def times(self, *fields: Field | None) -> list[Times]:
        """Return columns of times. They share one order of day and month."""
        table, file = self.reading.table, self.reading.file
        written = [self._time_texts(field) for field in fields]
        with file.asked_about(), located(table.name):
            joined = written[0] if len(written) == 1 else np.concatenate(written)
            times = parse_times(joined, file.answers.get("date_order"), is_series=bool(table.body))
        parts = zip(
            *(np.split(each, len(fields)) for each in (times.utc, times.local)), strict=True
        )
        found = [Times(utc, local, times.zoned, times.order) for utc, local in parts]
        for field, texts, each in zip(fields, written, found, strict=True):
            if (failed := np.isnat(each.utc)).any():
                failed[failed] = ~np.isin(texts[failed], [gap.encode() for gap in GAPS])
                self.add_fault(failed, field, "is not a date. Write it like 2026-01-31.")
        return [self._in_zone(each, field) for field, each in zip(fields, found, strict=True)]

    def add_fault(self, rows: Flags, field: Field | None, problem: str) -> None:
        if rows.any():
            self.faults.append(Fault(np.asarray(rows), field, problem))

    @property
    def sound(self) -> Flags:
        """Which rows have no fault so far."""
        return ~np.any([np.zeros(len(self), bool), *(each.rows for each in self.faults)], axis=0)

    def problem(self, row: int) -> str:
        """Describe a row's first fault, without its line."""
        fault = next(each for each in self.faults if each.rows[row])
        if fault.field is None:
            return fault.problem
        cell = self._columns[fault.field.position][row]
        cell = cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
        subject = shown(cell) if cell not in ("", "nan") else "an empty cell"
        return f"column {shown(fault.field.title)}: {subject} {fault.problem}"

    def require_sound(self, rows: Sequence[int] | None = None) -> None:
        """Raise the first fault, among all rows or only these."""
        faulty = np.flatnonzero(~self.sound)
        for row in (faulty if rows is None else np.intersect1d(faulty, rows))[:1].astype(int):
            with located(self.reading.table.name):
                raise InputError(f"line {self.lines[row]}, {self.problem(row)}")

    def _in_zone(self, times: Times, field: Field | None) -> Times:
        """Give times without a zone that of their header, or else the file's answer `timezone`."""
        if times.zoned or field is None:
            return times
        table, zone = self.reading.table, self.reading.file.answers.get("timezone")
        positions = table.time_columns if field.position in table.time_columns else [field.position]
        if any(_UTC_HEADER.search(table.names[at]) for at in positions):
            return replace(times, under_utc_header=True)
        if not zone or not (times.local > times.local.astype("M8[D]")).any():  # dates have no zone
            return replace(times, likely_zone=zone_in(" ".join(table.names[i] for i in positions)))
        utc, skipped = to_utc(times.local, zone)
        problem = f"is a time that the clocks of {zone} skip. Check the time zone."
        self.add_fault(skipped, field, problem)
        return replace(times, utc=utc, zoned=True)

    def _split(self, field: Field | None) -> tuple[Floats, Floats]:
        cells = self.words(field)
        texts = cells.categories.tolist()
        if field is None or not any("/" in cell or "-" in cell[1:] for cell in texts):
            return (values := self.numbers(field)), values
        found = dict(zip(texts, two_way_sides(texts), strict=True))
        unclear = mapped(cells, lambda cell: not found[cell], bool)
        self.add_fault(unclear, field, "can be read in two ways. Write both sides in full.")
        sides = []
        for side in (0, 1):
            one_side = {cell: both[side] if both else "" for cell, both in found.items()}
            self._columns[field.position] = relabelled(cells, one_side.get)
            sides.append(self.numbers(field))
        self._columns[field.position] = cells
        return sides[0], sides[1]

    def _short(self, fields: Sequence[Field]) -> tuple[dict[int, Any], Ints]:
        table = self.reading.table
        width = len(table.names)
        surplus = np.array([any(row[width:]) for row in table.rows])
        self.add_fault(surplus, None, f"it {SURPLUS}")
        columns = {each.position: categories_of(table.cells(each.position)) for each in fields}
        return columns, np.array(table.lines)

    def _plain_numbers(self, field: Field) -> Floats | None:
        """Return a column at once if it holds only numbers such as -1.25, which is much quicker."""
        column = self._columns[field.position]
        if not isinstance(column, pd.Categorical):
            return np.asarray(column) if column.dtype.kind == "f" else None
        cells = column.categories.tolist()
        if all(map(_PLAIN.fullmatch, cells)) and self._mark(field) == "point":
            return np.array([cell or "nan" for cell in cells], float)[column.codes]
        return None

    def _written(self, position: int) -> pd.Categorical:
        column = self._columns[position]
        if isinstance(column, pd.Categorical):
            return column
        return categories_of(
            np.strings.decode(column, errors="replace")
            if column.dtype.kind == "S"
            else column.astype(str)
        )

    def _mark(self, field: Field) -> str:
        if field.position not in self._marks:
            self._marks[field.position] = decimal_mark_of(self.reading, field)
        return self._marks[field.position]

    def _quantity(self, cell: str, field: Field | None) -> Quantity:
        if not (cell and field):
            return _NOTHING
        found = read_quantity(cell, mark := self._mark(field))
        if not found and "decimal" not in self.reading.file.answers:  # typed rows may mix marks
            found = read_quantity(cell, "comma" if mark == "point" else "point")
        return found or _NOTHING

    def _time_texts(self, field: Field | None) -> NDArray[np.bytes_]:
        table = self.reading.table
        if not (field and table.body):
            return mapped(self.words(field), lambda cell: cell.encode()[:64], "S64")
        positions = table.time_columns if field.position in table.time_columns else [field.position]
        return joined_times(*(self._columns[at] for at in positions))
