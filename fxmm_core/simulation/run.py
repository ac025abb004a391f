"""Runs a policy over a tape, in pieces or at once, in constant memory."""

import math
from collections.abc import Callable
from numbers import Integral

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from fxmm_core.conventions.units import BPS, MONEY_PER_BPS_M, SECONDS_PER_DAY, Floats
from fxmm_core.errors import InputError, SolverError, shown
from fxmm_core.market import limits
from fxmm_core.policy.policy import Policy
from fxmm_core.simulation.result import SimulationResult
from fxmm_core.simulation.state import Dealer, Ledger
from fxmm_core.simulation.tape import TICK_SECONDS, Tape

# Work is counted in operations of very roughly a nanosecond.
_MAX_WORK = 4e12
_WORK_PER_PIECE = 3e7
_MAX_WORK_PER_TICK = 1e9
_FEWEST_BATCHES = 8


def simulate(
    policy: Policy,
    *,
    seconds: float = 5e6,
    seed: int = 1,
    progress: Callable[[float], None] | None = None,
) -> SimulationResult:
    """Trade a policy in its market from a flat book. `progress` is called with the share done."""
    if not isinstance(policy, Policy):
        raise InputError(f"simulate needs a Policy, not {shown(policy)}. Call solve first.")
    if isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed: {shown(seed)} cannot be used. Give a whole number, 0 or more.")
    seconds = limits.SECONDS.check(seconds, "seconds")
    run = Run(policy, int(seed))
    if seconds > (most := run.seconds_within(_MAX_WORK)):
        raise InputError(
            f"seconds: {seconds:g} seconds of this market is past the limit of work, about an "
            f"hour of computing. Ask for {most:.0f} or fewer."
        )
    while run.now < seconds:
        run.step(seconds)
        if progress:
            progress(run.now / seconds)
    return run.result()


class Run:
    """A simulation in progress. Stopping it at any tick changes no trade that follows."""

    def __init__(self, policy: Policy, seed: int) -> None:
        self.policy = policy
        self.now = 0.0
        self._tape = Tape(policy.market, seed)
        self._dealer = Dealer.following(policy)
        self._ledger = Ledger.flat(self._dealer)
        self._price_moves = 0.0
        # The expected P&L of each whole chunk is one batch: their count, sum and sum of squares.
        self._batches = np.zeros(3)
        self._work_per_second = self._estimate_work()
        self._chunk = self._tape.chunk(0)

    def seconds_within(self, work: float) -> float:
        """How much market time, in whole ticks, an amount of work buys."""
        return max(1, math.floor(work / self._work_per_second / TICK_SECONDS)) * TICK_SECONDS

    def step(self, until: float) -> Floats:
        """Do a few hundredths of a second's work. Returns the inventory at each tick passed."""
        from fxmm_core.simulation.engine import advance  # keeps numba out of other commands

        if self.now == self._chunk.end:
            self._chunk = self._tape.chunk(int(self._batches[0]))
        chunk = self._chunk
        end = float(min(until, chunk.end, self.now + self.seconds_within(_WORK_PER_PIECE)))
        samples = advance(self._dealer, self._ledger, chunk.requests, self.now, end)
        if not np.isfinite(self._ledger.second_moment).all():
            raise SolverError("The simulated inventory grew without bound. Raise γ or eta.")
        tick = round((self.now - chunk.start) / TICK_SECONDS)
        tick_share = np.minimum((end - self.now) / TICK_SECONDS - np.arange(len(samples)), 1)
        moves = (samples * chunk.shocks[tick : tick + len(samples)]).sum(axis=1)
        self._price_moves += float((moves * np.sqrt(tick_share)).sum())
        self.now = end
        if end == chunk.end:
            batch = self._earnings()["expected_pnl"] - self._batches[1]
            self._batches += (1, batch, batch**2)
        return samples

    def result(self) -> SimulationResult:
        market, ledger = self.policy.market, self._ledger
        days = self.now / SECONDS_PER_DAY
        mean, second_moment = ledger.first_moment / days, ledger.second_moment / days
        variance = max(float((market.covariance * second_moment).sum()), 0.0)
        money = {name: total / days for name, total in self._earnings().items()}
        money["risk"] = math.sqrt(variance)
        money["objective"] = money["expected_pnl"] - 0.5 * BPS * market.risk_aversion * variance
        money["price_moves"] = self._price_moves / days
        money["realised_pnl"] = money["expected_pnl"] + money["price_moves"]
        client, hedged = (ledger.fills * self._dealer.size).sum(), ledger.hedge_volume.sum()
        counts = {"client_volume": client, "hedge_volume": hedged, "trades": ledger.fills.sum()}
        per_day = {name: count / days for name, count in counts.items()}
        per_day |= {name: MONEY_PER_BPS_M * amount + 0.0 for name, amount in money.items()}
        sd = np.sqrt(np.maximum(np.diag(second_moment) - mean**2, 0))
        warnings = self.policy.warnings
        if not client:
            warnings += ("No client dealt in this run, so it says little. Simulate for longer.",)
        return SimulationResult(
            seconds=self.now,
            seed=self._tape.seed,
            per_day=pd.Series(per_day, name="per_day"),
            internalization=float(client / (client + hedged)) if hedged else 1.0,
            inventory_mean=pd.Series(mean, list(market.currencies), name="inventory_mean"),
            inventory_sd=pd.Series(sd, list(market.currencies), name="inventory_sd"),
            expected_pnl_margin=self._margin_of_error(),
            warnings=warnings,
        )

    def _earnings(self) -> dict[str, float]:
        ledger = self._ledger
        fees, cost, impact = ledger.fees.sum(), ledger.hedge_cost.sum(), ledger.impact.sum()
        drift = self.policy.market.drift @ ledger.first_moment
        return {
            "fees": fees,
            "hedge_cost": cost,
            "impact": impact,
            "drift": drift,
            "expected_pnl": fees - cost + impact + drift,
        }

    def _margin_of_error(self) -> float | None:
        count, total, squares = self._batches
        if count < _FEWEST_BATCHES:
            return None
        batch_variance = max(squares - total**2 / count, 0) / (count - 1)
        batch_days = self._tape.ticks_per_chunk * TICK_SECONDS / SECONDS_PER_DAY
        standard_error = MONEY_PER_BPS_M * math.sqrt(batch_variance / count) / batch_days
        return float(stdtrit(int(count) - 1, 0.975) * standard_error)

    def _estimate_work(self) -> float:
        dealer, requests = self._dealer, self._tape.requests_per_second
        steps = 1 / dealer.step_seconds + 1 / TICK_SECONDS
        per_step = 40 + len(dealer.B) ** 2 + 6 * len(dealer.psi)
        work = requests * (200 + per_step) + steps * per_step
        if work * TICK_SECONDS > _MAX_WORK_PER_TICK:
            cause, remedy = ("Client flow", "Lower the intensities")
            if steps > requests:
                cause, remedy = ("Hedging", "Raise the smallest eta")
            raise InputError(f"{cause} in this market is too fast to simulate. {remedy}.")
        return work
