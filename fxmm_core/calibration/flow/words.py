"""The words of a log: its outcomes, its pairs, and the names of its clients and tiers."""

import re

from fxmm_core.parsing.words import YES_OR_NO, plain_word, read_pair

_FORMULA = re.compile(r"'* *[=+\-@]")
_FILLS = "done filled fill dealt traded hit executed accepted won"
_MISSES = (
    "missed miss notdone unfilled notfilled nottraded notdealt tradedaway dealtaway doneaway "
    "rejected expired cancelled canceled timeout timedout passed lost declined"
)
_OUTCOMES = YES_OR_NO | dict.fromkeys(_FILLS.split(), True) | dict.fromkeys(_MISSES.split(), False)


def read_outcome(cell: str) -> int:
    """Return 1 for a fill, 0 for a miss, and −1 for any other word."""
    return _OUTCOMES.get(plain_word(cell), -1)


def pair_name(cell: str) -> str | None:
    return pair.name if (pair := read_pair(cell)) else None


def read_name(cell: str) -> str:
    return " ".join((cell.removeprefix("'") if _FORMULA.match(cell) else cell).split())


def escaped(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet could run, or that reading would strip."""
    return f"'{name}" if _FORMULA.match(name) else name
