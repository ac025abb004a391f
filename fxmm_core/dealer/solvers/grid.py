"""The dealer's problem as a Markov chain on a grid of inventories.

Trades jump between nodes, sharing a jump among neighbours where it lands between them. Hedging
steps to the next node upwind. Every rate is positive, so the scheme is monotone, and its error is
of first order in the step.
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
from fxmm_core.dealer.solvers.dynamics import Dynamics, dynamics, dynamics_of
from fxmm_core.support.errors import SolverError

_BLOCK = 2000  # nodes at a time, to keep arrays small
_STIRRING = 2e-3
_MOST_ITERATIONS = 200
_STALLED = 0.999  # share of the residual that a restart leaves
_SETTLED = 1e-6  # change in the objective, as a share of the fees of a flat book


@dataclass(frozen=True, eq=False)
class Grid:
    step: float
    reach: Ints  # nodes on each side of flat, by currency

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple((2 * self.reach + 1).tolist())

    @cached_property
    def places(self) -> Ints:
        """(nodes, currencies), in steps from flat."""
        return np.indices(self.shape).reshape(len(self.reach), -1).T - self.reach

    @cached_property
    def books(self) -> Floats:
        return self.step * self.places.astype(float)

    def node_at(self, places: Ints) -> Ints:
        """The nearest node to each place."""
        return np.ravel_multi_index(tuple((places + self.reach).T), self.shape, mode="clip")

    def finer(self, times: int) -> "Grid":
        return Grid(self.step / times, self.reach * times)


class Evaluation(NamedTuple):
    objective: float  # bps·M a day
    values: Floats  # by node


class Chain:
    """A trade that would leave the grid stops at its edge, and `beyond` values the rest of it."""

    def __init__(
        self, market: Market, grid: Grid, beyond: Value, alive: Callable[[], None]
    ) -> None:
        self._market, self._grid, self._alive = market, grid, alive
        moves = jumps(market.legs, market.sizes).reshape(-1, len(grid.reach)) / grid.step
        self._beyond = beyond.at(grid.books)
        self._overshoot = np.zeros((len(grid.books), len(moves)))
        self._leaves = np.zeros(self._overshoot.shape, bool)
        landings, self._move, shares = [], [], []
        for number, move in enumerate(moves):
            alive()
            for offset, share in _corners(move):
                places = grid.places + offset
                landings.append(nodes := grid.node_at(places).astype(np.int32))
                off = (np.abs(places) > grid.reach).any(axis=1)
                rest = beyond.at(grid.step * places[off]) - self._beyond[nodes[off]]
                self._overshoot[off, number] += share * rest
                self._leaves[off, number] = True
                self._move.append(number)
                shares.append(share)
        self._landings, self._shares = np.stack(landings, axis=1), np.array(shares)
        self._firsts = np.flatnonzero(np.diff(self._move, prepend=-1))
        self._hedges = market.legs[market.has_venue, None] * SIDE_SIGN[:, None]
        places = grid.places[:, None, None] + self._hedges.astype(np.intp)
        self._can_hedge = (np.abs(places) <= grid.reach).all(axis=-1)
        self._next = grid.node_at(places.reshape(-1, len(grid.reach))).reshape(places.shape[:-1])

    def optimum(self, start: Value, impact: Floats) -> tuple[Evaluation, Dynamics]:
        """By policy iteration, from the policy that is greedy for `start`."""
        found = Evaluation(-np.inf, start.at(self._grid.books))
        for _ in range(_MOST_ITERATIONS):
            greedy = self._greedy(found.values, impact)
            previous, found = found, self.evaluate(greedy, impact, found.values)
            if abs(found.objective - previous.objective) <= _SETTLED * self._flat_fees:
                return found, greedy
        raise SolverError("Policy iteration on the grid did not settle. Use the refined method.")

    def following(self, policy: Policy) -> Dynamics:
        return self._in_blocks(lambda rows: dynamics_of(policy, self._grid.books[rows]))

    def evaluate(self, moving: Dynamics, impact: Floats, guess: Floats) -> Evaluation:
        fills, speeds = moving.fills.reshape(len(guess), -1), moving.speeds * self._can_hedge
        reward = moving.reward + np.vecdot(fills, self._overshoot)
        return self._solve(moving, reward + (speeds * self._pushes(impact)).sum(axis=(1, 2)), guess)

    def share_leaving(self, moving: Dynamics) -> float:
        """Of the volume that clients deal, in the long run."""
        volume = (moving.fills * self._market.sizes).reshape(self._leaves.shape)
        rates = np.vecdot(volume, self._leaves), volume.sum(axis=1)
        leaving, all_ = (self._solve(moving, each, np.zeros(len(each))).objective for each in rates)
        return leaving / all_

    @cached_property
    def _stirring(self) -> csr_array:
        """A faint diffusion, which vanishes with the step.

        Trades alone keep a book on one lattice of their sizes, so where hedging is rare the chain
        would else fall apart into many.
        """
        grid, market = self._grid, self._market
        unit = np.eye(len(grid.reach), dtype=np.intp)
        neighbours = np.stack([grid.node_at(grid.places + way) for way in (*unit, *-unit)], axis=1)
        rate = _STIRRING * market.intensity.sum() * market.sizes.min() / grid.step
        return _rows(np.full(neighbours.shape, rate), neighbours)

    @cached_property
    def _flat_fees(self) -> float:
        """Were inventory free."""
        market = self._market
        markups = best_markup(market.alpha, market.beta, np.zeros_like(market.alpha))
        fees = markups * fill_probability(market.alpha, market.beta, markups) * market.sizes
        return float((market.intensity.sum(axis=1) * fees).sum())

    def _pushes(self, impact: Floats, rows: slice = slice(None)) -> Floats:
        """What each M of each hedge does to the book's worth, midway to the next node."""
        per_m = self._hedges * impact
        midway = self._grid.step / 2 * (per_m * self._hedges).sum(axis=-1)
        return np.einsum("ni,vsi->nvs", self._grid.books[rows], per_m) + midway

    def _greedy(self, values: Floats, impact: Floats) -> Dynamics:
        market, venue = self._market, self._market.has_venue

        def block(rows: slice) -> Dynamics:
            here = values[rows, None]
            landed = np.add.reduceat(values[self._landings[rows]] * self._shares, self._firsts, 1)
            costs = (here - landed - self._overshoot[rows]).reshape(
                len(here), -1, 2, len(market.sizes)
            )
            costs = costs[:, market.stream_pair] / market.sizes + market.adverse_move[:, None, None]
            markups = best_markup(market.alpha[:, None], market.beta[:, None], costs)
            gain = (values[self._next[rows]] - here[..., None]) / self._grid.step
            excess = np.maximum(gain + self._pushes(impact, rows) - market.psi[venue, None], 0)
            speeds = best_speed(excess, market.eta[venue, None], market.phi[venue, None])
            return dynamics(market, self._grid.books[rows], markups, speeds * self._can_hedge[rows])

        return self._in_blocks(block)

    def _in_blocks(self, block: Callable[[slice], Dynamics]) -> Dynamics:
        parts = []
        for first in range(0, len(self._landings), _BLOCK):
            self._alive()
            parts.append(block(slice(first, first + _BLOCK)))
        return Dynamics(*map(np.concatenate, zip(*parts, strict=True)))

    def _solve(self, moving: Dynamics, reward: Floats, guess: Floats) -> Evaluation:
        """reward + L·θ = objective, with each row divided by its total rate.

        Hedging only moves inwards, so its part factorises with little fill, and it preconditions
        the rest. The flat book's entry of the unknown carries the objective.
        """
        count, flat = len(reward), len(reward) // 2
        fills = moving.fills.reshape(count, -1)[:, self._move] * self._shares
        steps = (moving.speeds * self._can_hedge).reshape(count, -1) / self._grid.step
        trading = fills.sum(axis=1)
        usual = trading[flat] or 1
        total = trading + steps.sum(axis=1) + self._stirring.sum(axis=1)
        trades = _rows(fills / total[:, None], self._landings)
        hedges = _rows(steps / total[:, None], self._next.reshape(count, -1))
        stirred = diags_array(1 / total) @ self._stirring
        # On a line the stirring is cheap to factorise too.
        near = hedges + stirred if len(self._grid.reach) == 1 else hedges
        inverse = splu((diags_array(1 + 0.01 * usual / total) - near).tocsc())
        local = hedges + stirred
        carry = 0.1 * usual / total

        def apply(x: Floats) -> Floats:
            self._alive()
            return x - trades @ x - local @ x + carry * x[flat]

        # Preconditioned on the right, so that the tolerance is on the true residual.
        system = LinearOperator((count, count), lambda x: apply(inverse.solve(x)), dtype=float)
        start = guess - guess[flat]
        residual = reward / total - apply(start)
        floor = 1e-8 * np.linalg.norm(self._flat_fees / total)
        floor += 1e-13 * np.linalg.norm(start) + 1e-11 * np.linalg.norm(residual)
        values = start + inverse.solve(_converged(system, residual, floor))
        return Evaluation(float(0.1 * usual * values[flat]), values - values[flat])


