"""A policy's answers to the two questions that a strategy is asked, one inventory at a time.

A strategy may ask a million times. So a quadratic θ is worked in plain floats, which is several
times quicker than arrays this small, and a test holds the two together.
"""

import math
from collections.abc import Mapping
from functools import cached_property
from operator import mul
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS, TICKS_PER_DAY
from fxmm_core.dealer.market.market import BID, Market
from fxmm_core.dealer.policy import rules
from fxmm_core.dealer.policy.clients import best_markup
from fxmm_core.dealer.policy.hedging import best_speed
from fxmm_core.dealer.policy.strategy import HEDGE_SECONDS, Request, requests_by_channel
from fxmm_core.dealer.policy.value import QuadraticValue
from fxmm_core.support.errors import InputError

if TYPE_CHECKING:
    from fxmm_core.dealer.policy.policy import Policy

_MOST_CHANNELS_KEPT = 500  # for a larger market, a policy for each tick takes too much memory
_SLOWING_PER_STEP, _MOST_STEPS = 0.5, 40
_LEAST_HEDGE = 1e-4  # M; hedging nears the region's edge without ever arriving

Book = list[float]  # the positions in the market's order, and then 0 for the reference currency


class _Channel(NamedTuple):
    stream: int
    side: int
    rung: int
    bought: int
    sold: int
    size: float
    alpha: Any  # these two are floats, which `best_markup` takes as well as arrays
    beta: Any


class _HedgeVenue(NamedTuple):
    pair: str
    base: int
    quote: int
    threshold: float
    psi: float
    eta: Any  # likewise, these two for `best_speed`
    phi: Any
    stiffness: float  # how far the signal falls for each M hedged


