"""A lesson of the spot desk, from the table of its TOML file."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.parameters import RULE_FAMILIES, with_parameters
from fxmm_core.dealer.market.read import bundled_names, is_in_library, load_market
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.ranges import Range
from fxmm_core.training import lesson_keys
from fxmm_core.training.spot.desk_market import desk_market

DESK = "spot"
MINUTES = Range(3, 10, "minutes")
_NUMBERS = {
    "minutes": MINUTES,
    "pass_mark": lesson_keys.PASS_MARK,
    "opening_spread": Range(0, 20, "times the model's"),
    "largest_size": limits.SIZE,
    "position_limit": limits.POSITION_LIMIT,
}
_TEXTS = lesson_keys.TEXTS | {"market": 300}
_SWITCHES = {"hedging": True, "tickets": True, "shuffle_tiers": False}
_KEYS = ("format", "desk", *_TEXTS, *_NUMBERS, *_SWITCHES, "changes", "positions", "events")
_MOST_EVENTS = 5


@dataclass(frozen=True)
class Event:
    minute: float
    headline: str
    market: Market  # from then on


@dataclass(frozen=True)
class SpotLesson:
    title: str
    brief: str
    goal: str
    market: Market
    pass_mark: float | None = None
    minutes: float = 4
    opening_spread: float = 1
    tickets: bool = True
    positions: tuple[tuple[str, float], ...] = ()
    events: tuple[Event, ...] = ()
    shuffle_tiers: bool = False  # each tape deals out the tiers' names afresh


def free_play(market: Market, name: str, minutes: float) -> SpotLesson:
    desk = desk_market(market)
    brief = "Quote and hedge as you see fit. The debrief prices each decision against the model's."
    if len(desk.pairs) < len(market.pairs):
        brief += f" The desk holds the {len(desk.pairs)} busiest of the {len(market.pairs)} pairs."
    if desk.markout.any():
        brief += " Some clients are informed: read their markouts, and widen them yourself."
    if desk.events:
        brief += " The round leads up to the market's largest event."
    elif desk.day:
        brief += " The round covers the busiest hours of the market's day."
    has_rules = set(market.rules.in_force()) - set(desk.rules.in_force())
    if market.close or market.horizon is not None or has_rules:
        brief += " Any close, and any desk rule but a position limit, is left out."
    goal = "Earn as much as the model for the risk that you run."
    return SpotLesson(f"Free play: {name[:40]}", brief, goal, desk, None, MINUTES.check(minutes))


def lesson_of(table: dict[str, Any], folder: Path) -> SpotLesson:
    lesson_keys.require(table, _KEYS, (*_TEXTS, "pass_mark"))
    texts = {key: lesson_keys.text(table, key, most) for key, most in _TEXTS.items()}
    numbers = {key: _NUMBERS[key].check(table[key], key) for key in _NUMBERS if key in table}
    hedging, tickets, shuffle_tiers = (
        lesson_keys.switch(table, key, default=default) for key, default in _SWITCHES.items()
    )
    source = texts.pop("market")
    is_saved = not os.path.isfile(folder / source) and is_in_library(source)  # noqa: PTH113
    market = load_market(source if is_saved or source in bundled_names() else folder / source)
    market = desk_market(
        _changed(market, table.get("changes", {})),
        hedging=hedging,
        largest_size=numbers.pop("largest_size", None),
        position_limit=numbers.pop("position_limit", None),
    )
    with located("positions"):
        book = market.inventory_vector(table.get("positions", {}))
        if (abs(book) > market.position_limits[:-1]).any():
            raise InputError("one is past the position limit. Lower it, or raise position_limit.")
    if shuffle_tiers and len(market.stream_pair) < len({*market.stream_pair}) * len(market.tiers):
        raise InputError("shuffle_tiers: some pair lacks a tier. Give each pair the same tiers.")
    lesson = SpotLesson(
        texts["title"],
        texts["brief"],
        texts["goal"],
        market,
        tickets=tickets,
        shuffle_tiers=shuffle_tiers,
        positions=tuple(zip(market.currencies, book.tolist(), strict=True)),
        **numbers,  # type: ignore[arg-type]
    )
    return replace(lesson, events=_events(table.get("events", []), lesson))


def _events(tables: object, lesson: SpotLesson) -> tuple[Event, ...]:
    if not isinstance(tables, list) or len(tables) > _MOST_EVENTS:
        raise InputError(f"events: write up to {_MOST_EVENTS}, each under [[events]].")
    events = [Event(0, "", lesson.market)]
    for number, table in enumerate(tables, 1):
        with located(f"event {number}"):
            keys = ("minute", "headline", "changes")
            lesson_keys.require(table, keys, keys)
            later = Range(round(events[-1].minute + 0.1, 6), lesson.minutes - 0.1, "minutes")
            minute, market = later.check(table["minute"], "minute"), events[-1].market
            headline = lesson_keys.text(table, "headline", 200)
            events.append(Event(minute, headline, _changed(market, table["changes"])))
    return tuple(events[1:])


def _changed(market: Market, changes: object) -> Market:
    """Apply a lesson's changes, flattening the nested table that TOML makes of `rho.EURGBP`."""
    with located("changes"):
        if not isinstance(changes, Mapping):
            raise InputError(f"{shown(changes)} is not a table. Write it like {{ gamma = 50 }}.")
        flat: dict[str, Any] = {}
        for key, value in changes.items():
            if key.partition(".")[0] in ("informed", "penalty", *RULE_FAMILIES):
                raise InputError(f"the desk cannot play {shown(key)}. Remove it.")
            members = value if isinstance(value, Mapping) else {"": value}
            flat |= {f"{key}.{name}".rstrip("."): each for name, each in members.items()}
        return with_parameters(market, flat)
