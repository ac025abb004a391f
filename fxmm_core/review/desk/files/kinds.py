"""What kind of row each is: one that stands or not, spot or forward, a client's or a hedge."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from fxmm_core.calibration.flow.outcomes import read_outcome
from fxmm_core.calibration.flow.selection import NOT_SPOT, among, wanted_values
from fxmm_core.calibration.rates.clock import DAY, Microseconds
from fxmm_core.parsing.categories import mapped
from fxmm_core.parsing.cells import Cells, Flags
from fxmm_core.parsing.dates import parse_times
from fxmm_core.parsing.reading import Field
from fxmm_core.parsing.statuses import is_live, is_set, is_void
from fxmm_core.parsing.words import plain_word
from fxmm_core.review.desk.files.columns import HEDGE_WORD
from fxmm_core.support.errors import InputError, listed, shown

LIVE, AMENDED, CANCELLED, NOT_DEALT = range(4)

_LONGEST_SPOT = 5  # weekdays to the value date, which allows for holidays
_AMENDED = re.compile(r"(?i)amend|correct|modif|updat|rebook|replace\b")
_SETTLED = re.compile(r"(?i)settle|complete|trade|fill|pending|original|normal|success|final")
_VENUE = re.compile(
    r"(?i)(?<![a-z])(?:ebs|reuters|refinitiv|lseg|hotspot|cboe|lmax|fastmatch|euronext|currenex"
    r"|cme|parfx|fxall|ecn)(?![a-z])"
)
_HEDGE_NAME = re.compile(
    r"(?i)(?<![a-z])(?:inter.?bank|liquidity.?providers?|(?:auto)?hedg(?:e[rs]?|ing)|hdg)(?![a-z])"
    r"|^(?:lps?|cover)(?![a-z])|^(?:market|mkt|street|external)$"
)
_CHANNEL = re.compile(r"(?i)source|channel|origin")  # through which clients come too
_LETTERS = {"N": LIVE, "F": LIVE, "A": AMENDED, "C": CANCELLED, "X": CANCELLED, "R": NOT_DEALT}
_FIX_STATUSES = {"1": LIVE, "2": LIVE, "4": CANCELLED, "8": NOT_DEALT}
_A_CLIENT = re.compile(r"(?i)fund|capital|asset|partners|client|customer|corp")
_HEDGE_TYPES = {"h", "lp", "ib"}


def read_states(cells: Cells) -> tuple[np.ndarray, list[str]]:
    """Return each row's state, such as LIVE, with a warning of statuses that are not known."""
    reading, states, warnings = cells.reading, np.zeros(len(cells), np.int8), []
    for field in reading.all("status") + reading.all("outcome"):
        words = cells.words(field)
        found = {cell: _state(cell) for cell in words.categories}
        if field.column.name == "status" and "Y" not in found:
            found |= {cell: state for cell, state in _LETTERS.items() if cell in found}
        if plain_word(field.title) == "ordstatus":
            found |= {cell: state for cell, state in _FIX_STATUSES.items() if cell in found}
        if field.column.name == "outcome" and all(s is not LIVE for s in found.values()):
            continue  # it is about something else
        unknown = [cell for cell, state in found.items() if state is None]
        if unknown and field.column.name == "status":
            warnings.append(
                f"{reading.table.name}: Rows with {listed(map(shown, unknown), 4)} under "
                f"{shown(field.title)} are read as trades. If they are not, keep the others with "
                "--where COLUMN=VALUE."
            )
        known = {cell: state or LIVE for cell, state in found.items()}
        states = np.maximum(states, mapped(words, known.get, np.int8))
    for field in reading.all("cancelled"):
        states[mapped(cells.words(field), is_set, bool)] = CANCELLED
    for field in reading.all("type"):
        states[mapped(cells.words(field), is_void, bool)] = CANCELLED
    return states, warnings


