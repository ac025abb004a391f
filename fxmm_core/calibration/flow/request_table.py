"""One table of a file, read as requests."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow import markups
from fxmm_core.calibration.flow.columns import ROLES, fields_for
from fxmm_core.calibration.flow.request_values import ColumnValues, read_values
from fxmm_core.calibration.flow.selection import Selection, wanted_values
from fxmm_core.conventions.units import BPS
from fxmm_core.dealer.market.market import BID
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.reading import Reading
from fxmm_core.support.errors import InputError, located, shown

_COLUMNS = ("time", "pair", "side", "size", "markup", "filled", "tier", "client", "mid", "currency")
_MOST_DROPPED_SHARE = 0.1
_EXPECTED = {
    "time": "a date such as 2026-01-31 14:05",
    "pair": "a pair such as EURUSD",
    "side": "bid, ask, or a buy or sell of one of the pair's currencies",
    "size": "a size above zero",
    "filled": "a known outcome, such as done or missed, yes or no, 1 or 0",
    "markup": "a number of bps",
    "price": "a price and a mid above zero",
}


@dataclass(frozen=True, eq=False)
class RequestTable:
    name: str
    requests: pd.DataFrame  # as in a RequestLog, with any `mid`, and each size's `currency`
    reading: dict[str, str]  # how each column was read, in words
    dropped: list[tuple[str, int, int]]  # a reason, how many rows, and the line of the first
    warnings: list[str]
    has_zone: bool  # whether its times are known to be in UTC
    likely_zone: str | None


def read_requests(reading: Reading, reference: str, spots: Mapping[str, float]) -> RequestTable:
    name = reading.table.name
    with located(name):
        wanted = wanted_values(reading)
    cells, found = read_values(reading, reference, list(wanted))
    values = {key: column for _, each in found for key, column in each.values.items()}
    if "two_way" in values:
        values["price"] = np.where(values["side"] == BID, *values["two_way"])
    if "price" in values:
        values["markup"] = markups.from_prices(values["price"], values["mid"], values["side"])
    requests = pd.DataFrame({key: values[key] for key in _COLUMNS if key in values}, copy=False)
    selection = Selection(cells)
    warnings = [*reading.warnings, *(text for _, each in found for text in each.warnings)]
    with located(name):
        selection.keep_wanted(wanted)
        _drop_bad_rows(requests, selection)
        if selection.dropped:
            requests = requests[selection.kept]
            for column in requests.select_dtypes("category"):
                requests[column] = requests[column].cat.remove_unused_categories()
        in_pips = values.get("in_pips", np.zeros(len(cells), bool))[selection.kept]
        requests["markup"], guesses = markups.in_bps(requests, "markup", in_pips, spots)
    warnings += selection.warnings + guesses
    if (faulty := selection.kept & ~cells.sound).any():
        warnings.append(f"{name}, {_fault_at(cells, int(faulty.argmax()))} Its row still counts.")
    filled, markup = requests["filled"] == 1, requests["markup"].fillna(np.inf)
    requests = requests.assign(filled=filled, markup=markup)
    described = {"rows": f"{len(cells):,}"} | _how_read(reading, found)
    zones = values["has_zone"], values["likely_zone"]
    return RequestTable(name, requests, described, selection.dropped, warnings, *zones)


def _drop_bad_rows(requests: pd.DataFrame, selection: Selection) -> None:
    """Drop a few bad rows. Refuse many, which mean a misread column and would bias the rates."""
    cells, markup, size = selection.cells, requests["markup"], requests["size"]
    quote = "price" if fields_for(cells.reading, "price") else "markup"
    total = int(selection.kept.sum())
    faults = {
        "time": requests["time"].isna(),
        "pair": requests["pair"].isna(),
        "side": requests["side"] < 0,
        "size": ~((size > 0) & (size < 1e15)) | requests["currency"].isna(),
        "filled": requests["filled"] < 0,
        quote: (markup.isna() & (requests["filled"] == 1)) | (markup.abs() >= 1 / BPS),
    }
    for role, fault in faults.items():
        field, bad = fields_for(cells.reading, role)[0], fault.to_numpy() & selection.kept
        # A miss with an unreadable quote stays, but it too is a sign of the wrong column.
        unreadable = [
            each.rows for each in cells.faults if each.field and each.field.column == field.column
        ]
        suspect = np.any([bad, *unreadable], axis=0) & selection.kept
        count = int(suspect.sum())
        if count == total or count > max(2, _MOST_DROPPED_SHARE * total):
            cells.add_fault(bad, field, f"is not {_EXPECTED[role]}. Correct it.")
            raise InputError(
                f"{_fault_at(cells, int(suspect.argmax()))} {count:,} of {total:,} rows are like "
                f"it. If {shown(field.title)} is the wrong column, give --{role}-column."
            )
        subject = f"cell under {shown(field.title)}" if role == "filled" else role
        selection.drop(bad, f"the {subject} is not {_EXPECTED[role]}")


def _fault_at(cells: Cells, row: int) -> str:
    return f"line {cells.lines[row]}, {cells.problem(row)}"


def _how_read(reading: Reading, found: list[tuple[str, ColumnValues]]) -> dict[str, str]:
    described = {
        role: "column " + " and ".join(shown(field.title) for field in fields)
        for role in ROLES
        if (fields := reading.all(role) or fields_for(reading, role))
    }
    for role, each in found:
        described[role] += each.note
    return described
