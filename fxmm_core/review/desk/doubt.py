"""How sure a gain is, given the doubt in what was fitted and assumed.

Solving and simulating each draw of the clients would take minutes. But a change in their curves
or markouts acts mostly through what each quote earns, f(δ)·(δ − p − ζ), which has a closed form.
So the simulated gain is moved by the change in that, at the inventories that the desk holds.
"""

from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.intervals import Z95
from fxmm_core.conventions.units import MONEY_PER_BPS_M, SECONDS_PER_DAY, Floats
from fxmm_core.dealer.policy.clients import best_markup, fill_probability
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.tape import tick_of
from fxmm_core.review.desk.check import real_trading
from fxmm_core.review.desk.demand import DRAWS
from fxmm_core.review.desk.fitted_market import Evidence, central
from fxmm_core.review.desk.gap import BestPolicy, Contest
from fxmm_core.review.desk.streams import ObservedStreams

CONFIDENCE = 0.9
# Of the P&L. A skew and a band describe no desk exactly, and refining is not exact either.
_MODEL_ERROR = 0.015
_MOST_QUOTES, _MOST_INVENTORIES, _FEWEST_INVENTORIES = 6000, 48, 6
_SAMPLED_DAYS = 20
_ASSUMED_PSI_ERROR = 0.5


@dataclass(frozen=True)
class Gain:
    """Money a day, with its interval."""

    value: float
    low: float
    high: float

    @property
    def margin(self) -> float:
        return max(self.high - self.value, self.value - self.low)


class GainDoubt:
    """The draws of a fitted market, from which each gain gets its interval."""

    def __init__(self, evidence: Evidence, streams: ObservedStreams, contest: Contest) -> None:
        self._evidence, self._contest = evidence, contest
        self.real = real_trading(evidence, contest.market)
        demand, random = evidence.demand, np.random.default_rng(0)
        # Streams that share an estimate of their markout share its error too.
        shared = np.unique(streams.markout, return_inverse=True)[1]
        noise = random.standard_normal((DRAWS, len(shared)))[:, shared] * streams.markout_error
        self._markouts = np.vstack([streams.markout, streams.markout + noise]).clip(0)
        draws = (np.vstack([central(each), each]) for each in (demand.elasticity, demand.hit_ratio))
        self._curves = [*map(streams.curves, *draws)]
        market = contest.market
        self._streams = np.array([market.stream_names.index(name) for name in streams.names])
        self._inventories = _inventories(contest)
        self._noise = random.standard_normal(DRAWS)

    def of_best(self, best: BestPolicy) -> Gain:
        """Return the gap to the best policy.

        Errors in a fit always open some gap, even for a desk that has none. So the low end is what
        the advised policy would gain in a bad draw. The high end is a good draw's own best gain.
        The low end also gives the desk the credit for any risk and hedging cost that it really
        avoided, and its fitted rule does not, as by flattening before it shuts.
        """
        advised, own_best = self._changes(best, [best.steady, None])
        real, actual = self.real.figures, self._contest.actual
        charge = actual["expected_pnl"] - best.objective_of(actual)
        avoided = charge * (1 - (real["risk"] / max(actual["risk"], 1e-9)) ** 2)
        advised = advised - max(avoided + actual["hedge_cost"] - real["hedge_cost"], 0)
        return self._gain(best, best.outcome, advised, own_best, _MODEL_ERROR)

    def of_step(self, best: BestPolicy, policy: Policy, outcome: Outcome) -> Gain:
        (change,) = self._changes(best, [policy])
        return self._gain(best, outcome, change, change, 0.0)

    def _gain(
        self, best: BestPolicy, outcome: Outcome, low: Floats, high: Floats, model_error: float
    ) -> Gain:
        evidence, actual = self._evidence, self._contest.actual
        value = best.objective_of(outcome) - best.objective_of(actual)
        charge_saved = value - (outcome["expected_pnl"] - actual["expected_pnl"])
        errors = [fit.psi_error / fit.psi for fit in evidence.rule.bands.values() if fit.psi > 0]
        psi_error = min(float(np.mean(errors or [1])), _ASSUMED_PSI_ERROR)
        others = [
            best.margin(outcome, actual) / Z95,
            model_error * outcome["expected_pnl"],
            value * self.real.errors["client_volume"],
            charge_saved * 2 * evidence.risk.volatility_error,
            (outcome["hedge_cost"] - actual["hedge_cost"]) * psi_error,
        ]
        around, tail = value + self._noise * np.linalg.norm(others), (1 - CONFIDENCE) / 2
        ends = np.quantile(around + low, tail), np.quantile(around + high, 1 - tail)
        return Gain(value, min(float(ends[0]), value), max(float(ends[1]), value))

    def _changes(self, best: BestPolicy, policies: list[Policy | None]) -> Floats:
        """Return how each draw changes each policy's lead over the desk: (policies, draws).

        None stands for the quotes that are best in that draw.
        """
        market, y, streams = self._contest.market, self._inventories, self._streams
        costs = best.steady.value.costs(y, market.stream_legs[streams], market.sizes)
        quoting = [self._contest.desk, *policies]
        quotes = [each.markups_at(y, streams) if each else None for each in quoting]
        earned = np.empty((len(quotes), len(self._curves)))
        for draw, (alpha, beta, requests) in enumerate(self._curves):
            alpha, beta = alpha[:, None], beta[:, None]
            cost = costs + self._markouts[draw, :, None, None]
            for n, shown in enumerate(quotes):
                markups = best_markup(alpha, beta, cost) if shown is None else shown
                kept = fill_probability(alpha, beta, markups) * (markups - cost)
                earned[n, draw] = (kept.mean(axis=0) * requests * market.sizes).sum()
        lead = MONEY_PER_BPS_M * (earned[1:] - earned[0])
        return np.asarray(lead[:, 1:] - lead[:, :1])


def _inventories(contest: Contest) -> Floats:
    """Return some inventories at which the desk's rule meets requests, in mirrored pairs."""
    market = contest.market
    run, held = (
        Run(contest.desk, contest.seed, min(contest.seconds, _SAMPLED_DAYS * SECONDS_PER_DAY)),
        [],
    )
    while not run.finished:
        piece = run.step()
        inventory = piece.journal.inventory
        held.append(inventory[tick_of(piece.requests.time, piece.start, len(inventory))])
    met = np.vstack([*held, np.zeros(len(market.currencies))])
    count = np.clip(_MOST_QUOTES // market.intensity.size, _FEWEST_INVENTORIES, _MOST_INVENTORIES)
    chosen = met[np.linspace(0, len(met) - 1, count // 2 + 2).astype(int)[1:-1]]
    return np.vstack([chosen, 2 * met.mean(axis=0) - chosen])
