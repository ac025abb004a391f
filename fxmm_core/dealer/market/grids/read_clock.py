"""Reads the editor's grids of the trading day and its events."""

import math

from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.day import DEFAULT, PROFILES, checked_zone
from fxmm_core.dealer.market.document import Document
from fxmm_core.dealer.market.grids import GRID_OF, Row
from fxmm_core.dealer.market.grids.cells import read_time
from fxmm_core.dealer.market.grids.reader import GridReader
from fxmm_core.support.errors import InputError

_DAY = int(SECONDS_PER_DAY)


def day_table(reader: GridReader) -> Document | None:
    """Return the day as a market file has it. A row holds until the next later one begins."""
    columns = [
        (key, name, column)
        for key, kind in PROFILES.items()
        for row_id, name in {"": DEFAULT, **reader.names_in(GRID_OF[kind])}.items()
        if _is_filled(reader, column := f"{key}:{row_id}" if row_id else key)
    ]
    zone = reader.only_row("zone")
    if not columns and not zone.get("timezone", "").strip():
        return None
    day: Document = {"timezone": reader.cell(zone, "timezone", _zone)}
    by_start = _rows_by_start(reader) if columns else {}
    slot = math.gcd(_DAY, *by_start)
    for key, name, column in columns:
        values = {start: _value(reader, row, key, column) for start, row in by_start.items()}
        if {*values.values()} == {0}:
            cause = f"Every row is 0, which leaves no {key} all day."
            reader.fault(by_start[min(by_start)], column, f"{cause} Raise one, or empty them all.")
        ends = zip(values, [*values, _DAY][1:], strict=True)
        row = [values[start] for start, end in ends for _ in range(start, end, slot)]
        day.setdefault(key, {})[name] = row
    return day


def event_tables(reader: GridReader) -> list[Document]:
    """Return the events as a market file lists them."""
    events, times, currencies = [], list[int | None](), reader.names_in("currencies")
    for row in reader.rows("events"):
        name, at = reader.cell(row, "name", _event_name), reader.cell(row, "at", read_time)
        if at is not None and at in times:
            remedy = "Move one, or merge them into one row."
            reader.fault(row, "at", f"Another event is at {clock_text(at)}. {remedy}")
        times.append(at)
        move = {
            code: reader.number(row, column, limits.JUMP)
            for row_id, code in currencies.items()
            if row.get(column := f"move:{row_id}", "").strip()
        }
        if currencies and not move:
            remedy = "Give its jump in bps under a currency, or remove this row."
            reader.fault(row, f"move:{next(iter(currencies))}", f"No currency moves. {remedy}")
        events.append({"name": name, "at": clock_text(at or 0), "move": move})
        reader.mark(row, "day")
    return events


def _is_filled(reader: GridReader, column: str) -> bool:
    return any(row.get(column, "").strip() for row in reader.grids["day"])


def _zone(text: str) -> str:
    if not text:
        raise InputError("The rows of the day need a time zone. Type such as Europe/London.")
    return checked_zone(text)


def _rows_by_start(reader: GridReader) -> dict[int, Row]:
    """Return the day's rows in time order, by their start in seconds after midnight."""
    rows, slot = dict[int, Row](), _DAY
    for row in reader.rows("day"):
        start = reader.unique(row, "from", reader.cell(row, "from", read_time), rows)
        if start is not None:
            rows[start], slot = row, math.gcd(slot, start)
        reader.mark(row, "day")
    if slot % 60 or _DAY // slot > limits.MAX_SLOTS:
        remedy = "Begin each row on a multiple of five minutes."
        for start in [each for each in rows if each % 300]:
            reader.fault(rows.pop(start), "from", f"The day cannot be cut so finely. {remedy}")
    elif rows and len(rows) == len(reader.rows("day")) and 0 not in rows:
        reader.fault(rows[min(rows)], "from", "The day begins at midnight. Add a row for 00:00.")
    return dict(sorted(rows.items()))


def _value(reader: GridReader, row: Row, key: str, column: str) -> float | None:
    is_cost = key == "hedge_cost"
    if row.get(column, "").strip():
        return reader.number(row, column, limits.COST_PROFILE if is_cost else limits.PROFILE)
    usual = "1 for the usual cost" if is_cost else f"0 for no {key}"
    reader.fault(row, column, f"This cell is empty. Fill it, with {usual}, or empty its column.")
    return None


def _event_name(text: str) -> str:
    if not limits.is_name(text):
        raise InputError(f"Name the event, such as Payrolls, in up to {limits.MAX_NAME} letters.")
    return text
