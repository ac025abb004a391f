"""Runs a policy over a tape, in pieces or at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import IntradaySchedule, Policy
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.outcome import Outcome, totals
from fxmm_core.dealer.simulation.state import Journal, Ledger, Scratch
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
        self._price_pnl = self._informed = 0.0
        self._news = np.zeros((2, len(self.market.currencies)))  # of the last two ticks
        self._batch_ends: list[Floats] = []  # the totals after each whole chunk
        self._chunk: Chunk | None = None

    @cached_property
    def dealer(self) -> Dealer:
        return Dealer.following(self.policy, self.market)

    @property
    def finished(self) -> bool:
        return self.now >= self.until

    @property
    def work_done(self) -> float:
        return self.now * self.work_per_second

    def restart(self, inventory: Floats, day: IntradaySchedule | None) -> None:
        """Carry on along the tape from another book and time of day, with no hedge order open."""
        self.ledger.clock[0] = TICKS_PER_DAY - max(day.ticks_left, 1) if day else 0
        self.ledger.inventory[:-1] = inventory
        self.ledger.order_left[:] = self.ledger.order_rate[:] = 0

    def step(self, until: float = math.inf) -> Piece:
        """Simulate the next piece, which takes a few hundredths of a second."""
        # Imported here to keep numba out of the commands that do not simulate.
        from fxmm_core.dealer.simulation.engine.loop import advance

        chunk = self._chunk = self._chunk or self.tape.chunk(len(self._batch_ends))
        work = _WORK_PER_LOGGED_PIECE if self.logs_hedges else _WORK_PER_PIECE
        reach = self.now + seconds_within(work, self.work_per_second)
        end = float(min(until, self.until, chunk.end, reach))
        requests = chunk.requests.between(self.now, end)
        journal = self._blank_journal(end, len(requests.time))
        scratch = Scratch.of(self.dealer)
        logged = advance(self.dealer, self.ledger, requests, self.now, end, journal, scratch)
        if not np.isfinite(self.ledger.second_moment).all():
            raise SolverError("The simulated inventory grew without bound. Raise γ or eta.")
        piece = self._priced(chunk, end, requests, journal._replace(hedges=journal.hedges[:logged]))
        self.now = end
        if end == chunk.end:
            self._batch_ends.append(totals(self.market, self.ledger, self._informed))
        if end == chunk.end or self.finished:
            self._chunk = None
        if self.finished:
            del self.dealer  # a sweep holds hundreds of finished runs
        for observer in self.observers:
            observer.observe(piece)
        return piece

    def outcome(self) -> Outcome:
        return Outcome(
            self.market,
            self.now,
            Ledger(*(part.copy() for part in self.ledger)),
            self._price_pnl,
            self._informed,
            np.array(self._batch_ends),
            self.tape.chunk_seconds,
        )

    def _blank_journal(self, end: float, requests: int) -> Journal:
        seconds = end - self.now
        ticks = math.ceil(seconds / TICK_SECONDS)
        steps = requests + ticks + math.ceil(seconds / self.dealer.step_seconds)
        if self.dealer.adaptive_steps:
            steps += 100 * (requests + ticks)
        hedges = steps * self.ledger.order_left.size if self.logs_hedges else 0
        return Journal.blank(ticks, len(self.dealer.B), requests, hedges)

    def _priced(self, chunk: Chunk, end: float, requests: Requests, journal: Journal) -> Piece:
        """Mark the inventory to the tape's prices, which no decision depends on."""
        first, count = round((self.now - chunk.start) / TICK_SECONDS), len(journal.earned)
        shocks = chunk.shocks[first : first + count].copy()
        shocks[-1] *= math.sqrt((end - self.now) / TICK_SECONDS - count + 1)  # a part of a tick
        price_pnl, expected = np.einsum("ti,ti->t", journal.inventory, shocks), journal.earned
        self._price_pnl += float(price_pnl.sum())
        if self.market.informed:
            # The price follows an informed request over the next two ticks.
            news = np.vstack([self._news, chunk.news[first : first + count]])
            self._news, followed = news[-2:], (news[:-2] + news[1:-1]) / 2
            adverse = np.einsum("ti,ti->t", journal.inventory, followed)
            self._informed += float(adverse.sum())
            shocks, expected = shocks + followed, expected + adverse
        return Piece(self.now, requests, journal, shocks, expected, price_pnl)

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: part for name, part in vars(self).items() if name != "dealer"}
        return kept | {"_chunk": None}
