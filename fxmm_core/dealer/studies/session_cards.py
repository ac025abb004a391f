"""A card for each trading session and each event, for a dealer to keep by the screen."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from fxmm_core.conventions.units import TICK_SECONDS, TICKS_PER_DAY, Ints
from fxmm_core.dealer.analysis.rules_of_thumb import rules_of_thumb
from fxmm_core.dealer.analysis.sessions import session_ticks
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers.typical_time import at_typical_time, requested_volume
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.ticket_time import local_time, time_zone
from fxmm_core.support.errors import InputError, shown

SESSION, EVENT = "session", "event"
ALL_DAY = "All day"
MINUTES_BEFORE = (5, 1)  # an event, whose pull grows fast in its last minutes


class _Moment(NamedTuple):
    """The policy that a card shows, and the times of day that the card covers."""

    card: str
    kind: str
    start: str | None
    end: str | None
    policy: Policy


def session_cards(policy: Policy, *, date: str | None = None) -> Report:
    """Tabulate `rules_of_thumb` at a typical time of each session, and before each event.

    `date`, by default today, settles whose clocks are on summer time. A market with no time zone
    has one card for all day. A session with no client flow has none, and is listed in `no_flow`.
    """
    market = policy.market
    day = local_time(market).date() if date is None else read_date(date)
    sessions = session_ticks(market, day) if market.day else {ALL_DAY: np.arange(TICKS_PER_DAY)}
    has_flow = requested_volume(market) > 0
    busy = {name: ticks[has_flow[ticks]] for name, ticks in sessions.items()}
    moments = [_in_session(policy, name, ticks) for name, ticks in busy.items() if len(ticks)]
    parts = []
    for *labels, then in (*moments, *_before_events(policy)):
        head = dict(zip(_Moment._fields, labels, strict=False)) | {"time": then.time}
        rules = rules_of_thumb(then)
        parts.append(pd.DataFrame(head, rules.index).join(rules))
    facts = {
        "timezone": time_zone(market),
        "date": day.isoformat(),
        "size": float(market.sizes.min()),
        "no_flow": [name for name, ticks in busy.items() if not len(ticks)],
    }
    arguments = {"method": policy.method, "date": facts["date"]}
    tables = {"cards": pd.concat(parts, ignore_index=True)}
    return Report("cards", market, arguments, tables, facts, policy.warnings)


def read_date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(text).strip())
    except ValueError:
        raise InputError(f"{shown(text)} is not a date. Write it like 2026-03-16.") from None


def _in_session(policy: Policy, name: str, ticks: Ints) -> _Moment:
    market, during = policy.market, np.isin(np.arange(TICKS_PER_DAY), ticks)
    typical = at_typical_time(policy, during) if policy.schedule else policy
    if not market.day:
        return _Moment(name, SESSION, None, None, typical)
    start, end = (market.opens + round(TICK_SECONDS * tick) for tick in (ticks[0], ticks[-1] + 1))
    return _Moment(name, SESSION, clock_text(start), clock_text(end), typical)


def _before_events(policy: Policy) -> Iterator[_Moment]:
    for event in policy.market.events:
        times = [clock_text(event.at - 60 * minutes) for minutes in MINUTES_BEFORE]
        for time in times:
            yield _Moment(event.name, EVENT, times[0], clock_text(event.at), policy.at(time))
