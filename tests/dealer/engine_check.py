import numpy as np
from numpy.testing import assert_allclose

from fxmm_core.dealer.simulation.engine.hedging import set_hedge_rates
from fxmm_core.dealer.simulation.engine.quoting import markup
from fxmm_core.dealer.simulation.engine.value import set_gradient
from fxmm_core.dealer.simulation.state import Scratch


def assert_engine_follows(dealer, policy, y):
    """Assert that the compiled formulas give the policy's own quotes and hedges at an inventory."""
    book, (gradient, gain, _, after_trade, rates, _) = np.append(y, 0), Scratch.of(dealer)
    curved = set_gradient(dealer, book, gradient)
    set_hedge_rates(dealer, book, gradient, gain, rates, dealer.has_limits)
    markups = [markup(dealer, n, book, curved, after_trade) for n in range(len(dealer.size))]
    assert_allclose(markups, policy.markups_at(y).ravel(), atol=1e-11)
    assert_allclose(rates, policy.hedge_rates_at(y)[policy.market.has_venue], atol=1e-6)


def assert_matches(policy, published):
    """Assert that a policy gives the markups and hedge rates of an entry in `expected/clock`."""
    quotes = policy.quotes(published["inventory"])
    for row in published["quotes"]:
        found = quotes.loc[row["pair"], row["tier"], row["size"]]
        for side in ("bid_markup", "ask_markup"):
            assert_allclose(found[side], row[side], atol=1e-6)
    rates = policy.hedge_rates(published["inventory"])
    assert_allclose(rates, list(published["hedge_rates"].values()), rtol=1e-5)
