"""The exact method, which solves the paper's Eq. 1 in the long run on grids of inventories.

It serves one or two currencies at risk. grid.py solves one grid, and this module chooses the grids:

1. A coarse grid is widened until hardly any client volume leaves it.
2. That grid is solved at its own step, at a half of it and at a third.
3. The three objectives are extrapolated to a step of zero.
4. The finest grid's values become a value function θ that goes on past the grid's edge.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from fxmm_core.conventions.units import MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.patch import Patch
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import CurvedValue, Value, jumps
from fxmm_core.dealer.solvers.dynamics import centred, dynamics_of, resting_point
from fxmm_core.dealer.solvers.grid import InventoryChain, InventoryGrid
from fxmm_core.dealer.solvers.grid_fit import ValueBasis
from fxmm_core.dealer.solvers.riccati import RiccatiEquations
from fxmm_core.support.errors import InputError

REFINEMENTS = (1, 2, 3)  # the coarsest step is divided by each
_MOST_BYTES = 7e8
_BYTES_PER_NODE, _BYTES_PER_LANDING = 1200, 60
_STEPS_PER_SD = {1: 40, 2: 5}  # of the coarsest grid, by currencies at risk
_MOST_LEAVING = 2e-3  # the share of volume that may jump off the grid
_TAPER = 0.4  # the outer part of the grid, over which its detail fades into the smooth fit

_large_grid = threading.Lock()


@dataclass(frozen=True)
class ExtrapolatedObjective:
    """A policy's objective at a grid step of zero, in the reference currency a day."""

    objective: float
    error: float
    by_step: dict[float, float]  # the objective on each grid, by its step in M


def on_grid(
    riccati: Policy, others: Sequence[Policy], progress: Callable[[float], None]
) -> tuple[Policy, ExtrapolatedObjective, list[ExtrapolatedObjective]]:
    """Return the optimal policy, its objective, and those of `others`, all without desk rules."""
    start, market = riccati.without_rules(), riccati.market
    others = [each.without_rules() for each in others]
    check_cancelled = partial(progress, 0)
    with _one_at_a_time(check_cancelled) if len(market.currencies) > 1 else nullcontext():
        coarse, value = _coarse_solution(start, others, check_cancelled)
        work = np.cumsum([0, *(times ** len(coarse.reach) for times in REFINEMENTS)])
        steps, objectives = [], []
        for times, done in zip(REFINEMENTS, work / work[-1], strict=False):
            grid = coarse.finer(times)
            chain = InventoryChain(market, grid, value, partial(progress, done))
            optimum, greedy = chain.optimum(value, start.hedging_impact)
            value = _as_value(start, grid, optimum.values)
            # A policy may believe in less impact than it pays, so each is valued at the market's.
            policies = [greedy, *map(chain.following, others)]
            steps.append(grid.step)
            objectives.append(
                [chain.evaluate(each, market.impact, optimum.values).objective for each in policies]
            )
    best, *rest = (_extrapolated(np.array(steps), each) for each in np.transpose(objectives))
    details = {"objective": best.objective, "error": best.error, "step": grid.step}
    details["extent"] = float(grid.step * grid.reach.max())
    return replace(riccati, value=value, method="exact", details=details), best, rest


@contextmanager
def _one_at_a_time(check_cancelled: Callable[[], None]) -> Iterator[None]:
    """Wait for any other large grid to finish, so that a server's memory holds only one."""
    while not _large_grid.acquire(timeout=0.2):
        check_cancelled()
    try:
        yield
    finally:
        _large_grid.release()


def _extrapolated(steps: Floats, objectives: Floats) -> ExtrapolatedObjective:
    """Extrapolate three objectives, in bps·M a day, to a step of zero along their parabola.

    The error is the gap from the straight line through the finest two.
    """
    values = MONEY_PER_BPS_M * objectives
    parabola, line = (np.polyfit(steps[-n:] / steps[0], values[-n:], n - 1)[-1] for n in (3, 2))
    by_step = dict(zip(steps.tolist(), values.tolist(), strict=True))
    return ExtrapolatedObjective(float(parabola), float(abs(parabola - line)), by_step)


def _coarse_solution(
    start: Policy, others: Sequence[Policy], check_cancelled: Callable[[], None]
) -> tuple[InventoryGrid, Value]:
    """Widen the coarsest grid until every policy's inventory stays on it. Return it with its θ."""
    market = start.market
    mean, covariance = _inventory_moments(start)
    sd = np.sqrt(np.diag(covariance))
    extents = np.abs(mean) + np.maximum(5 * sd, _largest_trade(market) + 1.5 * sd)
    value: Value = centred(start)
    while True:
        grid = _grid(market, extents, float(sd.min()))
        chain = InventoryChain(market, grid, value, check_cancelled)
        optimum, greedy = chain.optimum(value, start.hedging_impact)
        value = _as_value(start, grid, optimum.values)
        if max(map(chain.share_leaving, [greedy, *map(chain.following, others)])) < _MOST_LEAVING:
            return grid, value
        extents *= 1.4


