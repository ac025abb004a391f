"""A rate history: each currency's value in the reference currency, and how it was read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property

import numpy as np
import pandas as pd

from fxmm_core.calibration.profiles.time_zones import FileZones, with_checked_zone
from fxmm_core.calibration.rates import choices, clock
from fxmm_core.calibration.rates.cleaning import BAD_TICK, CONFLICT, STALE, CleanedSeries, clean
from fxmm_core.calibration.rates.crossing import CrossedSeries, cross
from fxmm_core.calibration.rates.format import RATES_FORMAT, summary_of
from fxmm_core.calibration.rates.quotes import QuotedSeries, read_quotes
from fxmm_core.calibration.rates.rounding import rounding_warnings
from fxmm_core.parsing.dates import DATE_ORDERS, utc_moment
from fxmm_core.parsing.reading import read_tables
from fxmm_core.parsing.sources import File, ReadAs, data_files
from fxmm_core.support.errors import InputError, listed, shown

Moment = str | date | np.datetime64

_NAMED_MONTH = re.compile(r"\d{4}-[a-z]+(-\d\d?)?", re.IGNORECASE)
_DROP_WARNINGS = {
    BAD_TICK: "Rates that leap far and come straight back are left out as bad ticks",
    STALE: "Long runs of one rate are left out as stale",
    CONFLICT: "Where one time has several rates, the last is kept. Rows left out",
    "not positive": "Rates of zero or less are left out",
}


@dataclass(frozen=True, eq=False)
class RateHistory:
    """Rates as written. They are cleaned on demand, so later rates cannot affect an earlier cut."""

    reference: str
    quotes: tuple[QuotedSeries, ...]
    notes: tuple[str, ...] = ()  # the warnings from reading
    columns: pd.DataFrame = field(default_factory=pd.DataFrame)  # what each was read as
    zones: FileZones = field(default_factory=FileZones)

    def between(self, start: Moment | None = None, end: Moment | None = None) -> "RateHistory":
        """Keep the rates from `start` through `end`. An `end` with no time includes its day."""
        first, last = _parse_time(start, "--start"), _parse_time(end, "--end", whole=True)
        if first is None and last is None:
            return self
        quotes = [each.between(first, last) for each in self.quotes]
        quotes = [each for each in quotes if (each.values > 0).any()]
        if not quotes:
            index = self.prices.index
            raise InputError(
                f"No rates lie between {start or 'the start'} and {end or 'the end'}. Choose dates "
                f"from {index[0]:%Y-%m-%d} to {index[-1]:%Y-%m-%d}."
            )
        return replace(self, quotes=tuple(quotes))

    @cached_property
    def cleaned(self) -> list[CleanedSeries]:
        return [clean(each) for each in self.quotes]

    @cached_property
    def _crossed(self) -> tuple[dict[str, CrossedSeries], list[str]]:
        usable = [each for each in self.cleaned if len(each.times)]
        paths, warnings = cross(usable, self.reference) if usable else ({}, [])
        if not paths:
            raise InputError("No rate falls on a trading day. Give a longer history.")
        return paths, warnings

    @property
    def paths(self) -> dict[str, CrossedSeries]:
        return self._crossed[0]

    @cached_property
    def prices(self) -> pd.DataFrame:
        """Each currency's value, by date for daily rates. Ticks are thinned to one in 30 s."""
        columns = {
            code: pd.Series(path.values, pd.DatetimeIndex(path.times.view("M8[us]"), name="time"))
            for code, path in self.paths.items()
        }
        return pd.concat(columns, axis=1, sort=True)

    @cached_property
    def holes(self) -> pd.DataFrame:
        """The gaps other than weekends and holidays, with the times of the rates on either side."""
        rows = []
        for code, path in self.paths.items():
            spans, times = clock.trading_days(path.times, path.step), path.times.view("M8[us]")
            starts = np.flatnonzero(clock.is_hole(spans, path.step))
            rows += [(code, times[at], times[at + 1], spans[at]) for at in starts]
        return pd.DataFrame(rows, columns=["currency", "start", "end", "trading_days"])

    @property
    def warnings(self) -> tuple[str, ...]:
        cleaning = self._drop_warnings() + self._hole_warnings() + rounding_warnings(self.cleaned)
        return (*self.notes, *self._crossed[1], *cleaning)

    @property
    def series(self) -> pd.DataFrame:
        """How each series was read."""
        return pd.DataFrame([_described(each) for each in self.cleaned])

    @property
    def dropped(self) -> pd.DataFrame:
        rows = [
            (each.quotes.file, each.quotes.orientation.pair.name, reason, count, line)
            for each in self.cleaned
            for reason, (count, line) in each.dropped.items()
        ]
        return pd.DataFrame(rows, columns=["file", "pair", "reason", "rows", "first_line"])

    def _drop_warnings(self) -> list[str]:
        warnings = []
        for reason, text in _DROP_WARNINGS.items():
            cases = [
                f"{count:,} of {each.quotes.orientation.pair.name} (from line {line:,})"
                for each in self.cleaned
                for why, (count, line) in each.dropped.items()
                if why == reason
            ]
            warnings += [f"{text}: {listed(cases, 3)}."] if cases else []
        return warnings

    def _hole_warnings(self) -> list[str]:
        holes = self.holes.sort_values("trading_days", ascending=False, kind="stable").head(4)
        rows = zip(holes["currency"], holes["start"], holes["end"], strict=True)
        cases = [f"{code} from {start:%Y-%m-%d} to {end:%Y-%m-%d}" for code, start, end in rows]
        text = f"There is a hole in {listed(cases, 3)}. The move across a hole is not a return."
        return [text] if cases else []


