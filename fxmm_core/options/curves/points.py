"""The points in a table that gives points, outrights or both."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.quoting import pip_size
from fxmm_core.conventions.units import Floats
from fxmm_core.options.curves.headers import unused_numbers
from fxmm_core.options.curves.labels import chosen, with_signs, without_sign_words
from fxmm_core.options.curves.rows import TenorRow, place_of, rows_after_spot, tenor_row
from fxmm_core.options.curves.tables import DIFFERENCE, DISCOUNT, EITHER, PREMIUM
from fxmm_core.options.curves.two_way import (
    RATE,
    Quoted,
    TwoWay,
    exchange_rate,
    in_order,
    sides_as_given,
)
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.ranges import Range

POINTS = Range(-1e7, 1e7, "pips")

_READ_AS_NEGATIVE = "Unsigned points with the larger first are read as negative."
_NUMBER = r"\d+(?:[.,]\d+)?"
_PAIR = "[a-z]{3}/?[a-z]{3}"
_SPOT_NOTE = re.compile(
    rf"(?i)(?:^{_PAIR}|\bspot)(?: ?(?:rate|ref[a-z]*|price|mid|{_PAIR}))*[\s:=@]*"
    rf"({_NUMBER}(?: ?[ /] ?\d+[.,]\d+|/\d+)?)(?![-/\d])"
)


def points_rows(
    reading: Reading, calendar: PairCalendar, spot: TwoWay, warnings: list[str]
) -> tuple[list[TenorRow], Reading]:
    """Return each tenor's points in pips, ON and TN last, and the reading as the values decide."""
    cells, signs = without_sign_words(reading, f"points|{DIFFERENCE}", DISCOUNT, PREMIUM)
    pip, fields = pip_size(calendar.pair), _by_kind(reading)
    found = {kind: cells.bid_and_ask(own) for kind, own in fields.items()}
    swaps, first, notes = list[int](), [*found.values()][:1], list[str]()
    rows, spot_row = rows_after_spot(cells, calendar.pair, first, notes, short_swaps=swaps)
    years, meanings = _years(cells, rows, calendar), dict[int, str]()
    for kind, own in list(fields.items()):
        seen = _kind_seen(kind, own, np.mean(found[kind], 0)[rows], years, reading, spot)
        meanings |= {e.position: e.meaning.replace(e.column.label, seen, 1) for e in own}
        if seen != kind:
            bids, asks = np.array(found.pop(kind)) / (pip if kind == DIFFERENCE else 1)
            found.setdefault(seen, (bids, asks))
            fields.setdefault(seen, own)
    meanings = {at: text for at, text in meanings.items() if not reading.all(DIFFERENCE)}
    shown_as = replace(reading, format=replace(reading.format, describe=lambda _: meanings))
    if "points" not in found:  # an ON or TN outright may be for either end of its swap
        rows_after_spot(cells, calendar.pair, first, notes := [])
    warnings += notes
    if "outright" in found:
        outrights = np.array(found["outright"])
        stated = _stated_spot(cells, outrights, spot_row, spot)
        base = np.where(np.isnan(stated), [[spot.bid], [spot.ask]], stated)
        implied = np.round((outrights - base) / pip, 8)
        if "points" not in found:
            over = base[:, rows[0]].mean()
            warnings.append(f"The table holds outrights. Their points are over {over:g}.")
            as_quoted = {at: tenor_row(cells, at, [outrights[:, at]], RATE) for at in rows}
            return [replace(as_quoted[n], quotes=[TwoWay(*implied[:, n])]) for n in rows], shown_as
        gap = np.abs(np.abs(implied.mean(0)) - np.abs(np.mean(found["points"], 0)))
        problem = f"the points and the outright disagree. Give points in pips of {pip:g}."
        cells.add_fault((gap > 2 + np.abs(implied[0]) / 5) & ~np.isnan(stated[0]), None, problem)
    if re.fullmatch(r"(?i)(?!.*prem).*discount.*", fields["points"][0].title):
        signs = np.where(signs, signs, -1)
    points = with_signs(cells, found["points"], signs)
    cells.require_sound(rows)
    if (signs[rows] < 0).any():
        warnings.append(
            f"A discount is read as {calendar.pair.base}'s, so its points are negative."
        )
    signed = any(cell[:1] == "+" for e in reading.fields for cell in cells.texts(e).categories)
    dropped_sign = _is_larger_first(points) & (not signed) & (signs == 0)
    if dropped_sign[rows + swaps].any():
        warnings.append(_READ_AS_NEGATIVE)
    points[:, dropped_sign] *= -1
    carry = np.abs(points[:, rows] * pip / spot.mid / years).max()
    if pip < 1 and 0 < carry < min(pip, 1e-3):  # as differences of rates, they would be ordinary
        _doubt_pips(reading, fields["points"][0], pip, warnings)
    return [tenor_row(cells, at, [points[:, at]], POINTS) for at in rows + swaps], shown_as


def swap_points(given: Quoted, warnings: list[str]) -> TwoWay:
    """Read one swap's points in pips, with the signs that they would have in a table."""
    bid, ask = sides_as_given(given, POINTS)
    is_signed = isinstance(given, str) and "+" in given
    if is_signed or not _is_larger_first(np.array([bid, ask])):
        return in_order(bid, ask)
    warnings.append(_READ_AS_NEGATIVE)
    return TwoWay(-bid, -ask)


