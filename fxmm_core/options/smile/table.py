"""Reads vol quotes that were typed or pasted from a spreadsheet, with a row for each tenor."""

import re

from fxmm_core.options.smile.tenor_quote import FIELDS, TenorQuote, tenor_name, tenor_quote
from fxmm_core.parsing import pasted
from fxmm_core.support.errors import InputError, located, shown

_COLUMNS = ["tenor", *FIELDS]
_LAYOUT = "tenor, ATM, RR25, BF25 and optionally RR10 and BF10"
_BLANKS = ("", "-", "n/a", "na", "#n/a")
_WORDS = {
    "tenor": "tenors?|expiry|expiries|maturity|term|period",
    "notes": "notes?|remarks?|comments?|source",
    "atm": "atmf?|atthemoney|vol",
    "rr": "rr?|riskreversals?",
    "bf": "bf?|fly|butterfly|butterflies|str|strangle|ms",
}


def read_table(text: str) -> tuple[TenorQuote, ...]:
    """Read the quotes, skipping titles, notes and empty rows, but never a row of numbers."""
    columns = None
    quotes: list[TenorQuote] = []
    for number, line in pasted.numbered_lines(text):
        cells = _cells(line)
        with located(f"line {number}"):
            if any(map(pasted.is_number, cells)):
                if quotes or columns or not _is_title(cells):
                    quotes.append(_row(cells, columns))
            elif _is_header(names := [_column(cell) for cell in cells]) and not quotes:
                columns = _header(cells, names)
            elif cells and tenor_name(next(filter(None, cells), "")):
                quotes.append(_row(cells, columns))
    if not quotes:
        raise InputError(f"there are no quotes. Give a row a tenor: {_LAYOUT}, as 1M 8.3 -0.8 0.2.")
    return tuple(quotes)


def _cells(line: str) -> list[str]:
    spaced = re.fullmatch(r"\s*[^\s,\"]+(\s+[^\s,\"]+(,\d+%?)?)+\s*", line)
    mark = pasted.separator_in(line) or (None if spaced else ",")
    if mark and mark in line:
        cells = pasted.split_cells(line, mark)
        if mark != "\t" or not any(re.search(r"\d%? +[-+]?\d", cell) for cell in cells):
            return cells
    # Without a separator, close up what belongs together: "1 M", "8.3 %", "25D RR".
    line = re.sub(r"(?i)^\s*(\d+) (?=[dwmy])|(?<!\s)\s++(?=\(?%)", r"\1", line)
    if not re.search(r"(?i)(rr|bf|fly) ?(25|10)[dδ]?\s*$", line):
        line = re.sub(r"(?i)\b((?:25|10)[dδ]?) (?=rr|bf|fly)", r"\1", line)
    return re.sub(r"(?i)\b(rr|bf|fly) (?=(25|10)[dδ]?\b)|\b(atm) vol", r"\1\3", line).split()


def _is_title(cells: list[str]) -> bool:
    """Recognize a line such as "Vols on 2 March 2026", with words, numbers and no tenor."""
    first, *rest = filter(None, cells)
    is_data = len(rest) > (0 if first[0].isdigit() else 1) and all(map(pasted.is_number, rest))
    return not is_data and not any(map(tenor_name, cells))


def _is_header(names: list[str | None]) -> bool:
    """Recognize a header. One known word is not enough, since a title may contain it."""
    known = {name for name in names if name}
    return len(known) > 1 or (known == {"tenor"} and len(names) > 1 and names[0] == "tenor")


def _column(cell: str) -> str | None:
    word = re.sub(r"delta|(?<=\d)d|(?<=.)vol(atility)?|mid|pct|[^a-z0-9]", "", cell.lower())
    delta = "".join(re.findall(r"\d", word))
    for kind, pattern in _WORDS.items():
        if re.fullmatch(pattern, word.replace(delta, "")):
            name = kind + (delta or ("25" if kind in ("rr", "bf") else ""))
            return name if name in (*_COLUMNS, "notes") else None
    return None


def _header(cells: list[str], names: list[str | None]) -> list[str | None]:
    for cell, name in zip(cells, names, strict=True):
        if cell and name is None:
            raise InputError(f"the column {shown(cell)} is unknown. Keep only {_LAYOUT}.")
        if name and names.count(name) > 1:
            raise InputError(f"there are two {name.upper()} columns. Keep one, with mid quotes.")
    if "tenor" in names:
        return names
    first = next(n for n, name in enumerate(names) if name)
    return [*names[: max(first - 1, 0)], "tenor", *names[first:]]


def _row(cells: list[str], columns: list[str | None] | None) -> TenorQuote:
    while not cells[-1]:
        cells = cells[:-1]
    if columns is None:
        indent = next(n for n, cell in enumerate(cells) if cell)
        columns = [*[None] * indent, *_COLUMNS]
    named = dict(zip(columns, cells, strict=False))
    strays = (cell for name, cell in zip(columns, cells, strict=False) if name is None)
    if len(cells) > len(columns) or any(strays):
        raise InputError(
            f"there are more values than columns. Give {_LAYOUT}, and with decimal commas "
            "separate them by tabs or semicolons."
        )
    tenor = named.pop("tenor", "")
    named.pop("notes", None)
    given = {name: cell for name, cell in named.items() if name and cell.lower() not in _BLANKS}
    return tenor_quote(tenor, {name: _number(name, cell) for name, cell in given.items()})


def _number(name: str, cell: str) -> float:
    return FIELDS[name].parse(pasted.plain_number(cell.replace("%", "").strip()), name.upper())
