"""Which columns of a table hold prices, and which labels belong to each."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from fxmm_core.calibration.rates.labels import PairClaim, claim_of
from fxmm_core.calibration.rates.roles import role_of, unknown_words
from fxmm_core.calibration.rates.spot import other_product_of_column, other_product_of_table
from fxmm_core.parsing.dates import is_spelt_date
from fxmm_core.parsing.layout import cell_at, extent
from fxmm_core.parsing.numbers import ERROR_CELL, GAPS, is_number, read_quantity
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.parsing.table import Table
from fxmm_core.parsing.two_way import split_two_way
from fxmm_core.support.errors import InputError, shown, suggestion

_PREFERRED = (("mid",), ("close",), ("bid", "ask"), ("price",), ("adjusted",), ("",), ("bid",))
_LAST_RESORT = (("ask",), ("open",), ("high", "low"))
_NOT_PLAIN = re.compile(r"(?i)\d ?(%|[kmb]|bps?)$|^[a-z]{3} ?10*$|^10* ?[a-z]{3}$")  # or JPY100


@dataclass(frozen=True)
class RateColumn:
    at: int
    name: str  # its header, or else its number
    labels: tuple[str, ...]
    role: str
    claim: PairClaim
    is_chosen: bool = False  # whether the user has said that it is a price
    not_spot: str = ""  # the label that says so, such as "1Y Forward"


def rate_columns(table: Table, also: Collection[int] = ()) -> list[RateColumn]:
    """Return the columns of numbers, and those at the positions `also`."""
    dates = {*table.time_columns, *block_dates(table)}
    places = [
        at
        for at in range(len(table.names))
        if at in also or (at not in dates and _is_numeric(table, at))
    ]
    columns, of_table = [], other_product_of_table(table, titles(table))
    for at in places:
        labels = _labels(table, at, places[-1])
        role = role_of(table.names[at], labels)
        claim = claim_of(labels)
        if not claim.codes and role:
            claim = _shared_claim(table, at, places[-1])
        if not labels and at < min(table.time_columns):
            role = "other"  # the row's number
        name = table.names[at] or f"column {at + 1}"
        not_spot = other_product_of_column(table, at, labels)
        not_spot = not_spot or ("" if "spot" in name.lower() else of_table)
        columns.append(RateColumn(at, name, labels, role, claim, not_spot=not_spot))
    return columns


def block_dates(table: Table) -> list[int]:
    """Find further date columns, for tables in which each series has its own dates."""
    main = table.time_columns[0]
    return [
        at
        for at in range(main + 2, len(table.names) - 1)
        if table.names[at].lower() == table.names[main].lower()
        and (table.names[at] or is_spelt_date(table.rows[0][at]))
    ]


def price_columns(
    table: Table, columns: list[RateColumn], wanted: Sequence[str]
) -> list[list[RateColumn]]:
    """Return each series' one column, or the two whose mean it is."""
    if wanted:
        columns = [
            each for each in columns if each.is_chosen or any(_is_called(each, n) for n in wanted)
        ]
    else:
        columns = [e for e in columns if e.role not in ("other", "units") and not e.not_spot]
    groups = defaultdict(list)
    starts = block_dates(table)
    for column in columns:
        block = sum(start < column.at for start in starts)
        groups[block, frozenset(column.claim.codes)].append(column)
    named = {key: group for key, group in groups.items() if key[1]}
    only_one_code = len(named) == 1 and all(len(key[1]) == 1 for key in named)
    priced = any(each.role == "close" for key in groups if not key[1] for each in groups[key])
    chosen = {key: group for key, group in groups.items() if any(e.is_chosen for e in group)}
    if named and not wanted and not (only_one_code and priced):
        groups = defaultdict(list, named | chosen)
    return [_best_columns(table, group, chosen=bool(wanted)) for group in groups.values()]


def require_columns(tables: Sequence[Table], wanted: Sequence[str]) -> None:
    columns = [each for table in tables for each in rate_columns(table)] if wanted else []
    for name in wanted:
        if not any(_is_called(each, name) for each in columns):
            remedy = suggestion(name, (each.name for each in columns))
            raise InputError(f"--column: no column of numbers is called {shown(name)}. {remedy}")


def titles(table: Table) -> list[str]:
    """Return the text above the table that belongs to no column."""
    dates_first = table.time_columns[0] == 0
    notes = [" ".join(filter(None, row)) for row in table.preamble[:60] if 0 < extent(row) <= 3]
    return notes + [row[0] for row in table.preamble[-12:] if extent(row) > 3 and dates_first]


def _is_called(column: RateColumn, name: str) -> bool:
    known = (column.name, column.name.strip("<>"), str(column.at + 1), *column.labels)
    return name.lower() in {each.lower() for each in known}


