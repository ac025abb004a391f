"""Lines, cells and numbers of small tables that are typed or pasted from a spreadsheet."""

import csv
import re
from collections.abc import Iterable, Iterator

from fxmm_core.parsing.amounts import tidied
from fxmm_core.support.errors import InputError, shown

LONGEST_LINE = 2000

_SEPARATORS = "\t;|"  # a comma may also be a decimal mark, so each table rules on it
_NOT_A_ROW = re.compile(r'\s*+(?:#|```|"?sep=)|[\s,;|:"\'-]*+$', re.IGNORECASE)
_THOUSANDS_GAP = re.compile(r"(?<=\d)[\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[-+(]?[\d.,]*\d[.,]?(e[-+]?\d+)?\s*%?\)?", re.IGNORECASE)
_COMMAS_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_MAY_GROUP = re.compile(r"[-+(]?[1-9]\d{0,2}([.,])\d{3}\)?")
_POINTS_GROUP = re.compile(r"[+-]?\d{1,3}(\.\d{3})+,\d*")
_SCALE = re.compile(r"\b(?:thousands?|billions?|bn|yards?)\b|(?<=\()k(?=\))", re.IGNORECASE)


def numbered_lines(text: str, longest: int = LONGEST_LINE) -> Iterator[tuple[int, str]]:
    """Yield numbered lines with plain signs and spaces, skipping comments, rules and blanks."""
    for number, line in enumerate(text.splitlines(), 1):
        if _NOT_A_ROW.match(line := line.lstrip("\ufeff").rstrip("\x1a").replace("\0", "")):
            continue
        if len(line) > longest:
            raise InputError(f"line {number} has over {longest:,} characters. Put a row on each.")
        # Between cells that a mark parts, a fixed space can only group thousands.
        yield number, tidied(_THOUSANDS_GAP.sub("", line) if separator_in(line) else line)


def separator_in(line: str) -> str | None:
    return next((mark for mark in _SEPARATORS if mark in line), None)


def split_cells(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def plain_number(cell: str, *, comma_groups: bool = False) -> str:
    """Rewrite with a decimal point and a minus sign. Stray marks stay, to be refused later."""
    cell = re.sub(r"^\((.*)\)$", r"-\1", cell)
    if comma_groups or cell.rfind(".") > cell.rfind(","):
        return cell.replace(",", "") if _COMMAS_GROUP.fullmatch(cell) else cell
    if "." in cell and not _POINTS_GROUP.fullmatch(cell):
        return cell
    return cell.replace(".", "").replace(",", ".")


def has_decimal_comma(cells: Iterable[str]) -> bool:
    numbers = (cell.strip("()%") for cell in cells if "," in cell and is_number(cell))
    return not all(map(_COMMAS_GROUP.fullmatch, numbers))


def require_one_reading(cell: str, mark: str) -> None:
    """Refuse a number in which `mark` could either group thousands or start decimals."""
    if (match := _MAY_GROUP.fullmatch(cell)) and match[1] == mark:
        name, other = ("comma", ".") if mark == "," else ("point", ",")
        decimal = cell.replace(mark, other) + "0" * (other == ",")  # or it would read two ways too
        raise InputError(
            f"the {name} in {cell} could mark thousands or decimals. "
            f"Write {cell.replace(mark, '')} or {decimal}."
        )


def scale_in(heading: str) -> str:
    """Return any word in a heading, such as "bn", that scales its amounts."""
    return match[0] if (match := _SCALE.search(heading)) else ""


def require_own_unit(amount: str, scale: str) -> None:
    """Refuse a bare amount under a `scale`, which may come from a title and so is not applied."""
    if scale and re.search("[1-9]", amount) and not re.search("(?i)[a-df-z]", amount):
        raise InputError(
            f"{shown(amount)} has no unit, under a heading that says {shown(scale)}. "
            "Write such as 250k, 25m or 2.5bn."
        )
