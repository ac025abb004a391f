"""The best markup against a logistic fill curve f(δ) = 1 / (1 + exp(α + βδ)), in closed form.

The Hamiltonian H(p) of equation (1) is the maximum over δ of f(δ)·(δ − p): the most that the dealer
can expect, per M, from a request whose reservation cost is p. The first-order condition is
β·(δ − p) = 1 + ω, where ω = f / (1 − f) is the odds of a fill. So ω + ln ω = −α − βp − 1, which
makes ω the Wright omega function there, and H = ω/β.

δ and p are in bps and β is per bps. All arguments broadcast.
"""

import numpy as np
from scipy.special import expit, wrightomega

from fxmm_core.conventions.units import Floats


def fill_probability(alpha: Floats, beta: Floats, markup: Floats) -> Floats:
    return np.asarray(expit(-alpha - beta * markup))


def best_markup(alpha: Floats, beta: Floats, cost: Floats | float) -> Floats:
    """Return δ = p + (1 + ω)/β at the reservation cost p. It is δ̄ in equation (2)."""
    return cost + (1 + _odds_of_fill(alpha, beta, cost)) / beta


def hamiltonian_slopes(alpha: Floats, beta: Floats, cost: Floats | float) -> tuple[Floats, Floats]:
    """Return H′(p) = −ω/(1 + ω), which is minus the fill probability, and H″(p) = βω/(1 + ω)³."""
    odds = _odds_of_fill(alpha, beta, cost)
    miss = 1 / (1 + odds)
    fill = odds * miss
    return -fill, beta * fill * miss * miss


def _odds_of_fill(alpha: Floats, beta: Floats, cost: Floats | float) -> Floats:
    return np.asarray(wrightomega(-1 - alpha - beta * cost))
