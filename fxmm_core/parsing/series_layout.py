"""Where the header, the data and the times are in the first rows of a series."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from fxmm_core.parsing.dates import dates_among, is_spelt_date
from fxmm_core.parsing.formats import Format
from fxmm_core.parsing.layout import Row, cell_at, extent, find_header, is_value
from fxmm_core.parsing.numbers import GAPS, is_number
from fxmm_core.support.errors import InputError

_TIME_NAME = re.compile(
    r"date|time|datum|dato|fecha|zeit|period|epoch|unix|month|^(data|day|tag|jour|ts|t|dt)$|dtyyyy",
    re.IGNORECASE,
)
_SIDE_DATE = re.compile(r"settle|value|matur|publi|updat|expir|realtime", re.IGNORECASE)
_CLOCK_NAME = re.compile(r"\W*(time|zeit|uhrzeit|heure|hora)\W*", re.IGNORECASE)
_CLOCK = re.compile(r"\d\d?:\d\d?[\d:.,]*( *[a-z.]{1,4})*( *[+-][\d:]+)?", re.IGNORECASE)
_DATE_PARTS = (
    "year|yr|yyyy|jahr|année|año",
    "month|mon|mm|monat|mois|mes",
    "day|dd|tag|jour|día",
)


@dataclass(frozen=True)
class Layout:
    start: int  # the first row of data
    names: Row
    time_columns: tuple[int, ...]
    in_parts: bool = False  # whether the time columns are a year, a month and perhaps a day


def find_layout(rows: list[Row], form: Format) -> Layout:
    column, dated = _date_column(rows)
    start = _first_valued(rows) if column is None else _first_dated(rows, column, dated)
    width = max(map(extent, rows[start:]), default=0)
    above = rows[max(start - 3, 0) : start]
    header = find_header(above, form, ",")
    if header and header.score > 3 and (header.first, header.end) == (len(above) - 2, len(above)):
        names = header.names
    else:
        names = _names(rows[:start], rows[start:], column)
    if names and _usual_extent(rows[start:]) <= len(names):  # so that a longer row is reported
        width = min(width, max(map(len, above)))
    names += ("",) * (width - len(names))
    if column is None:
        return Layout(start, names, _date_parts(names, rows[start:]), in_parts=True)
    clocks = [at for at in range(len(names)) if _is_clock_column(rows[start:], at, names[at])]
    clocks = sorted((at for at in clocks if at != column), key=lambda at: abs(at - column - 0.5))
    has_clock = any(":" in cell_at(row, column) for row in rows[start : start + 20])
    return Layout(start, names, (column,) if has_clock else (column, *clocks[:1]))


def _date_column(rows: list[Row]) -> tuple[int | None, list[bool]]:
    """Find the dates' column. Bare numbers count only under a date's header or in steady order."""
    best: tuple[tuple[bool, ...], int | None, list[bool]] = ((), None, [])
    valued = sum(len(row) > 1 and any(map(is_value, row)) for row in rows)
    for column in range(min(max(map(len, rows), default=0), 60)):
        cells = [cell_at(row, column) for row in rows]
        dated = dates_among(cells).tolist()
        dates = [cell for cell, is_date in zip(cells, dated, strict=True) if is_date]
        if not dates or len(dates) < 0.3 * valued:
            continue
        above = [cell for cell in cells[: dated.index(True)] if cell]
        named = any(_TIME_NAME.search(cell) for cell in above[-3:])
        spelt = is_spelt_date(dates[len(dates) // 2])
        if spelt or named or (column == 0 and _is_ordered(dates)):
            main = not (above and _SIDE_DATE.search(above[-1]))
            merit = (len(dates) > 0.6 * valued, len(set(dates)) > 1, main, spelt or named, named)
            if merit > best[0]:
                best = (merit, column, dated)
    return best[1:]


def _is_ordered(cells: list[str]) -> bool:
    counts = [float(found[1]) for cell in cells if (found := re.match(r"'?(\d{1,20})", cell))]
    steps = np.sign(np.diff(counts))
    return bool(abs(steps.sum()) >= 0.8 * np.abs(steps).sum())


def _first_dated(rows: list[Row], column: int, dated: list[bool]) -> int:
    """Find the first row of data, skipping a dated title but not a row with a bad date."""
    filled = [at for at, row in enumerate(rows) if any(row)]
    usual = Counter(extent(rows[at]) for at in filled if dated[at]).most_common(1)[0][0]
    start = dated.index(True)
    for at, following in zip(filled, [*filled[1:], filled[-1]], strict=True):
        whole = extent(rows[at]) == usual and any(map(is_number, rows[at]))
        if dated[at] and (dated[following] or whole):
            start = at
            break
    numeric = [at for at, cell in enumerate(rows[start]) if at != column and is_number(cell)]
    while start and numeric and all(is_number(cell_at(rows[start - 1], at)) for at in numeric):
        headed = any(sum(map(bool, row)) > 1 for row in rows[: start - 1])
        label = re.fullmatch(r"\D+", cell_at(rows[start - 1], column))
        if label and not (
            headed and _is_name_row(rows[start - 2], column) and len(rows[start]) > 4
        ):
            break
        start -= 1
    return start


def _is_name_row(row: Row, column: int) -> bool:
    return bool(_TIME_NAME.search(cell_at(row, column)))


def _first_valued(rows: list[Row]) -> int:
    widths = Counter(extent(row) for row in rows if extent(row) > 1)
    usual = widths.most_common(1)[0][0] if widths else 1
    valued = (
        at for at, row in enumerate(rows) if extent(row) >= usual and any(map(is_number, row))
    )
    return next(valued, len(rows))


def _names(above: list[Row], data: list[Row], column: int | None) -> Row:
    """Pick the header: the nearest row that names the dates, or else the nearest with two cells."""
    above = [row for row in above if not any(map(is_spelt_date, row))]
    headers = [row for row in above if sum(map(bool, row)) > 1 or (extent(row) > 1 and not row[0])]
    if not headers:
        return ()
    named = [row for row in headers[-3:] if column is not None and _is_name_row(row, column)]
    header = (named or headers)[-1]
    header = (header[0].lstrip("# "), *header[1:])
    usual = _usual_extent(data)
    if usual <= len(header):
        return header[: max(extent(header), usual)]
    if column is not None and usual == len(header) + 1 and not _is_name_row(header, column):
        return ("", *header)  # the rows' labels have no header
    if named and _splits_decimals(data, len(header)):
        raise InputError(
            f"The header has {len(header)} columns and the rows have {usual}, as when commas mark "
            "both decimals and columns. Export it with semicolons, or with decimal points."
        )
    return header if named else ()


def _usual_extent(rows: list[Row]) -> int:
    widths = Counter(extent(row) for row in rows if any(row))
    return widths.most_common(1)[0][0] if widths else 0


def _splits_decimals(data: list[Row], width: int) -> bool:
    return not any("." in cell and is_number(cell) for row in data[:20] for cell in row[:width])


def _is_clock_column(data: list[Row], column: int, name: str) -> bool:
    cells = [cell for row in data[:30] if (cell := cell_at(row, column)) not in GAPS]
    if _CLOCK_NAME.fullmatch(name) and all(cell.isdigit() and len(cell) <= 6 for cell in cells):
        return bool(cells)
    return sum(map(bool, map(_CLOCK.fullmatch, cells))) > 0.7 * len(cells)


def _date_parts(names: Row, data: list[Row]) -> tuple[int, ...]:
    year, month, day = (
        [at for at, name in enumerate(names) if re.fullmatch(part, name.lower())][:1]
        for part in _DATE_PARTS
    )
    first = data[0] if data else ()
    if (
        not year
        and first
        and len(first[0]) == 4
        and all(is_spelt_date("-".join(row[:3])) for row in data[:20])
    ):
        return (0, 1, 2)
    month = month or [at for at, cell in enumerate(first) if re.fullmatch(r"M[01]\d", cell)][:1]
    return (*year, *month, *day) if year and month else ()
