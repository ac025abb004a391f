"""The quick estimate, against long runs."""

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.dealer.simulation.estimate import quick_estimate
from fxmm_core.dealer.simulation.outcome import Outcome
from fxmm_core.dealer.simulation.run import Run

RULES = {"max_skew": 0.2, "min_clip": 3, "position_limits": {"EUR": 15}}


@pytest.mark.parametrize("edits", [{}, {"rules": RULES, "close": True, "imbalance": 0.3}])
def test_it_is_near_a_long_run_and_within_its_stated_error(edits):
    policy = fx.solve(fx.edit_market(fx.load_market("eurusd"), **edits))
    run = Run(policy, 0, 1e7)
    while not run.finished:
        run.step()
    long, quick = run.outcome(), quick_estimate(policy)
    assert quick["expected_pnl"] == pytest.approx(long["expected_pnl"], rel=0.02)
    assert quick["risk"] == pytest.approx(long["risk"], rel=0.05)
    for metric in ("expected_pnl", "risk", "client_volume", "internalization"):
        error = quick.error(metric, long.seconds, 0.99)
        assert abs(quick[metric] - long[metric]) < error < 0.05 * long[metric]


def test_taking_out_luck_cuts_the_error_of_thin_flow_to_under_a_third():
    policy = fx.solve(fx.load_market("triangle-thin"))
    estimates = [quick_estimate(policy, seed) for seed in range(10)]
    plain = np.std([Outcome.__getitem__(each, "expected_pnl") for each in estimates])
    assert np.std([each["expected_pnl"] for each in estimates]) < plain / 3


def test_a_market_too_large_to_be_quick_has_none():
    assert quick_estimate(fx.solve(fx.load_market("thirty"))) is None
