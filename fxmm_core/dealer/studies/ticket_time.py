"""The time of day that a price is for, and the events that come after it."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import MONEY_PER_BPS_M, TICK_SECONDS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import curvature_along

NEAR_MINUTES = 30


def time_zone(market: Market) -> str | None:
    return market.day.timezone if market.day else None


def local_time(market: Market, instant: datetime | None = None) -> datetime:
    """Return an instant, by default the present, in the market's time zone or else in UTC."""
    return (instant or datetime.now(UTC)).astimezone(ZoneInfo(time_zone(market) or "UTC"))


def at_present(policy: Policy, instant: datetime | None = None) -> Policy:
    """Return the policy of this minute. Only a trading day has the time zone that this needs."""
    market = policy.market
    return policy.at(f"{local_time(market, instant):%H:%M}") if market.day else policy


def time_facts(policy: Policy) -> dict[str, str | None]:
    return {"time": policy.time, "timezone": time_zone(policy.market)}


def time_in_words(policy: Policy) -> str:
    """Say such as " at 14:30 Europe/London", or nothing if the policy is the same all day."""
    if not policy.schedule:
        return ""
    market = policy.market
    time = (
        f"at {policy.time}"
        if policy.time
        else f"just after the close at {clock_text(market.opens)}"
    )
    return f" {time} {time_zone(market) or ''}".rstrip()


def coming_events(policy: Policy, y: Floats) -> pd.DataFrame:
    """Tabulate the events before any close, soonest first, with the risk of each jump to a book."""
    market, table = policy.market, timetable(policy.market)
    ticks_left = policy.schedule.ticks_left if policy.schedule else TICKS_PER_DAY
    ticks = (table.event_ticks + ticks_left) % TICKS_PER_DAY
    variances = np.maximum(curvature_along(y, table.event_covariances), 0)
    events = pd.DataFrame(
        {
            "name": [event.name for event in market.events],
            "at": [clock_text(event.at) for event in market.events],
            "minutes": ticks * TICK_SECONDS / 60,
            "risk": MONEY_PER_BPS_M * np.sqrt(variances),
        }
    )
    if market.close:  # the book is handed over then
        events = events.loc[(ticks < ticks_left) & (table.event_ticks > 0)]
    return events.sort_values("minutes", ignore_index=True)


def next_opening(policy: Policy) -> str | None:
    """Return the time at which clients next deal, or None if they deal now."""
    if not policy.schedule:
        return None
    market, table = policy.market, timetable(policy.market)
    is_open = np.array([table.intensity(slot).any() for slot in range(len(table.flow))])
    if is_open[table.slot_before_end(policy.schedule.ticks_left)]:
        return None
    now = TICKS_PER_DAY - max(policy.schedule.ticks_left, 1)
    wait = int(np.roll(is_open[table.slot_by_tick], -now).argmax())
    return clock_text(round(market.opens + (now + wait) * TICK_SECONDS))


def time_warnings(policy: Policy, y: Floats) -> list[str]:
    """Warn of each event that is near, and of a time at which no client deals."""
    if not policy.schedule:
        return []
    market, events = policy.market, coming_events(policy, y)
    reference = market.reference
    warnings = []
    for event in events[events["minutes"] <= NEAR_MINUTES].to_dict("records"):
        when = f"in {event['minutes']:g} min" if event["minutes"] else "due now"
        risk = f"Its jump alone is a risk of {event['risk']:,.0f} {reference} on this book. "
        warnings.append(
            f"{event['name']} is {when}, at {event['at']}. {risk if event['risk'] else ''}"
            "Quotes and hedges change fast in the last minutes, so price again before you deal."
        )
    if opens := next_opening(policy):
        hasty = " Riccati then hedges far too fast, so use the refined method."
        warnings.append(
            f"This market has no client flow{time_in_words(policy)}, so only hedging cuts a "
            f"position.{hasty * (policy.method == 'riccati')} Clients next deal at {opens}."
        )
    return warnings
