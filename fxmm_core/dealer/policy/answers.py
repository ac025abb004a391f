"""A policy's answers to the two questions that a strategy is asked, one inventory at a time."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.policy.strategy import HEDGE_SECONDS, Request, requests_by_channel
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.support.errors import InputError

if TYPE_CHECKING:
    from fxmm_core.dealer.policy.policy import Policy

_STREAMS_AT_ONCE = 20  # NumPy prices this many about as fast as one
_MOST_CHANNELS_KEPT = 500  # for a larger market, a policy for each tick takes too much memory
_SLOWING_PER_STEP, _MOST_STEPS = 0.5, 40
_LEAST_HEDGE = 1e-6  # M; hedging nears the region's edge without ever arriving


class Answers:
    """Keeps what one answer shares with the next: the policy of each tick, and the last ladder."""

    def __init__(self, policy: "Policy") -> None:
        self._policy = policy
        self._by_tick: dict[int, Answers] = {}
        self._last: tuple[object, list[float]] = None, []

    def __getstate__(self) -> dict[str, Any]:
        return vars(Answers(self._policy))

    def markup(self, time: float, positions: Mapping[str, float], request: Request) -> float | None:
        try:
            first, place = self._places[request]
        except (KeyError, TypeError):
            raise InputError(
                f"This policy has no price for {request!r}. Give a pair, a tier, a side and a size "
                f"of its market, such as {next(iter(self._places))}."
            ) from None
        policy, book = self._at(time)._policy, self._book(positions)
        asked, markups = self._last
        if asked != (policy, first, book):
            streams = slice(first, first + _STREAMS_AT_ONCE)
            markups = policy.markups_at(np.array(book), streams).ravel().tolist()
            self._last = (policy, first, book), markups
        return None if math.isnan(markups[place]) else markups[place]

    def hedges(self, time: float, positions: Mapping[str, float]) -> dict[str, float]:
        amounts = self._at(time)._hedged(np.array(self._book(positions)))
        by_pair = zip(self._policy.market.pairs, amounts.tolist(), strict=True)
        return {pair: amount for pair, amount in by_pair if abs(amount) > _LEAST_HEDGE}

    def _hedged(self, y: Floats) -> Floats:
        """Follow the hedge rates for `HEDGE_SECONDS`, and return the M bought in each pair.

        A rate ξ falls as its hedge is dealt, at the relative rate stiffness·|ξ| / (φ·(|q| − ψ)).
        Allowing for that keeps a policy that hedges within a second from overshooting its region.
        """
        policy, left = self._policy, HEDGE_SECONDS / SECONDS_PER_DAY
        market, rates = policy.market_now, policy.hedge_rates_at(y)
        amounts = np.zeros(len(rates))
        for _ in range(_MOST_STEPS):
            if not len(active := rates.nonzero()[0]):
                break
            slowing = self._slowing[active]
            if not market.has_quadratic_costs:
                slowing *= np.abs(rates[active]) ** (1 - market.phi[active])
            days = min(left, _SLOWING_PER_STEP / slowing.sum())
            amounts[active] -= rates[active] * np.expm1(-slowing * days) / slowing
            if (left := left - days) <= 0:
                break
            rates = policy.hedge_rates_at(y + amounts @ market.legs)
        return amounts

    @cached_property
    def _slowing(self) -> Floats:
        """By pair, that relative rate at a speed of 1 M a day. It is never zero, as it divides."""
        policy, market = self._policy, self._policy.market_now
        slope = 2 * policy.value.A - np.diag(policy.hedging_impact)
        resistance = market.phi * (1 + market.phi) * market.eta
        return np.maximum(curvature_along(market.legs, slope) / resistance, 1e-30)

    def _at(self, time: float) -> "Answers":
        policy = self._policy
        if not policy.schedule:
            return self
        # As in the engine, a tick follows the policy of its own end.
        left = TICKS_PER_DAY - 1 - int((time - policy.market.opens) // TICK_SECONDS) % TICKS_PER_DAY
        if (answers := self._by_tick.get(left)) is None:
            if policy.market.intensity.size > _MOST_CHANNELS_KEPT:
                self._by_tick.clear()
            answers = self._by_tick[left] = Answers(policy.before_close(left))
        return answers

    def _book(self, positions: Mapping[str, float]) -> list[float]:
        market = self._policy.market
        if type(positions) is dict and positions.keys() <= self._codes:
            book = [positions.get(code, 0.0) for code in market.currencies]
            if all(type(held) is float for held in book) and math.isfinite(sum(book)):
                return book
        return list(market.inventory_vector(positions).tolist())  # slower, and says what is wrong

    @cached_property
    def _codes(self) -> set[str]:
        return {*self._policy.market.currencies, self._policy.market.reference}

    @cached_property
    def _places(self) -> dict[Request, tuple[int, int]]:
        """For each request, the first of the streams that are priced with it, and its place."""
        market = self._policy.market
        channels = _STREAMS_AT_ONCE * 2 * len(market.sizes)
        return {
            request: (channel // channels * _STREAMS_AT_ONCE, channel % channels)
            for channel, request in enumerate(requests_by_channel(market))
        }