def _is_numeric(table: Table, at: int) -> bool:
    """Say whether a column holds numbers. One that is empty in the sample may still hold a few."""
    cells = [c for c in table.cells(at) if c not in GAPS and not ERROR_CELL.fullmatch(c)]
    if not cells:
        name = table.names[at]
        return len(table.rows) > 100 and bool(claim_of([name]).codes) and not role_of(name, ())
    cells = cells[:: len(cells) // 30 + 1]
    numbers = [cell for cell in cells if _is_price(cell)]
    return len(numbers) > 0.4 * len(cells) and any(cell.strip("0.,") for cell in numbers)


def _is_price(cell: str) -> bool:
    """Say whether a cell is a plain number, or a bid and an ask such as 1.1012/1.1014."""
    bid, *ask = split_two_way(cell)
    if ask and bid.isdigit():  # a date, such as 03/2026
        return False
    return all(is_number(e) and not _NOT_PLAIN.search(e) for e in (bid, *ask))


def _labels(table: Table, at: int, last: int) -> tuple[str, ...]:
    """Return a column's header cells, and the line of a legend that explains its name."""
    name = table.names[at]
    shifted = not any(cell_at(row, at) == name for row in table.preamble)
    rows = [] if shifted else table.preamble[-40:]
    cells = [
        cell_at(row, at) for row in rows if extent(row) > min(last - 1, 3) or extent(row) > last
    ]
    legends = [
        row for row in table.preamble if name and cell_at(row, 0) == name != cell_at(row, at)
    ]
    legend = [cell for row in legends for cell in row[1:4]]
    labels = (name, *reversed(cells), *legend)
    worded = (each for each in labels if re.search("[A-Za-z]{3}", each) or not is_number(each))
    return tuple(dict.fromkeys(filter(None, worded)))


def _shared_claim(table: Table, at: int, last: int) -> PairClaim:
    """Read the currencies from a header that spans several columns, written over the first."""
    for row in reversed(table.preamble[-8:]):
        spanning = next((cell for cell in reversed(row[: at + 1]) if cell), "")
        several = sum(bool(claim_of([cell]).codes) for cell in row[: last + 1]) > 1
        if several and not cell_at(row, at) and (claim := claim_of([spanning])).codes:
            return claim
    return PairClaim()


def _best_columns(table: Table, group: list[RateColumn], *, chosen: bool) -> list[RateColumn]:
    if picked := [each for each in group if each.is_chosen]:
        is_one_side = len(picked) == 1 and picked[0].role in ("bid", "ask")
        others = [e for e in group if is_one_side and {e.role, picked[0].role} == {"bid", "ask"}]
        group, chosen = picked + others, True
    if not chosen:
        understood = [each for each in group if not unknown_words(each.name)]
        is_priced = any((each.role,) in _PREFERRED for each in understood)
        group = understood if is_priced else group
    if len(group) == 1 or (chosen and len(group) == 2):
        return group
    for roles in _PREFERRED + _LAST_RESORT:
        by_role = [[each for each in group if each.role == role] for role in roles]
        if all(len(some) == 1 for some in by_role):
            return [some[0] for some in by_role]
        if all(by_role):
            group = [each for some in by_role for each in some]
            break
    if shaped := _by_shape(table, group):
        return shaped
    distinct = len({each.name for each in group}) == len(group)
    choices = {
        each.name if distinct and table.names[each.at] else str(each.at + 1): (
            f"starts at {table.rows[0][each.at] or 'a gap'}"
        )
        for each in group[:8]
    }
    raise Ambiguity(f"{table.name}: Several columns could hold the rate.", "column", choices)


def _by_shape(table: Table, group: list[RateColumn]) -> list[RateColumn]:
    """Pick among columns with no headers: a bar's close, or a bid and an ask that lie close."""
    if any(table.names[each.at] for each in group):
        return []
    cells = [row[each.at].replace(",", ".") for row in table.rows[:300] for each in group]
    numbers = [found.value if (found := read_quantity(c, "point")) else np.nan for c in cells]
    values = np.reshape(numbers, (-1, len(group)))
    values = values[((values[:, :2] > 1e-12) & (values[:, :2] < 1e15)).all(axis=1)]
    if not len(values):
        return []
    near = np.mean(np.abs(values / values[:, :1] - 1) < 0.1, axis=0) > 0.9
    if len(group) >= 4 and near[:4].all():
        first, high, low, last = values[:, :4].T
        bars = (high >= np.maximum(first, last)) & (low <= np.minimum(first, last))
        return [group[3]] if bars.mean() > 0.9 else []
    if near[1] and not near[2:].any():
        spreads = values[:, 1] / values[:, 0] - 1
        one_sided = max(np.mean(spreads >= 0), np.mean(spreads <= 0)) > 0.95
        return group[:2] if one_sided and np.median(np.abs(spreads)) < 0.002 else []
    return []
