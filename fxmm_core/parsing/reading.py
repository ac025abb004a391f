"""The one path from a user's file or paste to its columns: source, table, header, columns.

    reading = read_table(file, FORMAT)  # or read_tables, for each sheet, member and section
    atm = reading.find("atm", side="bid")  # a Field, or None
    cells = Cells(reading)  # raises any question about the columns
    vols = cells.numbers(atm)
    cells.require_sound()  # names the line and the cell of the first fault

A file carries the user's answers. `decimal` and `date_order` are used here, and `read_as` gives a
column another header, or "unused".
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.parsing.containers import unpack
from fxmm_core.parsing.dates import DATE_ORDERS, dates_among
from fxmm_core.parsing.formats import Column, Format, Heading, Match
from fxmm_core.parsing.layout import is_value
from fxmm_core.parsing.numbers import DECIMALS, GAPS
from fxmm_core.parsing.remarks import Doubt, with_remarks
from fxmm_core.parsing.series import find_series
from fxmm_core.parsing.sources import Ambiguity, DataFile, require_choice
from fxmm_core.parsing.table import NoTable, Table, find_table
from fxmm_core.support.errors import InputError, listed, located, shown, suggestion

UNUSED = "unused"
_SCALE_NAMES = {1.0: "units", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}


@dataclass(frozen=True)
class Field:
    """A column of a table that was matched with a column of its format."""

    position: int
    title: str  # its header, or its number from 1 if that is blank or repeated
    column: Column
    heading: Heading

    @property
    def meaning(self) -> str:
        """What it is read as, in words that would be matched the same way as a header."""
        said = self.heading
        if (offered := f"{self.column.label} ({said.remark})") in self.column.choices:
            return offered
        units = [_SCALE_NAMES.get(said.scale), said.unit or next(iter(self.column.units), "")]
        units.append(said.period and f"a {said.period}")
        unit = " ".join(filter(None, units))
        words = [said.party, said.currency, self.column.label, said.side, unit and f"({unit})"]
        return " ".join(filter(None, words))


@dataclass(frozen=True, eq=False)
class Reading:
    """A table with its columns matched. It exists even while there are questions, to be shown."""

    file: DataFile
    table: Table
    format: Format
    titles: tuple[str, ...]  # by which the user can name each column
    fields: tuple[Field, ...]  # the best match first
    questions: tuple[Ambiguity, ...]
    warnings: tuple[str, ...]

    def all(self, name: str, **said: object) -> list[Field]:
        """Return the fields of one column whose headings say these things, such as side="bid"."""
        return [
            each
            for each in self.fields
            if each.column.name == name
            and all(getattr(each.heading, aspect) == value for aspect, value in said.items())
        ]

    def find(self, name: str, **said: object) -> Field | None:
        return next(iter(self.all(name, **said)), None)

    @property
    def meanings(self) -> list[str]:
        """What each column of the table is read as."""
        by_position = {each.position: each.meaning for each in self.fields}
        if self.format.describe:
            by_position |= self.format.describe(self)
        return [by_position.get(at, UNUSED) for at in range(len(self.titles))]

    @property
    def choices(self) -> list[str]:
        """What the user may choose to read a column as."""
        offered = (text for each in self.format.columns for text in each.choices or [each.label])
        return [UNUSED, *offered]

    def summary(self) -> pd.DataFrame:
        """Return a row for each column: what it was read as, and its first cells."""
        first = [", ".join(self.table.cells(at)[:3]) for at in range(len(self.titles))]
        columns = {"column": self.titles, "read_as": self.meanings, "first_cells": first}
        return pd.DataFrame({"file": self.table.name, **columns})

    def ask_for(self, column: Column, cause: str = "") -> Ambiguity:
        """Return the question of which column this is. It offers the unused ones that could be."""
        used = {each.position for each in self.fields}
        samples = {
            title: [cell for cell in self.table.cells(at)[:40] if cell not in GAPS]
            for at, title in enumerate(self.titles)
            if at not in used
        }
        suited = {title: cells for title, cells in samples.items() if _suits(column, cells)}
        meaning = (column.choices or [column.label])[0]
        choices = {
            f"{title}={meaning}": f"such as {shown(cells[0])}" if cells else "empty"
            for title, cells in list((suited or samples).items())[:12]
        }
        cause = cause or f"No column is known to hold the {column.label}."
        if not any(self.table.names):
            cause += (
                f" Add a header such as {self.format.example}. With decimal commas, separate the "
                "columns by tabs or semicolons."
            )
        elif not choices:
            cause += f" Add one, under a header such as {self.format.example}."
        return Ambiguity(cause, "read_as", choices, f"'2={meaning}'", file=self.file)

    def require_no_questions(self) -> None:
        if self.questions:
            raise self.questions[0].along_with(self.questions[1:])


def read_tables(file: DataFile, form: Format) -> list[Reading]:
    """Find and match the tables in a file. Sheets and members that are only notes are left out."""
    require_choice("--date-order", file.answers.get("date_order"), DATE_ORDERS)
    require_choice("--decimal", file.answers.get("decimal"), DECIMALS)
    tables, failures = [], []
    for text in unpack(file):
        with located(text.name):
            try:
                tables += find_series(text, form) if form.is_series else [find_table(text, form)]
            except NoTable as error:
                failures.append(error.at(text.name) if text.name else error)
    if not tables:
        raise failures[0] if failures else InputError(f"{file.name}: It has no sheets. Add one.")
    readings = [match_columns(file, table, form) for table in tables]
    preferences: list[Callable[[Reading], object]] = [
        lambda each: each.table.rows,
        lambda each: each.table.time_columns if form.is_series else len(each.fields) > 1,
        lambda each: form.is_series or not each.questions,
    ]
    for is_preferred in preferences:
        readings = list(filter(is_preferred, readings)) or readings
    if unknown := [
        k for k in file.read_as if all(position_of(e.table, k) is None for e in readings)
    ]:
        cause = f"{file.name}: No one column is headed {shown(unknown[0])}.".lstrip(": ")
        raise InputError(f"{cause} {suggestion(unknown[0], readings[0].titles)}")
    return readings


def read_table(file: DataFile, form: Format, pair: CurrencyPair | None = None) -> Reading:
    """Find and match the one table that a file should hold, or the one that is about `pair`."""
    readings = read_tables(file, form)
    if pair:
        named = [each.table.named_pair for each in readings]
        if all(named) and pair not in named:
            about = listed(dict.fromkeys(each.name for each in named if each))
            with located(file.name):
                raise InputError(
                    f"It is about {about}, not {pair.name}. Change the pair or the table."
                )
        readings = [each for each in readings if each.table.named_pair == pair] or readings
    first, *others = readings
    if others:
        names = listed((each.table.name.removeprefix(f"{file.name}/") for each in readings), 4)
        raise InputError(f"{file.name}: It holds several tables ({names}). Give one alone.")
    return first


def match_columns(file: DataFile, table: Table, form: Format) -> Reading:
    names = table.names
    titles = [
        name if name and names.count(name) == 1 else str(n + 1) for n, name in enumerate(names)
    ]
    matches = {at: form.match(name) for at, name in enumerate(names) if name}
    labels = next((at for at in range(len(names)) if any(table.cells(at))), None)
    for column in (each for each in form.columns if each.labels_rows):
        is_named = any(match and match.column == column for match in matches.values())
        if labels is not None and not names[labels] and not is_named:
            matches[labels] = Match(column, Heading(), 0)
    for key, meaning in file.read_as.items():
        if (at := position_of(table, key)) is not None:
            matches[at] = None if meaning == UNUSED else form.confirmed(names[at], meaning)
            names_own_columns = form.is_series and form.describe  # as a history does, by pair
            if meaning != UNUSED and not matches[at] and not names_own_columns:
                known = [UNUSED, *(column.label for column in form.columns)]
                cause = f"--read-as: {form.name} have no column {shown(meaning)}."
                raise InputError(f"{cause} {suggestion(meaning, known)}")
    with located(table.name):
        remarked = {at: with_remarks(m, at, table, form) for at, m in matches.items() if m}
    matches |= {at: each for at, each in remarked.items() if isinstance(each, Match)}
    fields, questions = _best_fields({at: m for at, m in matches.items() if m}, titles, file)
    for field in fields:
        if isinstance(doubt := remarked[field.position], Doubt):
            choices = {f"{field.title}={meaning}": "" for meaning in doubt.meanings}
            questions.append(Ambiguity(doubt.cause, "read_as", choices, file=file))
    reading = Reading(file, table, form, tuple(titles), fields, (), table.text.notes)
    matched = {match.column.name for match in matches.values() if match}
    questions += [reading.ask_for(c) for c in form.columns if c.required and c.name not in matched]
    return replace(reading, questions=tuple(questions))


def _best_fields(
    matches: dict[int, Match], titles: list[str], file: DataFile
) -> tuple[tuple[Field, ...], list[Ambiguity]]:
    """Choose among rival columns. Ask about a tie, or a header that says what would be ignored."""
    fields, questions, best = [], [], dict[object, int]()
    for at, match in sorted(matches.items(), key=lambda each: each[1].demerit):
        column, first = match.column, best.setdefault(match.slot, at)
        field = Field(at, titles[at], column, match.heading)
        if ignored := column.ignored(match.heading):
            if first == at and (column.required or column.kind in ("number", "amount")):
                said = _SCALE_NAMES.get(value := getattr(match.heading, ignored[0]), value)
                cause = (
                    f"The header {shown(titles[at])} says {shown(said)}, which cannot be applied. "
                    "If that changes a size or a sign, convert the cells first."
                )
                choices = {f"{titles[at]}={text}": "" for text in column.choices or [column.label]}
                choices[f"{titles[at]}={UNUSED}"] = "leave it out"
                questions.append(Ambiguity(cause, "read_as", choices, file=file))
        elif first == at or (column.keeps_all and (matches[first].rank < 0) == (match.rank < 0)):
            fields.append(field)
        elif matches[first].demerit == match.demerit and not column.keeps_all:
            cause = f"Columns {first + 1} and {at + 1} could both be the {field.meaning}."
            choices = {f"{titles[n]}={UNUSED}": f"leave out column {n + 1}" for n in (at, first)}
            questions.append(Ambiguity(cause, "read_as", choices, file=file))
    return tuple(fields), questions


def position_of(table: Table, key: str) -> int | None:
    """Find the one column with this header, in any case and spacing, or with this number."""

    def plain(text: str) -> str:
        return re.sub(r"[\W_]", "", text.lower())

    numbers = [str(n + 1) for n in range(len(table.names))]
    loose = [plain(name) for name in table.names]
    for names, wanted in ((table.names, key), (loose, plain(key)), (numbers, key)):
        if wanted and names.count(wanted) == 1:
            return names.index(wanted)
    return None


def _suits(column: Column, cells: list[str]) -> bool:
    if column.suits:
        return sum(map(bool, map(column.suits, cells))) > len(cells) / 2
    if not cells or column.kind in ("text", "id"):
        return bool(cells)
    fitting = dates_among(cells).sum() if column.kind == "date" else sum(map(is_value, cells))
    return bool(fitting > len(cells) / 2)
