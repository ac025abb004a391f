"""Hedging at a speed ξ costs ψ|ξ| + η|ξ|^(1+φ) a day."""

import numpy as np

from fxmm_core.conventions.units import Floats

MAX_SPEED = 1e8  # M a day, or over 1,000 M a second. It binds only where φ is below 1


def best_speed(excess: Floats, eta: Floats, phi: Floats) -> Floats:
    """For a gain per M that exceeds ψ by `excess`, which is not negative."""
    most = np.where(phi < 1, MAX_SPEED**phi, np.inf)
    return np.minimum(excess / ((1 + phi) * eta), most) ** (1 / phi)


def cost_per_m(speed: Floats, psi: Floats, eta: Floats, phi: Floats) -> Floats:
    return psi + eta * speed**phi
