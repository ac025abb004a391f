"""One player's book during a round, traded by the simulator's engine."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, Floats, Ints
from fxmm_core.dealer.market.market import SIDE_SIGN
from fxmm_core.dealer.policy.hedging import cost_per_m
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.state import Journal, Ledger, Scratch
from fxmm_core.dealer.simulation.tape import Requests
from fxmm_core.training.spot.actions import (
    Action,
    Answer,
    SpotHedge,
    SpotQuote,
    Widen,
    require_venue,
)
from fxmm_core.training.spot.informed import extra_markups
from fxmm_core.training.spot.round import COUNTDOWN, Round

_INSTANT = 1e-9  # seconds in which a ticket deals: the engine needs some time to pass


class AnsweredRequest(NamedTuple):
    """A client's request, the price shown for it, and whether it dealt."""

    request: int
    tick: int
    by_hand: bool
    markup: float  # bps; NaN if no price was shown
    dealt: bool
    inventory: Floats  # just before the request
    spread: float  # the pair's, in pips
    skew: float
    extra: float  # the stream's


@dataclass(frozen=True)
class TickHistory:
    """What happened to a book in each tick. Money is in bps·M."""

    before_hedging: Floats  # the inventory once the tick's clients have dealt
    after_hedging: Floats
    hedged: Floats  # (ticks, pairs): the volume
    spread: Floats  # (ticks, pairs): as streamed, in pips
    skew: Floats
    extra: Floats  # (ticks, streams)
    fees: Floats
    hedge_cost: Floats  # less the gain from impact
    drift: Floats
    variance: Floats  # ∫ y′Σy dt, and y′Σₑy at an event
    price_pnl: Floats
    levels: Floats  # (ticks + 1, currencies): prices as each tick opens, in bps from the open

    @classmethod
    def blank(cls, ticks: int, currencies: int, pairs: int, streams: int) -> "TickHistory":
        before, after = np.zeros((2, ticks, currencies))
        fees, cost, drift, variance, price_pnl = np.zeros((5, ticks))
        hedged, spread, skew = np.zeros((3, ticks, pairs))
        extra, levels = np.zeros((ticks, streams)), np.zeros((ticks + 1, currencies))
        quotes = spread, skew, extra
        return cls(before, after, hedged, *quotes, fees, cost, drift, variance, price_pnl, levels)


