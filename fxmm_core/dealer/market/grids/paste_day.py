"""Places a paste in the grid of the day: its columns by name, and its lines by their times."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from fxmm_core.conventions.units import MINUTES_PER_DAY, SECONDS_PER_DAY
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.day import PROFILES
from fxmm_core.dealer.market.grids import GRID_OF, Grids, Row
from fxmm_core.dealer.market.grids.cells import read_time
from fxmm_core.dealer.market.grids.paste_formats import GRID_COLUMNS
from fxmm_core.parsing.formats import Column, Format
from fxmm_core.support.errors import InputError

_DAY = int(SECONDS_PER_DAY)
_NAME = re.compile(r"(?i)(?<![a-z])[a-z]{3}(?:/?[a-z]{3})?(?![a-z])")


def own_profiles(grids: Grids) -> dict[str, tuple[str, Column]]:
    """Return the key and column of each pair's or currency's profile, as for "EURUSD flow"."""
    return {
        f"{_letters(row.get(kind, ''))} {column.label}": (f"{column.name}:{row['id']}", column)
        for column in GRID_COLUMNS["day"]
        if (kind := PROFILES.get(column.name))
        for row in grids[GRID_OF[kind]]
    }


def profile_named(header: str, form: Format) -> str:
    """Return what a header such as "Vol JPY" may mean, as "JPY volatility", or an empty text."""
    for name in _NAME.finditer(header[:120]):
        match = form.match(f"{header[: name.start()]} {header[name.end() :]}".strip())
        if match and not match.column.ignored(match.heading):
            return f"{_letters(name[0])} {match.column.label}"
    return ""


def rows_covered(rows: list[Row], times: Sequence[str], add: Callable[[], Row]) -> list[list[Row]]:
    """Return the rows that each pasted time covers, after splitting `rows` at those times.

    A line holds until the next later one. The last is as long as the others if they are evenly
    spaced, and else holds until midnight. A lone line is one row.
    """
    if len(times) > limits.MAX_SLOTS:
        raise InputError(f"The day may have {limits.MAX_SLOTS} rows. Paste fewer.")
    starts = [read_time(text) for text in times]
    ordered = sorted(set(starts))
    steps = {later - earlier for earlier, later in pairwise(ordered)}
    end = min(ordered[-1] + min(steps), _DAY) if len(steps) == 1 else _DAY
    rows[:] = [row for row in rows if row.get("from", "").strip() or _has_values(row)]
    by_start = {read_time(row.get("from", "").strip()): row for row in rows}
    if len(by_start) < len(rows):
        raise InputError("Two rows of the day begin at the same time. Remove one, and paste again.")
    for start in sorted({0, *ordered, end % _DAY} - {*by_start}):
        earlier = by_start.get(max((at for at in by_start if at < start), default=-1), {})
        by_start[start] = row = add()
        row |= earlier | {"id": row["id"], "from": clock_text(start)}
    rows[:] = [by_start[start] for start in sorted(by_start)]
    ends = dict(pairwise([*ordered, end if steps else ordered[0] + 1]))
    return [[row for at, row in by_start.items() if start <= at < ends[start]] for start in starts]


def fill_times(rows: list[Row]) -> None:
    """Give rows that have no times equal slots from midnight, if they are enough for hours."""
    if len(rows) >= 24 and not MINUTES_PER_DAY % len(rows) and not any(r.get("from") for r in rows):
        for number, row in enumerate(rows):
            row["from"] = clock_text(number * _DAY // len(rows))


def _letters(name: str) -> str:
    return re.sub(r"\W", "", name).upper()


def _has_values(row: Row) -> bool:
    return any(text.strip() for key, text in row.items() if key not in ("id", "assumed"))
