"""From files to series of known pairs, each as it was written."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from fxmm_core.calibration.rates.choices import Choices
from fxmm_core.calibration.rates.columns import require_columns
from fxmm_core.calibration.rates.extract import Found, extract
from fxmm_core.calibration.rates.levels import Level
from fxmm_core.calibration.rates.orientation import Way, orient
from fxmm_core.calibration.rates.pairing import Named, name_pairs, names_of
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.parsing.sources import DataFile, File
from fxmm_core.parsing.tables import Table, Times, read_tables
from fxmm_core.support.errors import InputError, shown, suggestion

_APART = 1.4  # parts whose levels differ by more are not written the same way


@dataclass(frozen=True, eq=False)
class QuotedSeries:
    file: str
    column: str
    way: Way
    named_by: str
    times: Times
    values: Floats  # of one unit of the base
    lines: Ints

    def between(self, start: np.datetime64 | None, end: np.datetime64 | None) -> "QuotedSeries":
        times = self.times
        whole_days = (times.local[:50] == times.local[:50].astype("M8[D]")).all()
        stamps = times.local if whole_days else times.utc
        kept = np.ones(len(stamps), bool) if start is None else stamps >= start
        kept &= True if end is None else stamps <= end
        times = replace(times, utc=times.utc[kept], local=times.local[kept])
        return replace(self, times=times, values=self.values[kept], lines=self.lines[kept])


def data_files(files: File | Sequence[File]) -> list[DataFile]:
    sources = list(files) if isinstance(files, list | tuple) else [files]
    if not sources:
        raise InputError("There is no file to read. Give one or more rate files.")
    found = []
    for source in sources:
        if not isinstance(source, str | os.PathLike | DataFile):
            raise InputError(f"{shown(source)} is not a file. Give a path, or a list of paths.")
        found.append(DataFile.of(source))
    return found


def read_quotes(
    files: Sequence[DataFile], choices: Choices
) -> tuple[list[QuotedSeries], list[str]]:
    tables = [table for file in files for table in read_tables(file)]
    for table in tables:
        _require_dates(table)
    require_columns(tables, choices.columns)
    _require_named("--where", [name for name, _ in choices.where], _headers(tables))
    quotes, warnings, known, alone = (
        list[QuotedSeries](),
        list[str](),
        list[str](),
        len({table.name for table in tables}) == 1,
    )
    parts = list[tuple[str, list[Named]]]()
    for table in tables:
        found, notes = extract(table, choices)
        known += [*names_of(table), *(each.name for each in found)]
        if table is tables[-1]:
            _require_named("--pair", list(choices.pairs), known)
        if not found:
            empty = f"{table.name}: It has no column of positive rates beside its dates."
            if alone:
                raise InputError(f"{empty} Export it with its rates, or name them with --column.")
            warnings.append(f"{empty} It is left out.")
            continue
        named, more = name_pairs(table, found, choices, alone=alone)
        warnings += notes + more
        parts += [(table.name, named)] if named else []
    wholes = _wholes([each for _, named in parts for each, _ in named])
    settled = dict[Level, Way]()
    for name, named in parts:
        series = [replace(each, whole=wholes[each]) for each, _ in named]
        ways, notes = orient(name, series, alone=alone)
        warnings += notes
        for each, (_, source), own in zip(series, named, ways, strict=True):
            way = settled.setdefault(each.level, own)
            column = each.column if each.name == each.column else f"{each.column} of {each.name}"
            values = each.values / way.units
            quotes.append(QuotedSeries(name, column, way, source, each.times, values, each.lines))
    if not quotes:
        raise InputError("The files hold no rate of one currency in another. Export them again.")
    return quotes, warnings


def _wholes(series: Sequence[Found]) -> dict[Found, Level]:
    """Parts under one label, such as a sheet for each year, are judged by their joint level."""
    groups = defaultdict[object, list[list[Found]]](list)
    for each in series:
        alike = groups[each.name.lower(), each.claim, frozenset(each.claim.units.items())]
        for parts in alike:
            if 1 / _APART < each.level.typical / parts[-1].level.typical < _APART:
                parts.append(each)
                break
        else:
            alike.append([each])
    wholes = dict[Found, Level]()
    for parts in chain.from_iterable(groups.values()):
        wholes |= dict.fromkeys(parts, Level.joined([each.level for each in parts]))
    return wholes


def _require_dates(table: Table) -> None:
    if not table.sample:
        raise InputError(f"{table.name}: It has no rows of rates. Export it again, with its rows.")
    if not table.time_columns:
        raise InputError(
            f"{table.name}: No column holds dates; line {table.body.first_line} starts with "
            f"{shown(table.sample[0][0])}. Write dates such as 2026-01-31 beside the rates."
        )


def _headers(tables: Sequence[Table]) -> list[str]:
    return [
        name
        for table in tables
        for name in (*filter(None, table.names), *map(str, range(1, len(table.names) + 1)))
    ]


def _require_named(flag: str, names: Sequence[str], known: Sequence[str]) -> None:
    for name in names:
        if name.lower() not in {each.lower() for each in known}:
            raise InputError(f"{flag}: nothing is called {shown(name)}. {suggestion(name, known)}")
