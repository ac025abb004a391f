"""Reads rate files into series of known pairs, with their rates as written."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from fxmm_core.calibration.rates.answers import with_answered_times
from fxmm_core.calibration.rates.choices import RateOptions
from fxmm_core.calibration.rates.columns import require_columns
from fxmm_core.calibration.rates.extract import RawSeries, extract
from fxmm_core.calibration.rates.levels import RateLevel
from fxmm_core.calibration.rates.orientation import Orientation, orient
from fxmm_core.calibration.rates.pairing import NamedSeries, name_pairs, names_of
from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.parsing.dates import Times
from fxmm_core.parsing.reading import Reading
from fxmm_core.parsing.table import Table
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
    table: int = 0  # which of those that were read it is from
    uses: Mapping[int, str] = field(default_factory=dict)  # of that table's columns, by position

    def between(self, start: np.datetime64 | None, end: np.datetime64 | None) -> "QuotedSeries":
        times = self.times
        whole_days = (times.local[:50] == times.local[:50].astype("M8[D]")).all()
        stamps = times.local if whole_days else times.utc
        kept = np.ones(len(stamps), bool) if start is None else stamps >= start
        if end is not None:
            kept &= stamps <= end
        times = replace(times, utc=times.utc[kept], local=times.local[kept])
        return replace(self, times=times, values=self.values[kept], lines=self.lines[kept])


def read_quotes(
    readings: Sequence[Reading], options: RateOptions
) -> tuple[list[QuotedSeries], list[str]]:
    """Return the series of all tables, and warnings. Each file's answers win over `options`."""
    readings = [with_answered_times(each) for each in readings]
    alone = len({(id(each.file), each.table.name) for each in readings}) == 1
    warnings = list(dict.fromkeys(note for each in readings for note in each.warnings))
    parts = _named_series(readings, options, warnings, alone=alone)
    levels = _joint_levels([each for named in parts.values() for each, _ in named])
    quotes, settled = [], dict[RateLevel, Orientation]()
    for at, named in parts.items():
        name = readings[at].table.name
        series = [replace(each, joint_level=levels[each]) for each, _ in named]
        with readings[at].file.asked_about():
            ways, notes = orient(name, series, alone=alone)
        warnings += notes
        for each, (_, source), own in zip(series, named, ways, strict=True):
            if own:
                way = settled.setdefault(each.level, own)
                column = each.column + (f" of {each.name}" if each.name != each.column else "")
                rates = each.times, each.values / way.units, each.lines
                quotes.append(QuotedSeries(name, column, way, source, *rates, at, each.uses))
    if not quotes:
        cause = "The files hold no spot rate of one currency in another."
        raise InputError(f"{cause} {warnings[0] if warnings else 'Export them again.'}")
    return quotes, warnings


def _named_series(
    readings: Sequence[Reading], shared: RateOptions, warnings: list[str], *, alone: bool
) -> dict[int, list[NamedSeries]]:
    """Return each table's series with their two currencies, by its place among the readings."""
    _require_known_columns([each.table for each in readings], shared)
    parts, known = {}, list[str]()
    for at, reading in enumerate(readings):
        file, table = reading.file, reading.table
        siblings = [each.table for each in readings if each.file is file]
        options = shared.for_file(file, has_one_table=len({t.name for t in siblings}) == 1)
        with file.asked_about():
            if table is siblings[0]:
                _require_known_columns(siblings, RateOptions().for_file(file, has_one_table=True))
            extracted, notes = extract(reading, options, alone=alone)
            known += [*names_of(table), *(each.name for each in extracted)]
            if reading is readings[-1]:
                _require_named("--pair", list(shared.pairs), known)
                _require_named("--units", list(filter(None, shared.units)), known)
            if not extracted:
                empty = f"{table.name}: It has no column of positive rates beside its dates."
                if alone:
                    raise InputError(
                        f"{empty} Export it with its rates, or name them with --column."
                    )
                warnings += notes or [f"{empty} It is left out."]
                continue
            named, more = name_pairs(table, extracted, options, alone=alone)
        warnings += notes + more
        if named:
            parts[at] = [(_in_given_units(table, each, options), why) for each, why in named]
    return parts


def _in_given_units(table: Table, series: RawSeries, options: RateOptions) -> RawSeries:
    names = [series.name.lower(), *names_of(table), ""]
    units = next((options.units[name] for name in names if name in options.units), None)
    if units is None:
        return series
    claim = replace(series.claim, units=dict.fromkeys(series.claim.codes, units))
    return replace(series, claim=claim, has_given_units=True)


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


def _require_known_columns(tables: Sequence[Table], options: RateOptions) -> None:
    require_columns(tables, options.columns)
    headers = [name for table in tables for name in table.names if name]
    numbers = [str(at + 1) for table in tables for at in range(len(table.names))]
    _require_named("--where", [name for name, _ in options.where], headers + numbers)


def _require_named(flag: str, names: Sequence[str], known: Sequence[str]) -> None:
    for name in names:
        if name.lower() not in {each.lower() for each in known}:
            raise InputError(f"{flag}: nothing is called {shown(name)}. {suggestion(name, known)}")
