"""The long-run Hamilton–Jacobi equation on a grid, for one or two currencies at risk.

It is solved with three steps, and the objective is extrapolated to a step of zero.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from fxmm_core.conventions.units import MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.patch import Patch
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import CurvedValue, Value, jumps
from fxmm_core.dealer.solvers.basis import Basis
from fxmm_core.dealer.solvers.dynamics import centred, dynamics_of, resting_point
from fxmm_core.dealer.solvers.grid import Chain, Grid
from fxmm_core.dealer.solvers.riccati import Equations
from fxmm_core.support.errors import InputError

REFINEMENTS = (1, 2, 3)  # the coarsest step is divided by each
_MOST_BYTES = 7e8
_BYTES_PER_NODE, _BYTES_PER_LANDING = 1200, 60
_STEPS_PER_SD = {1: 40, 2: 5}  # of the coarsest grid, by currencies at risk
_FEWEST_STEPS_PER_SD = 1.0
_LEAVING = 2e-3  # the share of volume that may jump off the grid
_TAPER = 0.4  # the outer part of the grid, over which its detail fades into the smooth fit

_large_grid = threading.Lock()


@dataclass(frozen=True)
class Extrapolated:
    """Money a day."""

    objective: float
    error: float
    by_step: dict[float, float]


def solve_exact(riccati: Policy, progress: Callable[[float], None]) -> Policy:
    return on_grid(riccati, [], progress)[0]


def on_grid(
    riccati: Policy, others: Sequence[Policy], progress: Callable[[float], None]
) -> tuple[Policy, Extrapolated, list[Extrapolated]]:
    """The optimal policy, its objective, and that of each other policy. Desk rules are left out."""
    with (
        _one_at_a_time(lambda: progress(0)) if len(riccati.market.currencies) > 1 else nullcontext()
    ):
        return _on_grid(riccati, others, progress)


@contextmanager
def _one_at_a_time(alive: Callable[[], None]) -> Iterator[None]:
    """So that a server's memory holds one large grid, however many users ask."""
    while not _large_grid.acquire(timeout=0.2):
        alive()
    try:
        yield
    finally:
        _large_grid.release()


def _on_grid(
    riccati: Policy, others: Sequence[Policy], progress: Callable[[float], None]
) -> tuple[Policy, Extrapolated, list[Extrapolated]]:
    start, market = riccati.without_rules(), riccati.market
    others = [each.without_rules() for each in others]
    coarse, value = _coarse_solution(start, others, lambda: progress(0))
    costs = np.cumsum([0, *(times ** len(coarse.reach) for times in REFINEMENTS)])
    objectives = {}
    for times, done in zip(REFINEMENTS, costs / costs[-1], strict=False):
        grid = coarse.finer(times)
        chain = Chain(market, grid, value, lambda done=done: progress(done))  # type: ignore[misc]
        found, greedy = chain.optimum(value, start.hedging_impact)
        value = _as_value(start, grid, found.values)
        # The policy may believe in less impact than it pays.
        runs = [greedy, *map(chain.following, others)]
        objectives[grid.step] = [
            chain.evaluate(each, market.impact, found.values).objective for each in runs
        ]
    best, *rest = (
        _extrapolated(dict(zip(objectives, each, strict=True)))
        for each in zip(*objectives.values(), strict=True)
    )
    details = {"objective": best.objective, "error": best.error, "step": grid.step}
    details["extent"] = float(grid.step * grid.reach.max())
    return replace(riccati, value=value, method="exact", details=details), best, rest


def _extrapolated(objectives: dict[float, float]) -> Extrapolated:
    """By the parabola through all three. Its error is its gap from the finest two's line."""
    steps, values = (
        np.array(list(objectives)),
        MONEY_PER_BPS_M * np.array(list(objectives.values())),
    )
    parabola, line = (np.polyfit(steps[-n:] / steps[0], values[-n:], n - 1)[-1] for n in (3, 2))
    by_step = dict(zip(steps.tolist(), values.tolist(), strict=True))
    return Extrapolated(float(parabola), float(abs(parabola - line)), by_step)


