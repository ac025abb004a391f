"""The ticket of a followed file. It has an order only while the file is whole and fresh."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from fxmm_core.dealer.studies.report import Report
from fxmm_core.parsing.following import FileState, FollowedFile
from fxmm_core.support.errors import InputError

_HEDGING_TABLES = ("orders", "hedges", "later_hedges", "room")
_HEDGING_FACTS = ("inside_region", "order", "whole_hedge")


def followed_ticket(
    file: FollowedFile, state: FileState, price: Callable[[str], Report]
) -> tuple[Report | None, FileState]:
    """Price the file's last whole version, or else the last that could be read as a book.

    `price` turns a text into its ticket. If neither can be read, the last one's error is raised.
    """
    if not state.last:
        return None, state
    try:
        report = price(state.last.version.text)
        file.last_read = state.last
    except InputError as error:
        if not file.last_read:
            raise
        state = replace(state, last=file.last_read, fault=unreadable(error))
        try:
            report = price(file.last_read.version.text)
        except InputError:
            raise error from None
    assert state.last
    report = replace(report, warnings=(*state.last.notes, *report.warnings))
    return _without_hedging(report) if state.fault else report, state


def unreadable(error: InputError) -> str:
    return f"it cannot be read as positions. {str(error).rstrip('.')}"


def file_facts(state: FileState) -> dict[str, Any]:
    """Describe a followed file in plain values."""
    last = state.last
    written = datetime.fromtimestamp(last.at, UTC).isoformat(timespec="seconds") if last else None
    return {
        "name": state.name,
        "state": "waiting" if not last else "old" if state.fault else "current",
        "reason": state.fault or None,
        "written_at": written,
        "age_seconds": None if state.age is None else round(state.age, 1),
    }


def _without_hedging(report: Report) -> Report:
    tables = {name: report.tables[name].iloc[:0] for name in _HEDGING_TABLES}
    facts = {**report.facts, **dict.fromkeys(_HEDGING_FACTS)}
    return replace(report, tables={**report.tables, **tables}, facts=facts)
