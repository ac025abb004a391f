"""Vol against log-moneyness ln(K/F), for one expiry or a stack of them.

Between the knots it is Castagna and Mercurio's second-order Vanna–Volga vol. Their formula takes
a parabola through three knots; a quartic through five honours the 10-delta quotes as well, and is
the same parabola when the outer two lie on it. Beyond the knots the variance runs on to a straight
line, smoothly enough that the density has no kink.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from fxmm_core.conventions.units import Floats

ATM = 2  # the knots are the 10-delta put, the 25-delta put, ATM, and the two calls
STEP = 2e-3  # of differences, in standard deviations
_OUTER = float(ndtri(0.10) / ndtri(0.25))  # how much further out 10 delta lies than 25
_BEND = 0.15  # standard deviations over which a wing's curvature fades
_EDGE_STEP = 0.01
_DERIVATIVES = (
    np.linalg.inv(np.vander(_EDGE_STEP * np.arange(-2, 3), increasing=True))[1:4] * np.c_[[1, 2, 6]]
)


@dataclass(frozen=True)
class VolCurve:
    """The last axis of each array runs over strikes, and any before it over smiles."""

    knots: Floats
    vols: Floats
    years: Floats  # its last axis has length 1

    @classmethod
    def through(cls, knots: Floats, vols: Floats, years: Floats) -> "VolCurve":
        """Through five pillars, or through three, which gain two knots near 10 delta."""
        if knots.shape[-1] == 5:
            return cls(knots, vols, years)
        atm = knots[..., 1:2]
        outer = atm + _OUTER * (knots[..., ::2] - atm)
        wings = cls(knots, vols, years)._inside(outer)
        return cls(_around(outer, knots), _around(wings, vols), years)

    @cached_property
    def atm_vol(self) -> Floats:
        return self.vols[..., self.vols.shape[-1] // 2, None]

    @cached_property
    def stdev(self) -> Floats:
        return self.atm_vol * np.sqrt(self.years)

    def vol(self, moneyness: Floats) -> Floats:
        nearest = np.clip(moneyness, self.knots[..., :1], self.knots[..., -1:])
        beyond = (moneyness - nearest) / self.stdev
        if not beyond.any():
            return self._inside(nearest)
        slope, bend, twist = (np.where(beyond < 0, x[..., :1], x[..., 1:]) for x in self._edges)
        far = np.abs(beyond) / _BEND
        # The double integral of a curvature that starts as the edge's does, and then fades.
        fading = bend * (far + np.expm1(-far)) + (bend + np.sign(beyond) * twist * _BEND) * (
            2 * far + (far + 2) * np.expm1(-far)
        )
        growth = slope * beyond + _BEND**2 * fading
        return self._inside(nearest) * np.sqrt(_eased(1 + growth, 1.0, 0.5))

    def variance(self, moneyness: Floats) -> Floats:
        return self.vol(moneyness) ** 2 * self.years

    def density_factor(self, moneyness: Floats) -> Floats:
        """The implied density over the lognormal one at each strike's own vol (Gatheral's g)."""
        step = STEP * self.stdev
        below, w, above = (self.variance(moneyness + n * step) for n in (-1, 0, 1))
        slope, curvature = (above - below) / (2 * step), (above - 2 * w + below) / step**2
        return (
            (1 - moneyness * slope / (2 * w)) ** 2 - slope**2 * (1 / w + 0.25) / 4 + curvature / 2
        )

    @cached_property
    def _edges(self) -> Floats:
        """The first three derivatives of variance at both end knots, as shares of it."""
        ends = self.knots[..., [0, -1]]
        around = self._inside(ends + np.multiply.outer(np.arange(-2, 3), _EDGE_STEP * self.stdev))
        return np.tensordot(_DERIVATIVES, (around / around[2]) ** 2 - 1, 1)

    @cached_property
    def _coefficients(self) -> Floats:
        """Newton's divided differences of what each knot costs over the flat vol, per vega."""
        excess = self.vols / self.atm_vol - 1
        table = 2 * excess + self._d1_d2(self.knots) * excess**2
        for n in range(1, table.shape[-1]):
            spans = self.knots[..., n:] - self.knots[..., :-n]
            table[..., n:] = (table[..., n:] - table[..., n - 1 : -1]) / spans
        return table

    def _inside(self, moneyness: Floats) -> Floats:
        cost = np.zeros_like(moneyness)
        for n in reversed(range(self.knots.shape[-1])):
            cost = cost * (moneyness - self.knots[..., n, None]) + self._coefficients[..., n, None]
        # The plain formula can take the root of a negative number, or give a negative vol.
        root = np.sqrt(_eased(1 + self._d1_d2(moneyness) * cost, 0.1, 0.01))
        return self.atm_vol * _eased(1 + cost / (1 + root), 0.3, 0.1)

    def _d1_d2(self, moneyness: Floats) -> Floats:
        return (moneyness / self.stdev) ** 2 - self.stdev**2 / 4


def _eased(value: Floats, start: float, floor: float) -> Floats:
    """The value itself above `start`, and below it a smooth approach to `floor`."""
    room = start - floor
    return np.where(value >= start, value, start + room * np.tanh((value - start) / room))


def _around(ends: Floats, middle: Floats) -> Floats:
    return np.concatenate([ends[..., :1], middle, ends[..., 1:]], axis=-1)
