"""Value today and tomorrow, from the points of the ON and TN swaps that lead up to spot."""

from collections.abc import Mapping
from datetime import date, timedelta

from fxmm_core.conventions.dates import PairCalendar
from fxmm_core.conventions.tenors import parse_tenor, tenor_word
from fxmm_core.options.curves.two_way import TwoWay
from fxmm_core.support.errors import InputError

SWAPS = ("ON", "TN")
_WORDS = {"TOD": "TOD", "TODAY": "TOD", "CASH": "TOD", "TOM": "TOM", "TOMORROW": "TOM"}


def early_name(tenor: str | date) -> str:
    """Return TOD or TOM if the tenor is a word for one of them, and otherwise nothing."""
    return _WORDS.get(tenor_word(str(tenor)), "")


def value_date(calendar: PairCalendar, tenor: str | date) -> date:
    """Return an outright's value date, which may be TOD, TOM or a date before spot."""
    name, word = early_name(tenor), tenor_word(str(tenor))
    if name == "TOM":
        return _tomorrow(calendar)
    if word == "TN":
        raise InputError("TN ends on the spot date. Give TOM for value tomorrow, or SN or longer.")
    day = calendar.trade if name else None if word == "SN" else parse_tenor(tenor)
    if not isinstance(day, date) or day >= calendar.spot:
        return calendar.value_date(tenor)
    if day < calendar.trade:
        raise InputError(f"{day} is before the trade date, {calendar.trade}. Give a later date.")
    if not calendar.settles(day):
        raise InputError(
            f"{calendar.pair.name} does not settle on {day:%A} {day}. "
            f"The next value date is {_tomorrow(calendar)}."
        )
    return day


def swaps_to_spot(calendar: PairCalendar) -> dict[date, tuple[str, ...]]:
    """Return each value date before spot, with the swaps that lead from it to spot.

    Where tomorrow is already spot, as for USDCAD or around a US holiday, ON alone reaches it.
    """
    tomorrow = _tomorrow(calendar)
    last = ("TN",) if tomorrow < calendar.spot else ()
    days = {calendar.trade: ("ON", *last), tomorrow: last}
    return {day: swaps for day, swaps in days.items() if swaps and calendar.settles(day)}


def points_before_spot(calendar: PairCalendar, day: date, quoted: Mapping[str, TwoWay]) -> TwoWay:
    """Return the pips to add to spot. Going back in time turns the swaps' signs and sides."""
    swaps = swaps_to_spot(calendar)[day]
    if missing := " and ".join(name for name in swaps if name not in quoted):
        raise InputError(
            f"{day} is before spot, {calendar.spot}, and needs the {missing} points. Give them."
        )
    return TwoWay(-sum(quoted[n].ask for n in swaps), -sum(quoted[n].bid for n in swaps))


def _tomorrow(calendar: PairCalendar) -> date:
    day = calendar.trade + timedelta(1)
    while day < calendar.spot and not calendar.settles(day):
        day += timedelta(1)
    return day
