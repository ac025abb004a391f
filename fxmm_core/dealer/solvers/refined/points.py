"""Fixed inventories that stand for where a policy lives, and their weights under a policy."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_continuous_lyapunov
from scipy.special import gammaincinv, ndtri, stdtrit

from fxmm_core.conventions.units import Floats, Ints
from fxmm_core.dealer.market.correlation import symmetric_root
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.solvers.dynamics import resting_point
from fxmm_core.dealer.solvers.refined.trades import Trades
from fxmm_core.dealer.solvers.riccati import RiccatiEquations

_DEGREES_OF_FREEDOM = 8
_AFTER_TRADE_SHARE = 0.05  # of the weight, before hedging thins it out
_LEAST_SPREAD = 0.07  # of the smallest trade, since with hardly any flow θ would bend too sharply
_FARTHEST, _THINNING = 9, 4  # a stretch, and the power of it by which a point's share falls
_MEMORY_IN_TRADES = 5000  # after so many, even a position with no risk counts as worked off
_BALANCING_STEPS, _BALANCING_DAMPING = 3, 0.1
_HASTE = 6  # a hedge at the clients' turnover divided by this halves the time spent at a point
_PRIMES = np.array([n for n in range(2, 320) if all(n % factor for factor in range(2, n))])


@dataclass(frozen=True, eq=False)
class Points:
    """Inventories `y`, shaped (points, currencies). Each moves smoothly with the market.

    The first half are the usual ones, from a Student t. The rest lie on the way back from a trade.
    A cautious dealer seldom takes a large trade, but must know what one would cost.
    """

    y: Floats
    shares: Floats  # before any policy is known
    centre: Floats
    covariance: Floats  # of the usual ones
    trade_behind: Ints  # for each of the second half
    turnover: float  # M a day that clients deal when no inventory is charged for
    forgetting: float  # per day: the slowest rate at which any position is taken to decay

    @classmethod
    def for_policy(
        cls, market: Market, trades: Trades, A: Floats, centre: Floats | None = None
    ) -> "Points":
        """Place the points for a policy near the quadratic A, around `centre` if it is given.

        Skew pulls the inventory back at the rate D = 2MA while trades scatter it, so its covariance
        solves DC + CD′ = Σ λ·f·z²·ee′. The best policy's mean is near the resting point.
        """
        n, moves = len(A), trades.moves
        free_fills = trades.flat_fills(np.zeros_like(A))
        fills = trades.flat_fills(A) + 1e-3 * free_fills
        forgetting = float(free_fills.sum()) / n / _MEMORY_IN_TRADES
        pull = 2 * RiccatiEquations.of(market).M @ A + forgetting * np.eye(n)
        covariance = np.asarray(solve_continuous_lyapunov(pull, (moves.T * fills) @ moves), float)
        covariance += (_LEAST_SPREAD * market.sizes.min()) ** 2 * np.eye(n)
        if centre is None:
            rests = resting_point(market, np.unique(market.drift_by_tick, axis=0))
            centre = (rests.max(axis=0) + rests.min(axis=0)) / 2
            covariance = covariance + np.diag(np.ptp(rests, axis=0) / 3) ** 2

        usual = _student_points(n, 512 if n <= 2 else max(256, 12 * n)) @ symmetric_root(covariance)
        after, behind = _after_trades(usual, trades)
        y = centre + np.vstack([usual, -usual, after, -after])
        volumes = free_fills * trades.sizes
        after_shares = _shares_by_volume(behind, volumes)
        shares = np.append(np.full(len(behind), 1 / len(behind)), _AFTER_TRADE_SHARE * after_shares)
        if market.has_limits:
            limits = market.position_limits[:-1]
            y, centre = _within(y, limits), _within(centre, limits)
            away = y[: len(behind)] - centre
            covariance = away.T @ away / len(away)
        return cls(y, shares, centre, covariance, behind, float(volumes.sum()), forgetting)

    @property
    def usual(self) -> Floats:
        return self.y[: len(self.trade_behind)]

    def weights(self, speeds: Floats, changes: Floats | None) -> Floats:
        """Return how long a policy stays at each point, from its hedging `speeds` there.

        The inventory passes a point the sooner, the faster it is hedged. In the long run, the mean
        rate of change of any function is zero. If `changes` (points, terms) gives those rates for
        the basis, the weights are tilted until that nearly holds.
        """
        start = self.shares / (1 + _HASTE * speeds / self.turnover)
        weights = start = start / start.sum()
        if changes is None:
            return weights
        scaled = changes / (np.sqrt(weights @ changes**2) + 1e-100)
        tilt, damping = np.zeros(scaled.shape[1]), _BALANCING_DAMPING * np.eye(scaled.shape[1])
        for _ in range(_BALANCING_STEPS):
            mean = weights @ scaled
            rooted = scaled * np.sqrt(weights)[:, None]  # a product with itself takes half the time
            spread = rooted.T @ rooted - np.outer(mean, mean)
            tilt -= np.linalg.solve(spread + damping, mean + damping @ tilt)
            weights = start * np.exp(np.arcsinh(scaled @ tilt))  # no single point can run away
            weights /= weights.sum()
        return weights

    def after_trade_shares(self, volumes: Floats) -> Floats:
        """Return weights that lie only along trades, by the `volumes` that each trade deals."""
        shares = _shares_by_volume(self.trade_behind, volumes)
        return np.append(np.zeros_like(shares), shares)


def _evenly_spread(count: int, primes: Ints) -> Floats:
    """Return Richtmyer's quasi-random points in the unit cube, which need no table or seed."""
    return np.asarray(np.outer(np.arange(count) + 0.5, np.sqrt(primes)) % 1)