def are_forwards(cells: Cells, times: Microseconds) -> Flags:
    """Say which rows are not spot, by their product, their points or their value date."""
    reading, found = cells.reading, np.zeros(len(cells), bool)
    for field in reading.all("product") + reading.all("type"):
        found |= mapped(cells.words(field), lambda cell: bool(NOT_SPOT.search(cell)), bool)
    for field in reading.all("forward_points"):
        found |= mapped(cells.words(field), lambda cell: bool(re.search("[1-9]", cell)), bool)
    for field in reading.all("value_date"):
        found |= _settle_late(cells.words(field), times)
    return found


def are_unwanted(cells: Cells) -> Flags:
    found = np.zeros(len(cells), bool)
    for field, values in wanted_values(cells.reading).items():
        found |= ~among(cells.texts(field), values)
    return found


def are_told_hedges(cells: Cells) -> Flags:
    """Say which rows the answer to `hedge_where` marks. A file need not have any."""
    found = np.zeros(len(cells), bool)
    for field, values in wanted_values(cells.reading, "hedge_where").items():
        words, wanted = cells.words(field), {value.casefold() for value in values}
        found |= words.isin([cell for cell in words.categories if cell.casefold() in wanted])
    return found


def hedge_marks(cells: Cells, clients: pd.Categorical) -> pd.Categorical:
    """Return what marks each row as a hedge, such as "Type=Cover", or a gap for a client's."""
    reading, codes, labels = cells.reading, np.full(len(cells), -1, np.int32), list[str]()
    is_unnamed = np.asarray(clients == "")
    for name in ("hedge_flag", "type", "product", "tier", "client", "counterparty", "venue"):
        for field in reading.all(name):
            words = cells.words(field)
            # Clients deal on venues too.
            free = (codes < 0) & (is_unnamed | (name != "venue"))
            for code, cell in enumerate(words.categories):
                is_venue = name == "venue" and cell and not is_unnamed.all()
                if is_venue or _marks_a_hedge(field, cell):
                    codes[free & (words.codes == code)] = len(labels)
                    labels.append(f"{field.title}={cell}")
    return pd.Categorical.from_codes(codes, pd.Index(labels, dtype=object))


def _marks_a_hedge(field: Field, cell: str) -> bool:
    name, word = field.column.name, plain_word(cell)
    if name == "hedge_flag":
        return is_set(cell) and not _A_CLIENT.search(cell)
    if HEDGE_WORD.fullmatch(word) or (name == "type" and word in _HEDGE_TYPES):
        return True
    if word == "market" and "order" in field.title.lower():
        return False
    is_venue = _VENUE.search(cell) and not _CHANNEL.search(field.title)
    return bool(is_venue or _HEDGE_NAME.search(cell)) and not _A_CLIENT.search(cell)


def _state(cell: str) -> int | None:
    if re.search("(?i)rej", cell):
        return NOT_DEALT
    if is_void(cell):
        return CANCELLED
    if _AMENDED.search(cell):
        return AMENDED
    if (outcome := read_outcome(cell)) == 0 or re.search("(?i)fail|error", cell):
        return NOT_DEALT
    return LIVE if outcome == 1 or is_live(cell) or _SETTLED.search(cell) else None


def _settle_late(written: pd.Categorical, times: Microseconds) -> Flags:
    """Read value dates in the order of day and month that puts them nearest to their trades."""
    texts = np.array([cell.encode()[:64] for cell in written.categories], "S64")
    dealt, best = (np.maximum(times, 0) // DAY).astype("M8[D]"), None
    for order in ("dmy", "mdy"):
        with suppress(InputError):
            days = parse_times(texts, order).local.astype("M8[D]")[written.codes]
            is_dated = ~np.isnat(days)
            waits = np.busday_count(dealt, np.where(is_dated, days, dealt))
            misfit = np.count_nonzero(~is_dated | (waits < 0) | (waits > _LONGEST_SPOT))
            if best is None or misfit < best[0]:
                best = misfit, (waits > _LONGEST_SPOT) & (times > 0)
    tenors = mapped(written, lambda cell: bool(NOT_SPOT.search(cell)), bool)
    return np.asarray(tenors if best is None else tenors | best[1])
