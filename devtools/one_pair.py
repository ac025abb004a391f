"""An exact solution for one pair with a position limit, a close or a day, to check solvers by.

It shares no code with them beyond the policy that it values. The inventory is a Markov chain on a
grid, and each implicit step back in time follows the best policy for the values at its end.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import expit, wrightomega

from fxmm_core import Market, Policy
from fxmm_core.conventions.units import MONEY_PER_BPS_M, TICK_DAYS, TICKS_PER_DAY, Floats
from fxmm_core.dealer.market.timetable import timetable


class OnePair:
    """A market of one pair with quadratic hedging costs, whose sizes are multiples of `step`."""

    def __init__(self, market: Market, step: float = 0.25, extent: float = 60) -> None:
        self.market, self.step = market, step
        reach = round(min(extent, market.position_limits[0]) / step)
        self.y = step * np.arange(-reach, reach + 1)
        self._jumps = np.outer([1, -1], np.rint(market.sizes / step)).astype(int)  # (sides, sizes)

    def long_run(self, policy: Policy | None = None) -> float:
        """Return the objective a day of a policy, or else of the best one."""
        values, days = np.zeros_like(self.y), 50.0
        for _ in range(40):
            values = self._earlier(values - values.max(), days, self.market.drift[0], policy)
        return float(MONEY_PER_BPS_M * values.max() / days)

    def to_the_close(self, ticks: int, policy: Policy | None = None) -> Floats:
        """Return what each inventory earns in the last ticks of the day, less the penalty."""
        assert self.market.close
        values, drifts = -self.market.close.penalty * self.y**2, self.market.drift_by_tick[::-1, 0]
        for tick in range(ticks):
            following = policy and policy.before_close(tick)
            for _ in range(parts := 8 if tick < 10 else 1):
                values = self._earlier(values, TICK_DAYS / parts, drifts[tick], following)
        return MONEY_PER_BPS_M * values

    def repeating_day(self, policy: Policy | None = None, ticks_a_step: int = 4) -> float:
        """Return the objective a day, with a trading day and events. Steps shorten near those."""
        table, values, at_midnight = timetable(self.market), np.zeros_like(self.y), []
        slots = [
            OnePair(table.market_in(slot), self.step, self.y[-1]) for slot in range(len(table.flow))
        ]
        tick = TICKS_PER_DAY + TICKS_PER_DAY // 4  # a quarter of a day to forget the start
        while tick:
            to_event = min((table.event_ticks - tick) % TICKS_PER_DAY, default=TICKS_PER_DAY)
            ticks, parts = (1, 8) if to_event < 3 * ticks_a_step else (ticks_a_step, 1)
            following = policy and policy.before_close(-tick % TICKS_PER_DAY)
            tick -= ticks
            slot = slots[table.slot_by_tick[tick % TICKS_PER_DAY]]
            if following:  # it hedges at the costs of this step's slot
                following = replace(following, market=slot.market, schedule=None)
            for _ in range(parts):
                days = ticks * TICK_DAYS / parts
                values = slot._earlier(values, days, self.market.drift[0], following)
            values = values - table.jump_charge(tick % TICKS_PER_DAY).item() * self.y**2
            if tick % TICKS_PER_DAY == 0:
                at_midnight.append(values[len(values) // 2])
        return float(MONEY_PER_BPS_M * (at_midnight[1] - at_midnight[0]))

    def _earlier(self, values: Floats, days: float, drift: float, policy: Policy | None) -> Floats:
        market, y, count = self.market, self.y, len(self.y)
        landing = np.arange(count)[:, None, None] + self._jumps
        allowed = (landing >= 0) & (landing < count)
        if policy:
            markups = np.nan_to_num(policy.markups_at(y[:, None]), nan=1e3)
            speeds = policy.hedge_rates_at(y[:, None])[:, 0]
        else:
            fall = values[:, None, None] - values[landing.clip(0, count - 1)]
            costs = fall[:, None] / market.sizes + market.markout[:, None]
            markups, speeds = self._best(costs, values)
        odds = -market.alpha[:, None] - market.beta[:, None] * markups
        fills = market.intensity * expit(odds) * allowed[:, None]
        speeds[[0, -1]] = max(speeds[0], 0), min(speeds[-1], 0)
        kept = markups - market.markout[:, None]
        reward = (fills * kept * market.sizes).sum(axis=(1, 2, 3)) + drift * y
        reward -= market.psi[0] * np.abs(speeds) + market.eta[0] * speeds**2
        reward += market.impact[0] * (y + np.sign(speeds) * self.step / 2) * speeds
        reward -= market.risk_charge * market.covariance[0, 0] * y**2

        moves = [*zip(self._jumps.ravel(), fills.sum(axis=1).reshape(count, -1).T, strict=True)]
        moves += [(way, np.maximum(way * speeds, 0) / self.step) for way in (1, -1)]
        width = min(int(self._jumps.max()), count - 1)
        bands = np.zeros((2 * width + 1, count))
        bands[width] = 1 / days
        for jump, rates in (move for move in moves if abs(move[0]) <= width):
            bands[width] += rates
            bands[width - jump] -= np.roll(rates, jump)
        return np.asarray(solve_banded((width, width), bands, values / days + reward))

    def _best(self, costs: Floats, values: Floats) -> tuple[Floats, Floats]:
        market, between = self.market, self.y[:-1] + self.step / 2
        alpha, beta = market.alpha[:, None], market.beta[:, None]
        markups = costs + (1 + wrightomega(-1 - alpha - beta * costs)) / beta
        gain = np.diff(values) / self.step + market.impact[0] * between
        buying, selling = (np.maximum(way * gain - market.psi[0], 0) for way in (1, -1))
        buying, selling = np.append(buying, 0), np.append(0, selling)
        return markups, np.where(buying > selling, buying, -selling) / (2 * market.eta[0])
