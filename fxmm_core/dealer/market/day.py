"""The trading day: how flow, volatility and the cost of hedging change with the clock."""

import zoneinfo
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from fxmm_core.conventions.units import MINUTES_PER_DAY, Floats
from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError, located, shown, suggestion

DEFAULT = "default"
PROFILES = {"flow": "pair", "volatility": "currency", "hedge_cost": "pair"}  # and what each is by
_WINTER_ONLY = {"EST": "America/New_York", "MST": "America/Denver"}  # zones that are seldom meant

Profile = tuple[tuple[str, tuple[float, ...]], ...]  # a list for a name, or for the `DEFAULT`


@dataclass(frozen=True)
class TradingDay:
    """Profiles over equal slots from midnight, as they were typed. One that is empty is flat."""

    timezone: str
    flow: Profile = ()
    volatility: Profile = ()
    hedge_cost: Profile = ()

    @property
    def slots(self) -> int:
        return next((len(row) for key in PROFILES for _, row in getattr(self, key)), 1)

    def multiples(self, key: str, names: Sequence[str]) -> Floats:
        """Return what a profile multiplies each of `names` by, shaped (slots, names).

        Flow is scaled to a mean of 1 and volatility to a mean square of 1, so that the market's
        own figures stay those of a whole day.
        """
        rows = {DEFAULT: (1.0,) * self.slots} | dict(getattr(self, key))
        # In row order, since the engine would compile again for arrays of any other layout.
        table = np.column_stack([rows.get(name, rows[DEFAULT]) for name in names])
        if key == "hedge_cost":
            return table
        table = table / table.max(axis=0)  # tiny numbers would vanish when squared
        mean = table.mean(axis=0) if key == "flow" else np.sqrt((table**2).mean(axis=0))
        return np.asarray(table / mean)

    def only(self, names: Sequence[str]) -> "TradingDay":
        """Return the day without the lists of any pair or currency that is not among `names`."""
        kept = {
            key: tuple(row for row in getattr(self, key) if row[0] in (DEFAULT, *names))
            for key in PROFILES
        }
        return TradingDay(self.timezone, **kept)


def edited_day(
    day: TradingDay | None,
    changes: Mapping[str, object],
    name_of: Mapping[str, Callable[[str], str]],
) -> TradingDay:
    """Return a day with some keys set. `name_of` checks the name of a "pair" or a "currency"."""
    keys = ("timezone", *PROFILES)
    for key in changes:
        if key not in keys:
            raise InputError(f"day: unknown key {shown(key)}. {suggestion(str(key), keys)}")
    if not day and "timezone" not in changes:
        raise InputError('day.timezone: this key is missing. Add it, such as "Europe/London".')
    day = day or TradingDay("UTC")
    for key, value in changes.items():
        with located(f"day.{key}"):
            if key == "timezone":
                day = replace(day, timezone=checked_zone(value))
            else:
                profile = _profile(key, value, name_of[PROFILES[key]])
                day = replace(day, **{key: profile})  # type: ignore[arg-type]
    _require_equal_lengths(day)
    return day


def checked_zone(name: object) -> str:
    """Return a time zone's name as the IANA database spells it."""
    zones = _zones()
    if meant := _WINTER_ONLY.get(str(name).strip().upper()):
        raise InputError(f'{shown(name)} has no summer time. Write "{meant}".')
    if isinstance(name, str) and name.strip().lower() in zones:
        return zones[name.strip().lower()]
    city = "/" + str(name).strip().lower().replace(" ", "_").rpartition("/")[2]
    near = [zone for key, zone in zones.items() if key.endswith(city)]
    raise InputError(
        f"{shown(name)} is not a time zone. Name one by its region and city, such as "
        f'"{min(near, key=len, default="Europe/London")}", or write "UTC".'
    )


@cache
def _zones() -> dict[str, str]:
    return {zone.lower(): zone for zone in sorted(zoneinfo.available_timezones() - {"localtime"})}


def _profile(key: str, value: object, checked_name: Callable[[str], str]) -> Profile:
    if value is None:
        return ()
    if not isinstance(value, Mapping):
        return ((DEFAULT, _row(key, value)),)
    rows: dict[str, tuple[float, ...]] = {}
    for written, row in value.items():
        with located(str(written)[:80]):
            try:
                name = DEFAULT if written == DEFAULT else checked_name(str(written))
            except InputError as error:
                raise InputError(f"{key} goes by {PROFILES[key]}, or `default`. {error}") from None
            if name in rows:
                raise InputError(f"{name} is given twice. Keep one list.")
            rows[name] = _row(key, row)
    return tuple(sorted(rows.items()))


def _row(key: str, values: object) -> tuple[float, ...]:
    if not isinstance(values, list | tuple | np.ndarray):
        raise InputError(
            f"{shown(values)} is not a list. Give a number for each slot from midnight, in [ ]."
        )
    if len(values) > limits.MAX_SLOTS:
        raise InputError(f"there are {len(values)} slots; the limit is {limits.MAX_SLOTS}.")
    if not len(values) or MINUTES_PER_DAY % len(values):
        raise InputError(
            f"{len(values)} slots do not split a day into whole minutes. Give 24 numbers for hours "
            "or 48 for half hours, from midnight."
        )
    allowed = limits.COST_PROFILE if key == "hedge_cost" else limits.PROFILE
    row = tuple(allowed.check(value, f"entry {n}") for n, value in enumerate(values, 1))
    if not any(row):
        raise InputError(f"every slot is 0, which leaves no {key} all day. Raise at least one.")
    return row


def _require_equal_lengths(day: TradingDay) -> None:
    lengths = {
        f"day.{key}" if name == DEFAULT else f"day.{key}.{name}": len(row)
        for key in PROFILES
        for name, row in getattr(day, key)
    }
    for place, length in lengths.items():
        if length != day.slots:
            raise InputError(
                f"{place}: {length} slots, where {next(iter(lengths))} has {day.slots}. "
                "Give every list the same number."
            )
