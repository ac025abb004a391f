"""The columns that say whether a row, such as a trade or a position, still stands."""

import re

from fxmm_core.parsing.formats import Column
from fxmm_core.parsing.words import YES_OR_NO

STATUS_COLUMNS = (
    Column(
        "status", "(?:trade|deal|position|lifecycle)?(?:status|state) lifecycle", keeps_all=True
    ),
    Column("cancelled", "(?:is)?cancell?ed cxl void voided (?:is)?deleted", keeps_all=True),
)

_VOID = re.compile(
    r"(?i)cancel|void|delet|reject|terminat|unwound|\b(cxl\w*|canc|cncl\w*|cnl|rej|dead|reversed"
    r"|replaced|superseded|torn up|withdrawn|busted|inactive|novated)\b"
)
_LIVE = {"live", "open", "active", "new", "done", "booked", "confirmed", "verified", "validated"}
_LIVE |= {"matched", "executed", "filled", "approved", "amended", "valid", "ok"}


def is_void(cell: str) -> bool:
    return bool(_VOID.search(cell.replace("_", " ")))


def is_live(cell: str) -> bool:
    return set(cell.lower().split()) <= _LIVE


def is_set(cell: str) -> bool:
    return any(YES_OR_NO.get(word, word != "none") for word in cell.lower().split())