class Answers:
    """Reads a strategy's question, and puts it to the policy of that time of day."""

    def __init__(self, policy: "Policy") -> None:
        self._policy, self._market = policy, policy.market
        self._codes = dict.fromkeys([*policy.market.currencies, policy.market.reference], 0.0)
        self._moments: dict[int, _Moment] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(Answers(self._policy))

    def markup(self, time: float, positions: Mapping[str, float], request: Request) -> float | None:
        try:
            channel = self._channels[request]
        except (KeyError, TypeError):
            raise InputError(
                f"This policy has no price for {request!r}. Give a pair, a tier, a side and a size "
                f"of its market, such as {next(iter(self._channels))}."
            ) from None
        book, limit = self._book(positions), self._limits
        bought, sold = channel.bought, channel.sold
        room = min(limit[bought] - book[bought], limit[sold] + book[sold])
        if channel.size > room + rules.AT_LIMIT:
            return None
        return self._at(time).markup(book, channel)

    def hedges(self, time: float, positions: Mapping[str, float]) -> dict[str, float]:
        return self._at(time).hedges(self._book(positions))

    def _at(self, time: float) -> "_Moment":
        policy, left = self._policy, 0
        if policy.schedule:  # as in the engine, a tick follows the policy of its own end
            left = (-1 - int((time - self._market.opens) // TICK_SECONDS)) % TICKS_PER_DAY
        if (moment := self._moments.get(left)) is None:
            if self._market.intensity.size > _MOST_CHANNELS_KEPT:
                self._moments.clear()
            moment = _Moment(policy.before_close(left) if policy.schedule else policy)
            self._moments[left] = moment
        return moment

    def _book(self, positions: Mapping[str, float]) -> Book:
        if type(positions) is dict:
            book = list((self._codes | positions).values())
            are_known = len(book) == len(self._codes) and set(map(type, book)) == {float}
            if are_known and math.isfinite(sum(book)):
                book[-1] = 0.0
                return book
        return [*self._market.inventory_vector(positions).tolist(), 0.0]  # slower; names any fault

    @cached_property
    def _limits(self) -> list[float]:
        return list(self._market.position_limits.tolist())

    @cached_property
    def _channels(self) -> dict[Request, _Channel]:
        market = self._market
        places = zip(requests_by_channel(market), np.ndindex(market.intensity.shape), strict=True)
        return {request: _channel(market, *place) for request, place in places}


def _channel(market: Market, stream: int, side: int, rung: int) -> _Channel:
    pair = market.stream_pair[stream]
    base, quote = market.base.item(pair), market.quote.item(pair)
    bought, sold = (base, quote) if side == BID else (quote, base)
    alpha, beta = market.alpha.item(stream, rung), market.beta.item(stream, rung)
    return _Channel(stream, side, rung, bought, sold, market.sizes.item(rung), alpha, beta)


class _Moment:
    """The policy of one time of day."""

    def __init__(self, policy: "Policy") -> None:
        self._policy = policy
        self._is_plain = isinstance(policy.value, QuadraticValue) and not policy.linear
        self._last: tuple[Book, dict[str, float]] = [], {}  # a quiet book is asked about again

    def markup(self, book: Book, channel: _Channel) -> float:
        stream, side, rung, bought, sold, _, alpha, beta = channel
        policy, streams = self._policy, slice(stream, stream + 1)
        if not self._is_plain:
            free = policy.free_markups_at(np.array(book[:-1]), streams)[..., rung, None]
        else:
            slopes, offsets = self._marginal_costs
            cost = sum(map(mul, slopes[bought], book)) - sum(map(mul, slopes[sold], book))
            cost, flat = cost + offsets[bought] - offsets[sold], policy.flat_cost.item(stream, rung)
            if not self._has_rules:
                return float(best_markup(alpha, beta, flat + cost))
            on_bid = cost if side == BID else -cost
            free = best_markup(alpha, beta, np.array([[[flat + on_bid], [flat - on_bid]]]))
        unskewed = policy.unskewed_markups[stream, rung]
        return float(rules.constrained(free, unskewed, policy.market, streams)[0, side, 0])

    def hedges(self, book: Book) -> dict[str, float]:
        if (last := self._last)[0] != book:
            last = self._last = book, self._hedged(book)
        return last[1].copy()

    def _hedged(self, book: Book) -> dict[str, float]:
        """Follow the hedge rates for `HEDGE_SECONDS`, and return the M bought in each pair.

        A rate ξ falls as its hedge is dealt, at the relative rate stiffness·|ξ| / (φ·(|q| − ψ)).
        Allowing for that keeps a policy that hedges within a second from overshooting its region.
        """
        book, left = book.copy(), HEDGE_SECONDS / SECONDS_PER_DAY
        amounts: dict[str, float] = {}
        for _ in range(_MOST_STEPS):
            trades, total = [], 1e-300
            for signal, venue in zip(self._signals(book), self._venues, strict=True):
                if abs(signal) > venue.threshold:
                    excess: Any = abs(signal) - venue.psi
                    eta, phi = venue.eta, venue.phi
                    speed = excess / (2 * eta) if phi == 1 else float(best_speed(excess, eta, phi))
                    slowing = max(venue.stiffness * speed / (phi * excess), 1e-30)
                    trades.append((math.copysign(speed, signal), slowing, venue))
                    total += slowing
            days = min(left, _SLOWING_PER_STEP / total)
            for rate, slowing, venue in trades:
                amount = -rate * math.expm1(-slowing * days) / slowing
                amounts[venue.pair] = amounts.get(venue.pair, 0.0) + amount
                book[venue.base] += amount
                book[venue.quote] -= amount
            if (left := left - days) <= 0:
                break
        return {pair: amount for pair, amount in amounts.items() if abs(amount) > _LEAST_HEDGE}

    def _signals(self, book: Book) -> list[float]:
        policy, y = self._policy, book[:-1]
        if self._is_plain:
            return list((policy.polytope.slope.dot(y) + policy.polytope.offset).tolist())
        return list(policy.hedge_signals(np.array(y))[policy.market.has_venue].tolist())

    @cached_property
    def _has_rules(self) -> bool:
        return bool(self._policy.market.rules.in_force())

    @cached_property
    def _marginal_costs(self) -> tuple[list[list[float]], list[float]]:
        """The rows of 2A and B, each with a last one of zeros for the reference currency."""
        value = self._policy.value
        return [*(2 * value.A).tolist(), []], [*value.B.tolist(), 0.0]

    @cached_property
    def _venues(self) -> list[_HedgeVenue]:
        market, region = self._policy.market_now, self._policy.polytope
        venue = market.has_venue
        stiffness = -(region.slope * market.legs[venue]).sum(axis=1)
        ends = market.base[venue], market.quote[venue]
        costs = market.psi[venue], market.eta[venue], market.phi[venue]
        columns = (each.tolist() for each in (*ends, region.thresholds, *costs, stiffness))
        return list(map(_HedgeVenue, region.pairs, *columns))
