"""The 24-hour strip: flow, volatility and hedging cost by the clock, with events and the close."""

from typing import Any

from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS, Floats
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.market.timetable import timetable
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.figures.common.text import fixed, plain, short

_DAY = int(SECONDS_PER_DAY)
_LEAST_TOP = 2  # the multiple at the top of a lane, so that a flat profile half fills it
_SOON = 3600  # seconds within which an event or the close is counted down


def day_strip(policy: Policy, currency: str, pairs: tuple[str, ...]) -> dict[str, Any] | None:
    """Describe the strip for a currency and the first of `pairs` that has it, or None if flat.

    Places on it are in minutes after midnight.
    """
    market, schedule = policy.market, policy.schedule
    if not schedule:
        return None
    now = (market.opens - round(schedule.ticks_left * TICK_SECONDS)) % _DAY
    pair = next((each for each in pairs if currency in CurrencyPair.parse(each)), pairs[0])
    table, marks = timetable(market), _marks(market)
    slot = table.slot_before_end(schedule.ticks_left)
    note = _countdown(marks, now) if policy.time else "Just after the close"
    return {
        "time": policy.time or "",
        "minute": now / 60,
        "zone": market.day.timezone if market.day else "Desk time",
        "note": note or "No client flow" * (not table.flow[slot].any()),
        "lanes": _lanes(policy, slot, currency, pair) if market.day else [],
        "marks": marks,
    }


def _lanes(policy: Policy, slot: int, currency: str, pair: str) -> list[dict[str, Any]]:
    market, now, table = policy.market, policy.market_now, timetable(policy.market)
    i, p = market.currency_index(currency), market.pair_index(pair)

    def lane(kind: str, name: str, multiples: Floats, title: str) -> dict[str, Any]:
        value = f"{fixed(multiples[slot], 2 if multiples[slot] < 1 else 1)}×"
        heights = (multiples / max(multiples.max(), _LEAST_TOP)).round(3).tolist()
        return {"kind": kind, "name": name, "value": value, "title": title, "heights": heights}

    requests = table.intensity(slot)[market.stream_pair == p].sum() / 24
    flow = f"{short(requests)} requests an hour. The multiple is of the day's average"
    volatility = f"{short(now.volatility[i])} bps per √day. The multiple is of the whole day's"
    lanes = [
        lane("flow", f"{pair} flow", table.flow[:, p], flow),
        lane("volatility", f"{currency} volatility", table.volatility[:, i], volatility),
    ]
    if market.has_venue[p]:
        cost = f"ψ is {short(now.psi[p])} bps in {pair}. The multiple is of both ψ and η"
        lanes.append(lane("cost", "Hedging cost", table.hedge_cost[:, p], cost))
    return lanes


def _marks(market: Market) -> list[dict[str, Any]]:
    def mark(kind: str, name: str, at: int, detail: str) -> dict[str, Any]:
        times = {"minute": at / 60, "time": clock_text(at), "before": clock_text(at - 60)}
        return {"kind": kind, "name": name, "detail": detail, **times}

    marks = [
        mark("event", each.name, each.at, ", ".join(f"{c} {plain(m)} bps" for c, m in each.move))
        for each in market.events
    ]
    if close := market.close:
        marks.append(mark("close", "Close", close.time, f"κ = {plain(close.penalty)}"))
    return sorted(marks, key=lambda each: each["minute"])


def _countdown(marks: list[dict[str, Any]], now: int) -> str:
    waits = [((60 * each["minute"] - now) % _DAY, each["name"]) for each in marks]
    wait, name = min(waits, default=(_DAY, ""))
    if wait > _SOON:
        return ""
    return f"{plain(wait / 60)} min to {name}" if wait else f"{name} is due now"
