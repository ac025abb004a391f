"""The paper's Eq. 1 at fixed points, for a value function θ = −(weights·terms).

With τ the time to go, and the best markups and hedges for θ, the equation reads

    ∂θ/∂τ = reward(y) + the expected rate of change of θ(y)

In the long run the left side is a constant, the objective. No sum of a few terms solves this at
every inventory. So the gap between the two sides is only made uncorrelated with each term, over
the points. For a fixed policy that is a small linear system in the weights.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr, solve_triangular
from scipy.special import expit

from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy import rules
from fxmm_core.dealer.policy.hedging import best_speed, cost_per_m
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import curvature_along
from fxmm_core.dealer.solvers.refined.basis import Basis
from fxmm_core.dealer.solvers.refined.kernels import add_ridge_changes, add_ridge_costs
from fxmm_core.dealer.solvers.refined.points import Points
from fxmm_core.dealer.solvers.refined.trades import Trades

_DAMPING = 1e-7  # keeps terms that are nearly alike from cancelling each other
# A θ that will set a policy is damped this much more. Where hedging fast is cheap, a small error in
# its slope would otherwise switch hedging off far outside the band.
CAUTION = 10
_UPWIND = 2  # how far the tests lean against the flow, in spreads of the points
_LIMIT_BLUR = 0.01  # of the tightest limit. A sharp edge would jump as points moved across it


class Behaviour(NamedTuple):
    """What the best policy for some θ does at each point. Rates are daily."""

    reward: Floats  # in bps·M, without the drift's
    changes: Floats  # (points, terms): each term's expected rate of change
    speeds: Floats  # of hedging, in M
    fills: Floats  # (trades, points)
    slowed: Floats  # 1 where a hedge was held to its bound, and else 0


@dataclass(frozen=True, eq=False)
class Equation:
    market: Market
    trades: Trades
    points: Points
    basis: Basis

    @classmethod
    def of(cls, riccati: Policy, centre: Floats | None = None) -> "Equation":
        """Set the equation up around Riccati's policy. `centre` moves the points."""
        trades = Trades.of(market := riccati.market)
        points = Points.for_policy(market, trades, riccati.value.A, centre)
        return cls(market, trades, points, Basis.around(riccati, points, trades))

    def in_market(self, market: Market) -> "Equation":
        """Return the equation on the same points and terms, with other flow, risk and costs."""
        moved = Equation(market, Trades.of(market), self.points, self.basis)
        shared = ("_overlaps", "_squared_moves", "_ridges", "_ridges_here", "_bowl_rises")
        for name in (*shared, *["_allowed"] * market.has_limits):
            vars(moved)[name] = getattr(self, name)
        return moved

    def greedy(self, weights: Floats, impact: Floats, *, bounded: bool = False) -> Behaviour:
        """Return what the best markups (Eq. 2) and hedges (Eq. 3) for these weights do.

        `bounded` slows any hedge that is faster than the best policy's could be in the long run.
        """
        market, basis, y, moves = self.market, self.basis, self.points.y, self.trades.moves
        n, smooth = y.shape[1], basis.smooth_count
        ridges = slice(smooth, smooth + basis.curved.ridge_widths.size)
        smooth_slope = basis.slopes[..., :smooth] @ weights[:smooth]

        costs = moves @ smooth_slope + (self._squared_moves @ weights[n:smooth])[:, None]
        costs += np.tensordot(weights[ridges.stop :], self._bowl_rises, 1)
        add_ridge_costs(*self._ridges, weights[ridges], self._ridges_here, costs)
        fills, fees = self.trades.best_quotes(costs)
        if market.has_limits:
            fills *= self._allowed
            fees *= self._allowed

        venue = market.has_venue
        psi, eta, phi = market.psi[venue], market.eta[venue], market.phi[venue]
        gradient = -(smooth_slope + basis.slopes[..., smooth:] @ weights[smooth:]).T
        signals = (gradient + impact * y) @ market.legs[venue].T
        speeds = best_speed(np.maximum(np.abs(signals) - psi, 0), eta, phi)
        top = self._top_speeds if bounded else np.inf
        speeds, slowed = np.minimum(speeds, top), np.where((speeds > top).any(axis=1), 1.0, 0.0)
        velocity = np.copysign(speeds, signals) @ market.legs[venue]
        reward = fees.sum(axis=0) - np.vecdot(speeds, cost_per_m(speeds, psi, eta, phi))
        reward += np.vecdot(impact * y, velocity) - self._risk_charges

        changes = np.einsum("ipk,pi->pk", basis.slopes, velocity)
        changes[:, :smooth] += np.einsum("ipk,ip->pk", basis.slopes[..., :smooth], moves.T @ fills)
        changes[:, n:smooth] += fills.T @ self._squared_moves
        by_trades = np.zeros_like(self._ridges_here)
        add_ridge_changes(*self._ridges, fills, self._ridges_here, by_trades)
        changes[:, ridges] += by_trades.T
        changes[:, ridges.stop :] += np.einsum("btp,tp->pb", self._bowl_rises, fills)
        return Behaviour(reward, changes, np.linalg.norm(speeds, axis=1), fills, slowed)

    def value_of(
        self,
        policy: Behaviour,
        shares: Floats,
        drift: Floats,
        later: Floats,
        rate: float,
        caution: float = 1.0,
    ) -> tuple[Floats, float]:
        """Return the weights of a policy's θ, and the reward a day that this θ implies.

        It is one implicit step of 1/`rate` days back from the weights `later`. A very long step
        gives the long run, and keeps θ bounded where a position carries no risk. `caution`
        multiplies the pull towards the θ of market impact alone.
        """
        terms, (sizes, lower) = self.basis.values, self._overlaps
        reward = policy.reward + self.points.y @ drift
        changes, base = policy.changes - rate * terms, self.basis.impact_alone
        # Tests against the terms alone are unstable where hedging sweeps the inventory along.
        # Leaning them upwind (Petrov–Galerkin) adds a little of least squares, which is not.
        leaning = terms - _UPWIND * self._days_to_cross(policy, rate)[:, None] * changes
        tests = ((leaning - shares @ leaning) * shares[:, None]).T / sizes[:, None]
        sides = np.column_stack([changes, reward - rate * terms @ later - changes @ base])
        system = solve_triangular(lower, tests @ sides, lower=True) / np.append(sizes, 1)
        count = len(sizes)
        damping = caution * _DAMPING * np.linalg.norm(system[:, :-1]) / np.sqrt(count)
        (upper,) = qr(np.vstack([system, damping * np.eye(count, count + 1)]), mode="r")
        weights = base + solve_triangular(upper[:count, :count], upper[:count, -1]) / sizes
        return weights, float(shares @ (reward - policy.changes @ weights))

    def overlaps(self, policy: Behaviour, shares: Floats) -> tuple[Floats, Floats]:
        """Return the basis's overlaps where a policy lives, and along the trades that it makes."""
        along = self.points.after_trade_shares(policy.fills @ shares * self.trades.sizes)
        # A wrong slope misprices hedges too, however soon they carry the inventory on.
        dealt = shares * (1 + policy.speeds / self.points.turnover)
        return self.basis.overlaps(dealt + 0.2 * along)

    def _days_to_cross(self, policy: Behaviour, rate: float) -> Floats:
        """Return how long the inventory takes to move by the points' spread, at most 1/`rate`."""
        points = self.points
        spread = np.sqrt(np.diag(points.covariance).mean())
        pace = self.trades.sizes @ policy.fills + policy.speeds + 0.02 * points.turnover
        return np.asarray(spread / (pace + rate * spread))

    @cached_property
    def _overlaps(self) -> tuple[Floats, Floats]:
        return self.basis.overlaps(self.points.shares)

    @cached_property
    def _risk_charges(self) -> Floats:
        return self.market.risk_charge * curvature_along(self.points.y, self.market.covariance)

    @cached_property
    def _top_speeds(self) -> Floats:
        """A bound on the best speeds, shaped (points, venues).

        In Eq. 1, a venue's gain ℋ = φ·η·ξ^(1+φ) is at most the objective plus the cost of holding.
        """
        market, venue = self.market, self.market.has_venue
        gain = self._risk_charges + np.abs(self.points.y @ market.drift) + self.trades.most_fees
        phi = market.phi[venue]
        return np.asarray((2 * gain[:, None] / (phi * market.eta[venue])) ** (1 / (1 + phi)))

    @cached_property
    def _squared_moves(self) -> Floats:
        """What each trade adds to each quadratic, beyond its slope: (trades, quadratics)."""
        return curvature_along(self.trades.moves, self.basis.quadratics).T

    @cached_property
    def _ridges(self) -> tuple[Floats, Floats, Floats]:
        """The first three arguments of the ridges' kernels."""
        curved = self.basis.curved
        directions = curved.directions.repeat(curved.ridge_widths.shape[1], axis=0)
        along = directions @ self.points.y.T - curved.ridge_centres.reshape(-1, 1)
        return along, self.trades.moves @ directions.T, curved.ridge_widths.flatten()

    @cached_property
    def _ridges_here(self) -> Floats:
        along, _, widths = self._ridges
        return np.sqrt(widths[:, None] ** 2 + along**2)

    @cached_property
    def _bowl_rises(self) -> Floats:
        """What each trade adds to each bowl, shaped (bowls, trades, points)."""
        curved, moves = self.basis.curved, self.trades.moves
        away = self.points.y - curved.bowl_centre
        here = np.maximum(curvature_along(away, curved.metric), 0)
        after = 2 * moves @ curved.metric @ away.T + curvature_along(moves, curved.metric)[:, None]
        squared = curved.bowl_widths[:, None, None] ** 2
        rises = squared + np.maximum(here + after, 0)
        np.sqrt(rises, out=rises)
        rises -= np.sqrt(squared + here)
        return np.asarray(rises)

    @cached_property
    def _allowed(self) -> Floats:
        """Whether the position limits allow each trade at each point, from 0 to 1."""
        market = self.market
        spare = rules.room(market, self.points.y)[..., None] - market.sizes
        allowed = expit(spare / (_LIMIT_BLUR * market.position_limits.min()))
        return np.ascontiguousarray(allowed.reshape(len(spare), -1).T)
