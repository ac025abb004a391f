"""A dealer's book through a game: deals, cash, and each day's P&L explain."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.books.explain import PARTS, explain_moves
from fxmm_core.options.books.valuation import DAYS_IN_YEAR, values
from fxmm_core.training.derivatives.actions import Action, DerivativesHedge, DerivativesQuote
from fxmm_core.training.derivatives.clients import ClientRequest, QuoteOutcome, outcome_of
from fxmm_core.training.derivatives.deals import (
    HEDGE,
    Deal,
    client_deal,
    greeks_of,
    hedge_deals,
    holdings_and_marks,
    opening_deals,
)
from fxmm_core.training.derivatives.market import MarketDay
from fxmm_core.training.derivatives.tape import DerivativesTape

Hedger = Callable[["OptionBook"], DerivativesHedge | None]
_MOST_HEDGES = 10  # that a hedger makes at once


@dataclass
class BlotterEntry:
    """A line of the trades blotter."""

    deal: Deal
    day: int
    edge: float  # against mid, when it was dealt
    status: str = ""  # Settled, Exercised or Expired; empty while the deal is live
    end_day: int | None = None


class OptionBook:
    """A dealer's deals and cash. `rules` checks actions, and a `hedger` hedges automatically."""

    def __init__(self, tape: DerivativesTape, hedger: Hedger | None = None) -> None:
        self.tape, self.lesson, self._hedger = tape, tape.lesson, hedger
        self.step = 0
        self.entries: dict[int, BlotterEntry] = {}  # by number, from 1
        self.outcomes: dict[int, QuoteOutcome] = {}  # by step
        self.base_cash = self.quote_cash = 0.0
        self.explains = [dict.fromkeys(PARTS, 0.0)]  # by day
        self.closes: list[dict[str, float]] = []  # the Greeks carried into each night
        self._greeks: dict[str, Floats] | None = None
        self._book(opening_deals(tape), "new_trades")

    @property
    def day_number(self) -> int:
        return len(self.closes)

    @property
    def day(self) -> MarketDay:
        return self.tape.days[self.day_number]

    @property
    def is_closing(self) -> bool:
        """Whether this is the last step before a night."""
        return (self.step + 1) % self.lesson.steps_a_day == 0 and not self.is_last_day

    @property
    def is_last_day(self) -> bool:
        return self.day_number == self.lesson.days

    @property
    def request(self) -> ClientRequest | None:
        """The request that is waiting for a quote, if any."""
        return None if self.step in self.outcomes else self.tape.requests.get(self.step)

    @property
    def live(self) -> dict[int, Deal]:
        return {number: each.deal for number, each in self.entries.items() if not each.status}

    @property
    def groups(self) -> dict[int, list[int]]:
        """For each trade's number, the indices in `live` of the trade and its hedges."""
        live, groups = self.live, dict[int, list[int]]()
        for index, (number, deal) in enumerate(live.items()):
            head = deal.against if deal.against in groups else number
            groups.setdefault(head or number, []).append(index)
        return groups

    @property
    def greeks(self) -> dict[str, Floats]:
        """The value and each Greek, with an element for each live deal and a last one for cash."""
        if self._greeks is None:
            cash = {
                "value": self.base_cash * self.day.spot + self.quote_cash,
                "delta": self.base_cash,
                "theta": np.dot(self._interest(1), (self.day.spot, 1)),
            }
            by_deal = greeks_of(list(self.live.values()), self.day)
            self._greeks = {name: np.append(x, cash.get(name, 0)) for name, x in by_deal.items()}
        return self._greeks

    @property
    def totals(self) -> dict[str, float]:
        return {name: float(each.sum()) for name, each in self.greeks.items()}

    def deals_of(self, hedge: DerivativesHedge) -> list[Deal]:
        return hedge_deals(hedge, self.live.get(hedge.against or 0), self.day, self.tape)

    def act(self, action: Action | None, seconds: float = 0) -> None:
        """Book a hedge, or answer the client, who has waited `seconds`. None declines to quote."""
        if isinstance(action, DerivativesHedge):
            self._book(self.deals_of(action), "hedging_cost")
        elif request := self.request:
            quote = action if isinstance(action, DerivativesQuote) else None
            outcome = self.outcomes[self.step] = outcome_of(request, self.day, quote, seconds)
            if quote and outcome.dealt:
                self._book([client_deal(request, self.day, quote, outcome.side)], "new_trades")
                self._auto_hedge()

    def advance(self, step: int) -> None:
        """Move on to `step`, declining any request that is left unanswered on the way."""
        while self.step < min(step, self.lesson.steps - 1):
            self.act(None)
            if self.is_closing:
                self._auto_hedge()
                self._roll_to_next_day()
            self.step += 1
            if self.request:
                self._auto_hedge()

    def _auto_hedge(self) -> None:
        for _ in range(_MOST_HEDGES):
            if not (self._hedger and (hedge := self._hedger(self))):
                return
            self.act(hedge)

    def _book(self, deals: list[Deal], part: str) -> None:
        """Add deals to the blotter, and their edge against mid to `part` of today's explain."""
        for deal, value in zip(
            deals, values(*holdings_and_marks(deals, self.day)).tolist(), strict=True
        ):
            self.entries[len(self.entries) + 1] = BlotterEntry(
                deal, self.day_number, value - deal.paid
            )
            self.explains[-1][part] += value - deal.paid
            self.quote_cash -= deal.paid
        self._settle()

    def _roll_to_next_day(self) -> None:
        """Explain the overnight P&L, accrue interest on cash, and settle what falls due."""
        before, after = self.tape.days[self.day_number : self.day_number + 2]
        deals, move = list(self.live.values()), after.spot - before.spot
        moves = explain_moves(
            *holdings_and_marks(deals, before), holdings_and_marks(deals, after)[1]
        )
        parts = dict.fromkeys(PARTS, 0.0) | {name: float(x.sum()) for name, x in moves.items()}
        base_interest, quote_interest = self._interest(after.date - before.date)
        parts["delta"] += self.base_cash * move
        parts["theta"] += base_interest * before.spot + quote_interest
        parts["unexplained"] += base_interest * move
        self.closes.append(self.totals)
        self.explains.append(parts)
        self.base_cash += base_interest
        self.quote_cash += quote_interest
        self._settle()

    def _interest(self, days: int) -> tuple[float, float]:
        day, years = self.day, days / DAYS_IN_YEAR
        return (
            self.base_cash * math.expm1(day.foreign_rate * years),
            self.quote_cash * math.expm1(day.domestic_rate * years),
        )

    def _settle(self) -> None:
        """Deliver each deal that is due. An option out of the money expires instead."""
        self._greeks = None
        for entry in self.entries.values():
            if entry.status or (deal := entry.deal).expiry > self.day.date:
                continue
            entry.end_day = self.day_number
            if deal.sign and deal.sign * (self.day.spot - deal.strike) <= 0:
                entry.status = "Expired"
                continue
            entry.status = "Exercised" if deal.sign else "Settled"
            self.base_cash += (deal.sign or 1) * deal.notional
            self.quote_cash -= (deal.sign or 1) * deal.notional * deal.strike

    def is_hedge(self, number: int) -> bool:
        return self.entries[number].deal.counterparty == HEDGE