def _student_points(n: int, count: int) -> Floats:
    """Return points that, with their mirror images, have the identity as their covariance."""
    ranks, half = (np.arange(count) + 0.5) / count, _DEGREES_OF_FREEDOM / 2
    if n == 1:
        points = stdtrit(_DEGREES_OF_FREEDOM, 0.5 + ranks / 2)[:, None]
    else:
        points = (
            ndtri(_evenly_spread(count, _PRIMES[:n]))
            / np.sqrt(gammaincinv(half, ranks) / half)[:, None]
        )
    return np.asarray(points @ np.linalg.inv(symmetric_root(points.T @ points / count)))


def _after_trades(usual: Floats, trades: Trades) -> tuple[Floats, Ints]:
    """Return points along each bid, and the trades that lead to them and to their mirrors."""
    count, (bids, asks) = len(usual), trades.by_side
    turn, (part, start, choice) = np.arange(count), _evenly_spread(count, _PRIMES[-3:]).T
    which = turn % len(bids) if count >= len(bids) else (choice * len(bids)).astype(np.intp)
    signs = np.where(turn // len(bids) % 2, 1, -1)[:, None]
    before = signs * usual[(start * count).astype(np.intp)]
    after = before * _stretch(count)[:, None] + 1.1 * part[:, None] * trades.moves[bids[which]]
    return after, np.append(bids[which], asks[which])


def _stretch(count: int) -> Floats:
    """Return factors, mostly near 1, that carry a few points out to the books that users type."""
    return np.asarray(1 + _FARTHEST * _evenly_spread(count, _PRIMES[-4:-3])[:, 0] ** 6)


def _shares_by_volume(behind: Ints, volumes: Floats) -> Floats:
    shares = volumes[behind] / np.bincount(behind)[behind]
    shares += 0.05 * shares.mean() + 1e-100
    shares /= np.tile(_stretch(len(behind) // 2), 2) ** _THINNING
    return np.asarray(shares / shares.sum())


def _within(y: Floats, limits: Floats) -> Floats:
    """Squeeze positions smoothly inside their limits. An infinite limit changes nothing."""
    return np.asarray(y / (1 + (y / limits) ** 4) ** 0.25)