def _coarse_solution(
    start: Policy, others: Sequence[Policy], alive: Callable[[], None]
) -> tuple[Grid, Value]:
    """The coarsest grid, widened until the inventory stays on it, and the value found there."""
    market = start.market
    mean, covariance = _rough_spread(start)
    sd = np.sqrt(np.diag(covariance))
    extents = np.abs(mean) + np.maximum(5 * sd, _largest_trade(start) + 1.5 * sd)
    value: Value = centred(start)
    while True:
        grid = _grid(market, extents, float(sd.min()))
        chain = Chain(market, grid, value, alive)
        found, greedy = chain.optimum(value, start.hedging_impact)
        value = _as_value(start, grid, found.values)
        if max(map(chain.share_leaving, [greedy, *map(chain.following, others)])) < _LEAVING:
            return grid, value
        extents *= 1.4


def _rough_spread(riccati: Policy) -> tuple[Floats, Floats]:
    """The inventory's mean and covariance, were skew linear and the only way to shed it."""
    market, value = riccati.market, riccati.value
    pull = 2 * Equations.of(market).M @ value.A
    rates = np.linalg.eigvals(pull).real
    if rates.min() <= 1e-4 * rates.max():
        raise _too_large("Some position carries almost no risk, so it wanders without limit")
    fills = dynamics_of(riccati, np.zeros((1, len(value.B)))).fills.ravel()
    moves = jumps(market.legs, market.sizes).reshape(len(fills), -1)
    covariance = solve_continuous_lyapunov(pull, (moves.T * fills) @ moves)
    return resting_point(market), covariance + 1e-2 * market.sizes.min() ** 2 * np.eye(len(pull))


def _largest_trade(riccati: Policy) -> float:
    """Leaving out sizes that clients hardly ask for."""
    market = riccati.market
    asked = market.intensity.sum(axis=(0, 1)) * market.sizes
    return float(market.sizes[asked >= 1e-3 * asked.sum()].max())


def _grid(market: Market, extents: Floats, sd: float) -> Grid:
    """As fine as is useful and fits in memory, with trades landing on nodes if they can."""
    fractions = [Fraction(size).limit_denominator(1000) for size in market.sizes.tolist()]
    common = math.lcm(*(each.denominator for each in fractions))
    unit = math.gcd(*(int(each * common) for each in fractions)) / common
    wanted = sd / _STEPS_PER_SD[len(extents)]

    def fits(step: float, landings: int) -> bool:
        nodes = np.prod(2 * REFINEMENTS[-1] * np.ceil(extents / step) + 1)
        trades = 2 * len(market.pairs) * len(market.sizes)
        return bool(
            nodes * (_BYTES_PER_NODE + _BYTES_PER_LANDING * trades * landings) <= _MOST_BYTES
        )

    aligned = [(unit / parts, 1) for parts in range(min(math.ceil(unit / wanted), 1000), 0, -1)]
    free = [(wanted * 1.1**n, 2 ** len(extents)) for n in range(60)]
    for step, landings in (aligned if unit >= wanted / 3 else []) + free:
        if step * _FEWEST_STEPS_PER_SD <= sd and fits(step, landings):
            return Grid(step, np.ceil(extents / step).astype(np.intp))
    raise _too_large(
        f"It must span ±{extents.max():.3g} M in steps of under {sd / _FEWEST_STEPS_PER_SD:.2g} M"
    )


def _too_large(cause: str) -> InputError:
    return InputError(
        f"The exact method's grid would pass its limit of 1 GB of memory. {cause}. "
        "Use the refined method."
    )


def _as_value(start: Policy, grid: Grid, values: Floats) -> CurvedValue:
    """A concave fit that goes on past the grid, and a patch that makes it exact near flat."""
    mean, covariance = _rough_spread(start)
    edge = grid.step * grid.reach
    # The terms must reach over the whole grid, and not only where the inventory lives.
    basis = Basis.around(start, mean, covariance, np.diag((edge / 4) ** 2))
    among = np.random.default_rng(0).permutation(len(values))[:4000]
    terms = basis.terms(grid.books[among])
    typical = np.random.default_rng(0).multivariate_normal(mean, covariance, 2000)
    smooth, _ = basis.fit(terms - terms.mean(axis=0), values[among].mean() - values[among], typical)

    gaps = values - smooth.at(grid.books)
    inside = np.clip((grid.reach - 3 - np.abs(grid.places)) / (_TAPER * grid.reach), 0, 1)
    fade = (inside**2 * (3 - 2 * inside)).prod(axis=1)
    heights = ((gaps - gaps.mean()) * fade).reshape(grid.shape[0], -1)
    if len(edge) == 1:
        heights, edge = heights.repeat(3, axis=1), np.append(edge, grid.step)
    return replace(smooth, patch=Patch(-edge.astype(float), grid.step, heights))
