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
STEP = 2e-3  # of finite differences, in standard deviations
_OUTER_RATIO = float(ndtri(0.10) / ndtri(0.25))  # how much further out 10 delta lies than 25
_FADE = 0.15  # standard deviations over which a wing's curvature fades
_EDGE_STEP = 0.01
_DERIVATIVES = (
    np.linalg.inv(np.vander(_EDGE_STEP * np.arange(-2, 3), increasing=True))[1:4] * np.c_[[1, 2, 6]]
)


@dataclass(frozen=True)
class VolCurve:
    """Vols by log-moneyness. An array's last axis is by strike, and any others are by smile."""

    knots: Floats
    vols: Floats
    years: Floats  # its last axis has length 1

    @classmethod
    def through(cls, knots: Floats, vols: Floats, years: Floats) -> "VolCurve":
        """Fit five pillars, or three, to which it adds two knots near 10 delta."""
        if knots.shape[-1] == 5:
            return cls(knots, vols, years)
        atm = knots[..., 1:2]
        outer = atm + _OUTER_RATIO * (knots[..., ::2] - atm)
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
        first, second, third = (  # derivatives at the nearer edge
            np.where(beyond < 0, x[..., :1], x[..., 1:]) for x in self._edge_derivatives
        )
        u = np.abs(beyond) / _FADE
        # The double integral of a curvature that starts as the edge's does, and then fades.
        decay, correction = np.expm1(-u), second + np.sign(beyond) * third * _FADE
        fading = second * (u + decay) + correction * (2 * u + (u + 2) * decay)
        growth = first * beyond + _FADE**2 * fading
        return self._inside(nearest) * np.sqrt(_soft_floor(1 + growth, 1.0, 0.5))

    def variance(self, moneyness: Floats) -> Floats:
        return self.vol(moneyness) ** 2 * self.years

    def density_factor(self, moneyness: Floats) -> Floats:
        """Return Gatheral's g: the implied density over the lognormal one at the strike's vol."""
        step = STEP * self.stdev
        below, w, above = (self.variance(moneyness + n * step) for n in (-1, 0, 1))
        slope, curvature = (above - below) / (2 * step), (above - 2 * w + below) / step**2
        return (
            (1 - moneyness * slope / (2 * w)) ** 2 - slope**2 * (1 / w + 0.25) / 4 + curvature / 2
        )

    @cached_property
    def _edge_derivatives(self) -> Floats:
        """The first three derivatives of variance at both end knots, relative to that variance."""
        ends = self.knots[..., [0, -1]]
        around = self._inside(ends + np.multiply.outer(np.arange(-2, 3), _EDGE_STEP * self.stdev))
        return np.tensordot(_DERIVATIVES, (around / around[2]) ** 2 - 1, 1)

    @cached_property
    def _coefficients(self) -> Floats:
        """Newton's divided differences of each knot's cost over the flat vol, per unit of vega."""
        excess = self.vols / self.atm_vol - 1
        table = 2 * excess + self._d1_d2(self.knots) * excess**2
        for n in range(1, table.shape[-1]):
            spans = self.knots[..., n:] - self.knots[..., :-n]
            table[..., n:] = (table[..., n:] - table[..., n - 1 : -1]) / spans
        return table

    def _inside(self, moneyness: Floats) -> Floats:
        """Return the Vanna–Volga vol, which holds between the outer knots."""
        cost = np.zeros_like(moneyness)
        for n in reversed(range(self.knots.shape[-1])):
            cost = cost * (moneyness - self.knots[..., n, None]) + self._coefficients[..., n, None]
        # The plain formula can take the root of a negative number, or give a negative vol.
        root = np.sqrt(_soft_floor(1 + self._d1_d2(moneyness) * cost, 0.1, 0.01))
        return self.atm_vol * _soft_floor(1 + cost / (1 + root), 0.3, 0.1)

    def _d1_d2(self, moneyness: Floats) -> Floats:
        return (moneyness / self.stdev) ** 2 - self.stdev**2 / 4


def _soft_floor(value: Floats, start: float, floor: float) -> Floats:
    """Return the value itself above `start`, and below it a smooth approach to `floor`."""
    room = start - floor
    return np.where(value >= start, value, start + room * np.tanh((value - start) / room))


def _around(ends: Floats, middle: Floats) -> Floats:
    return np.concatenate([ends[..., :1], middle, ends[..., 1:]], axis=-1)
