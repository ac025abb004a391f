"""The paper's Eq. 1 in the long run, as a Markov chain on a grid of inventories.

In the long run θ grows everywhere at one rate, the objective. For a fixed policy, at each node y,

    objective = reward(y) + the sum over moves of rate·(θ(y + move) − θ(y))

A trade moves y by z·e at the rate λ·f(δ), shared among neighbours if it lands between nodes. A
hedge at speed ξ moves y one step at the rate ξ / step. No rate is negative, so the scheme is
monotone, and its error is of first order in the step. Policy iteration solves this linear system
for θ, takes the best markups and speeds for that θ (Eqs. 2 and 3), and repeats.

The tiny terms of Eq. 1 in which prices revalue y are left out. θ is in bps·M, and rates are daily.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import LinearOperator, gmres, splu

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.market.market import SIDE_SIGN, Market
from fxmm_core.dealer.policy.clients import best_markup, fill_probability
from fxmm_core.dealer.policy.hedging import best_speed
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import Value, jumps
from fxmm_core.dealer.solvers.dynamics import PolicyDynamics, dynamics, dynamics_of
from fxmm_core.support.errors import SolverError

_BLOCK = 2000  # nodes at a time, to keep arrays small
_DIFFUSION = 2e-3  # its speed, as a share of the requests a day times the smallest size
_MOST_ITERATIONS = 200
_STALLED = 0.999  # share of the residual that a restart leaves
_SETTLED = 1e-6  # change in the objective, as a share of the fees of a flat book


@dataclass(frozen=True, eq=False)
class InventoryGrid:
    step: float  # M
    reach: Ints  # nodes on each side of flat, by currency

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple((2 * self.reach + 1).tolist())

    @cached_property
    def indices(self) -> Ints:
        """Each node's steps from the flat book, shaped (nodes, currencies)."""
        return np.indices(self.shape).reshape(len(self.reach), -1).T - self.reach

    @cached_property
    def books(self) -> Floats:
        return self.step * self.indices.astype(float)

    def node_at(self, indices: Ints) -> Ints:
        """Return the number of the node at each row of indices, or of the nearest on the edge."""
        return np.ravel_multi_index(tuple((indices + self.reach).T), self.shape, mode="clip")

    def finer(self, times: int) -> "InventoryGrid":
        return InventoryGrid(self.step / times, self.reach * times)


class GridSolution(NamedTuple):
    objective: float  # bps·M a day
    values: Floats  # θ by node, zero at the flat book


