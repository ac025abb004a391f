"""Whether each request of a log dealt: 1 for a fill, 0 for a miss, and −1 if that is unknown."""

import re

import numpy as np

from fxmm_core.conventions.units import Ints
from fxmm_core.parsing.categories import mapped
from fxmm_core.parsing.cells import Cells
from fxmm_core.parsing.reading import Field
from fxmm_core.parsing.words import PARTIES, YES_OR_NO, plain_word
from fxmm_core.support.errors import shown

# A part fill shows that the client took the price. A cover is the second best quote.
_FILLS = (
    "(?:part|partly|partial|partially|fully)?(?:done|filled|fill|dealt|traded|executed) partial "
    "hit lifted accepted won win completed?"
)
_MISSES = (
    "missed miss unfilled not?(?:done|filled|fill|traded|trade|dealt|deal) nothingdone "
    "(?:tied)?(?:traded|dealt|done)?away reject(?:ed)? expired cancell?ed timeout timedout "
    "pass(?:ed)? lost declined cover(?:ed)? tied withdrawn abandoned"
)
_FILL, _MISS = (
    re.compile(f"(?:{'|'.join(PARTIES)})?(?:{'|'.join(words.split())})")
    for words in (_FILLS, _MISSES)
)
_NAMES_MISSES = re.compile(r"(?i)reject|miss|lost|declin")
_FIX_STATUSES = {"0": -1, "1": 1, "2": 1, "4": 0, "8": 0, "C": 0}  # 0 is an order still open


def read_outcome(cell: str, yes_is_fill: bool = True) -> int:
    word = plain_word(cell)
    if word in YES_OR_NO:
        return int(YES_OR_NO[word] == yes_is_fill)
    return 1 if _FILL.fullmatch(word) else 0 if _MISS.fullmatch(word) else -1


def read_outcomes(cells: Cells, field: Field) -> tuple[Ints, list[str]]:
    """Read a column of `filled`, `missed` or `filled size`, with any warning."""
    if field.column.name == "filled_size":
        amounts = cells.quantities(field).values
        is_unreadable = np.isnan(amounts) & (cells.words(field) != "")
        return np.where(is_unreadable, -1, np.abs(amounts) > 0), []
    written = cells.texts(field)
    # A header such as Hit/Miss names both outcomes.
    says_missed = _NAMES_MISSES.search(field.title) and not _FILL.search(field.title.lower())
    yes_is_fill = field.column.name == "filled" and not says_missed
    known = {cell: read_outcome(cell, yes_is_fill) for cell in written.categories}
    if plain_word(field.title) == "ordstatus" and "2" in known:
        known |= _FIX_STATUSES
    stated, warnings = {outcome for cell, outcome in known.items() if cell}, []
    if not yes_is_fill and YES_OR_NO.keys() & map(plain_word, known):
        warnings.append(f"Each request that {shown(field.title)} does not mark is read as a fill.")
    if "" in known and stated in ({0}, {1}):
        known[""] = 1 - stated.pop()
        meaning = "fill" if known[""] else "miss"
        warnings.append(f"An empty cell under {shown(field.title)} is read as a {meaning}.")
    return mapped(written, known.get, np.int8), warnings
