import numpy as np
from numpy.testing import assert_allclose

from fxmm_core.dealer.simulation import engine, state


def assert_engine_follows(dealer, policy, y):
    """The compiled formulas give the policy's own quotes and hedges at an inventory."""
    book, (gradient, pull, _, trial, rates, _) = np.append(y, 0), state.Scratch.of(dealer)
    bent = engine.set_gradient(dealer, book, gradient)
    engine.set_hedge_rates(dealer, book, gradient, pull, rates, dealer.has_limits)
    markups = [engine.markup(dealer, n, book, bent, trial) for n in range(len(dealer.size))]
    assert_allclose(markups, policy.markups_at(y).ravel(), atol=1e-11)
    assert_allclose(rates, policy.hedge_rates_at(y)[policy.market.has_venue], atol=1e-6)