def read_history(
    files: File | Sequence[File],
    *,
    reference: str = "USD",
    pair: choices.Pairs | None = None,
    base: str | None = None,
    quoted: str | None = None,
    column: str | Sequence[str] | None = None,
    where: str | Sequence[str] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    units: choices.Units | None = None,
    read_as: ReadAs = None,
    timezone: str | None = None,
) -> RateHistory:
    """Read rate files. The keywords settle what a file leaves open, as in `calibrate_rates`."""
    sources, reference = data_files(files, "rates"), choices.currency_of(reference, "--reference")
    answers = {"pair": pair, "base": base, "quoted": quoted, "column": column, "where": where}
    options = choices.RateOptions().updated(answers | {"units": units}, [f.name for f in sources])
    shared = {"date_order": date_order, "decimal": decimal, "timezone": timezone}
    sources = [with_checked_zone(file.given(read_as, **shared)) for file in sources]
    readings = [reading for file in sources for reading in read_tables(file, RATES_FORMAT)]
    quotes, warnings = read_quotes(readings, options)
    unknown = {q.file: q.times.likely_zone for q in quotes if not q.times.has_known_zone}
    zones = FileZones.of(sources, unknown)
    columns = summary_of(readings, quotes)
    return RateHistory(reference, tuple(quotes), tuple(warnings), columns, zones)


def stamp_text(time: int, step: int) -> str:
    return f"{pd.Timestamp(time, unit='us'):%Y-%m-%d{'' if step >= clock.DAY else ' %H:%M'}}"


def _described(series: CleanedSeries) -> dict[str, object]:
    quotes, times = series.quotes, series.times
    zone = "UTC" if quotes.times.has_known_zone else "no zone"
    dates = [DATE_ORDERS.get(quotes.times.order or ""), zone if series.step < clock.DAY else ""]
    return {
        "file": quotes.file,
        "column": quotes.column,
        "pair": quotes.orientation.pair.name,
        "orientation": str(quotes.orientation),
        "named_by": quotes.named_by,
        "frequency": clock.frequency_name(series.step),
        "dates": ", ".join(filter(None, dates)),
        "start": stamp_text(times[0], series.step) if len(times) else "",
        "end": stamp_text(times[-1], series.step) if len(times) else "",
        "rows": len(times),
        "dropped": len(quotes.values) - len(times),
    }


def _parse_time(value: Moment | None, flag: str, *, whole: bool = False) -> np.datetime64 | None:
    if value is None:
        return None
    text = value.strip() if isinstance(value, str) else None
    try:
        if not isinstance(value, date | np.datetime64) and not re.match(r"\d{4}(-|$)", text or ""):
            raise ValueError
        stamp = utc_moment(text or value)
        if pd.isna(stamp):
            raise ValueError
        is_day = isinstance(value, date) and not isinstance(value, datetime)
        if whole and (is_day or (text and (len(text) <= 10 or _NAMED_MONTH.fullmatch(text)))):
            stamp = pd.Period(text or str(value)).end_time
    except ValueError:
        raise InputError(f"{flag}: {shown(value)} is not a date. Write it as 2026-01-31.") from None
    return stamp.to_datetime64().astype("M8[us]")
