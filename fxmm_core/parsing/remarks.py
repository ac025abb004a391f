"""What a table says about a column outside its header: in a title, or in a column of units."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

from fxmm_core.conventions.pairs import CURRENCY_CODES
from fxmm_core.parsing.formats import Format, Match
from fxmm_core.parsing.numbers import GAPS, SCALE, SCALES, UNITS
from fxmm_core.parsing.table import Table
from fxmm_core.support.errors import InputError, listed, shown

_UNIT = r"pips?\b|bps?\b|basis points\b|%"
_NOT_DAILY = re.compile(
    r"(?i)\b((week|month|quarter|year)ly|annual|[mqy]td|(per|a|last|this) (week|month|year))\b"
)
_CURRENCY = re.compile(
    rf"(?i:\b(?:amounts?|sizes?|volumes?|notionals?|positions?|figures|values)\b[\w ]{{0,12}}?"
    rf"(?: in | ?\()(?:{SCALE} (?:of )?)?)([A-Z]{{3}})(?= ?(?i:{SCALE}|equiv|[).;]|$))"
)


class Doubt(NamedTuple):
    """Something said about the table that may, or may not, be about this column."""

    cause: str
    meanings: list[str]  # that the user may choose for the column


def with_remarks(match: Match, at: int, table: Table, form: Format) -> Match | Doubt:
    """Add to a column's heading what the table says of it elsewhere, or raise a doubt."""
    column, heading = match.column, match.heading
    if column.kind not in ("number", "amount") or match.rank < 0:  # the user has answered
        return match
    said = _in_unit_column(match, table, form)
    for title in table.titles:
        if column.kind == "amount":
            if (named := _CURRENCY.search(title)) and named[1] in CURRENCY_CODES:
                said.setdefault("currency", named[1])
            period = _NOT_DAILY.search(title)
            if period and "period" in column.takes and not heading.period:
                cause = f"A title says {shown(period[0])}, but {shown(table.names[at])} must be "
                cause += "for one day. If it is not, divide it by the number of days."
                return Doubt(cause, [f"{column.label} (a day)"])
        elif len(column.units) > 1 and not heading.unit:
            for subject, word in re.findall(
                rf"(?i)(?:(\w+)(?: are)?(?: in | ?\())?({_UNIT})", title
            ):
                unit, about = UNITS.get(word.lower(), "bps"), _column_named(subject, form)
                if about == column.name:
                    said.setdefault("unit", unit)
                elif (
                    not _has_column(about, table, form)
                    and unit != "%"
                    and unit in [*column.units][1:]
                ):
                    cause = f"A title says {shown(word)}, and {shown(table.names[at])} has no unit."
                    return Doubt(cause, [f"{column.label} ({each})" for each in column.units])
    return replace(match, heading=replace(heading, **said | heading.stated()))


def _column_named(subject: str, form: Format) -> str | None:
    match = subject and (form.match(subject) or form.match(subject.removesuffix("s")))
    return match.column.name if match and match.column.kind in ("number", "amount") else None


def _has_column(name: str | None, table: Table, form: Format) -> bool:
    return bool(name) and any(_column_named(header, form) == name for header in table.names)


def _in_unit_column(match: Match, table: Table, form: Format) -> dict[str, Any]:
    """Return the unit or scale under such as "Spread unit", or under "Unit" if it suits."""
    column = match.column
    for at, name in enumerate(table.names):
        header = re.fullmatch(r"(?i)(.*?)[\s_]*(units?|uom|scale|type)", name)
        if not header or (header[1] and _column_named(header[1], form) != column.name):
            continue
        words = {cell.lower() for cell in table.cells(at) if cell not in GAPS}
        aspect, known = ("scale", SCALES) if column.kind == "amount" else ("unit", UNITS)
        meanings = {known.get(word) for word in words}
        suits = header[1] or column.kind == "amount" or meanings <= {*column.units}
        if words and None not in meanings and suits:
            if len(meanings) > 1:
                raise InputError(
                    f"{shown(name)} mixes {listed(sorted(words))}. Write the unit after each "
                    "number, as in 0.6 pips or 25m, and remove that column."
                )
            return {aspect: meanings.pop()}
    return {}