def _converged(system: LinearOperator, right: Floats, floor: float) -> Floats:
    """By GMRES. It gives up once a restart gains nothing, since the next would do the same."""
    refusal = SolverError("The grid's equations did not converge. Use the refined method.")
    misses = [float(np.linalg.norm(right))]

    def watch(x: Floats) -> None:
        misses.append(float(np.linalg.norm(right - system @ x)))
        if misses[-1] > max(floor, _STALLED * misses[-2]):
            raise refusal

    found, failed = gmres(
        system, right, rtol=0, atol=floor, restart=80, maxiter=40, callback=watch, callback_type="x"
    )
    if failed:
        raise refusal
    return found


def _rows(entries: Floats, columns: np.ndarray) -> csr_array:
    count, each = entries.shape
    matrix = csr_array(
        (entries.ravel(), columns.flatten(), each * np.arange(count + 1)), (count, count)
    )
    matrix.eliminate_zeros()
    return matrix


def _corners(move: Floats) -> list[tuple[Ints, float]]:
    """The nodes around a move, in steps, with the shares that interpolate it."""
    low = np.floor(move + 1e-9).astype(np.intp)
    part = np.clip(move - low, 0, 1)
    corners = (np.array(ups) for ups in product((0, 1), repeat=len(move)))
    shares = ((low + ups, float(np.where(ups, part, 1 - part).prod())) for ups in corners)
    kept = [(offset, share) for offset, share in shares if share > 1e-8]
    return [(offset, share / sum(each for _, each in kept)) for offset, share in kept]
