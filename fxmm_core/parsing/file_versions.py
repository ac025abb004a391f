"""One version of a file that another system rewrites, and the signs that it is whole or cut."""

import re
from dataclasses import dataclass

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.parsing.pasted import as_pasted, texts_in
from fxmm_core.support.errors import InputError, listed

MOST_FOLLOWED_BYTES = 10_000_000

_END_LINE = re.compile(r"#\s*end\W*", re.IGNORECASE)
_WORD = re.compile(r"(?<![A-Z])([A-Z]{3})([A-Z]{3})?(?![A-Z])")
_SEALED = (b"PK", b"\xd0\xcf", b"PAR1", b"{", b"[")  # zip, xls, Parquet and JSON


@dataclass(frozen=True)
class FileVersion:
    """A table as text, with what tells it from a part of itself."""

    text: str
    rows: int  # lines that are not blank or comments
    currencies: frozenset[str]
    has_end_line: bool
    is_sealed: bool  # whether its format cannot be read once it is cut, as a workbook's cannot
    open_row: str  # the last row if no line break ends it, so that a cut may hide in it
    stops_short: bool  # whether that row lacks a part that a whole one has
    notes: tuple[str, ...]  # warnings about the container

    @classmethod
    def of(cls, content: bytes) -> "FileVersion":
        """Read a file's bytes. If they are plainly not a whole table, the error says why."""
        if not content.strip(b"\0 \t\r\n"):
            raise InputError("it is empty")
        try:
            parts = texts_in("", content, MOST_FOLLOWED_BYTES)
        except InputError as error:
            raise InputError(f"it is cut short or is no table ({str(error).rstrip('.')})") from None
        parts = [part for part in parts if _currencies(part.data.decode())] or parts[:1]
        if len(parts) != 1:
            raise InputError("it holds several tables" if parts else "it is empty")
        text, is_text = as_pasted(parts[0]), not parts[0].separator
        lines = [line for each in text.split("\n") if (line := each.strip())]
        has_end_line = bool(lines and is_end_line(lines[-1]))
        # A writer may reserve the file's length first, which fills it with zeros.
        is_padded = content.endswith(bytes(4)) and not content.startswith(_SEALED)
        if is_text and not has_end_line and is_padded:
            raise InputError("it ends in zero bytes, so it may be cut short")
        rows = [line for line in lines if not line.startswith("#")]
        currencies = _currencies("\n".join(rows))
        if not (has_end_line or (currencies and re.search(r"\d", "".join(rows)))):
            raise InputError("it holds no position. For a flat book, write a position of 0")
        is_lines_of_json = bool(re.search(rb"}\s*\n\s*{", content)) or (
            content.lstrip().startswith(b"{") and content.strip().count(b"\n") == 0
        )
        is_sealed = content.lstrip().startswith(_SEALED) and not (is_text or is_lines_of_json)
        is_open = is_text and not (text.rstrip(" \t").endswith(("\n", "\r")) or lines[-1][0] == "#")
        ending = (rows[-1], _stops_short(text)) if is_open else ("", False)
        return cls(text, len(rows), currencies, has_end_line, is_sealed, *ending, parts[0].notes)

    @property
    def is_proved(self) -> bool:
        return self.has_end_line or self.is_sealed

    def has_shape_of(self, other: "FileVersion") -> bool:
        return (self.rows, self.currencies) == (other.rows, other.currencies)

    def is_like(self, other: "FileVersion") -> bool:
        """Whether both have the same rows, and end in the same way."""
        ends = {(bool(each.open_row), each.stops_short) for each in (self, other)}
        return self.has_shape_of(other) and len(ends) == 1

    def has_grown_from(self, earlier: "FileVersion") -> bool:
        is_longer = self.text != earlier.text and self.text.startswith(earlier.text)
        return is_longer or self.rows > earlier.rows

    def lost_since(self, earlier: "FileVersion") -> str:
        """Name what an earlier version had and this one lacks, or return an empty text."""
        if gone := sorted(earlier.currencies - self.currencies):
            return listed(gone, 4)
        fewer = earlier.rows - self.rows
        return f"{fewer:,} {'rows' if fewer > 1 else 'row'}" if fewer > 0 else ""

    def sign_of_cut(self, earlier: "FileVersion | None") -> str:
        """Say what suggests a cut within the last row, or return an empty text."""
        if not self.open_row:
            return ""
        if earlier and not earlier.open_row:
            return "it lacks the final line break that it had"
        before = earlier.open_row if earlier else ""
        is_stump = before != self.open_row and before.startswith(self.open_row)
        if is_stump or (self.stops_short and not (earlier and earlier.stops_short)):
            return "its last row looks unfinished"
        return ""


def is_end_line(line: str) -> bool:
    return bool(_END_LINE.fullmatch(line))


def _stops_short(text: str) -> bool:
    """Whether the last row has no number, stops within one, or has fewer cells than the header."""
    rows = [line for line in text.splitlines() if line.strip()[:1] not in ("", "#")]
    header, last = (re.sub('"[^"]*"', "", row) for row in (rows[0], rows[-1]))
    if '"' in last or not re.search(r"\d", rows[-1]) or re.search(r"(\d\.|[,;\t|][-+(])$", last):
        return True
    mark = max(",;\t|", key=header.count)
    return not re.search(r"\d", header) and last.count(mark) < header.count(mark)


def _currencies(text: str) -> frozenset[str]:
    words = ({*filter(None, codes)} for codes in _WORD.findall(text.upper()))
    named = {code for codes in words if codes <= CURRENCY_CODES for code in codes}
    return frozenset({*named, *re.findall("[€£¥]", text)})
