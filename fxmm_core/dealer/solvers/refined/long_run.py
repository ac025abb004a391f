"""Policy iteration for the long run, and the objective of a policy."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import root

from fxmm_core.conventions.units import MONEY_PER_BPS_M, Floats
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers.dynamics import centred, dynamics_of
from fxmm_core.dealer.solvers.refined.equation import Equation

_FEWEST_ROUNDS, _DAMPED_FROM, _MOST_ROUNDS = 4, 8, 40
_MOST_CAUTION = 100
_MOVING, _SETTLED = 0.05, 3e-4  # changes in θ's slopes in a round, as a share of them


def best_weights(
    equation: Equation, riccati: Policy, progress: Callable[[float], None]
) -> tuple[Floats, bool]:
    """Return the weights of the best concave θ, and whether policy iteration settled on them.

    It starts from Riccati's θ. The points' shares follow the policy while that moves, and ever less
    as it settles. Late rounds go half way and prefer small weights, which calms any swinging.
    """
    points, basis, drift = equation.points, equation.basis, equation.market.drift
    weights = start = basis.weights_of(centred(riccati))
    shares, change = points.shares, 1.0

    def squared(weights: Floats) -> float:
        return float(((basis.slopes @ weights) ** 2 @ shares).sum())

    for number in range(1, _MOST_ROUNDS + 1):
        progress(1 - 0.8 ** (number - 1))
        late = max(number - _DAMPED_FROM, 0)
        step, caution = 0.5 if late else 1.0, min(10 ** (late / 4), _MOST_CAUTION)
        policy = equation.greedy(weights, riccati.hedging_impact, bounded=True)
        wanted = points.weights(policy.speeds, policy.changes if number > 1 else None)
        following = 1.0 if number < _FEWEST_ROUNDS else min(change / _MOVING, 1.0)
        shares = shares + step * following * (wanted - shares)
        found, _ = equation.value_of(policy, shares, drift, start, points.forgetting, caution)
        move = basis.made_concave(found, equation.overlaps(policy, shares)) - weights
        weights = weights + step * move
        # Hedging acts on the slope that is left after impact, which at low γ is a small part.
        change = float(np.sqrt(squared(move) / (squared(weights - basis.impact_alone) + 1e-24)))
        if shares @ policy.slowed > 0.5:  # the bound is then all that holds the policy still
            change = 1.0
        if number >= _FEWEST_ROUNDS and change <= _SETTLED:
            break
    return weights, change < _MOVING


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
