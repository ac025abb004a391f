"""Vanillas of any of the three pairs, by Monte Carlo, as implied vols with standard errors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fxmm_core.conventions.units import Floats
from fxmm_core.options.pricing import vanilla
from fxmm_core.options.pricing.conditions import Conditions
from fxmm_core.options.triangle.blocks import pair_means
from fxmm_core.options.triangle.local_vol import LocalVol, SmileSlice
from fxmm_core.options.triangle.market import Triangle, correlation_of

_MOST_CORRELATION = 0.999  # of the control, whose cross must have some vol


@dataclass(frozen=True, eq=False)
class SmilePayoff:
    """One smile's options as a payoff. Each exchanges base for K·quote, in the shared currency.

    The control variate is a similar option on lognormal legs, driven by the same shocks.
    """

    smile: SmileSlice
    currencies: tuple[int, int]  # the base and the quote: a leg, or 2 for the shared currency
    loadings: Floats  # of each lognormal currency on the two shocks
    models: int  # how many of a block's models price it

    @classmethod
    def of(
        cls,
        triangle: Triangle,
        pairs: Sequence[LocalVol],
        pair: int,
        smile: SmileSlice,
        models: int,
    ) -> "SmilePayoff":
        at = np.array([smile.years])
        first, second, cross = (float(each.stdev(at)[0] / at[0] ** 0.5) for each in pairs)
        rho = np.clip(correlation_of(first, second, cross), -_MOST_CORRELATION, _MOST_CORRELATION)
        loadings = np.array([[first, 0], [second * rho, second * (1 - rho**2) ** 0.5], [0, 0]])
        codes, quoted = [*triangle.legs, triangle.shared], triangle.pairs[pair]
        return cls(smile, (codes.index(quoted.base), codes.index(quoted.quote)), loadings, models)

    @property
    def years(self) -> float:
        return self.smile.years

    def sums(self, x: Floats, brownian: Floats) -> Floats:
        """Sum 1, the payoff P, the control C, P², C² and P·C. Axes are model, term and strike."""
        drifts = (self.loadings[:2] ** 2).sum(axis=1, keepdims=True) * self.years / 2
        control = self._payoffs(self.loadings[:2] @ brownian - drifts, self._control()[0])
        rows = []
        for legs in x[: self.models]:
            payoff = self._payoffs(legs, self.smile.strikes)
            products = [
                np.vecdot(a, b)
                for a, b in ((payoff, payoff), (control, control), (payoff, control))
            ]
            count = np.full(len(payoff), payoff.shape[1])
            rows.append([count, payoff.sum(1), control.sum(1), *products])
        return np.array(rows)

    def implied(self, sums: Floats) -> tuple[Floats, Floats]:
        """Return the implied vols and their standard errors, from one model's sums."""
        count = sums[0]
        payoff, control, payoff_square, control_square, product = sums[1:] / count
        covariance = product - payoff * control
        beta = covariance / np.maximum(control_square - control**2, 1e-300)
        price = payoff - beta * (control - vanilla.price(self.smile.signs, *self._control()))
        error = np.sqrt(np.maximum(payoff_square - payoff**2 - beta * covariance, 0) / count)
        return self.smile.implied_vols(price), error / self.smile.vegas()

    def _control(self) -> tuple[Floats, Conditions]:
        """Return the control's strikes, which have the smile's d2, and its conditions."""
        base, quote = self.loadings[list(self.currencies)]
        market = Conditions(1.0, self.years, float(np.hypot(*(base - quote))), 0, 0)
        stdev, (_, d2) = vanilla.stdev(market), vanilla.d1_d2(self.smile.strikes, self.smile.market)
        return np.exp(-stdev * (d2 + stdev / 2)), market

    def _payoffs(self, legs: Floats, strikes: Floats) -> Floats:
        base, quote = (
            np.exp(legs[n]) if n < 2 else np.ones(legs.shape[1]) for n in self.currencies
        )
        amounts = self.smile.signs[:, None] * np.c_[np.ones_like(strikes), -strikes]
        return pair_means(np.maximum(amounts @ np.array([base, quote]), 0))


@dataclass(frozen=True)
class ForwardCheck:
    """A check that each leg is a martingale: its mean over its forward should be 1."""

    years: float

    def sums(self, x: Floats, brownian: Floats) -> Floats:
        """Sum 1, the excess over 1 and its square, for each leg of the first model."""
        excess = pair_means(np.expm1(x[0]))
        return np.array([np.full(2, excess.shape[1]), excess.sum(1), (excess**2).sum(1)])


def mean_and_error(sums: Floats) -> tuple[Floats, Floats]:
    """Return a mean and its standard error, from the sums of 1, the values and their squares."""
    mean = sums[1] / sums[0]
    return mean, np.sqrt(np.maximum(sums[2] / sums[0] - mean**2, 0) / sums[0])
