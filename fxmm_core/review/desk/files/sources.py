"""The files that a desk brings, each with the answers that are about it."""

import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from fxmm_core.calibration.profiles.time_zones import with_checked_zone
from fxmm_core.calibration.rates.answers import meanings_given
from fxmm_core.calibration.rates.choices import conditions_of
from fxmm_core.calibration.rates.format import RATES_FORMAT
from fxmm_core.parsing.formats import Format
from fxmm_core.parsing.reading import Reading, match_columns, position_of, read_tables
from fxmm_core.parsing.sources import DataFile, File, data_files
from fxmm_core.parsing.table import Table
from fxmm_core.review.desk.files.columns import BLOTTER_FORMAT, settled
from fxmm_core.support.errors import InputError, shown, suggestion

Source = File | pd.DataFrame
Sources = Source | Iterable[Source] | None

_HEDGE_SHEET = re.compile(r"(?i)hedg|cover")
_RATE_SHEET = re.compile(r"(?i)(?<![a-z])(?:mids?|rates|prices|ticks)(?![a-z])")


def files_of(sources: Sources, what: str) -> list[DataFile]:
    is_one = isinstance(sources, str | os.PathLike | DataFile | pd.DataFrame)
    given: Any = sources
    several = [given] if is_one or not isinstance(sources, Iterable | None) else list(given or ())
    files = []
    for n, each in enumerate(several):
        if isinstance(each, pd.DataFrame):
            has_labels = any(each.index.names) or isinstance(each.index, pd.DatetimeIndex)
            name = f"{what} {n + 1}" if len(several) > 1 else what
            files.append(DataFile.pasted(each.to_csv(index=has_labels), name))
        else:
            files += data_files([each], what)
    return files


@dataclass(eq=False)
class ColumnAnswers:
    """Answers that name a column. Each goes to the files that have it."""

    read_as: Mapping[str, str]
    conditions: Mapping[str, Any]  # by option, each of them texts such as "COLUMN=VALUE"
    _used: set[tuple[str, str]] = field(default_factory=set)
    _titles: list[str] = field(default_factory=list)

    def blotters(self, file: DataFile, *, are_fills: bool) -> list[tuple[Reading, bool]]:
        """Return a file's tables of trades, and whether each is of fills."""
        found = self._tables(file, BLOTTER_FORMAT)
        hedges, rates = _named(found, _HEDGE_SHEET), _named(found, _RATE_SHEET)
        kept = [each for each in found if each not in rates] if are_fills or not hedges else hedges
        return [
            (settled(self._given(each, are_fills), each.table), are_fills and each not in hedges)
            for each in kept
        ]

    def rates(self, file: DataFile) -> list[Reading]:
        found = self._tables(file, RATES_FORMAT)
        found = _named(found, _RATE_SHEET) or found
        # The tables of a rate file must share one file.
        given = [self._given(each, are_fills=False) for each in found]
        read_as = {key: meaning for each in given for key, meaning in each.read_as.items()}
        answers = {key: answer for each in given for key, answer in each.answers.items()}
        shared = replace(given[0], read_as=read_as, answers=answers)
        return [match_columns(shared, each.table, RATES_FORMAT) for each in found]

    def require_used(self) -> None:
        keys = [("read_as", key) for key in self.read_as]
        keys += [
            (o, key) for o, texts in self.conditions.items() for key, _ in conditions_of(texts)
        ]
        for option, key in keys:
            if (option, key) not in self._used:
                flag = "--" + option.replace("_", "-")
                cause = f"{flag}: No file has one column headed {shown(key)}."
                raise InputError(f"{cause} {suggestion(key, filter(None, self._titles))}")

    def _tables(self, file: DataFile, form: Format) -> list[Reading]:
        found = read_tables(with_checked_zone(file), form)
        self._titles += [title for each in found for title in each.table.names]
        return found

    def _given(self, reading: Reading, are_fills: bool) -> DataFile:
        file, read_as, answers = reading.file, dict[str, str](), dict[str, str]()
        for key, meaning in self.read_as.items():
            column = _column(key, file, reading.table, are_fills)
            if column and (are_fills or _is_meaning(reading, column, meaning)):
                read_as[column] = meaning
                self._used.add(("read_as", key))
        is_rates = reading.format is RATES_FORMAT
        for option, texts in self.conditions.items():
            own = []
            for key, value in conditions_of(texts):
                column = _column(key, file, reading.table, are_fills)
                if column and (option == "where" or not is_rates):
                    own.append(f"{column}={value}")
                    self._used.add((option, key))
            answers |= {option: "\n".join(own)} if own else {}
        return file.given(read_as, **answers)


def _named(readings: list[Reading], words: re.Pattern[str]) -> list[Reading]:
    """Return the sheets or members with such a name, where a file has others too."""
    found = [e for e in readings if words.search(e.table.name.removeprefix(e.file.name))]
    return found if len(found) < len(readings) else []


def _column(key: str, file: DataFile, table: Table, are_fills: bool) -> str | None:
    """Return the column that a key names here. "hedges.csv:3" names one in that file alone."""
    column = key.removeprefix(f"{file.name}:")
    if (at := position_of(table, column)) is None:
        return None
    has_own_header = table.names[at] and table.names.count(table.names[at]) == 1
    is_elsewhere = re.fullmatch(r"\d+", key) and has_own_header and not are_fills
    return None if is_elsewhere else column


def _is_meaning(reading: Reading, column: str, meaning: str) -> bool:
    if reading.format is not RATES_FORMAT:
        return True
    with suppress(InputError):
        return bool(
            meanings_given(replace(reading, file=replace(reading.file, read_as={column: meaning})))
        )
    return False
