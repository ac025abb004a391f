"""Text whose columns are lined up with spaces, where a blank cell would shift those after it."""

import re
from itertools import takewhile
from operator import itemgetter

from fxmm_core.parsing.layout import is_value

Span = tuple[int, int]

_GAP = "."
_HEADER_LINES, _SAMPLE_LINES, _LONGEST_LINE = 40, 300, 1000


def with_blanks_marked(text: str) -> str:
    """Write a mark for "nothing" into each blank cell, if a header and its rows line up."""
    lines = [line[:_LONGEST_LINE] for line in text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]]
    lines = [line for line in lines if re.search(r"\w", line)]
    has_values = [any(map(is_value, line.split())) for line in lines]
    headers = (at for at in range(len(lines[:_HEADER_LINES]) - 1) if not has_values[at])
    header = next((at for at in headers if has_values[at + 1]), None)
    if header is None:
        return text
    rows = takewhile(itemgetter(1), zip(lines[header + 1 :], has_values[header + 1 :], strict=True))
    for start, end in _columns(lines[header], [line for line, _ in rows])[1:-1]:
        before = (end - start - 1) // 2
        blank = " " * before + _GAP + " " * (end - start - before - 1)
        text = re.sub(
            rf"(?m)^((?= *\S).{{{start}}}) {{{end - start}}}(?=.*\d)", rf"\1{blank}", text
        )
    return text


def _columns(header: str, rows: list[str]) -> list[Span]:
    """Return where each column lies, or nothing unless every cell stands under one name."""
    cells = {match.span() for row in rows for match in re.finditer(r"\S+", row)}
    for name in (r"\S+(?: \S+)*", r"\S+"):
        names = [match.span() for match in re.finditer(name, header)]
        columns: list[Span] = []
        for start, end in sorted({*cells, *names}):
            if columns and start <= columns[-1][1]:
                columns[-1] = columns[-1][0], max(end, columns[-1][1])
            else:
                columns.append((start, end))
        if len(columns) == len(names) > 2:
            return columns
    return []
