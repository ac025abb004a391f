"""The change to a market's trading day that a measured profile suggests."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from fxmm_core.calibration.assumptions import mark_measured
from fxmm_core.calibration.changes import MarketChange
from fxmm_core.calibration.profiles.shrinkage import HOURS
from fxmm_core.calibration.result import PROFILE_OF, Calibration
from fxmm_core.conventions.units import MINUTES_PER_DAY
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.day import DEFAULT, PROFILES
from fxmm_core.dealer.market.document import Document
from fxmm_core.support.errors import InputError

Lists = Mapping[str, Sequence[float]]  # by a pair, a currency or the `DEFAULT`

_HOUR_KEYS = [f"hour_{hour}" for hour in range(HOURS)]  # in a row of a market's `measured`
_FLAT = [1.0] * HOURS


def day_changes(start: Document, calibration: Calibration) -> Iterator[MarketChange]:
    """Propose a measured profile. It is not made by default while its time zone is in question."""
    day, key = calibration.facts.get("day"), PROFILE_OF[calibration.kind]
    if not day or "horizon" in start:
        return
    if (zone := start.get("day", day)["timezone"]) != day["timezone"]:
        raise InputError(
            f"The profile goes by the clock of {day['timezone']}, and the market's day by that of "
            f"{zone}. Calibrate with the market's time zone, or first change it in the editor."
        )
    names = [*calibration.facts["pairs" if key == "flow" else "volatility"]]
    apply = partial(_set_profile, zone, key, day[key], names)
    current = _lists(start, key) or None
    yield MarketChange("day", key, current, day[key], apply, calibration.question is None)


def horizon_notes(start: Document, calibration: Calibration) -> tuple[str, ...]:
    note = (
        "The market has a horizon, so it can have no trading day, and the profile is left out. "
        "Remove the line `horizon` from its file to get it."
    )
    return (note,) if "day" in calibration.facts and "horizon" in start else ()


def keep_own_profiles(document: Document, calibration: Calibration) -> None:
    """Keep the profile of each currency that the market lacks, in case a flow brings it."""
    lists = calibration.facts["day"]["volatility"]
    for code in calibration.facts["volatility"]:
        row = {k: v for k, v in document["measured"][code].items() if k not in _HOUR_KEYS}
        if code in lists and code not in document["currencies"]:
            row |= zip(_HOUR_KEYS, lists[code], strict=True)
        document["measured"][code] = row


def use_own_profiles(document: Document, measured: Document, added: Collection[str]) -> None:
    """Give the currencies that a flow has added what `keep_own_profiles` kept for them."""
    kept = {
        code: [row[key] for key in _HOUR_KEYS]
        for code, row in measured.items()
        if code in added and row.keys() >= {*_HOUR_KEYS}
    }
    if measured and "day.volatility" not in document["assumed"]:
        kept |= {code: _FLAT for code in added if code not in measured}
    if kept and (lists := _lists(document, "volatility")):
        _put(document, "volatility", {**lists, **kept})


def _set_profile(zone: str, key: str, lists: Lists, names: list[str], document: Document) -> None:
    """Replace a profile. Each pair or currency that the data lacks keeps what it had."""

    def as_in_market(name: str) -> str:
        return inverse if (inverse := name[3:] + name[:3]) in document["pairs"] else name

    old, measured = _lists(document, key), {*map(as_in_market, names)}
    with_flow = [name for name, pair in document["pairs"].items() if "tiers" in pair or name in old]
    kept = {
        name: old.get(name) or old.get(DEFAULT, _FLAT)
        for name in (with_flow if key == "flow" else document["currencies"])
        if name not in measured
    }
    document.setdefault("day", {"timezone": zone})
    _put(document, key, kept | {as_in_market(name): row for name, row in lists.items()})
    if not any(np.ptp(row) for row in kept.values()):
        mark_measured(document, f"day.{key}")


def _lists(document: Document, key: str) -> Document:
    profile = document.get("day", {}).get(key, {})
    return profile if isinstance(profile, dict) else {DEFAULT: profile}


def _put(document: Document, key: str, lists: Lists) -> None:
    """Set one profile, and give every list of the day the fewest slots that hold them all."""
    profiles = {each: lists if each == key else _lists(document, each) for each in PROFILES}
    lengths = [len(row) for profile in profiles.values() for row in profile.values()]
    slots = math.lcm(*lengths)
    if slots > limits.MAX_SLOTS:  # the market's slots stay, and the hours are averaged onto them
        slots = next(length for length in lengths if length != HOURS)
    for each, profile in profiles.items():
        if profile:
            document["day"][each] = {name: _in_slots(row, slots) for name, row in profile.items()}


def _in_slots(row: Sequence[float], slots: int) -> list[float]:
    if not slots % len(row):
        return [value for value in row for _ in range(slots // len(row))]
    by_minute = np.repeat(row, int(MINUTES_PER_DAY) // len(row))
    return list(by_minute.reshape(slots, -1).mean(axis=1).tolist())
