"""Finds the table in a paste, and the column of the grid that each of its columns goes to."""

import re
from dataclasses import dataclass, replace

from fxmm_core.dealer.market.grids import Grids
from fxmm_core.dealer.market.grids.paste_day import own_profiles, profile_named
from fxmm_core.dealer.market.grids.paste_formats import (
    CORRELATION,
    FULL_SPREAD,
    GRID_COLUMNS,
    MARKOUT,
    MOVE,
    REQUESTS,
    paste_format,
)
from fxmm_core.parsing import layout
from fxmm_core.parsing.containers import Text, unpack
from fxmm_core.parsing.formats import Column, Format, Heading
from fxmm_core.parsing.numbers import GAPS, is_number, read_quantity
from fxmm_core.parsing.reading import UNUSED, Field, Reading, match_columns
from fxmm_core.parsing.sources import DataFile
from fxmm_core.parsing.table import Table, find_table, require_size
from fxmm_core.support.errors import InputError

_BY_CURRENCY = {CORRELATION.name: "rho", MOVE.name: "move"}  # with the start of their keys
_BY_SIZE = {"clients": ("bid", "ask"), "markups": ("markup",)}  # likewise, by grid
_SIZE_HEADER = re.compile(
    r"(?:on your )?(bid|ask|offer|)\W*?([\d.]+) ?m?\W*(bid|ask|offer|)\W*", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class PastedTable:
    reading: Reading
    keys: dict[int, str]  # of the grid's columns, by position. `rho:EUR` may name a new currency
    by_name: bool  # whether its header places its columns, and not the selected cell


def read_paste(file: DataFile, grids: Grids, grid: str, left: int) -> PastedTable:
    """Match a paste's columns by its header, or else in order from the grid's column `left`."""
    codes = [row.get("currency", "").strip().upper() for row in grids["currencies"]]
    codes += re.findall(r"(?m)^[A-Z0-9]{3}(?=\t)", file.text or "")[:200]
    form = paste_format(grid, tuple(sorted({code for code in codes if code[:1].isalpha()})))
    table = _table(unpack(file)[0], form)
    matches = {name: match for name in table.names if (match := form.match(name))}
    # A bare currency heads a column. Other bare qualifiers, such as "Desk", head nothing.
    strays = {
        n: UNUSED
        for n, m in matches.items()
        if m.column.name in _BY_CURRENCY and not m.heading.currency
    }
    by_name = len(matches) > len(strays)
    # Some columns belong to a row of another grid: to a size, a pair or a currency.
    owned = own_profiles(grids) if grid == "day" else {}
    profiles = {n: m for n in table.names if (m := profile_named(n, form)) in owned}
    by_name |= bool(profiles)
    strays |= dict.fromkeys(profiles, UNUSED)
    owned |= _size_columns(grids, grid)
    chosen = {title for title, meaning in file.read_as.items() if meaning in owned}
    others = {title: UNUSED if title in chosen else text for title, text in file.read_as.items()}
    reading = match_columns(replace(file, read_as=strays | others), table, form)
    fields = {each.position: each for each in reading.fields if _key(each)}
    keys = {at: _key(each) for at, each in fields.items()}

    def place(at: int, key: str, column: Column, heading: Heading) -> None:
        if key not in keys.values():
            fields[at], keys[at] = Field(at, reading.titles[at], column, heading), key

    in_order = [] if by_name else _in_grid_order(grids, grid)[left:]
    for at, title in sorted(enumerate(reading.titles), key=lambda e: e[1] not in chosen):
        if title in chosen:
            place(at, *owned[file.read_as[title]], Heading())
        elif title in file.read_as:
            continue
        elif at < len(in_order):
            place(at, *in_order[at])
        elif by_name:
            for meaning in (profiles.get(table.names[at], ""), *_sizes_named(table.names[at])):
                if meaning in owned and at not in keys:
                    place(at, *owned[meaning], Heading())
    meanings = {key: meaning for meaning, (key, _) in owned.items()}
    described = {at: meanings[key] for at, key in keys.items() if key in meanings}
    described |= {
        at: f"{each.column.label} (bps a day)"
        for at, each in fields.items()
        if "period" in each.column.takes and each.column.choices
        if each.heading.unit in ("", "bps") and not each.heading.period
    }
    offered = {name: [f"{code} {name}" for code in form.currencies] for name in _BY_CURRENCY}
    for meaning, (_, column) in owned.items():
        offered.setdefault(column.name, [] if column is REQUESTS else [column.label]).append(
            meaning
        )
    columns = [replace(c, choices=offered.get(c.name, c.choices)) for c in form.columns]
    shown = replace(form, columns=columns, describe=lambda _: described)
    reading = replace(reading, file=file, format=shown, fields=tuple(fields.values()))
    return PastedTable(reading, keys, by_name)


def _table(text: Text, form: Format) -> Table:
    """Find a table under a header. A block without one keeps every row and cell in its place."""
    content = text.data.decode().rstrip("\n")
    separator = text.separator or _separator(content, form)
    rows, _ = layout.split_rows(content, separator)
    if not any(map(any, rows)) and len(rows) < 2:
        rows = [rows[0] if rows and rows[0] else ("",)]
    if len(rows) > form.most_rows:
        raise InputError(f"The paste has over {form.most_rows:,} rows. Paste fewer.")
    require_size(rows, len(rows), len(content))
    if len(rows) > 1 and layout.find_header(rows, form, separator):
        return find_table(replace(text, separator=separator), form)
    first = int(len(rows) > 1 and _is_header(rows[0], rows[1], form))
    width = max(map(len, rows))
    names = (*(rows[0] if first else ()), *[""] * width)[:width]
    return Table(text, separator, names, rows[first:], range(first + 1, len(rows) + 1))


def _separator(content: str, form: Format) -> str:
    """Return a tab, as a spreadsheet copies, unless the lines are plainly parted by another mark.

    One column of such as 0,5 or "Real money" must stay whole.
    """
    if "\t" in content or not content.strip():
        return "\t"
    separator = layout.find_separator(content[:100_000], form)
    rows = [row for row in layout.split_rows(content, separator)[0] if row]
    if all(len(row) < 2 for row in rows[1:] or rows):
        return "\t"
    header = layout.find_header(rows, form, separator)
    if separator == layout.SPACES:
        return separator if header and not any(map(is_number, header.names)) else "\t"
    is_named = all(len(row) > 1 and not is_number(row[0]) for row in rows)
    return separator if header or is_named else "\t"


def _is_header(row: layout.Row, below: layout.Row, form: Format) -> bool:
    """Say whether a first row that names one column, or none, is a header all the same."""
    if any(map(is_number, row)):
        return False
    matches = filter(None, map(form.match, row))
    if any(match.column.name not in (*_BY_CURRENCY, REQUESTS.name) for match in matches):
        return True
    over_numbers = [cell for cell, lower in zip(row, below, strict=False) if is_number(lower)]
    is_worded = all(
        re.search(r"[^\W\d]{2}", cell) and cell[0] != "#" and cell not in GAPS
        for cell in over_numbers
    )
    return bool(over_numbers) and is_worded


def _key(field: Field) -> str:
    if prefix := _BY_CURRENCY.get(field.column.name):
        return f"{prefix}:{field.heading.currency}" if field.heading.currency else ""
    return {REQUESTS.name: "", FULL_SPREAD.name: "psi"}.get(field.column.name, field.column.name)


def _in_grid_order(grids: Grids, grid: str) -> list[tuple[str, Column, Heading]]:
    columns = [(column.name, column, Heading()) for column in GRID_COLUMNS[grid]]
    column = CORRELATION if grid == "currencies" else MOVE
    for row in grids["currencies"] if grid in ("currencies", "events") else ():
        heading = Heading(currency=row.get("currency", ""))
        columns.append((f"{_BY_CURRENCY[column.name]}:{row['id']}", column, heading))
    for kind in _BY_SIZE.get(grid, ()):
        columns += [(f"{kind}:{row['id']}", REQUESTS, Heading()) for row in grids["sizes"]]
    for key, column in own_profiles(grids).values() if grid == "day" else ():
        columns += [(key, column, Heading())] if any(key in row for row in grids[grid]) else []
    return columns + ([(MARKOUT.name, MARKOUT, Heading())] if grid == "clients" else [])


def _size_columns(grids: Grids, grid: str) -> dict[str, tuple[str, Column]]:
    """Return the keys of the columns that belong to a size, by meanings such as "bid 5 M"."""
    return {
        f"{kind} {_size_name(row.get('size', ''))} M": (f"{kind}:{row['id']}", REQUESTS)
        for kind in _BY_SIZE.get(grid, ())
        for row in grids["sizes"]
    }


def _sizes_named(header: str) -> list[str]:
    """Return what a header such as "5 M" may mean. Without a side, the first is the bid's."""
    if not (match := _SIZE_HEADER.fullmatch(" ".join(header.split()))):
        return []
    side = (match[1] or match[3]).lower().replace("offer", "ask")
    kinds = [side] if side else ["bid", "ask", "markup"]
    return [f"{kind} {_size_name(match[2])} M" for kind in kinds]


def _size_name(text: str) -> str:
    found = read_quantity(text, "point") or read_quantity(text, "comma")
    return f"{found.value * (found.scale / 1e6 if found.scale > 0 else 1):g}" if found else "?"
