"""The words of a log: its pairs, and the names of its clients and tiers."""

import re

from fxmm_core.parsing.words import read_pair

_FORMULA = re.compile(r"'* *[=+\-@]")


def pair_name(cell: str) -> str | None:
    return pair.name if (pair := read_pair(cell)) else None


def read_name(cell: str) -> str:
    return " ".join((cell.removeprefix("'") if _FORMULA.match(cell) else cell).split())


def escaped(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet could run, or that reading would strip."""
    return f"'{name}" if _FORMULA.match(name) else name
