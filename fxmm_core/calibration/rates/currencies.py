"""The currencies that a text names, by code, symbol, name or country."""

import re
import unicodedata
from dataclasses import dataclass

from fxmm_core.conventions.currencies import ALL_CODES, CODES_BY_NAME, PER_USD_RANGES

_ALSO_WORDS = {"TRY", "PEN", "MAD", "COP", "RUB", "PHP", "ARS"}
_ANY_CASE = "|".join(sorted(set(PER_USD_RANGES) - _ALSO_WORDS))
_CODE = "|".join(sorted(ALL_CODES))
_WORD = "|".join(
    re.escape(name).replace(r"\ ", r"[ ._-]+")
    for name in sorted(CODES_BY_NAME, key=len, reverse=True)
)
# "Egyptian pound" and "Chinese yuan" are one mention each.
_NOUN = r"(?:\.?[ _-]+(?:pounds?|dollars?|sterling|yen|yuan|renminbi|francs?|kron[ae]r?|pesos?))*"
_MENTION = re.compile(
    rf"(?:(?<![A-Za-z])(?P<joined>(?i:(?:{_CODE}){{2}}))(?![a-z]{{2}})"
    rf"|(?P<inner>(?:{'|'.join(PER_USD_RANGES)}){{2}})"
    rf"|(?<![A-Za-z])(?:(?P<word>(?i:{_WORD}))(?i:{_NOUN})"
    rf"|(?P<code>{_CODE}|(?i:{_ANY_CASE})))(?![A-Za-z]))"
)
_UNITS_BEFORE = re.compile(r"(?<![\d.,/-])(10{0,4})[ _]*(?:units? of )?$")
_UNITS_AFTER = re.compile(r"(?: ?\(| ?\*)?(10{0,4})(?![\d.,/-])")


@dataclass(frozen=True)
class CurrencyMention:
    code: str
    start: int
    end: int
    units: int | None = None  # as in "100 JPY"


def unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:400])
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def mentions(text: str) -> list[CurrencyMention]:
    """Find the currencies that an unaccented text names, in order."""
    found = []
    for match in _MENTION.finditer(text):
        start, end = match.span()
        if both := (match["joined"] or match["inner"] or "").upper():
            found.append(CurrencyMention(both[:3], start, start + 3))
            found.append(CurrencyMention(both[3:], start + 3, end))
            continue
        word = re.sub(r"[ ._-]+", " ", (match["word"] or "").lower())
        code = CODES_BY_NAME.get(word) or (match["code"] or "").upper()
        if not code or (code in ("ALL", "TOP") and len(text) > 8 and "/" not in text):
            continue
        units = _UNITS_BEFORE.search(text[:start]) or _UNITS_AFTER.match(text, end)
        found.append(CurrencyMention(code, start, end, int(units[1]) if units else None))
    return found
