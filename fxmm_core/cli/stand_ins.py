"""Readable stand-ins for the characters that an encoding lacks, such as - for − and gamma for γ."""

import re
import unicodedata
from functools import cache
from itertools import groupby, pairwise

_SIGNS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”″", '"'),
    **dict.fromkeys("·∘⊙", "*"),
    **{"±": "+/-", "×": "x", "÷": "/", "⁄": "/", "√": "sqrt ", "∫": "integral ", "∞": "inf"},
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "→": "->", "←": "<-", "•": "*"},
    **{"¹": "^1", "²": "^2", "³": "^3", "λ": "lambda", "ß": "ss", "ø": "o", "Ø": "O"},
    **dict(zip("▁▂▃▄▅▆▇█", "_.:-=+*#", strict=True)),
    **{"€": "EUR", "£": "GBP", "¥": "JPY"},
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_GAP = "  "  # between a table's columns


def fitted(text: str, encoding: str) -> str:
    """Return text that the encoding can hold, with its tables still in columns."""
    if _holds(encoding, text):
        return text
    lines = []
    for is_table, group in groupby(text.split("\n"), lambda line: _GAP in line):
        rows = list(group)
        lines += _table(rows, encoding) if is_table else [_plain(row, encoding) for row in rows]
    return "\n".join(lines)


def _table(rows: list[str], encoding: str) -> list[str]:
    """Widen each column by as much as its stand-ins need."""
    width = max(map(len, rows))
    padded = [row.ljust(width) for row in rows]
    ink = "".join("x" if "".join(each).strip() else " " for each in zip(*padded, strict=True))
    edges = [0, *(gap.start() for gap in re.finditer(f"(?<=x){_GAP}", ink)), width]
    columns = []
    for start, end in pairwise(edges):
        cells = [_plain(row[start:end], encoding) for row in padded]
        is_flush_right = start > 0 and not any(cell.strip() and cell[-1] == " " for cell in cells)
        align = str.rjust if is_flush_right else str.ljust
        columns.append([align(cell, max(map(len, cells))) for cell in cells])
    return ["".join(cells).rstrip(" ") for cells in zip(*columns, strict=True)]


def _plain(text: str, encoding: str) -> str:
    return "".join(_stand_in(character, encoding) for character in text)


@cache
def _stand_in(character: str, encoding: str) -> str:
    if _holds(encoding, character):
        return character
    if character in _SIGNS:
        return _SIGNS[character]
    if greek := _GREEK.fullmatch(unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    if (parts := unicodedata.normalize("NFKD", character)) != character:  # such as é, ₁ and …
        return _plain(parts, encoding)
    return "" if unicodedata.combining(character) else "?"


def _holds(encoding: str, text: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
