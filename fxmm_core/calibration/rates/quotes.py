"""Reads rate files into series of known pairs, with their rates as written."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from fxmm_core.calibration.rates.choices import RateOptions
from fxmm_core.calibration.rates.columns import require_columns
from fxmm_core.calibration.rates.extract import RawSeries, extract
from fxmm_core.calibration.rates.levels import RateLevel
from fxmm_core.calibration.rates.orientation import Orientation, orient
from fxmm_core.calibration.rates.pairing import NamedSeries, name_pairs, names_of
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.parsing.sources import DataFile, File
from fxmm_core.parsing.tables import Table, Times, read_tables
from fxmm_core.support.errors import InputError, shown, suggestion

_MOST_RATIO = 1.4  # parts whose levels differ by more are not written the same way


@dataclass(frozen=True, eq=False)
class QuotedSeries:
    file: str
    column: str
    orientation: Orientation
    named_by: str
    times: Times
    values: Floats  # of one unit of the base
    lines: Ints

    def between(self, start: np.datetime64 | None, end: np.datetime64 | None) -> "QuotedSeries":
        times = self.times
        whole_days = (times.local[:50] == times.local[:50].astype("M8[D]")).all()
        stamps = times.local if whole_days else times.utc
        kept = np.ones(len(stamps), bool) if start is None else stamps >= start
        if end is not None:
            kept &= stamps <= end
        times = replace(times, utc=times.utc[kept], local=times.local[kept])
        return replace(self, times=times, values=self.values[kept], lines=self.lines[kept])


def data_files(files: File | Sequence[File]) -> list[DataFile]:
    sources: list[Any] = list(files) if isinstance(files, list | tuple) else [files]
    if not sources:
        raise InputError("There is no file to read. Give one or more rate files.")
    for source in sources:
        if not isinstance(source, str | os.PathLike | DataFile):
            raise InputError(f"{shown(source)} is not a file. Give a path, or a list of paths.")
    return [DataFile.of(source) for source in sources]


def read_quotes(
    files: Sequence[DataFile], options: RateOptions
) -> tuple[list[QuotedSeries], list[str]]:
    tables = [table for file in files for table in read_tables(file)]
    for table in tables:
        _require_dates(table)
    require_columns(tables, options.columns)
    _require_named("--where", [name for name, _ in options.where], _headers(tables))
    alone = len({table.name for table in tables}) == 1
    quotes, warnings, known = [], [], []
    parts = list[tuple[str, list[NamedSeries]]]()
    for table in tables:
        extracted, notes = extract(table, options)
        known += [*names_of(table), *(each.name for each in extracted)]
        if table is tables[-1]:
            _require_named("--pair", list(options.pairs), known)
        if not extracted:
            empty = f"{table.name}: It has no column of positive rates beside its dates."
            if alone:
                raise InputError(f"{empty} Export it with its rates, or name them with --column.")
            warnings.append(f"{empty} It is left out.")
            continue
        named, more = name_pairs(table, extracted, options, alone=alone)
        warnings += notes + more
        parts += [(table.name, named)] if named else []
    levels = _joint_levels([each for _, named in parts for each, _ in named])
    settled = dict[RateLevel, Orientation]()
    for name, named in parts:
        series = [replace(each, joint_level=levels[each]) for each, _ in named]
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


def _joint_levels(series: Sequence[RawSeries]) -> dict[RawSeries, RateLevel]:
    """Give parts under one label, such as a sheet for each year, one joint level."""
    groups = defaultdict[object, list[list[RawSeries]]](list)
    for each in series:
        alike = groups[each.name.lower(), each.claim, frozenset(each.claim.units.items())]
        for parts in alike:
            if 1 / _MOST_RATIO < each.level.typical / parts[-1].level.typical < _MOST_RATIO:
                parts.append(each)
                break
        else:
            alike.append([each])
    levels = dict[RawSeries, RateLevel]()
    for parts in chain.from_iterable(groups.values()):
        levels |= dict.fromkeys(parts, RateLevel.joined([each.level for each in parts]))
    return levels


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
