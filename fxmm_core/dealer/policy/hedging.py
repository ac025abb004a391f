"""The cost of hedging, L(ξ) = ψ|ξ| + η|ξ|^(1+φ) in bps·M a day at a rate of ξ M a day."""

import numpy as np

from fxmm_core.conventions.units import Floats

MAX_SPEED = 1e8  # M a day, or over 1,000 M a second. It binds only where φ is below 1


def best_speed(excess: Floats, eta: Floats, phi: Floats) -> Floats:
    """Return the |ξ| that maximises q·ξ − L(ξ), which is |ℋ′(q)| in equation (3).

    It is (excess / ((1 + φ)·η))^(1/φ), where `excess` = max(|q| − ψ, 0) is in bps.
    """
    most = np.where(phi < 1, MAX_SPEED**phi, np.inf)
    return np.minimum(excess / ((1 + phi) * eta), most) ** (1 / phi)


def cost_per_m(speed: Floats, psi: Floats, eta: Floats, phi: Floats) -> Floats:
    """Return L(ξ) / |ξ| in bps."""
    return psi + eta * speed**phi
