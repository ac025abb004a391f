"""One table of fills or hedges, read as trades."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow import sides
from fxmm_core.calibration.flow.questions import ask_for_any
from fxmm_core.calibration.flow.selection import wanted_values
from fxmm_core.calibration.flow.words import pair_name, read_name
from fxmm_core.calibration.rates.clock import DAY, MINUTE, SECOND, Microseconds
from fxmm_core.conventions.units import Floats
from fxmm_core.parsing.categories import relabelled
from fxmm_core.parsing.cells import Cells, Flags
from fxmm_core.parsing.dates import Times
from fxmm_core.parsing.numbers import GAPS, NOT_AVAILABLE
from fxmm_core.parsing.reading import Field, Reading
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.review.desk.files import amounts, kinds
from fxmm_core.review.desk.files.columns import COLUMNS, pair_fields, was_answered
from fxmm_core.review.desk.files.notes import Notes
from fxmm_core.review.desk.files.price_checks import right_way_up, without_false_mids
from fxmm_core.review.desk.files.repeats import stretches, without_old_versions
from fxmm_core.review.desk.mids import Mids
from fxmm_core.support.errors import InputError, located, shown

_MOST_UNREADABLE = 0.1  # of the rows, beyond which the file is refused
_EXPECTED = {
    "time": "a date such as 2026-01-31 14:05:09",
    "pair": "a pair such as EURUSD",
    "side": "a buy or a sell",
    "size": "an amount of a currency",
    "price": "a price above zero",
}


@dataclass(eq=False)
class TradeTable:
    """A table's trades that stand, with their pairs as written.

    Beside a record's columns, `trades` has `table`, `line`, `id`, `mark` (what says that it is a
    hedge), `currency` (of an amount that is in neither of the pair's), `is_dealt_quote`,
    `is_timed` (False for a date with no clock) and `stretch` (which of the file's passes it is in).
    """

    cells: Cells
    trades: pd.DataFrame
    holds_hedges: bool  # whether it was given as a file of hedges
    sides: sides.Sides  # of every row of the table
    pairs: pd.Categorical  # likewise
    owner: str  # whose side a buy is: "told" by the user, "stated" by the table, or "open"
    party: str  # "dealer" or "client", as the sides are now read
    has_zone: bool
    grain: int  # the microseconds to which its times are rounded

    @property
    def reading(self) -> Reading:
        return self.cells.reading

    def summary(self) -> pd.DataFrame:
        """Return what each column was read as, with the party whose sides they proved to be."""
        side = _side_field(self.reading)
        fields = [
            replace(each, heading=replace(each.heading, party=self.party)) if each == side else each
            for each in self.reading.fields
        ]
        return replace(self.reading, fields=tuple(fields)).summary()

    @property
    def name(self) -> str:
        return self.reading.table.name


def read_blotter(
    reading: Reading, table: int, holds_hedges: bool, mids: Mids, notes: Notes
) -> TradeTable:
    """Read a table's rows, and leave out those that its own cells rule out."""
    name = reading.table.name
    told = reading.file.answers.get("hedge_side" if holds_hedges else "side")
    with reading.file.asked_about(), located(name):
        cells = _cells_of(reading, told)
        times = _read_times(cells, mids)
        skipped = [each for each in cells.faults if "skip" in each.problem]
        stamps, pairs = times.utc.view(np.int64), _read_pairs(cells)
        found = amounts.read_amounts(cells, pairs, mids.reference)
        read, owner = _read_sides(cells, found, told, notes)
        columns = {"time": stamps, "pair": pairs, "sign": read.signs.astype(float)}
        columns |= _amount_columns(cells, found, pairs, stamps, mids, notes)
        columns |= _party_columns(cells, holds_hedges, notes)
        states, warnings = kinds.read_states(cells)
        columns |= _row_columns(cells, table, states, stamps)
        trades = _standing(pd.DataFrame(columns, copy=False), cells, notes)
    notes.warnings += [*reading.warnings, *warnings]
    notes.warnings += [
        f"{name}: The time on line {cells.lines[each.rows.argmax()]} {each.problem}"
        for each in skipped
    ]
    trades = without_false_mids(trades, name, notes)
    grain = _grain(trades["time"].to_numpy())
    trades = trades.assign(is_timed=grain < DAY, stretch=stretches(trades["time"].to_numpy()))
    cells.reading = replace(cells.reading, fields=_used_fields(reading, found))
    said = _side_field(reading)
    party = told or (said and said.heading.party) or "dealer"
    return TradeTable(
        cells, trades, holds_hedges, read, pairs, owner, party, times.has_known_zone, grain
    )


def _cells_of(reading: Reading, side: str | None) -> Cells:
    """Load a table's cells. `side` is the user's answer on whose sides this table has."""
    answers = {key: answer for key, answer in reading.file.answers.items() if key != "side"}
    file = replace(reading.file, answers=answers | ({"side": side} if side else {}))
    conditions = [*wanted_values(reading), *wanted_values(reading, "hedge_where")]
    return Cells(replace(reading, file=file), conditions)


def _amount_columns(
    cells: Cells,
    found: amounts.Amounts,
    pairs: pd.Categorical,
    times: Microseconds,
    mids: Mids,
    notes: Notes,
) -> dict[str, Any]:
    """Return how much each row dealt, and at what price and mid."""
    prices = amounts.read_prices(cells, found, pairs)
    prices, own_mids = right_way_up(
        cells.reading, pairs, times, prices, _read_mids(cells), mids, notes
    )
    in_base, currencies = amounts.in_base(found, pairs, prices)
    return {
        "amount": in_base,
        "price": prices,
        "mid": own_mids,
        "currency": currencies,
        "has_currency": found.currencies.codes >= 0,
        "is_dealt_quote": _are_dealt_in_quote(cells, found, pairs),
    }


def _party_columns(cells: Cells, holds_hedges: bool, notes: Notes) -> dict[str, Any]:
    """Return who each row dealt with, and whether it is a hedge."""
    reading = cells.reading
    parties = reading.all("client") + reading.all("counterparty")
    # Beside a venue, NA still means that there is no client.
    marks = kinds.hedge_marks(cells, _names(cells, parties, initials=()))
    is_told = holds_hedges | kinds.are_told_hedges(cells)
    marks[is_told] = np.nan
    if reading.file.answers.get("hedge_where") and not is_told.any():
        notes.warnings.append(f"{reading.table.name}: No row meets --hedge-where.")
    return {
        "is_hedge": is_told | (marks.codes >= 0),
        "mark": marks,
        "client": _names(cells, parties),
        "tier": _names(cells, reading.all("tier")),
    }


def _row_columns(
    cells: Cells, table: int, states: np.ndarray, times: Microseconds
) -> dict[str, Any]:
    """Return where each row came from, and what decides whether it stands."""
    ids, version = cells.reading.find("id"), cells.reading.find("version")
    return {
        "table": np.full(len(cells), table, np.int16),
        "line": cells.lines,
        "id": cells.ids(ids) if ids else np.zeros(len(cells), np.uint64),
        "state": states,
        "version": np.nan_to_num(cells.numbers(version)) if version else np.zeros_like(states),
        "is_unwanted": kinds.are_unwanted(cells),
        "is_forward": kinds.are_forwards(cells, times),
    }


def _used_fields(reading: Reading, found: amounts.Amounts) -> tuple[Field, ...]:
    """Return a table's fields without the columns of sizes that gave no amount."""
    fields = [each for each in reading.fields if each.column.name != "size"]
    fields += [found.field] if found.field else []
    fields += reading.all("size", currency="quote")[:1] if found.others is not None else []
    return tuple(fields)


def _side_field(reading: Reading) -> Field | None:
    named = reading.find("side") or reading.find("buy_currency")
    return named or amounts.size_field(reading) or reading.find("bought")


def _are_dealt_in_quote(cells: Cells, found: amounts.Amounts, pairs: pd.Categorical) -> Flags:
    column = cells.reading.find("size_and_side_currency") or cells.reading.find("size_currency")
    dealt = relabelled(cells.words(column), str.upper) if column else found.currencies
    return amounts.in_quote(dealt, pairs)


def _standing(trades: pd.DataFrame, cells: Cells, notes: Notes) -> pd.DataFrame:
    """Leave out the rows that are not selected, cancelled, amended, forwards or unreadable."""
    trades = notes.without(trades, trades.pop("is_unwanted").to_numpy(), "not selected")
    trades = without_old_versions(trades, cells.reading, notes).drop(columns=["state", "version"])
    trades = notes.without(trades, trades.pop("is_forward").to_numpy(), "forward")
    reading, total = cells.reading, len(trades)
    size = amounts.size_field(reading) or reading.find("bought")
    fields = {
        "time": reading.find("time"),
        "pair": next(iter(pair_fields(reading)), None),
        "price": reading.find("price") or size,
        "size": size,
        "side": _side_field(reading),
    }
    for role, field in fields.items():
        bad = np.asarray(_unreadable(trades, role))
        if not bad.any():
            continue
        rows = cells.lines.searchsorted(trades["line"].to_numpy()[bad])
        marked = np.zeros(len(cells), bool)
        marked[rows] = True
        cells.faults = [each for each in cells.faults if each.field == field]
        cells.add_fault(marked, field, f"is not {_EXPECTED[role]}. Correct it.")
        fault = f"line {cells.lines[rows[0]]}, {cells.problem(rows[0])}"
        if len(rows) == total or len(rows) > max(2, _MOST_UNREADABLE * total):
            raise InputError(
                f"{fault} {len(rows):,} of {total:,} rows are like it. If that is the wrong "
                f"column, name the right one with --read-as 'COLUMN={role}'."
            )
        trades = notes.without(trades, bad, "unreadable", f"On {fault}")
    return trades.drop(columns="has_currency")


def _unreadable(trades: pd.DataFrame, role: str) -> Any:
    if role == "time":
        return np.isnat(trades["time"].to_numpy().view("M8[us]"))
    if role == "pair":
        return trades["pair"].isna()
    if role == "side":
        return trades["sign"] == 0
    values = trades["price" if role == "price" else "amount"]
    return ~((values > 0) & (values < 1e15) & (trades["has_currency"] | (role == "price")))


def _read_times(cells: Cells, mids: Mids) -> Times:
    """Read the times. If the day or the month may come first, the period of the mids can tell."""
    reading, field = cells.reading, cells.reading.find("time")
    try:
        return cells.times(field)[0]
    except Ambiguity as question:
        if set(question.choices) != {"dmy", "mdy"} or not mids.series:
            raise
        ends = [time for each in mids.series.values() for time in each.times[[0, -1]]]
        fitting = []
        for order in question.choices:
            cells.reading = replace(reading, file=reading.file.given(date_order=order))
            stamps = (times := cells.times(field)[0]).utc.view(np.int64)
            is_within = (stamps > min(ends) - DAY) & (stamps < max(ends) + DAY)
            fitting += [times] if is_within.mean() > 0.9 else []
        if len(fitting) != 1:
            raise
        return fitting[0]


def _read_pairs(cells: Cells) -> pd.Categorical:
    reading = cells.reading
    if fields := pair_fields(reading):
        return sides.read_pairs(cells, fields)
    named = reading.table.named_pair
    name = pair_name(text := reading.file.answers.get("pair") or (named.name if named else ""))
    if not name:
        raise InputError(f"--pair: {shown(text)} is not a pair. Write it like EURUSD.")
    return relabelled(cells.texts(None), lambda _: name)


def _read_sides(
    cells: Cells, found: amounts.Amounts, told: str | None, notes: Notes
) -> tuple[sides.Sides, str]:
    """Read the sides. Where nothing says whose they are, take them for now as the dealer's."""
    reading = cells.reading
    field = reading.find("side") or reading.find("buy_currency")
    is_negative: Flags = found.values < 0
    if not field:
        source = amounts.size_field(reading) or reading.all("bought")[0]
        if not is_negative.any() and source.column.name == "size":
            raise ask_for_any(reading, ["side"])
        party = told or source.heading.party
        signs = np.where(is_negative == (party == "client"), 1, -1)
        owner = "told" if told else "stated" if party else "open"
        return sides.Sides(signs, cells.texts(None), ""), owner
    is_confirmed = was_answered(reading, field) and bool(field.heading.party)
    owner = "told" if told or is_confirmed else "stated"
    try:
        read = sides.read_sides(cells, field, is_confirmed)
    except Ambiguity:
        as_dealers = replace(field, heading=replace(field.heading, party="dealer"))
        read, owner = sides.read_sides(cells, as_dealers, is_confirmed=True), "open"
    if field.column is COLUMNS["buy_currency"] or not is_negative.any():
        return read, owner
    agreeing = np.mean(is_negative == (read.signs < 0))
    if 0.1 < agreeing < 0.9 and is_negative.mean() < 0.1:
        notes.warnings.append(
            f"{reading.table.name}: {is_negative.sum():,} amounts are negative beside a side, as "
            f"on line {cells.lines[is_negative.argmax()]}. Each is read as undoing such a trade."
        )
        return read._replace(signs=np.where(is_negative, -read.signs, read.signs)), owner
    return read, owner


def _read_mids(cells: Cells) -> Floats:
    reading = cells.reading
    two_way = [*reading.all("market_bid"), *reading.all("market_ask")]
    fields = two_way if len(two_way) == 2 else reading.all("mid")
    if not fields:
        return np.full(len(cells), np.nan)
    quotes = np.array([cells.numbers(field) for field in fields])
    return np.where((quotes > 0).all(axis=0), quotes.mean(axis=0), np.nan)


def _names(
    cells: Cells, fields: list[Field], initials: tuple[str, ...] = ("NA", "NC", "ND", "X")
) -> pd.Categorical:
    """Read a column of names. `initials` are names here, though gaps among numbers."""
    gaps = (GAPS | NOT_AVAILABLE).difference(initials)
    written = cells.texts(next(iter(fields), None))
    return relabelled(written, lambda cell: "" if cell in gaps else read_name(cell))


def _grain(times: Microseconds) -> int:
    """Return the unit to which times are rounded. A few may be round by chance."""
    some = times[:: len(times) // 1000 + 1]
    if (
        len(some)
        and not ((some - some[0]) % (60 * MINUTE)).any()
        and len(np.unique(some % DAY)) < 3
    ):
        return DAY if not (some % (30 * MINUTE)).any() else 0
    return next((unit for unit in (MINUTE, SECOND) if not (some % unit).any()), 0)