def _is_larger_first(points: Floats) -> NDArray[np.bool_]:
    """Dealers show a discount by putting the larger first, and leave out its sign."""
    return np.asarray((points[0] > points[1]) & (points[1] >= 0))


def _by_kind(reading: Reading) -> dict[str, list[Field]]:
    """Group the quotes' fields. A bare Ask goes with a lone "Outright bid", for instance."""
    kinds = (DIFFERENCE, "points", "outright", EITHER)
    fields = {kind: own for kind in kinds if (own := reading.all(kind))}
    if DIFFERENCE in fields:
        fields[DIFFERENCE] += fields.pop("points", [])
    for kind, own in list(fields.items()):
        if kind != EITHER and len(own) == 1 and own[0].heading.side in ("bid", "ask"):
            own += fields.pop(EITHER, [])
    first, unused = next(iter(fields.values()), []), unused_numbers(reading)
    for title in (reading.titles[at] for at in unused):
        if first and "discount" in title.lower() and "premium" in first[0].title.lower():
            raise InputError("premiums and discounts are apart. Give one column of signed points.")
    other = {"bid": "ask", "ask": "bid"}.get(first[0].heading.side) if len(first) == 1 else None
    if other and unused:
        cause = f"{shown(first[0].title)} is one side of a quote."
        meanings = [f"{first[0].column.label} {other}"]
    elif not first:
        cause = "No column is known to hold the points."
        meanings = ["points", "points bid"][: len(unused)]
    else:
        return fields
    choices = {f"{reading.titles[at]}={each}": "" for at in unused[:6] for each in meanings}
    with located(reading.table.name):
        if choices:
            raise Ambiguity(cause, "read_as", choices, file=reading.file)
        raise InputError(f"{cause} Add one, under a header such as {reading.format.example}.")


def _years(cells: Cells, rows: list[int], calendar: PairCalendar) -> Floats:
    years = np.zeros(len(rows))
    for n, (place, tenor) in enumerate(place_of(cells, at) for at in rows):
        with located(place):
            years[n] = max((calendar.value_date(tenor) - calendar.spot).days, 1) / 365
    return years


def _kind_seen(
    kind: str, fields: list[Field], values: Floats, years: Floats, reading: Reading, spot: TwoWay
) -> str:
    """Tell outrights, which stay near spot at every tenor, from points, which grow with it."""
    if kind == "outright":
        return kind
    is_near = np.abs(np.log(np.maximum(values / spot.mid, 1e-9))) < 0.05 + 0.4 * years
    if kind == DIFFERENCE or not is_near.all():
        return "points"
    span, growth = years.max() / years.min(), values.max() / values.min()
    if (span > 3 and growth < 2) or (kind == EITHER and span > 1.8 and growth < span**0.1):
        return "outright"
    if kind == "points":
        return kind
    cause = f"Values such as {values[0]:g} are near spot, and may be outrights or points."
    raise _question(cause, reading, fields[0], {"outright": "", "points": ""})


def _doubt_pips(reading: Reading, field: Field, pip: float, warnings: list[str]) -> None:
    cause = f"The points are tiny for pips of {pip:g}, and may be differences of rates."
    if field.position in chosen(reading) or "pip" in field.title.lower():
        return
    if not any(map(any, reading.table.preamble)):  # typed rows are in pips, as the box says
        warnings.append(f"{cause} They are read as pips.")
        return
    meanings = {"rate difference": f"{pip:g} is one pip", "points": "1 is one pip"}
    raise _question(cause, reading, field, meanings)


def _question(cause: str, reading: Reading, field: Field, meanings: dict[str, str]) -> Ambiguity:
    choices = {f"{field.title}={k} {field.heading.side}".strip(): v for k, v in meanings.items()}
    return Ambiguity(cause, "read_as", choices, file=reading.file)


def _stated_spot(cells: Cells, outrights: Floats, row: int | None, given: TwoWay) -> Floats:
    """Return each row's bid and ask of the table's own spot, from a column, a row or a title."""
    table, stated = cells.reading.table, np.full(2, np.nan)
    lines = table.text.data.decode().split("\n")
    notes = [" ".join(each) for each in table.preamble]
    notes += [lines[line - 1] for line in table.skipped_lines]
    if row is not None:
        stated = outrights[:, row]
        notes.append(" ".join(["spot", *filter(re.compile(_NUMBER).fullmatch, table.rows[row])]))
    for note in filter(None, map(_SPOT_NOTE.search, notes)):
        with located(table.name), located("its spot"):
            if np.isnan(stated).any() and 0.5 < _first(note[1]) / given.mid < 2:
                rate = exchange_rate(note[1].replace(",", "."))
                stated = np.array([rate.bid, rate.ask])
    fields = cells.reading.all("spot")
    column = np.array(cells.bid_and_ask(fields)) if fields else np.full_like(outrights, np.nan)
    is_far = np.abs(np.log(np.maximum(column[0] / given.mid, 1e-9))) > np.log(2)
    cells.add_fault(is_far, cells.reading.find("spot"), "is far from your spot. Check both.")
    cells.require_sound(np.flatnonzero(is_far).tolist())
    if np.isnan(stated).any():  # a column may give it in its first row alone
        stated = column[:, np.isnan(column[0]).argmin()]
    return np.where(np.isnan(column), stated[:, None], column)


def _first(quote: str) -> float:
    return float(re.split("[ /]", quote)[0].replace(",", "."))