class InventoryChain:
    """The moves between a grid's nodes, which can value any policy and find the best one.

    A trade that would leave the grid stops at its edge, and the value function `beyond` prices the
    overshoot. A hedge that would leave it is not made.
    """

    def __init__(
        self,
        market: Market,
        grid: InventoryGrid,
        beyond: Value,
        check_cancelled: Callable[[], None],
    ) -> None:
        self._market, self._grid, self._check_cancelled = market, grid, check_cancelled
        moves = jumps(market.legs, market.sizes).reshape(-1, len(grid.reach)) / grid.step
        beyond_at_nodes = beyond.at(grid.books)
        # These two are shaped (nodes, trades), with a trade for each pair, side and size.
        self._overshoot = np.zeros((len(grid.books), len(moves)))
        self._leaves = np.zeros(self._overshoot.shape, bool)
        landings, self._trade_of_landing, shares = [], [], []
        for number, move in enumerate(moves):
            check_cancelled()
            for offset, share in _corners(move):
                indices = grid.indices + offset
                landings.append(nodes := grid.node_at(indices).astype(np.int32))
                off = (np.abs(indices) > grid.reach).any(axis=1)
                rest = beyond.at(grid.step * indices[off]) - beyond_at_nodes[nodes[off]]
                self._overshoot[off, number] += share * rest
                self._leaves[off, number] = True
                self._trade_of_landing.append(number)
                shares.append(share)
        self._landings, self._shares = np.stack(landings, axis=1), np.array(shares)
        self._first_landings = np.flatnonzero(np.diff(self._trade_of_landing, prepend=-1))
        self._hedges = market.legs[market.has_venue, None] * SIDE_SIGN[:, None]
        hedged = grid.indices[:, None, None] + self._hedges.astype(np.intp)
        self._can_hedge = (np.abs(hedged) <= grid.reach).all(axis=-1)  # (nodes, venues, sides)
        hedge_nodes = grid.node_at(hedged.reshape(-1, len(grid.reach)))
        self._hedge_nodes = hedge_nodes.reshape(self._can_hedge.shape)

    def optimum(self, start: Value, impact: Floats) -> tuple[GridSolution, PolicyDynamics]:
        """Return the best policy's solution and dynamics, by policy iteration from θ = `start`."""
        solution = GridSolution(-np.inf, start.at(self._grid.books))
        for _ in range(_MOST_ITERATIONS):
            greedy = self._greedy(solution.values, impact)
            previous, solution = solution, self.evaluate(greedy, impact, solution.values)
            if abs(solution.objective - previous.objective) <= _SETTLED * self._flat_fees:
                return solution, greedy
        raise SolverError("The exact method did not settle on a policy. Use the refined method.")

    def following(self, policy: Policy) -> PolicyDynamics:
        return self._in_blocks(lambda rows: dynamics_of(policy, self._grid.books[rows]))

    def evaluate(self, rates: PolicyDynamics, impact: Floats, guess: Floats) -> GridSolution:
        """Return a policy's objective and θ under the market impact k, from a `guess` of θ."""
        fills, speeds = rates.fills.reshape(len(guess), -1), rates.speeds * self._can_hedge
        reward = rates.reward + np.vecdot(fills, self._overshoot)
        reward += (speeds * self._impact_gains(impact)).sum(axis=(1, 2))
        return self._solve(rates, reward, guess)

    def share_leaving(self, rates: PolicyDynamics) -> float:
        """Return the long-run share of client volume that would jump off the grid."""
        volume = (rates.fills * self._market.sizes).reshape(self._leaves.shape)
        leaving, total = (
            self._solve(rates, each, np.zeros(len(each))).objective
            for each in (np.vecdot(volume, self._leaves), volume.sum(axis=1))
        )
        return leaving / total

    @cached_property
    def _diffusion(self) -> csr_array:
        """The rates of a faint diffusion between neighbours, which vanishes with the step.

        Trades alone keep a book on one lattice of their sizes. Where hedging is rare, the chain
        would otherwise fall apart into many.
        """
        grid, market = self._grid, self._market
        unit = np.eye(len(grid.reach), dtype=np.intp)
        neighbours = np.stack([grid.node_at(grid.indices + way) for way in (*unit, *-unit)], axis=1)
        rate = _DIFFUSION * market.intensity.sum() * market.sizes.min() / grid.step
        return _sparse_rows(np.full(neighbours.shape, rate), neighbours)

    @cached_property
    def _flat_fees(self) -> float:
        """The fees a day at a reservation cost of zero, which set the scale of the tolerances."""
        market = self._market
        markups = best_markup(market.alpha, market.beta, np.zeros_like(market.alpha))
        fees = markups * fill_probability(market.alpha, market.beta, markups) * market.sizes
        return float((market.intensity.sum(axis=1) * fees).sum())

    def _impact_gains(self, impact: Floats, rows: slice = slice(None)) -> Floats:
        """Return e·(k∘y), the bps that a hedge's impact adds to the book, midway to its node."""
        per_m = self._hedges * impact
        midway = self._grid.step / 2 * (per_m * self._hedges).sum(axis=-1)
        return np.einsum("ni,vsi->nvs", self._grid.books[rows], per_m) + midway

    def _greedy(self, values: Floats, impact: Floats) -> PolicyDynamics:
        """Return the dynamics of the best markups (Eq. 2) and speeds (Eq. 3) for θ = `values`."""
        market, venue, sizes = self._market, self._market.has_venue, self._market.sizes

        def block(rows: slice) -> PolicyDynamics:
            here = values[rows, None]
            landings = values[self._landings[rows]] * self._shares
            landed = np.add.reduceat(landings, self._first_landings, 1)
            loss = (here - landed - self._overshoot[rows]).reshape(len(here), -1, 2, len(sizes))
            costs = loss[:, market.stream_pair] / sizes + market.markout[:, None]
            markups = best_markup(market.alpha[:, None], market.beta[:, None], costs)
            gain = (values[self._hedge_nodes[rows]] - here[..., None]) / self._grid.step
            gain += self._impact_gains(impact, rows)
            excess = np.maximum(gain - market.psi[venue, None], 0)
            speeds = best_speed(excess, market.eta[venue, None], market.phi[venue, None])
            return dynamics(market, self._grid.books[rows], markups, speeds * self._can_hedge[rows])

        return self._in_blocks(block)

    def _in_blocks(self, block: Callable[[slice], PolicyDynamics]) -> PolicyDynamics:
        parts = []
        for first in range(0, len(self._landings), _BLOCK):
            self._check_cancelled()
            parts.append(block(slice(first, first + _BLOCK)))
        return PolicyDynamics(*map(np.concatenate, zip(*parts, strict=True)))

    def _solve(self, rates: PolicyDynamics, reward: Floats, guess: Floats) -> GridSolution:
        """Solve the module's equation for θ and the objective, by preconditioned GMRES.

        Each row is divided by its node's total rate. θ is only fixed up to a constant, so the flat
        book's entry of the unknown carries the objective, scaled. Hedging only moves inwards, so
        its part factorises with little fill, and is the preconditioner.
        """
        count, flat = len(reward), len(reward) // 2
        fills = rates.fills.reshape(count, -1)[:, self._trade_of_landing] * self._shares
        steps = (rates.speeds * self._can_hedge).reshape(count, -1) / self._grid.step
        trading = fills.sum(axis=1)
        flat_rate = trading[flat] or 1
        total = trading + steps.sum(axis=1) + self._diffusion.sum(axis=1)
        trades = _sparse_rows(fills / total[:, None], self._landings)
        hedges = _sparse_rows(steps / total[:, None], self._hedge_nodes.reshape(count, -1))
        diffusion = diags_array(1 / total) @ self._diffusion
        # With one currency, the diffusion is cheap to factorise too.
        factorised = hedges + diffusion if len(self._grid.reach) == 1 else hedges
        preconditioner = (diags_array(1 + 0.01 * flat_rate / total) - factorised).tocsc()
        inverse = splu(preconditioner, relax=1, panel_size=1).solve  # too sparse to gain by blocks
        local = hedges + diffusion
        objective_column = 0.1 * flat_rate / total

        def apply(x: Floats) -> Floats:
            self._check_cancelled()
            return x - trades @ x - local @ x + objective_column * x[flat]

        # Preconditioned on the right, so that the tolerance is on the true residual.
        system = LinearOperator((count, count), lambda x: apply(inverse(x)), dtype=float)
        start = guess - guess[flat]
        residual = reward / total - apply(start)
        tolerance = 1e-8 * np.linalg.norm(self._flat_fees / total)
        tolerance += 1e-13 * np.linalg.norm(start) + 1e-11 * np.linalg.norm(residual)
        values = start + inverse(_solve_by_gmres(system, residual, tolerance))
        return GridSolution(float(0.1 * flat_rate * values[flat]), values - values[flat])


