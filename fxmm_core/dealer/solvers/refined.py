"""Policy iteration on a concave family of value functions, for any number of currencies.

Each round simulates the policy for inventories to weight by, and finds the value function whose
Bellman residual is orthogonal to the basis over them. The next policy is greedy for that function.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from fxmm_core.conventions.units import MONEY_PER_BPS_M, SECONDS_PER_DAY, Floats
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.policy.value import CurvedValue, Value, jumps
from fxmm_core.dealer.simulation.outcome import FEWEST_BATCHES, Outcome
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.simulation.tape import Tape
from fxmm_core.dealer.simulation.work import seconds_within, work_per_second
from fxmm_core.dealer.solvers.basis import ValueBasis
from fxmm_core.dealer.solvers.dynamics import centred, dynamics_of
from fxmm_core.dealer.solvers.riccati import RiccatiEquations
from fxmm_core.dealer.solvers.sampling import InventorySample, after_trades, visited
from fxmm_core.support.errors import SolverError

_SEED = 2**65  # apart from the tapes that users choose
_MOST_ROUNDS, _SETTLED, _FINALISTS = 12, 1e-3, 4
_AFTER_TRADE_SHARE = 5e-4  # of the weight. More would spoil the fit where the inventory lives
_REQUESTS_PER_CHECK, _WORK_PER_CHECK = 2e5, 2e9
_VALUES_PER_BLOCK = 2e5  # keeps the arrays in the processor's cache


class RefinementRound(NamedTuple):
    policy: Policy
    value: CurvedValue  # of that policy
    objective: float


def solve_refined(riccati: Policy, progress: Callable[[float], None]) -> Policy:
    """Return the refined policy, or Riccati's with a warning if refining does not beat it."""
    start = riccati.without_rules()
    rounds: list[RefinementRound] = []
    with suppress(SolverError, np.linalg.LinAlgError):  # the rounds before a failure still count
        for each in _iterated(start, lambda share: progress(0.8 * share)):
            rounds.append(each)
    if len(rounds) < 2:
        return _fallen_back(riccati, {})
    # Rounds that never settle differ by little more than their noise, so a few get a second look.
    ranked = sorted(rounds[1:], key=lambda each: -each.objective)
    finalists = ranked[: _FINALISTS if len(rounds) == _MOST_ROUNDS else 1]
    check_cancelled = partial(progress, 0.9)
    candidates = [riccati, *(replace(each.policy, market=riccati.market) for each in finalists)]
    seconds = _check_seconds(candidates)
    traded = cache(lambda n: _traded(candidates[n], seconds, check_cancelled))
    # Only the simulator follows rules, and sees the brief bursts in which a low power hedges.
    if riccati.market.rules.in_force() or not riccati.market.has_quadratic_costs:
        scores = [traded(n)["objective"] for n in range(len(candidates))]
    else:  # on a fresh tape, where a policy's own value takes nearly all the noise out of its mean
        scores = []
        for each in (rounds[0], *finalists):
            sample = visited(each.policy, _SEED + _MOST_ROUNDS, check_cancelled)
            scores.append(_objective(each.policy, each.value, sample, check_cancelled))
    best = 1 + int(np.argmax(scores[1:]))
    refined, before, after = candidates[best], scores[0], scores[best]
    old, new = traded(0), traded(best)
    gain, margin = new["objective"] - old["objective"], new.margin("objective", less=old) or 0
    details = {"objective": after, "riccati_objective": before}
    if after < before or gain < -margin:
        return _fallen_back(riccati, details | {"objective": before})
    return replace(refined, details=details)


def _iterated(start: Policy, progress: Callable[[float], None]) -> Iterator[RefinementRound]:
    """Yield rounds of policy iteration until the objective stops changing."""
    policy, previous = start, np.inf
    for number in range(_MOST_ROUNDS):
        check_cancelled = partial(progress, 1 - 0.7**number)
        usual = visited(policy, _SEED + number, check_cancelled)
        after_trade = after_trades(start.market, usual)
        if _is_two_way(start.market):  # so that noise cannot skew a flat book
            usual, after_trade = usual.mirrored(), after_trade.mirrored()
        basis = ValueBasis.around(start, usual.mean, usual.covariance, after_trade.covariance)
        yield (evaluated := _evaluated(policy, basis, usual, after_trade, check_cancelled))
        if abs(evaluated.objective - previous) < _SETTLED * abs(evaluated.objective):
            return
        value: Value = evaluated.value
        if number == 0 and evaluated.objective < 0 and not _is_two_way(start.market):
            # Riccati holds a position so far off that its value says little about the right one.
            value = centred(start)
        policy, previous = replace(start, value=value, method="refined"), evaluated.objective


def _is_two_way(market: Market) -> bool:
    return not (market.drift.any() or np.diff(market.intensity, axis=1).any())


