"""Policy iteration for the long run, and the objective of a policy."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import root

from fxmm_core.conventions.units import MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import QuadraticValue
from fxmm_core.dealer.solvers.dynamics import dynamics_of
from fxmm_core.dealer.solvers.refined.equation import CAUTION, Equation
from fxmm_core.dealer.solvers.refined.steady_flow import SteadyFlow

_FULL_ROUNDS, _MOST_ROUNDS = 3, 30
_LEAST_SLOPE = 1e-3  # of the usual markup
_MOST_GROWTH = 2  # of θ's slopes in a round, as a multiple of them. They may shrink as much
_SETTLED, _SWINGING, _UNSETTLED = 1e-3, 0.05, 0.25  # changes in a round, as a share of the slopes


def best_weights(
    equation: Equation, riccati: Policy, steady: SteadyFlow, progress: Callable[[float], None]
) -> tuple[Floats, bool]:
    """Return the weights of the best concave θ, and whether policy iteration settled on them.

    It starts from Riccati's curvature about the steady flow. A round goes the less far, the more
    those before it have swung. The steps fade out as the changes get small, so the result never
    jumps when a market needs one round more.
    """
    points, basis, drift = equation.points, equation.basis, equation.market.drift
    A = riccati.value.A
    weights = start = basis.weights_of(QuadraticValue(A, -2 * A @ steady.rest - steady.slope))
    shares, change, swings, fade = points.shares, 1.0, 0.0, 1.0
    # With no risk θ starts flat, and a slope this small in bps shows in no quote.
    least = _LEAST_SLOPE * equation.trades.most_fees / points.turnover

    def size(weights: Floats) -> float:
        return float(np.sqrt(((basis.slopes @ weights) ** 2 @ shares).sum()))

    for number in range(1, _MOST_ROUNDS + 1):
        progress(1 - 0.8 ** (number - 1))
        step = fade / (1 + swings)
        policy = equation.greedy(weights, riccati.hedging_impact, bounded=True)
        wanted = points.weights(policy.speeds, policy.changes if number > 1 else None)
        shares = shares + step * (wanted - shares)
        found, _ = equation.value_of(policy, shares, drift, start, points.forgetting, CAUTION)
        move = basis.made_concave(found, equation.overlaps(policy, shares)) - weights
        # A policy that just fails to hedge has a far too steep θ, whose policy then hedges wildly.
        moved = size(move)
        growth = moved / (size(weights) + least)
        # Hedging acts on the slope that is left after impact, which at low γ is a small part.
        change = moved / (size(weights + move - basis.impact_alone) + least)
        excess = max(1, growth / _MOST_GROWTH, (1 + 1 / _MOST_GROWTH) * change / (1 + change))
        weights = weights + step * move / excess
        # Where the bound on speeds is all that holds the policy still, it has not settled.
        change += max(2 * float(shares @ policy.slowed) - 1, 0)
        if number > _FULL_ROUNDS:
            swings = 0.8 * swings + 0.5 * change / (change + _SWINGING)
            fade *= min(change / _SETTLED - 1, 1)
            if fade <= 0:
                break
    return weights, change < _UNSETTLED


def objective_of(equation: Equation, weights: Floats, impact: Floats) -> float:
    """Estimate the objective of the policy that follows these weights, in money a day."""
    points, policy = equation.points, equation.greedy(weights, impact)
    shares = points.weights(policy.speeds, policy.changes)
    drift, forgetting = equation.market.drift, points.forgetting
    return MONEY_PER_BPS_M * equation.value_of(policy, shares, drift, weights, forgetting)[1]


def riccati_objective(equation: Equation, riccati: Policy) -> float:
    """Estimate Riccati's objective. One-way flow can carry its inventory far from the points."""
    points, market = equation.points, riccati.market
    if np.diff(market.intensity, axis=1).any():
        free, moves = riccati.without_rules(), equation.trades.moves
        half = len(points.usual) // 2
        sample = points.usual[half // 16 : half : half // 8] - points.centre
        around = np.vstack([sample, -sample])

        def mean_flow(centre: Floats) -> Floats:
            fills, speeds, _ = dynamics_of(free, centre + around)
            hedges = (speeds[..., 0] - speeds[..., 1]) @ market.legs[market.has_venue]
            return np.asarray((fills.reshape(len(around), -1) @ moves + hedges).mean(axis=0))

        centre = root(mean_flow, points.centre, method="hybr", tol=1e-3).x
        equation = Equation.of(riccati, centre)
    weights = equation.basis.weights_of(riccati.value)
    return objective_of(equation, weights, riccati.hedging_impact)
