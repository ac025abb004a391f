"""Times an uncached solve against the paper's method, which is Euler steps of the same ODE."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.timing import at_least, at_most, median_seconds, show
from fxmm_core import Market, load_market, solve
from fxmm_core.conventions.units import Floats
from fxmm_core.dealer.solvers.riccati import RiccatiEquations

_REPEATS = 100


def euler(market: Market, steps: int = 2000, horizon: float = 0.05) -> tuple[Floats, Floats]:
    """Step A and B back from the horizon. The sums over channels are taken once, to be fair."""
    terms, dt = RiccatiEquations.of(market), horizon / steps
    A, B = np.zeros_like(terms.M), np.zeros_like(market.drift)
    for _ in range(steps):
        dA = 2 * A @ terms.M @ A - terms.risk_term(A)
        dB = market.drift + 2 * A @ (terms.imbalance(A) + terms.M @ B)
        A, B = A - dt * dA, B - dt * dB
    return A, B


def _solves(market: Market) -> Callable[[], object]:
    # A copy has none of the market's derived arrays, so each solve starts from nothing.
    return lambda: [solve(replace(market)) for _ in range(_REPEATS)]


def main() -> None:
    five, thirty = load_market("five"), load_market("thirty")
    np.testing.assert_allclose(euler(five)[0], solve(five).value.A, rtol=1e-6)
    stepped, small, large = median_seconds(
        lambda: euler(five), _solves(five), _solves(thirty), rounds=15
    )
    small, large = small / _REPEATS, large / _REPEATS
    show("2,000 Euler steps of five", f"{1e3 * stepped:.1f} ms")
    show("solve five", f"{1e3 * small:.2f} ms")
    show("solve thirty", f"{1e3 * large:.2f} ms")
    at_least("Euler ÷ solve", stepped / small, 100)
    at_most("thirty ÷ five", large / small, 10)
