"""The best markup against a logistic fill curve f(δ) = 1 / (1 + exp(α + βδ)), in closed form.

H(p) is the most that the dealer can expect per unit of size from a request whose reservation
cost is p: the maximum over δ of f(δ)·(δ − p).
"""

import numpy as np
from scipy.special import expit, wrightomega

from fxmm_core.conventions.units import Floats


def fill_probability(alpha: Floats, beta: Floats, markup: Floats) -> Floats:
    return np.asarray(expit(-alpha - beta * markup))


def best_markup(alpha: Floats, beta: Floats, cost: Floats | float) -> Floats:
    return cost + (1 + _odds_of_fill(alpha, beta, cost)) / beta


def hamiltonian_slopes(alpha: Floats, beta: Floats, cost: Floats | float) -> tuple[Floats, Floats]:
    """H′, which is minus the fill probability, and H″."""
    odds = _odds_of_fill(alpha, beta, cost)
    miss = 1 / (1 + odds)
    fill = odds * miss
    return -fill, beta * fill * miss * miss


def _odds_of_fill(alpha: Floats, beta: Floats, cost: Floats | float) -> Floats:
    return np.asarray(wrightomega(-1 - alpha - beta * cost))
