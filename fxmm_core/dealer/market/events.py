"""Events: jumps in prices at known times of the day, such as a data release."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import clock_text, parse_clock
from fxmm_core.support.errors import InputError, located, shown, suggestion

_KEYS = {"name": '"Payrolls"', "at": '"13:30"', "move": "{ EUR = 30 }"}  # with examples


@dataclass(frozen=True)
class MarketEvent:
    name: str
    at: int  # seconds after midnight
    move: tuple[tuple[str, float], ...]  # by currency, the jump's standard deviation in bps

    def deviations(self, currencies: Sequence[str]) -> Floats:
        return np.array([dict(self.move).get(code, 0.0) for code in currencies])


def read_events(tables: object, code_of: Callable[[str], str]) -> tuple[MarketEvent, ...]:
    """Read events as a market file lists them, into time order. `code_of` checks a currency."""
    if not isinstance(tables, list | tuple):
        raise InputError(
            f"events: {shown(tables)} is not a list of events. Head each with [[events]], in "
            "double brackets."
        )
    if len(tables) > limits.MAX_EVENTS:
        raise InputError(
            f"events: there are {len(tables)}; the limit is {limits.MAX_EVENTS}. Remove some."
        )
    events = []
    for number, table in enumerate(tables, 1):
        with located(f"events, number {number}"):
            events.append(_event(table, code_of))
    events.sort(key=lambda event: event.at)
    for first, second in pairwise(events):
        if first.at == second.at:
            raise InputError(
                f"events: {shown(first.name)} and {shown(second.name)} overlap at "
                f"{clock_text(first.at)}. Move one, or merge them into one event with both moves."
            )
    return tuple(events)


def _event(table: object, code_of: Callable[[str], str]) -> MarketEvent:
    if not isinstance(table, Mapping):
        raise InputError(f"{shown(table)} is not an event. Give its name, at and move.")
    for key in table:
        if key not in _KEYS:
            raise InputError(f"unknown key {shown(key)}. {suggestion(str(key), _KEYS)}")
    for key, example in _KEYS.items():
        if key not in table:
            raise InputError(f"{key} is missing. Add such as {key} = {example}.")
    name = table["name"]
    if not (isinstance(name, str) and limits.is_name(name)):
        raise InputError(
            f"{shown(name)} cannot name an event. Use 1 to {limits.MAX_NAME} printable characters."
        )
    with located("at"):
        at = parse_clock(table["at"])
    with located("move"):
        return MarketEvent(name, at, _move(table["move"], code_of))


def _move(table: object, code_of: Callable[[str], str]) -> tuple[tuple[str, float], ...]:
    if not isinstance(table, Mapping) or not table:
        raise InputError(
            f"{shown(table)} is not a move by currency. Give each jump's standard deviation in "
            f"bps, such as {_KEYS['move']}."
        )
    move = {code_of(str(code)): limits.JUMP.check(size, str(code)) for code, size in table.items()}
    if len(move) < len(table):
        raise InputError("a currency is given twice. Keep one.")
    return tuple(sorted(move.items()))
