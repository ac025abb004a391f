"""One table of a file, read as requests."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow import amounts, markups, words
from fxmm_core.calibration.flow.columns import find_columns, headers_of
from fxmm_core.calibration.flow.selection import Dropped, RowFilter
from fxmm_core.conventions.units import BPS, Ints
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.tables import DATE_ORDERS, Rows, Table
from fxmm_core.parsing.tables.numbers import to_number
from fxmm_core.support.errors import InputError, located, shown

BLANK_NAMES = {"tier": "Untiered", "client": "Unnamed"}

_MOST_DROPPED_SHARE = 0.1
_OWN_SIDE = "the dealer's"
_EXPECTED = {
    "time": "a date such as 2026-01-31 14:05",
    "pair": "a pair such as EURUSD",
    "side": "bid, ask, buy or sell",
    "size": "a size above zero",
    "filled": "1 or 0, true or false, yes or no, done or missed",
    "markup": "a number of bps",
    "price": "a price and a mid above zero",
}


@dataclass(frozen=True)
class LogOptions:
    columns: Mapping[str, str]
    side: str | None
    size_unit: str | None
    date_order: str | None
    decimal: str | None
    size_currency: str | None
    markup_unit: str | None
    where: Sequence[tuple[str, str]]
    reference: str
    spots: Mapping[str, float]


@dataclass(frozen=True, eq=False)
class RequestTable:
    name: str
    requests: pd.DataFrame  # as in a RequestLog, with any `mid`; sizes in M of `size_currency`
    reading: dict[str, str]  # how each column was read, in words
    dropped: list[Dropped]
    size_currency: str  # a key of SIZE_CURRENCIES, or a code
    warnings: list[str]


def read_requests(table: Table, options: LogOptions) -> RequestTable:
    with located(table.name):
        if not table.sample:
            raise InputError("The log has no rows. Export it again, with a row for each request.")
        columns, currency, unit = _decide_layout(table, options)
        options = replace(options, side=_side_owner(table, columns["side"], options))
        selection = RowFilter.of(table, options.where)
    rows = _read_rows(table, columns, options, selection.columns)
    count = len(rows)
    with located(table.name):
        rows, unwanted, warnings = selection.apply(table, rows)
        side, buy_sell = words.sides(rows.texts[columns["side"]], options.side)
        requests = _requests(rows, columns, side, options.size_unit)
        if unit != "bps":
            requests["markup"], guesses = markups.in_bps(requests, unit, options.spots)
            warnings += guesses
        kept, dropped = _drop_bad_rows(requests, table, rows, columns)
    warnings += _bad_quote_warnings(rows, columns, requests["markup"][kept])
    if dropped:
        requests = requests[kept]
        requests = requests.assign(pair=requests["pair"].cat.remove_unused_categories())
    filled = requests["filled"].astype(bool)
    requests = requests.assign(filled=filled, markup=requests["markup"].fillna(np.inf))
    reading = {"rows": f"{count:,}"} | _how_read(table, rows, columns, options, buy_sell)
    names = {"reference": options.reference} | {x: f"the {x} currency" for x in ("base", "quote")}
    reading["size"] += f" of {names.get(currency, currency)}"
    if "markup" in reading:
        reading["markup"] += f", in {unit}"
    return RequestTable(table.name, requests, reading, unwanted + dropped, currency, warnings)


def _decide_layout(table: Table, options: LogOptions) -> tuple[dict[str, int], str, str]:
    """Decide the columns, the sizes' currency and the markups' unit, or ask about all at once."""
    columns, questions = find_columns(table, options.columns)

    def ask(role: str, decide: Callable[[int], object]) -> str:
        try:
            return str(decide(columns[role])) if role in columns else ""
        except Ambiguity as ambiguity:
            questions.append(ambiguity)
            return ""

    def sample_sides(at: int) -> None:
        cells: list[object] = [*table.cells(at)]
        words.sides(pd.Categorical(cells), _side_owner(table, at, options))

    def sample_sizes(at: int) -> None:
        mark = options.decimal or ("comma" if table.body.separator == ";" else "point")
        sizes = [to_number(cell, mark) for cell in table.cells(at)]
        amounts.from_numbers(np.array(sizes), options.size_unit)

    names, reference = table.names, options.reference
    currency = options.size_currency or ask(
        "size", lambda at: amounts.currency_of(names[at], reference)
    )
    unit = options.markup_unit or ask("markup", lambda at: markups.unit_of(names[at]))
    ask("side", sample_sides)
    if questions:
        if options.decimal in (None, "point", "comma"):
            ask("size", sample_sizes)  # otherwise the whole column decides
        raise questions[0].along_with(questions[1:])
    return columns, currency, unit if "markup" in columns else "bps"


def _side_owner(table: Table, at: int, options: LogOptions) -> str | None:
    return options.side or words.side_owner(table.names[at])


def _time_columns(table: Table, columns: Mapping[str, int]) -> tuple[int, ...]:
    return table.time_columns if columns["time"] in table.time_columns else (columns["time"],)


def _read_rows(
    table: Table, columns: Mapping[str, int], options: LogOptions, extra: list[int]
) -> Rows:
    numeric = {"markup", "price", "mid"}
    if not amounts.have_suffixes(table.cells(columns["size"])):
        numeric.add("size")
    texts = [place for role, place in columns.items() if role not in {*numeric, "time"}]
    return table.read(
        times=_time_columns(table, columns),
        numbers=[place for role, place in columns.items() if role in numeric],
        texts=list({*texts, *extra}),
        date_order=options.date_order,
        decimal=options.decimal,
    )


def _requests(rows: Rows, columns: Mapping[str, int], side: Ints, unit: str | None) -> pd.DataFrame:
    numbers = {role: rows.numbers[at] for role, at in columns.items() if at in rows.numbers}
    texts = {role: rows.texts[at] for role, at in columns.items() if at in rows.texts}
    if "size" in numbers:
        size = amounts.from_numbers(numbers["size"], unit)
    else:
        size = amounts.from_words(texts["size"], unit)
    if "markup" not in numbers:
        numbers["markup"] = markups.from_prices(numbers["price"], numbers["mid"], side)
    requests = {
        "time": rows.times.utc,
        "pair": words.relabelled(texts["pair"], words.pair_name),
        "side": side,
        "size": size,
        "markup": numbers["markup"],
        "filled": words.outcomes(texts["filled"]),
    }
    labels = {
        role: words.names(texts[role], blank)
        for role, blank in BLANK_NAMES.items()
        if role in texts and any(texts[role].categories)
    }
    mids = {"mid": numbers["mid"]} if "mid" in numbers else {}
    return pd.DataFrame(requests | labels | mids, copy=False)


def _drop_bad_rows(
    requests: pd.DataFrame, table: Table, rows: Rows, columns: Mapping[str, int]
) -> tuple[np.ndarray, list[Dropped]]:
    """Drop a few bad rows. Refuse many, which mean a misread column and would bias the rates."""
    quote = "markup" if "markup" in columns else "price"
    markup, size = requests["markup"], requests["size"]
    if (bad_cells := rows.unreadable.get(columns[quote])) and _too_many(bad_cells.count, len(rows)):
        raise InputError(f"line {bad_cells.line}: {bad_cells.problem}")
    faults = {
        "time": requests["time"].isna(),
        "pair": requests["pair"].isna(),
        "side": requests["side"] == words.UNKNOWN,
        "size": ~((size > 0) & (size < 1e15)),
        "filled": requests["filled"] == words.UNKNOWN,
        quote: (markup.isna() & (requests["filled"] == 1)) | (markup.abs() >= 1 / BPS),
    }
    kept, dropped = np.ones(len(rows), bool), []
    for role, fault in faults.items():
        if count := int((bad := fault.to_numpy() & kept).sum()):
            first = int(bad.argmax())
            if _too_many(count, len(rows)):
                raise _misread(table, rows, role, columns[role], first, count)
            dropped.append((f"the {role} is not {_EXPECTED[role]}", count, int(rows.lines[first])))
            kept &= ~bad
    return kept, dropped


def _bad_quote_warnings(rows: Rows, columns: Mapping[str, int], markups: pd.Series) -> list[str]:
    """Warn of misses with an unreadable quote, whose rows stay and so are not listed as dropped."""
    bad_cells = rows.unreadable.get(columns["markup" if "markup" in columns else "price"])
    if bad_cells is None or not markups.isna().any():
        return []
    return [f"{rows.name}, line {bad_cells.line}: {bad_cells.problem} A miss like it has no quote."]


def _too_many(count: int, rows: int) -> bool:
    return count == rows or count > max(2, _MOST_DROPPED_SHARE * rows)


def _misread(table: Table, rows: Rows, role: str, place: int, first: int, count: int) -> InputError:
    line, problem = rows.lines[first], f"the {role} is not {_EXPECTED[role]}. Mend it."
    if bad_cells := rows.unreadable.get(place):
        line, problem = bad_cells.line, bad_cells.problem
    elif place in rows.texts:
        problem = f"the {role} {shown(rows.texts[place][first])} is not {_EXPECTED[role]}. Mend it."
    return InputError(
        f"line {line}: {problem} {count:,} of {len(rows):,} rows are like it. If "
        f"{shown(headers_of(table)[place])} is the wrong column, give --{role}-column."
    )


def _how_read(
    table: Table, rows: Rows, columns: Mapping[str, int], options: LogOptions, buy_sell: bool
) -> dict[str, str]:
    headers = headers_of(table)
    places = {role: (at,) for role, at in columns.items()} | {"time": _time_columns(table, columns)}
    reading = {
        role: "column " + " and ".join(shown(headers[at]) for at in own)
        for role, own in places.items()
    }
    reading["time"] += f", {DATE_ORDERS[rows.times.order]}" if rows.times.order else ""
    reading["time"] += ", turned to UTC" if rows.times.zoned else ", as written"
    reading["side"] += f", {words.SIDE_OWNERS[options.side or ''] if buy_sell else _OWN_SIDE}"
    reading["size"] += f", in {options.size_unit or 'millions'}"
    return reading