def _fallen_back(riccati: Policy, details: dict[str, float]) -> Policy:
    warning = "Refining did no better than Riccati in this market, so this is Riccati's policy."
    return replace(
        riccati, method="refined", warnings=(*riccati.warnings, warning), details=details
    )


def _blocks(y: Floats, values_each: int, check_cancelled: Callable[[], None]) -> Iterator[Floats]:
    size = max(1, int(_VALUES_PER_BLOCK / values_each))
    for first in range(0, len(y), size):
        check_cancelled()
        yield y[first : first + size]


def _flows(policy: Policy, y: Floats) -> tuple[Floats, Floats, Floats]:
    """By inventory: the rate of each trade, the hedges' velocity, and the objective's rate."""
    market = policy.market
    fills, speeds, reward = dynamics_of(policy, y)
    velocity = (speeds[..., 0] - speeds[..., 1]) @ market.legs[market.has_venue]
    impact = np.vecdot(policy.hedging_impact * y, velocity)
    return fills.reshape(len(y), -1), velocity, reward + impact


def _evaluated(
    policy: Policy,
    basis: ValueBasis,
    usual: InventorySample,
    after_trade: InventorySample,
    check_cancelled: Callable[[], None],
) -> RefinementRound:
    """The policy's value θ: reward + the expected change of θ is constant, as the basis sees it."""
    market, basis_terms, y = policy.market, basis.basis_terms, np.vstack([usual.y, after_trade.y])
    moves = jumps(market.legs, market.sizes).reshape(-1, y.shape[1])
    squares = basis.products(moves, moves)
    changes, rewards = [], []
    for block in _blocks(y, len(moves) * basis_terms.count, check_cancelled):
        fills, velocity, reward = _flows(policy, block)
        mean = fills @ moves + velocity
        quadratic = basis.products(block, mean) + basis.products(mean, block) + fills @ squares
        curved = (fills[:, None] @ basis_terms.terms(block[:, None] + moves))[:, 0]
        curved += np.matvec(basis_terms.slopes(block), velocity)
        curved -= fills.sum(axis=1, keepdims=True) * basis_terms.terms(block)
        changes.append(np.hstack([quadratic, mean, curved]))
        rewards.append(reward)
    shares = np.append(usual.shares, _AFTER_TRADE_SHARE * after_trade.shares)
    tests = basis.terms(y)
    tests = (tests - np.average(tests, axis=0, weights=shares)) * shares[:, None]
    every = max(1, len(y) // (10 * tests.shape[1]))
    whiten = _whitening(basis, y[::every], shares[::every], RiccatiEquations.of(market).M)
    change, reward = np.vstack(changes), np.concatenate(rewards)
    value, weights = basis.fit(whiten @ tests.T @ change, whiten @ tests.T @ reward, usual.y)
    objective = float(usual.shares @ (reward - change @ weights)[: len(usual.y)])
    return RefinementRound(policy, value, objective)


def _whitening(basis: ValueBasis, y: Floats, shares: Floats, flow: Floats) -> Floats:
    """Weighs the equations so that a misfit counts by the error it would make in the skews."""
    root = np.linalg.cholesky(flow)
    gram = np.zeros(())
    for block in np.array_split(np.arange(len(y)), 20):
        rows = np.hstack(list(np.sqrt(shares[block, None, None]) * basis.slopes(y[block]) @ root))
        gram = gram + rows @ rows.T
    scale = np.sqrt(np.diag(gram)) + 1e-100
    values, vectors = np.linalg.eigh(gram / np.outer(scale, scale))
    return (vectors / np.sqrt(np.maximum(values, 0) + 1e-6)).T / scale


def _objective(
    policy: Policy, value: Value, sample: InventorySample, check_cancelled: Callable[[], None]
) -> float:
    """The mean reward. The expected change of any `value` has mean zero, so it may be added."""
    market, rates = policy.market, []
    for block in _blocks(sample.y, 20 * market.intensity.size, check_cancelled):
        fills, velocity, reward = _flows(policy, block)
        costs = (value.costs(block, market.legs, market.sizes) * market.sizes).reshape(fills.shape)
        rates.append(reward - np.vecdot(fills, costs) + np.vecdot(value.gradient(block), velocity))
    return MONEY_PER_BPS_M * float(sample.shares @ np.concatenate(rates))


def _check_seconds(policies: list[Policy]) -> float:
    market = policies[0].market
    tape, dearest = Tape(market, 0), max(work_per_second(each, market) for each in policies)
    wanted = min(_REQUESTS_PER_CHECK / tape.requests_per_second, 200 * SECONDS_PER_DAY)
    affordable = min(wanted, seconds_within(_WORK_PER_CHECK, dearest))
    return max(affordable, FEWEST_BATCHES * tape.chunk_seconds)


def _traded(policy: Policy, seconds: float, check_cancelled: Callable[[], None]) -> Outcome:
    run = Run(policy, _SEED + _MOST_ROUNDS + 1, seconds)
    while not run.finished:
        run.step()
        check_cancelled()
    return run.outcome()
