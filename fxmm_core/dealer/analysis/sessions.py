"""The world's trading sessions, laid out on a market's own clock."""

from datetime import UTC, date, datetime, time
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, TICKS_PER_DAY, Ints
from fxmm_core.dealer.market.close import ticks_between
from fxmm_core.dealer.market.market import Market

_HOUR = 3600


class TradingSession(NamedTuple):
    name: str
    zone: str
    opens: int  # the hour in its own zone
    closes: int


# Where two overlap, the later in this list takes over. So every minute is in just one.
SESSIONS = (
    TradingSession("Asia", "Asia/Tokyo", 7, 18),
    TradingSession("London", "Europe/London", 8, 17),
    TradingSession("New York", "America/New_York", 8, 17),
    TradingSession("The roll", "America/New_York", 17, 18),
)


def session_ticks(market: Market, day: date) -> dict[str, Ints]:
    """Return each session's ticks in its own order, counted from the market's open.

    Cities change their clocks on different dates, so the answer is for the offsets at noon UTC on
    one `day`. The market must have a time zone.
    """
    assert market.day
    noon = datetime.combine(day, time(12), UTC)

    def offset(zone: str) -> int:
        ahead = noon.astimezone(ZoneInfo(zone)).utcoffset()
        return round(ahead.total_seconds()) if ahead else 0

    found: dict[str, Ints] = {}
    for session in SESSIONS:
        opens = _HOUR * session.opens - offset(session.zone) + offset(market.day.timezone)
        length = round(_HOUR * (session.closes - session.opens) / TICK_SECONDS)
        ticks = (ticks_between(market.opens, opens) + np.arange(length)) % TICKS_PER_DAY
        found = {name: own[~np.isin(own, ticks)] for name, own in found.items()}
        found[session.name] = ticks
    return found
