"""A simulation in which each trading session has a policy of its own."""

import math
from collections.abc import Sequence

import numpy as np

from fxmm_core.conventions.units import TICK_SECONDS, TICKS_PER_DAY, Ints
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.run import Piece, Run


class SessionRun(Run):
    """Follows each policy in its own hours. The book and any open orders carry over to the next."""

    def __init__(
        self, sessions: Sequence[tuple[Ints, Policy]], seed: int, until: float, market: Market
    ) -> None:
        """`sessions` share out the day's ticks, which count from the market's open."""
        super().__init__(sessions[0][1], seed, until, market)
        self._dealers = [Dealer.following(policy, market) for _, policy in sessions]
        self._session_by_tick = np.zeros(TICKS_PER_DAY, int)
        for number, (ticks, _) in enumerate(sessions):
            self._session_by_tick[ticks] = number

    def step(self, until: float = math.inf) -> Piece:
        ahead = np.roll(self._session_by_tick, -round(self.now / TICK_SECONDS))
        self.dealer = self._dealers[ahead[0]]
        if ticks_to_next := int((ahead != ahead[0]).argmax()):
            until = min(until, self.now + ticks_to_next * TICK_SECONDS)
        return super().step(until)
