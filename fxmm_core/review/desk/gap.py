"""What the best policy would earn beyond the desk's own rule, and which changes earn it.

The desk's rule becomes the best policy in five steps, each simulated on the same tape.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.baseline_rules import LinearQuotes
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.dealer.solvers import riccati_policy, solving_work
from fxmm_core.dealer.solvers.own_desk import desk_policy, with_desk_hedging
from fxmm_core.dealer.solvers.typical_time import at_typical_time
from fxmm_core.dealer.studies.runs import SimulationCase, checked_seconds, improved, outcomes
from fxmm_core.support.workers import Workers

CAUSES = ("toxic_clients", "spreads", "skew", "hedging", "clock")
_SEARCHES, _SAME_RISK = 3, 0.04
_RISK_POWER = 0.3  # risk falls roughly as γ to this power
_FURTHEST_GAMMA = 1e3  # times the chosen one, either way
_MOST_DAY_WORK = 1.5e9  # for refining a whole day, several times over
_RUN_SHARE = 0.3  # of a study's usual length


@dataclass(frozen=True, eq=False)
class BestPolicy:
    """The best policy at one γ, and how it did."""

    policy: Policy
    steady: Policy  # as it is at a typical time, and kept so all day
    outcome: Outcome

    @property
    def gamma(self) -> float:
        return self.policy.market.risk_aversion

    def objective_of(self, outcome: Outcome) -> float:
        """Return any run's objective at this policy's γ."""
        charge = (outcome["expected_pnl"] - outcome["objective"]) / outcome.market.risk_aversion
        return outcome["expected_pnl"] - self.gamma * charge

    def margin(self, first: Outcome, second: Outcome) -> float:
        """Return the simulation's 95% margin on one run's lead over another, at this γ."""
        market = replace(first.market, risk_aversion=self.gamma)
        first, second = (replace(each, market=market) for each in (first, second))
        return first.margin("objective", less=second) or 0.0


class Contest:
    """A desk's rule and better ones, in one market and on one tape."""

    def __init__(self, market: Market, seed: int, workers: Workers) -> None:
        # Markouts are charged on each fill, as the review measures them. Letting the moves play out
        # would add the noise of every request that is not filled, which swamps the smaller causes.
        market = replace(market, markout_seconds=0.0)
        self.market, self.seed, self._workers = market, seed, workers
        self.desk = desk_policy(market)
        self.seconds = checked_seconds(None, [SimulationCase(self.desk, market)], _RUN_SHARE)
        self.follows_day = solving_work(market, "refined") <= _MOST_DAY_WORK
        solving = solving_work(market if self.follows_day else market.averaged(), "refined")
        run = self.seconds * SimulationCase(self.desk, market).work_per_second
        workers.plan((_SEARCHES + 1) * solving + (_SEARCHES + 2 * len(CAUSES) + 1) * run)
        (self.actual,) = self.run([self.desk])

    def run(self, policies: list[Policy]) -> list[Outcome]:
        cases = [SimulationCase(policy, self.market) for policy in policies]
        return outcomes(self._workers, cases, self.seed, self.seconds)

    def best_at(self, gamma: float) -> BestPolicy:
        market = replace(self.market, risk_aversion=gamma)
        riccati = riccati_policy(market if self.follows_day else market.averaged())
        policy = improved(self._workers, riccati, "refined")
        steady = at_typical_time(policy).held_still() if policy.schedule else policy
        return BestPolicy(policy, steady, *self.run([policy]))

    def best_at_same_risk(self, chosen: BestPolicy) -> BestPolicy:
        """Search for the γ at which the best policy runs the desk's risk.

        The gap in the objective is least there, so a near miss in γ hardly changes it.
        """
        tried, wanted = [chosen], max(self.actual["risk"], 1e-9)

        def excess(best: BestPolicy) -> float:
            return float(np.log(max(best.outcome["risk"], 1e-9) / wanted))

        low = max(chosen.gamma / _FURTHEST_GAMMA, limits.RISK_AVERSION.low)
        high = min(chosen.gamma * _FURTHEST_GAMMA, limits.RISK_AVERSION.high)
        while len(tried) <= _SEARCHES and abs(excess(last := tried[-1])) > _SAME_RISK:
            power = _RISK_POWER
            if len(tried) > 1:
                power = (excess(tried[-2]) - excess(last)) / np.log(last.gamma / tried[-2].gamma)
            gamma = last.gamma * np.exp(excess(last) / np.clip(power, 0.1, 1))
            gamma = float(f"{np.clip(gamma, low, high):.2g}")
            if gamma in [each.gamma for each in tried]:
                break
            tried.append(self.best_at(gamma))
        return min(tried, key=lambda best: abs(excess(best)))

    def by_cause(self, best: BestPolicy, is_toxic: np.ndarray) -> dict[str, float]:
        """Split the gap in money a day. Each change comes on top of those before it."""
        now, better = self.desk.unskewed_markups, best.steady.unskewed_markups
        steps = [
            self.at_markups(np.where(is_toxic[:, None], better, now)),
            self.at_markups(better),
            with_desk_hedging(best.steady, self.market),
            *([best.steady] if best.steady is not best.policy else []),
        ]
        runs = [self.actual, *self.run(steps), best.outcome]
        gains = [best.objective_of(new) - best.objective_of(old) for old, new in pairwise(runs)]
        return dict.fromkeys(CAUSES, 0.0) | dict(zip(CAUSES, gains, strict=False))

    def at_markups(self, markups: Floats) -> Policy:
        """Return the desk's rule with other base markups."""
        return replace(self.desk, linear=LinearQuotes(markups, 0.0))
