"""Runs a policy over a tape, in pieces or at once."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.schedule import IntradaySchedule
from fxmm_core.dealer.simulation.callbacks import Callbacks, paced_for_strategy
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.informed import InformedMoves
from fxmm_core.dealer.simulation.outcome import Outcome, totals
from fxmm_core.dealer.simulation.state import Journal, Ledger, Scratch
from fxmm_core.dealer.simulation.strategies import StrategyPolicy
from fxmm_core.dealer.simulation.tape import Chunk, Requests, Tape
from fxmm_core.dealer.simulation.work import seconds_within, work_per_second
from fxmm_core.support.errors import SolverError

_WORK_PER_PIECE = 3e7
_WORK_PER_LOGGED_PIECE = 1e6


@dataclass(frozen=True, eq=False)
class Piece:
    """A stretch of a run. Arrays by tick have one row for each, and money is in bps·M."""

    start: float
    requests: Requests
    journal: Journal
    moves: Floats  # (ticks, currencies): the price move that opens each tick, in bps
    expected: Floats  # by tick: the expected P&L
    price_pnl: Floats  # by tick: the P&L from price shocks


class Observer(Protocol):
    def observe(self, piece: Piece) -> None: ...


class Run:
    """A simulation in progress. Stopping it at any tick changes no trade that follows.

    It pickles small, so that any worker can take it on from where another left it.
    """

    def __init__(
        self,
        policy: Policy,
        seed: int,
        until: float,
        market: Market | None = None,
        observers: Sequence[Observer] = (),
    ) -> None:
        """Prepare to trade for `until` seconds in `market`, by default the policy's own."""
        self.policy, self.market = policy, market or policy.market
        self.now, self.until = 0.0, until
        self.tape = Tape(self.market, seed)
        self.ledger = Ledger.flat(self.market)
        self.observers = observers
        self.logs_hedges = False
        self.work_per_second = work_per_second(policy, self.market)
        self._price_pnl = self._markout = 0.0
        self._informed = InformedMoves(self.market) if self.market.markout.any() else None
        self._batch_ends: list[Floats] = []  # the totals after each whole stretch of the tape
        self._chunk: Chunk | None = None
        self._callbacks: Callbacks | None = None
        # A user's code may not pickle or be safe in threads, and Ctrl+C must be able to stop it.
        self.stays_in_thread = isinstance(policy, StrategyPolicy)

    @cached_property
    def dealer(self) -> Dealer:
        dealer = Dealer.following(self.policy, self.market)
        return paced_for_strategy(dealer) if isinstance(self.policy, StrategyPolicy) else dealer

    @property
    def finished(self) -> bool:
        return self.now >= self.until

    @property
    def work_done(self) -> float:
        return self.now * self.work_per_second

    def restart(self, inventory: Floats, day: IntradaySchedule | None) -> None:
        """Carry on along the tape from another book and time of day, with no hedge order open.

        A tape that varies with the clock is wound on to when it next shows that time.
        """
        self.ledger.clock[0] = tick = TICKS_PER_DAY - max(day.ticks_left, 1) if day else 0
        skipped = (tick * TICK_SECONDS - self.now) % SECONDS_PER_DAY
        if skipped and self.market.hours_differ:
            self.now, self.until, self._chunk = self.now + skipped, self.until + skipped, None
        self.ledger.inventory[:-1] = inventory
        if self.policy.desk:
            self.ledger.books[:] = self.dealer.desk.shares @ inventory
        self.ledger.order_left[:] = self.ledger.order_rate[:] = 0

    def step(self, until: float = math.inf) -> Piece:
        """Simulate the next piece, which takes a few hundredths of a second."""
        # Imported here to keep numba out of the commands that do not simulate.
        from fxmm_core.dealer.simulation.engine.loop import advance

        chunk = self._chunk = self._chunk or self.tape.chunk(
            int(self.now // self.tape.chunk_seconds)
        )
        work = _WORK_PER_LOGGED_PIECE if self.logs_hedges else _WORK_PER_PIECE
        reach = self.now + seconds_within(work, self.work_per_second)
        stretch_end = (self.now // self.tape.stretch_seconds + 1) * self.tape.stretch_seconds
        end = float(min(until, self.until, chunk.end, stretch_end, reach))
        requests = chunk.requests.between(self.now, end)
        journal = self._blank_journal(end, len(requests.time))
        scratch = Scratch.of(self.dealer)
        with self._deciding(requests, scratch) as dealer:
            logged = advance(dealer, self.ledger, requests, self.now, end, journal, scratch)
        if not np.isfinite(self.ledger.second_moment).all():
            raise SolverError("The simulated inventory grew without bound. Raise γ or eta.")
        piece = self._priced(chunk, end, requests, journal._replace(hedges=journal.hedges[:logged]))
        self.now = end
        if end == stretch_end:
            self._batch_ends.append(totals(self.market, self.ledger, self._markout))
        if end == chunk.end or self.finished:
            self._chunk = None
        if self.finished:
            del self.dealer  # a sweep holds hundreds of finished runs
            self._callbacks = None
        for observer in self.observers:
            observer.observe(piece)
        return piece

    def outcome(self) -> Outcome:
        return Outcome(
            self.market,
            self.now,
            Ledger(*(part.copy() for part in self.ledger)),
            self._price_pnl,
            self._markout,
            np.array(self._batch_ends),
            self.tape.stretch_seconds,
        )

    def _deciding(self, requests: Requests, scratch: Scratch) -> AbstractContextManager[Dealer]:
        """Return the dealer for the next piece, which asks the strategy if there is one."""
        if not isinstance(self.policy, StrategyPolicy):
            return nullcontext(self.dealer)
        self._callbacks = self._callbacks or Callbacks(self.policy, self.market)
        book, channels = self.ledger.inventory, requests.channel.tolist()
        return self._callbacks.attached(self.dealer, book, channels, scratch.rates, self._clock())

    def _clock(self) -> float:
        """Return the seconds by which the market's clock is now ahead of the run's."""
        return self.market.opens

    def _blank_journal(self, end: float, requests: int) -> Journal:
        seconds = end - self.now
        ticks = math.ceil(seconds / TICK_SECONDS)
        steps = requests + ticks + math.ceil(seconds / self.dealer.step_seconds)
        if self.dealer.adaptive_steps:
            steps += 100 * (requests + ticks)
        if self.dealer.answer_seconds:  # a step is also cut short where an answer ends
            steps *= 2
        hedges = steps * self.ledger.order_left.size if self.logs_hedges else 0
        return Journal.blank(ticks, len(self.dealer.B), requests, hedges)

    def _priced(self, chunk: Chunk, end: float, requests: Requests, journal: Journal) -> Piece:
        """Mark the inventory to the tape's prices, which no decision depends on."""
        first, count = round((self.now - chunk.start) / TICK_SECONDS), len(journal.earned)
        shocks = chunk.shocks[first : first + count].copy()
        shocks[-1] *= math.sqrt((end - self.now) / TICK_SECONDS - count + 1)  # a part of a tick
        price_pnl, expected = np.einsum("ti,ti->t", journal.inventory, shocks), journal.earned
        if self._informed:
            news = chunk.news[first : first + count]
            followed = self._informed.follow(news, self.now, requests, journal)
            self._markout += float(followed.markout.sum())
            shocks, expected = shocks + followed.moves, expected - followed.markout
            price_pnl += followed.price_pnl
        self._price_pnl += float(price_pnl.sum())
        return Piece(self.now, requests, journal, shocks, expected, price_pnl)

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: part for name, part in vars(self).items() if name != "dealer"}
        return kept | {"_chunk": None}
