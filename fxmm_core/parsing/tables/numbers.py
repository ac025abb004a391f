"""Numbers with either decimal mark and any grouping, and the markers that stand for none."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import shown

DECIMALS = {"point": "1,234 is over a thousand", "comma": "1,234 is a little over one"}

_GAP_WORDS = "na n/a n.a. n.a nan nd n.d. nc null none nil nat #n/a #na #nv #value! #div/0! #ref! x"
_GAP_MARKS = ". .. ... - -- --- ---- ----- – — … : * ? \\N"
GAPS = frozenset(
    {"", "#N/A N/A", "NaN", "NaT", "Bank holiday", "bank holiday", *_GAP_MARKS.split()}
    | {case(word) for word in _GAP_WORDS.split() for case in (str.lower, str.upper, str.title)}
)

_DECORATION = str.maketrans({"−": "-"} | dict.fromkeys(" \u00a0\u202f\u2009'’$€£¥"))
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_FORMS = {
    "point": re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{2,3}})*,\d{{3}})\.?\d*|\.\d+){_EXPONENT}", re.ASCII
    ),
    "comma": re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}", re.ASCII
    ),
}
_LONG_GROUP = re.compile(r",\d{4}")
_LONGEST = 60


def is_number(cell: str) -> bool:
    return bool(_marks_that_fit(cell))


def to_number(cell: str, decimal: str) -> float:
    """Read a number with the given decimal mark, or return NaN."""
    if decimal not in _marks_that_fit(cell):
        return np.nan
    bare = _bare(cell)
    if decimal == "comma":
        return float(bare.replace(".", "").replace(",", "."))
    return float(bare.replace(",", ""))


def decimal_of(column: Sequence[str], others: Iterable[str], separator: str) -> str:
    """Infer the decimal mark from the column's own cells, or else from the rest of the table."""
    if decided := _vote(column) or _vote(others):
        return decided
    ambiguous = next((cell for cell in column if "," in cell and is_number(cell)), None)
    if ambiguous is None:
        return "point"
    if separator == ";":
        return "comma"
    raise Ambiguity(
        f"The comma in {shown(ambiguous)} may mark decimals or thousands.", "decimal", DECIMALS
    )


def _bare(cell: str) -> str:
    bare = cell.translate(_DECORATION)
    return f"-{bare[1:-1]}" if bare.startswith("(") and bare.endswith(")") else bare


def _marks_that_fit(cell: str) -> list[str]:
    if len(cell) > _LONGEST:
        return []
    bare = _bare(cell)
    marks = [mark for mark, form in _FORMS.items() if form.fullmatch(bare)]
    return [mark for mark in marks if mark == "comma" or not _LONG_GROUP.search(bare)]


def _vote(cells: Iterable[str]) -> str | None:
    votes = [marks[0] for cell in cells if len(marks := _marks_that_fit(cell)) == 1]
    return max(DECIMALS, key=votes.count) if votes else None
