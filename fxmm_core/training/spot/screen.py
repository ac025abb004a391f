"""What the desk shows at one tick, as plain values. It holds nothing of the future."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from fxmm_core.conventions.rounding import round_up
from fxmm_core.conventions.units import BPS, MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.analysis.curves import inventory_scale
from fxmm_core.dealer.market.close import clock_text
from fxmm_core.dealer.market.market import BID
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.rules import AT_LIMIT, room
from fxmm_core.training.games import TICKS_PER_SECOND
from fxmm_core.training.spot.book import AnsweredRequest, SpotBook
from fxmm_core.training.spot.clock import Clock
from fxmm_core.training.spot.coach import advise, jump_risk, reasons
from fxmm_core.training.spot.debrief import risk_of
from fxmm_core.training.spot.round import COUNTDOWN
from fxmm_core.training.spot.setup import Setup

_HISTORY = 60  # ticks of prices, P&L and positions
_BLOTTER = 14
_RECENT = 40  # requests in a hit ratio
_MARGIN = 2  # standard errors, beside an average markout
_AFTERMATH = 20  # ticks for which a jump stays on show when another is due


class Screens:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._regions: dict[tuple[int, tuple[int, ...]], dict[str, Any]] = {}

    def of(self, book: SpotBook, clock: Clock, pair: int) -> dict[str, Any]:
        setup, market, y = self._setup, book.policy.market, book.inventory
        pair, recent = min(pair, len(market.pairs) - 1), book.requests[-_RECENT:]
        since = slice(max(0, book.tick - _HISTORY), book.tick + 1)
        mids = setup.mids * np.exp(BPS * book.history.levels[since] @ market.legs.T)
        limits = market.position_limits.tolist()
        return asdict(clock) | {
            "title": setup.title,
            "brief": setup.brief,
            "goal": setup.goal,
            "pass_mark": setup.pass_mark,
            "seconds": book.tick / TICKS_PER_SECOND,
            "length": setup.ticks / TICKS_PER_SECOND,
            "reference": market.reference,
            "tickets": setup.tickets,
            "clips": setup.clips,
            "headline": setup.phase_at(book.tick).headline,
            "pairs": [_pair(book, n, mids[:, n]) for n in range(len(market.pairs))],
            "positions": [
                {"currency": code, "position": float(y[i]), "limit": limits[i]}
                for i, code in enumerate(market.currencies)
            ],
            "pnl": MONEY_PER_BPS_M * float(book.pnl),
            "fees": MONEY_PER_BPS_M * float(book.fees),
            "risk": float(risk_of(book, y[None], book.tick)[0]),
            "hit_ratio": sum(each.dealt for each in recent) / len(recent) if recent else None,
            "blotter": _blotter(book),
            "clients": client_rows(book, pair) if setup.informed.any() else None,
            "time": clock_text(60 * int(setup.hours.time_at(book.tick) / 60 + 1e-6))
            if setup.hours
            else None,
            "event": _event(book, pair),
            "ticket": _ticket(book),
            "region": self._region(book, pair, since),
            "advice": _advice(book, pair) if clock.coach else None,
        }

    def _region(self, book: SpotBook, pair: int, since: slice) -> dict[str, Any]:
        policy, market = book.policy, book.policy.market
        legs = np.flatnonzero(market.legs[pair]).tolist()
        plane = tuple(sorted([*dict.fromkeys([*legs, *range(len(market.currencies))])][:2]))
        if (key := (self._setup.phase_at(book.tick).start, plane)) not in self._regions:
            self._regions[key] = _shape(policy, plane, self._extent(plane))
        path = np.vstack([book.history.after_hedging[since][:-1], book.inventory])[:, plane]
        outside = np.abs(policy.hedge_signals(book.inventory)) > market.psi
        return self._regions[key] | {"path": path.round(3).tolist(), "outside": bool(outside.any())}

    def _extent(self, plane: tuple[int, ...]) -> float:
        policy = self._setup.phases[0].policy
        usual = max(
            max(3 * inventory_scale(policy, i), 1.4 * abs(self._setup.positions[i])) for i in plane
        )
        return round_up(min(usual, policy.market.position_limits[list(plane)].max()))


def _shape(policy: Policy, plane: tuple[int, ...], extent: float) -> dict[str, Any]:
    """Slice the region with other positions flat. One currency's corners are a band's ends."""
    market, flat = policy.market, np.zeros(len(policy.market.currencies))
    corners: list[Any] = []
    if len(plane) == 2 and market.has_venue.any():
        corners = policy.no_hedging.polygon((plane[0], plane[1]), flat, extent).vertices.tolist()
    elif market.has_venue.any() and (band := policy.no_hedging.band(0, flat)):
        corners = [[max(band.low, -extent)], [min(band.high, extent)]]
    axes = [market.currencies[i] for i in plane]
    return {
        "axes": axes,
        "extent": extent,
        "corners": corners,
        "hedging": bool(market.has_venue.any()),
    }


def _pair(book: SpotBook, pair: int, mids: Floats) -> dict[str, Any]:
    setup, market, order = book.setup, book.policy.market, float(book.orders[pair])
    costs = None
    if market.has_venue[pair]:  # of one more clip, bought and then sold
        costs = book.hedge_cost(pair, order + np.outer(setup.clips, [1, -1])).tolist()
    return {
        "name": market.pairs[pair],
        "mids": mids.round(9).tolist(),
        "pip": float(setup.pips[pair]),
        "decimals": -math.floor(math.log10(setup.pips[pair]) + 1e-9),
        "step": float(setup.steps[pair]),
        "quoted": setup.is_quoted(pair),
        "spread": float(book.spread[pair]),
        "skew": float(book.skew[pair]),
        "order": order,
        "hedge_costs": costs,
    }


def _request(book: SpotBook, request: int) -> dict[str, Any]:
    market, (stream, side, rung) = book.setup.market, book.round.channel_of(request)
    return {
        "pair": int(market.stream_pair[stream]),
        "who": book.round.tier_name(stream),
        "buys": side == BID,  # the trainee does
        "size": float(market.sizes[rung]),
    }


def client_rows(book: SpotBook, pair: int) -> list[dict[str, Any]]:
    """Sum up each tier of a pair: its fills, and the markouts of all its requests, in pips."""
    round_, per_bps = book.round, float(book.setup.pips_per_bps[pair])
    fills = [each for each in book.requests if each.dealt]
    channels = round_.channel[[each.request for each in fills]]
    streams = np.unravel_index(channels, book.setup.market.intensity.shape)[0]
    markups, rows = np.array([each.markup for each in fills]), []
    for tier, stream in round_.streams_of(pair).items():
        own, tally = markups[streams == stream], round_.tallies[stream].at(book.tick)
        rows.append(
            {
                "pair": pair,
                "tier": tier,
                "name": round_.tier_name(stream),
                "trades": len(own),
                "markup": per_bps * float(own.mean()) if len(own) else None,
                "markout": tally and per_bps * tally[0],
                "margin": tally and per_bps * tally[1] * _MARGIN,
                "extra": float(book.extra[stream]),
            }
        )
    return rows


def _event(book: SpotBook, pair: int) -> dict[str, Any] | None:
    """Return the countdown to the next event, or else what the last one did."""
    setup, leg = book.setup, book.setup.market.legs[pair]
    if not setup.jumps:
        return None
    jump = next((each for each in setup.jumps if each.tick > book.tick), setup.jumps[-1])
    if jump.tick > book.tick + 2 * _AFTERMATH:
        jump = next((each for each in setup.jumps if 0 <= book.tick - each.tick < _AFTERMATH), jump)
    event, per_bps = {"title": jump.title, "pair": pair}, float(setup.pips_per_bps[pair])
    if jump.tick <= book.tick:
        return event | {
            "moved": per_bps * float(leg @ book.round.moves[jump.tick - 1]),
            "made": MONEY_PER_BPS_M * float(book.history.price_pnl[jump.tick - 1]),
        }
    return event | {
        "left": (jump.tick - book.tick) / TICKS_PER_SECOND,
        "usual": per_bps * max(float(leg @ jump.covariance @ leg), 0) ** 0.5,
        "at_risk": jump_risk(jump, book.inventory),
    }


def _ticket(book: SpotBook) -> dict[str, Any] | None:
    """Return the open ticket, unless it would break the limit, so that no price could be sent."""
    if (request := book.ticket) is None:
        return None
    market, (stream, side, rung) = book.setup.market, book.round.channel_of(request)
    if (
        market.sizes[rung]
        > room(market, book.inventory)[market.stream_pair[stream], side] + AT_LIMIT
    ):
        return None
    ticket, left = _request(book, request), int(book.round.tick[request]) + COUNTDOWN - book.tick
    streamed = book.rounded(book.streamed(request) * book.setup.pips_per_bps)[ticket["pair"]]
    timing = {"left": left / TICKS_PER_SECOND, "share": left / COUNTDOWN}
    return ticket | timing | {"number": request, "markup": float(streamed)}


def _blotter(book: SpotBook) -> list[dict[str, Any]]:
    def row(answered: AnsweredRequest) -> dict[str, Any]:
        request = _request(book, answered.request)
        pips = float(answered.markup * book.setup.pips_per_bps[request["pair"]])
        return request | {
            "seconds": answered.tick / TICKS_PER_SECOND,
            "markup": None if math.isnan(pips) else pips,
            "earned": MONEY_PER_BPS_M * request["size"] * float(answered.markup)
            if answered.dealt
            else 0,
            "outcome": "dealt" if answered.dealt else "missed",
            "by_hand": answered.by_hand,
            "markout": markout(answered.request, request["pair"]),
        }

    def markout(request: int, pair: int) -> float | None:
        if not book.setup.informed.any() or book.round.moved_in[request] >= book.tick:
            return None
        pips = float(book.round.markouts[request] * book.setup.pips_per_bps[pair])
        return None if math.isnan(pips) else pips

    hedges = (
        {"seconds": tick / TICKS_PER_SECOND, "pair": hedge.pair, "who": "Hedge", "outcome": "hedge"}
        | {"buys": hedge.amount > 0, "size": abs(hedge.amount), "markup": -cost}
        for tick, hedge, cost in book.hedges[-_BLOTTER:]
    )
    rows = sorted([*hedges, *map(row, book.requests[-_BLOTTER:])], key=lambda each: each["seconds"])
    return rows[::-1][:_BLOTTER]


def _advice(book: SpotBook, pair: int) -> dict[str, Any]:
    advice = advise(book)
    by_pair = {name: getattr(advice, name).tolist() for name in ("spread", "skew", "hedge")}
    extra = [float(advice.extra[stream]) for stream in book.round.streams_of(pair).values()]
    return by_pair | {
        "ticket": advice.ticket,
        "extra": extra,
        "reasons": reasons(book, advice, pair),
    }