def _solve_by_gmres(system: LinearOperator, right: Floats, atol: float) -> Floats:
    """Solve system·x = right. Give up once a restart gains nothing, as the next would too."""
    refusal = SolverError("The grid's equations did not converge. Use the refined method.")
    residuals = [float(np.linalg.norm(right))]

    def watch(x: Floats) -> None:
        residuals.append(float(np.linalg.norm(right - system @ x)))
        if residuals[-1] > max(atol, _STALLED * residuals[-2]):
            raise refusal

    x, failed = gmres(
        system, right, rtol=0, atol=atol, restart=80, maxiter=40, callback=watch, callback_type="x"
    )
    if failed:
        raise refusal
    return x


def _sparse_rows(entries: Floats, columns: np.ndarray) -> csr_array:
    """Return the square matrix whose row i holds `entries[i]` in `columns[i]`."""
    count, each = entries.shape
    matrix = csr_array(
        (entries.ravel(), columns.flatten(), each * np.arange(count + 1)), (count, count)
    )
    matrix.eliminate_zeros()
    return matrix


def _corners(move: Floats) -> list[tuple[Ints, float]]:
    """Return the nodes around a move, in steps, each with its weight in linear interpolation."""
    low = np.floor(move + 1e-9).astype(np.intp)
    part = np.clip(move - low, 0, 1)
    corners = (np.array(ups) for ups in product((0, 1), repeat=len(move)))
    shares = ((low + ups, float(np.where(ups, part, 1 - part).prod())) for ups in corners)
    kept = [(offset, share) for offset, share in shares if share > 1e-8]
    return [(offset, share / sum(each for _, each in kept)) for offset, share in kept]
