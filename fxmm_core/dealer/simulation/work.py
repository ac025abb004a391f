"""What a simulation costs, in operations of very roughly a nanosecond, and the limit on that."""

import math
from collections.abc import Iterable

from fxmm_core.conventions.units import SECONDS_PER_DAY, TICK_SECONDS
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.strategy import HEDGE_SECONDS
from fxmm_core.dealer.policy.value import CurvedValue
from fxmm_core.dealer.simulation.dealer import step_seconds
from fxmm_core.dealer.simulation.strategies import StrategyPolicy
from fxmm_core.dealer.simulation.tape import Tape
from fxmm_core.support.errors import InputError

MAX_WORK = 4e12
_MAX_WORK_PER_TICK = 1e9
_WORK_PER_CALL = 3e3  # of a strategy in plain Python


class LengthError(InputError):
    """A run of the wrong length. `template` takes the requested length, then one that fits."""

    def __init__(self, template: str, requested: float, fitting: float) -> None:
        days = fitting / SECONDS_PER_DAY
        scale = 10 ** (2 - math.floor(math.log10(days)))
        days = (math.floor if fitting < requested else math.ceil)(days * scale) / scale
        self.in_days = template.format(_days(requested / SECONDS_PER_DAY), _days(days))
        in_seconds = template.format(f"{requested:g} seconds", f"{fitting:.0f}")
        super().__init__(f"seconds: {in_seconds} That is {_days(days)}.")


def _days(count: float) -> str:
    return "1 day" if count == 1 else f"{count:g} days"


def work_per_second(policy: Policy, market: Market) -> float:
    """Estimate the work in a second of market time, assuming that the policy always hedges."""
    requests = Tape(market, 0).requests_per_second
    steps = 1 / step_seconds(policy) + 1 / TICK_SECONDS
    if not policy.market.has_quadratic_costs:  # hedging starts fast, and steps adapt to that
        steps += requests * min(1 / policy.market.phi.min(), 5)
    per_step = 40 + len(market.currencies) ** 2 + 6 * int(market.has_venue.sum())
    if isinstance(policy.value, CurvedValue):
        per_step += 3 * policy.value.basis_terms.count + 4 * len(market.currencies) ** 2
    work = requests * (200 + per_step) + steps * per_step
    if isinstance(policy, StrategyPolicy):
        work += _WORK_PER_CALL * (requests + 1 / HEDGE_SECONDS)
    if work * TICK_SECONDS > _MAX_WORK_PER_TICK:
        cause, remedy = ("Client flow", "Lower the intensities")
        if steps > requests:
            cause, remedy = ("Hedging", "Raise the smallest eta")
        raise InputError(f"{cause} in this market is too fast to simulate. {remedy}.")
    return work


def seconds_within(work: float, per_second: float) -> float:
    """Return the seconds of market time, in whole ticks, that an amount of work buys."""
    return max(1, math.floor(work / per_second / TICK_SECONDS)) * TICK_SECONDS


def require_within_limit(seconds: float, per_second: Iterable[float]) -> None:
    """Refuse runs of these costs, each `seconds` long, if together they are too much."""
    costs = list(per_second)
    most = seconds_within(MAX_WORK, sum(costs))
    if seconds > most:
        runs = int(len(costs) * most / seconds)
        several = f"{len(costs)} runs of " if len(costs) > 1 else ""
        fewer_runs = f", or for at most {runs} runs" if runs else ""
        template = "{} of this market would pass the limit of work, about an hour on one core."
        raise LengthError(f"{several}{template} Ask for {{}} or fewer{fewer_runs}.", seconds, most)
