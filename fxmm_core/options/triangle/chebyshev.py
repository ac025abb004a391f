"""A range accrual's spot Greeks from a grid of prices, by Chebyshev and by finite differences.

Smiles and the local correlation move with spot (sticky delta). A bump then shifts every path alike,
so one set of paths prices all the bumps.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from fxmm_core.conventions.units import Floats

_NODES = chebyshev.chebpts2(17)  # fewer lose the price's detail, and more add noise
_SHOWN = np.linspace(-0.6, 0.6, 21)  # of the interval; its ends are noisier
_REACH = 3.3  # the interval's half-width, in standard deviations to the first fixing
_WIDEST = 0.5  # the cap on that, as a share of spot
CENTRE = len(_SHOWN) // 2


@dataclass(frozen=True)
class SpotBumps:
    """The relative moves of one major's spot at which the accrual is priced."""

    reach: float  # the half-width of the Chebyshev interval
    step: float  # of the finite differences

    @classmethod
    def around(cls, stdev: float, step: float) -> "SpotBumps":
        return cls(min(_REACH * stdev, _WIDEST), step)

    @property
    def shown(self) -> Floats:
        return self.reach * _SHOWN

    @property
    def moves(self) -> Floats:
        """The Chebyshev nodes, then each of `shown` less the step, as it is, and plus the step."""
        steps = np.add.outer([-self.step, 0, self.step], self.shown)
        return np.concatenate([self.reach * _NODES, steps.ravel()])

    def weights(self, method: str, order: int) -> Floats:
        """Return the matrix that turns prices at `moves` into a derivative at each of `shown`."""
        weights = np.zeros((len(_SHOWN), len(self.moves)))
        if method == "chebyshev":
            series = chebyshev.chebfit(_NODES, np.eye(len(_NODES)), len(_NODES) - 1)
            slopes = chebyshev.chebval(_SHOWN, chebyshev.chebder(series, order, 1 / self.reach))
            weights[:, : len(_NODES)] = slopes.T
        else:
            stencil = ([0, 1, 0], [-0.5, 0, 0.5], [1, -2, 1])[order]
            weights[:, len(_NODES) :] = np.kron(stencil, np.eye(len(_SHOWN))) / self.step**order
        return weights


def profiles(prices: Floats, own: SpotBumps, other: SpotBumps, method: str) -> dict[str, Floats]:
    """Return the price and Greeks along `own.shown`, for moves of 1%.

    The last two axes of `prices` are by `own.moves` and `other.moves`.
    """
    orders = {"price": (0, 0), "delta": (1, 0), "gamma": (2, 0), "cross_gamma": (1, 1)}
    return {
        name: 0.01 ** (m + n)
        * (prices @ other.weights(method, n)[CENTRE])
        @ own.weights(method, m).T
        for name, (m, n) in orders.items()
    }
