"""What a link says about the clock: the time of day on screen, and events added or removed.

time=13:29                              the moment that the charts show
event.13:30=Payrolls: EUR 30, GBP 20    an event, in place of any that the file has then
event.13:30=                            no event then
"""

import re
from collections.abc import Iterable, Mapping

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS
from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.dashboard.scenario.problems import errors_beside
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.close import Close, clock_text, parse_clock
from fxmm_core.dealer.market.edit import edit_market
from fxmm_core.dealer.market.events import MarketEvent
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.write import exact_text
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers.typical_time import volume_by_slot
from fxmm_core.support.errors import InputError, located, shown

TIME, TO_CLOSE = "time", "to_close"  # the second is how earlier links give the time
EVENT_PREFIX = "event."

_MOVE = re.compile(r"([A-Za-z]{3})\s*[=\s]\s*(\S+)")


def at_link_time(policy: Policy, link: Link, base: Market) -> Policy:
    """Return the policy at the link's time, or else at the start of `base`'s busiest slot."""
    ticks_left = _ticks_to_close(link)
    with errors_beside(TIME):
        time = clock_text(parse_clock(link[TIME])) if TIME in link else None
    if not policy.schedule:
        return policy
    if time is None and ticks_left is not None:
        return policy.before_close(ticks_left)
    time = time or _busiest_time(base)
    return policy.at(time) if time else policy


def without_to_close(link: Link, market: Market) -> Link:
    """Return a valid link with any minutes to the close written as a time of day."""
    if (ticks := _ticks_to_close(link)) is None:
        return link
    seconds = round(ticks * TICK_SECONDS)
    ends = market.opens if market.follows_clock else Close().time
    time = {TIME: clock_text(ends - seconds)} if seconds < SECONDS_PER_DAY else {}
    return {
        key: text
        for key, text in (link if TIME in link else link | time).items()
        if key != TO_CLOSE
    }


def _ticks_to_close(link: Link) -> int | None:
    if TO_CLOSE not in link:
        return None
    with errors_beside(TO_CLOSE):
        return round(60 * limits.TO_CLOSE.parse(link[TO_CLOSE]) / TICK_SECONDS)


def _busiest_time(market: Market) -> str | None:
    if not market.day:
        return None
    volume = volume_by_slot(market)
    return clock_text(int(SECONDS_PER_DAY) * int(volume.argmax()) // market.day.slots)


def with_link_events(market: Market, link: Link) -> Market:
    """Return the market with the events that a link adds, replaces and removes."""
    for key, text in link.items():
        if not key.startswith(EVENT_PREFIX):
            continue
        with errors_beside(key):
            at = parse_clock(key.removeprefix(EVENT_PREFIX))
            if (usual := event_key(at)) != key:
                raise InputError(f"Write this event's key as {usual}.")
            name, colon, move = text.rpartition(":")
            if text.strip() and not colon:
                raise InputError(f"{shown(text)} is not an event. Write it like Payrolls: EUR 30.")
            others = [each for each in market.events if each.at != at]
            added = [_table(name, at, read_move(move, market))] if colon else []
            market = edit_market(market, events=[*_tables(others), *added])
    return market


def new_event(market: Market, name: str, time: str, move: str) -> MarketEvent:
    """Read an event as a person typed it, and check that the market has room for it."""
    with errors_beside("name"):
        if not limits.is_name(name := name.strip()):
            raise InputError(f"Give the event a name of 1 to {limits.MAX_NAME} characters.")
    with errors_beside("at"):
        at = parse_clock(time)
        if taken := [each.name for each in market.events if each.at == at]:
            raise InputError(
                f"This would overlap {shown(taken[0])} at {clock_text(at)}. Choose another time, "
                "or remove that event and add one with both moves."
            )
    with errors_beside("move"):
        table = _table(name, at, read_move(move, market))
    events = edit_market(market, events=[*_tables(market.events), table]).events
    return next(each for each in events if each.at == at)


def read_move(text: str, market: Market) -> dict[str, float]:
    """Read jumps in bps, as in "EUR 30, GBP 20". A number alone is for every currency."""
    parts = [part.strip() for part in re.split(r";|,(?!\d)", text) if part.strip()]
    if len(parts) == 1 and not re.search("[A-Za-z]", parts[0]):
        return dict.fromkeys(market.currencies, limits.JUMP.parse(parts[0]))
    move: dict[str, float] = {}
    for part in parts or [""]:
        if not (match := _MOVE.fullmatch(part.removesuffix("bps").strip())):
            cause = f"{shown(part)} is not a move" if part else "The move is empty"
            raise InputError(
                f"{cause}. Write bps by currency, such as {market.currencies[0]} 30, with commas "
                "between currencies."
            )
        if (code := market.currency_code(match[1])) in move:
            raise InputError(f"{code} is given twice. Keep one.")
        with located(code):
            move[code] = limits.JUMP.parse(match[2])
    return move


def event_key(at: int) -> str:
    return EVENT_PREFIX + clock_text(at)


def event_settings(events: Iterable[MarketEvent]) -> Link:
    """Return events as a link would have them."""
    return {event_key(each.at): f"{each.name}: {move_text(each)}" for each in events}


def move_text(event: MarketEvent) -> str:
    return ", ".join(f"{code} {exact_text(size)}" for code, size in event.move)


def _tables(events: Iterable[MarketEvent]) -> list[Mapping[str, object]]:
    return [_table(each.name, each.at, dict(each.move)) for each in events]


def _table(name: str, at: int, move: Mapping[str, float]) -> Mapping[str, object]:
    return {"name": name.strip(), "at": clock_text(at), "move": move}
