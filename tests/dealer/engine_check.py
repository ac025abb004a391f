import inspect
from functools import cache
from types import FunctionType

import numpy as np
from numpy.testing import assert_allclose

from fxmm_core.dealer.simulation.engine import clock, hedging, quoting, value
from fxmm_core.dealer.simulation.engine.loop import advance
from fxmm_core.dealer.simulation.state import Journal, Ledger, Scratch
from fxmm_core.dealer.simulation.tape import Requests


@cache
def uncompiled(module):
    """A module's kernels as plain Python. Compiling each alone would take many seconds."""
    names = dict(vars(module))
    for name, kernel in vars(module).items():
        if source := getattr(kernel, "py_func", None):
            own = source.__module__ == module.__name__
            names[name] = (
                FunctionType(source.__code__, names)
                if own
                else uncompiled(inspect.getmodule(source))[name]
            )
    return names


follow_schedule = uncompiled(clock)["follow_schedule"]
set_hedge_rates = uncompiled(hedging)["set_hedge_rates"]
markup = uncompiled(quoting)["markup"]
set_gradient = uncompiled(value)["set_gradient"]


def assert_engine_follows(dealer, policy, y):
    """Assert that the engine's formulas give the policy's own quotes and hedges at an inventory."""
    book, (gradient, gain, _, after_trade, rates, _) = np.append(y, 0), Scratch.of(dealer)
    curved = set_gradient(dealer, book, gradient)
    set_hedge_rates(dealer, book, gradient, gain, rates, dealer.has_limits)
    markups = [markup(dealer, n, book, curved, after_trade) for n in range(len(dealer.size))]
    assert_allclose(markups, policy.markups_at(y).ravel(), atol=1e-11)
    assert_allclose(rates, policy.hedge_rates_at(y)[policy.market.has_venue], atol=1e-6)
    if not policy.schedule:
        assert_allclose(compiled_markups(dealer, policy.market, y), markups, atol=1e-11)


def compiled_markups(dealer, market, y):
    """The compiled engine's answers to a request on every channel at once, none of which deals."""
    count, ledger = len(dealer.size), Ledger.flat(market)
    ledger.inventory[:-1], journal = y, Journal.blank(1, len(y), count, 0)
    requests = Requests(np.zeros(count), np.arange(count), np.full(count, -np.inf))
    advance(dealer, ledger, requests, 0.0, 1e-3, journal, Scratch.of(dealer))
    return journal.quoted


def assert_matches(policy, published):
    """Assert that a policy gives the markups and hedge rates of an entry in `expected/clock`."""
    quotes = policy.quotes(published["inventory"])
    for row in published["quotes"]:
        found = quotes.loc[row["pair"], row["tier"], row["size"]]
        for side in ("bid_markup", "ask_markup"):
            assert_allclose(found[side], row[side], atol=1e-6)
    rates = policy.hedge_rates(published["inventory"])
    assert_allclose(rates, list(published["hedge_rates"].values()), rtol=1e-5)