class SpotBook:
    """A player's positions, quotes and orders. The model's book needs no actions to trade."""

    def __init__(self, round_: Round, *, is_model: bool = False) -> None:
        self.round, self.setup, self._is_model = round_, (setup := round_.setup), is_model
        market, ticks = setup.market, setup.ticks
        self.tick, self._closed_fees, self._other_pnl = 0, 0.0, 0.0
        self.requests: list[AnsweredRequest] = []
        self.hedges: list[tuple[int, SpotHedge, float]] = []  # with the tick, and the cost in pips
        self.spread = self.rounded(setup.opening_spread * setup.model_spreads)
        self.skew = np.zeros(len(market.pairs))
        self.extra = np.zeros(len(market.stream_pair))  # the pips added to each stream's markups
        self._ledger = Ledger.flat(market)
        self._ledger.inventory[:-1] = setup.positions
        self._last_ticket: int | None = None  # the last one answered
        self._venue = market.has_venue.cumsum() - 1
        self.history = TickHistory.blank(
            ticks, len(market.currencies), len(market.pairs), len(self.extra)
        )
        self._open_phase()

    @property
    def policy(self) -> Policy:
        return self._phase.policy

    @property
    def inventory(self) -> Floats:
        return self._ledger.inventory[:-1]

    @property
    def fees(self) -> float:
        return self._closed_fees + float(self._ledger.fees.sum())

    @property
    def pnl(self) -> float:
        return self.fees + self._other_pnl

    @property
    def orders(self) -> Floats:
        """The M that open orders have still to buy, by pair."""
        orders = np.zeros(len(self.skew))
        orders[self.setup.market.has_venue] = self._ledger.order_left @ SIDE_SIGN
        return orders

    @property
    def ticket(self) -> int | None:
        """The request that waits for a price."""
        request = self.round.ticket_at(self.tick)
        return None if request == self._last_ticket else request

    @property
    def hedge_days(self) -> Floats:
        return self.setup.hedge_days_at(self.tick)

    def rounded(self, pips: Floats, pairs: Ints | slice = slice(None)) -> Floats:
        steps = self.setup.steps[pairs]
        return (np.round(pips / steps) * steps).round(9) + 0.0

    def streamed(self, request: int) -> float:
        """Return the markup, in bps, that the present quotes give a request."""
        return float(self._ladder()[self.round.channel[request]])

    def hedge_cost(self, pair: int, order: Floats) -> Floats:
        """Return the cost in pips of each M of an open order of that size."""
        market, speed = self.policy.market, np.abs(order) / self.hedge_days[pair]
        per_m = cost_per_m(speed, market.psi[pair], market.eta[pair], market.phi[pair])
        return per_m * self.setup.pips_per_bps[pair]

    def act(self, action: Action) -> None:
        """Apply an action. An answer to a ticket that is not open does nothing."""
        match action:
            case SpotQuote(pair=pair):
                self.spread[pair], self.skew[pair] = action.spread, action.skew
            case Widen(pair=pair):
                self.extra[self.round.streams_of(pair)[action.tier]] = action.extra
            case SpotHedge(pair=pair):
                require_venue(self.setup.market, pair)
                # It nets with what is open, and the whole is worked in a set time.
                order = self.orders[pair] + action.amount
                left = np.maximum(order * SIDE_SIGN, 0)
                self._ledger.order_left[self._venue[pair]] = left
                self._ledger.order_rate[self._venue[pair]] = left / self.hedge_days[pair]
                self.hedges.append((self.tick, action, float(self.hedge_cost(pair, order))))
            case Answer(ticket=request) if request == self.ticket:
                self._answer(request, action.markup)

    def advance(self, until: int) -> None:
        while self.tick < min(until, self.setup.ticks):
            self._play_tick()
            self.tick += 1
            if self.setup.phase_at(self.tick) is not self._phase:
                self._open_phase()

    def _open_phase(self) -> None:
        self._phase = self.setup.phase_at(self.tick)
        self._dealer = dealer = Dealer.following(self.policy, self.policy.market)
        self._scratch = Scratch.of(dealer)
        if not self._is_model:
            # The engine shows the player's quotes as they are, and works only the player's orders.
            self._dealer = dealer._replace(
                curved=False,
                linear_quotes=True,
                skew_share=0.0,
                hedges_by_order=True,
                threshold=np.full_like(dealer.threshold, np.inf),
                adaptive_steps=False,
                step_seconds=self.setup.tick_seconds / 4,
            )

    def _ladder(self) -> Floats:
        """Return markups by channel, at the model's distances from the player's tightest quote.

        What the model adds for a tier's markout is left for the player to add.
        """
        setup, policy, pair = self.setup, self.policy, self.setup.market.stream_pair
        tightest = policy.uninformed().unskewed_markups[setup.top_streams[pair], setup.rung]
        lacking = extra_markups(policy, setup.rung) - self.extra / setup.pips_per_bps[pair]
        beyond = policy.unskewed_markups - (tightest + lacking)[:, None]
        pips = self.spread[:, None] / 2 - self.skew[:, None] * SIDE_SIGN
        return (beyond[:, None] + (pips / setup.pips_per_bps[:, None])[pair, :, None]).ravel()

    def _answer(self, request: int, pips: float | None) -> None:
        channel, self._last_ticket = self.round.channel[request], request
        per_bps = self.setup.pips_per_bps[self._dealer.pair[channel]]
        self._dealer.unskewed[channel] = math.nan if pips is None else pips / per_bps
        self._trade([request], _INSTANT, by_hand=True)

    def _play_tick(self) -> None:
        tick, history, ledger, market = self.tick, self.history, self._ledger, self.policy.market
        ticket = None if self._is_model else self.round.ticket_at(tick)
        if self.ticket is not None and ticket and tick + 1 == self.round.tick[ticket] + COUNTDOWN:
            self._answer(ticket, None)
        streamed = [request for request in self.round.requests_in(tick) if request != ticket]
        if streamed and not self._is_model:
            self._dealer.unskewed[:] = self._ladder()
        history.before_hedging[tick] = self._trade(streamed, self.setup.tick_seconds, by_hand=False)
        history.after_hedging[tick] = self.inventory
        history.hedged[tick, market.has_venue] = ledger.hedge_volume
        history.spread[tick], history.skew[tick] = self.spread, self.skew
        history.extra[tick] = self.extra
        history.fees[tick] = ledger.fees.sum()
        history.hedge_cost[tick] = ledger.hedge_cost.sum() - ledger.impact.sum()
        history.drift[tick] = ledger.drift[0]
        history.variance[tick] = (market.covariance * ledger.second_moment).sum()
        if jump := self.setup.jump_ending(tick):
            history.variance[tick] += self.inventory @ jump.covariance @ self.inventory
        history.price_pnl[tick] = self.inventory @ self.round.moves[tick]
        impact = market.impact * (history.after_hedging[tick] - history.before_hedging[tick])
        moved = self.round.moves[tick] + market.drift * self.setup.tick_days + impact
        history.levels[tick + 1] = history.levels[tick] + moved
        self._closed_fees += history.fees[tick]
        self._other_pnl += history.drift[tick] + history.price_pnl[tick] - history.hedge_cost[tick]
        for total in ledger[Ledger._fields.index("requests") :]:
            total[:] = 0

    def _trade(self, requests: list[int], seconds: float, *, by_hand: bool) -> Floats:
        """Quote the requests, then hedge for a time. Return the inventory between the two."""
        # Imported here to keep numba out of the app's start.
        from fxmm_core.dealer.simulation.engine.loop import advance

        dealer, y = self._dealer, self._ledger.inventory.copy()
        channels = self.round.channel[requests]
        tape = Requests(np.zeros(len(requests)), channels, self.round.threshold[requests])
        journal = Journal.blank(math.ceil(seconds / TICK_SECONDS), len(y) - 1, len(requests), 0)
        advance(dealer, self._ledger, tape, 0.0, float(seconds), journal, self._scratch)
        for request, channel, markup, dealt in zip(
            requests, channels, journal.quoted, np.isfinite(journal.dealt).tolist(), strict=True
        ):
            pair, stream = dealer.pair[channel], channel // (2 * len(self.setup.market.sizes))
            quotes = self.spread[pair], self.skew[pair], self.extra[stream]
            self.requests.append(
                AnsweredRequest(request, self.tick, by_hand, markup, dealt, y[:-1].copy(), *quotes)
            )
            y[dealer.bought[channel]] += dealt * dealer.size[channel]
            y[dealer.sold[channel]] -= dealt * dealer.size[channel]
        return y[:-1]