def _inventory_moments(riccati: Policy) -> tuple[Floats, Floats]:
    """Estimate the inventory's mean and covariance C, as if linear skew alone shed it.

    Skew pulls it back at the rate 2MA while trades scatter it, so 2MA·C + C·(2MA)′ is the sum over
    channels of z²·λ·f·ee′, with the fill probabilities f of a flat book.
    """
    market, value = riccati.market, riccati.value
    pull = 2 * RiccatiEquations.of(market).M @ value.A
    rates = np.linalg.eigvals(pull).real
    if rates.min() <= 1e-4 * rates.max():
        raise _too_large("Some position carries almost no risk, so it wanders without limit")
    fills = dynamics_of(riccati, np.zeros((1, len(value.B)))).fills.ravel()
    moves = jumps(market.legs, market.sizes).reshape(len(fills), -1)
    covariance = solve_continuous_lyapunov(pull, (moves.T * fills) @ moves)
    return resting_point(market), covariance + 1e-2 * market.sizes.min() ** 2 * np.eye(len(pull))


def _largest_trade(market: Market) -> float:
    """Return the largest size that makes up at least 0.1% of the requested volume."""
    volume = market.intensity.sum(axis=(0, 1)) * market.sizes
    return float(market.sizes[volume >= 1e-3 * volume.sum()].max())


def _grid(market: Market, extents: Floats, sd: float) -> InventoryGrid:
    """Choose a grid over ±`extents` M, for an inventory whose standard deviation is `sd` M.

    It takes the first step that fits in memory. Steps that divide every size come first, since each
    trade then has one landing node and not several.
    """
    fractions = [Fraction(size).limit_denominator(1000) for size in market.sizes.tolist()]
    denominator = math.lcm(*(each.denominator for each in fractions))
    common_size = math.gcd(*(int(each * denominator) for each in fractions)) / denominator
    ideal_step = sd / _STEPS_PER_SD[len(extents)]

    def fits(step: float, landings: int) -> bool:
        nodes = np.prod(2 * REFINEMENTS[-1] * np.ceil(extents / step) + 1)
        trades = 2 * len(market.pairs) * len(market.sizes)
        return bool(
            nodes * (_BYTES_PER_NODE + _BYTES_PER_LANDING * trades * landings) <= _MOST_BYTES
        )

    most_parts = min(math.ceil(common_size / ideal_step), 1000)
    aligned = [(common_size / parts, 1) for parts in range(most_parts, 0, -1)]
    unaligned = [(ideal_step * 1.1**n, 2 ** len(extents)) for n in range(60)]
    for step, landings in (aligned if common_size >= ideal_step / 3 else []) + unaligned:
        if step <= sd and fits(step, landings):
            return InventoryGrid(step, np.ceil(extents / step).astype(np.intp))
    raise _too_large(f"It must span ±{extents.max():.3g} M in steps of under {sd:.2g} M")


def _too_large(cause: str) -> InputError:
    return InputError(
        f"The exact method's grid would pass its limit of 1 GB of memory. {cause}. "
        "Use the refined method."
    )


def _as_value(start: Policy, grid: InventoryGrid, values: Floats) -> CurvedValue:
    """Turn θ at the nodes into a function of any inventory.

    It is a concave fit, which goes on past the grid, plus a patch that interpolates the fit's gaps
    from the nodes. The patch fades out towards the edge, so that quotes stay monotone beyond it.
    """
    mean, covariance = _inventory_moments(start)
    edge = grid.step * grid.reach
    # The terms must reach over the whole grid, and not only where the inventory lives.
    basis = ValueBasis.around(start, mean, covariance, np.diag((edge / 4) ** 2))
    sample = np.random.default_rng(0).permutation(len(values))[:4000]
    terms = basis.terms(grid.books[sample])
    typical = np.random.default_rng(0).multivariate_normal(mean, covariance, 2000)
    targets = values[sample].mean() - values[sample]
    smooth, _ = basis.fit(terms - terms.mean(axis=0), targets, typical)

    gaps = values - smooth.at(grid.books)
    inside = np.clip((grid.reach - 3 - np.abs(grid.indices)) / (_TAPER * grid.reach), 0, 1)
    fade = (inside**2 * (3 - 2 * inside)).prod(axis=1)
    heights = ((gaps - gaps.mean()) * fade).reshape(grid.shape[0], -1)
    if len(edge) == 1:  # a patch always has two axes
        heights, edge = heights.repeat(3, axis=1), np.append(edge, grid.step)
    return replace(smooth, patch=Patch(-edge.astype(float), grid.step, heights))
