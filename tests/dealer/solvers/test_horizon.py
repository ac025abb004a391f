"""The Riccati equations with time to go, against a plain integration of them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import fxmm_core as fx
from fxmm_core.dealer.policy.impact import safe_shares
from fxmm_core.dealer.policy.value import QuadraticValue
from fxmm_core.dealer.solvers.horizon import backwards
from fxmm_core.dealer.solvers.intraday import through_the_day
from fxmm_core.dealer.solvers.riccati import RiccatiEquations, RiccatiModes


@pytest.mark.parametrize(("gamma", "size"), [(20, 0), (20, 0.01), (0.01, 100), (1e4, 0.1)])
def test_any_end_and_drifts_give_the_equations_own_solution(gamma, size):
    equations = RiccatiEquations.of(fx.edit_market(fx.load_market("lopsided"), gamma=gamma))
    modes, M, n = RiccatiModes.of(equations), equations.M, len(equations.M)
    random = np.random.default_rng(1)
    root = random.normal(size=(n, n))
    end = QuadraticValue(size * root @ root.T, random.normal(size=n))
    times = np.array([0, 1e-5, 1e-3, 0.002, 0.01, 0.3, 0.31])
    drifts = 100 * random.normal(size=(len(times) - 1, n))

    def rate(_, state, drift):
        A, B = state[:-n].reshape(n, n), state[-n:]
        dB = -drift - 2 * A @ (equations.imbalance(A) + M @ B)
        return np.append(equations.risk_term(modes.A) - 2 * A @ M @ A, dB)

    state = np.append(end.A, end.B)
    As, Bs = backwards(equations, modes, end, times, drifts)
    for k, drift in enumerate(drifts):
        path = solve_ivp(
            rate, times[k : k + 2], state, "LSODA", args=(drift,), rtol=1e-11, atol=1e-14
        )
        state = path.y[:, -1]
        for found, wanted in ((As[k + 1].ravel(), state[:-n]), (Bs[k + 1], state[-n:])):
            assert_allclose(found, wanted, rtol=0, atol=1e-7 * np.abs(wanted).max())


def test_a_days_safe_shares_are_those_of_each_tick_alone():
    market = fx.edit_market(fx.load_market("five-thin"), gamma=1, close={"penalty": 0.001})
    A = through_the_day(market)[0][:300]
    shares = safe_shares(market.impact, A)
    assert shares.min() < shares.max() == 1
    assert_allclose(shares, [safe_shares(market.impact, each) for each in A], rtol=1e-12)
