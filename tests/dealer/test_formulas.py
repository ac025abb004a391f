"""Formulas that must agree with their definitions, and with each other."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2, norm

from fxmm_core import edit_market, gamma_for_limit, load_market, solve, what_if
from fxmm_core.conventions.pairs import CurrencyPair
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.analysis.daily import DailyPnl, tail
from fxmm_core.dealer.market.parameters import with_parameters
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.options.smile.quoting import QuoteConventions
from tests.markets import finished


@pytest.mark.parametrize("rules", [{}, {"max_skew": 0.05}])
def test_a_what_if_on_the_ladder_quotes_an_informed_tier_as_the_ladder_does(rules):
    market = with_parameters(edit_market(load_market("eurusd"), rules=rules), {"informed.T1": 0.5})
    policy, held = solve(market), {"EUR": -8}
    report = what_if(policy, held, pair="EURUSD", side="bid", size=10)
    quotes = report.tables["quotes"]
    ladder = policy.quotes(held)["bid_markup"].xs(10, level="size").to_numpy()
    assert quotes["markup"].to_numpy() == pytest.approx(ladder)
    kept = ladder - report.facts["break_even_markup"] - [0.5, 0]
    assert quotes["gain"].to_numpy() == pytest.approx(100 * 10 * kept)


@pytest.mark.slow
def test_a_var_limit_allows_for_the_error_in_the_variance_of_flow():
    market, days, limit = load_market("eurusd"), 12, 10_000
    report = gamma_for_limit(market, var=limit, seconds=days * SECONDS_PER_DAY)
    daily = DailyPnl()
    run = Run(solve(market, gamma=report.facts["gamma"]), 1, days * SECONDS_PER_DAY, None, [daily])
    finished(run)
    flow = daily.table()["expected_pnl"].var() * (days - 1) / chi2.ppf(0.025, days - 1)
    risk = report.facts["risk"] + run.outcome().margin("risk")
    assert 0.95 * limit < norm.ppf(0.99) * np.sqrt(risk**2 + flow) <= limit


@pytest.mark.parametrize("days", [20, 39, 57, 100, 170])
def test_expected_shortfall_is_the_mean_of_the_days_beyond_the_var(days):
    pnl = np.random.default_rng(days).normal(size=days)
    for row in tail(pd.DataFrame({"pnl": pnl, "drawdown": 0.0})).itertuples():
        beyond = pnl[pnl < row.pnl]
        assert row.days_beyond == len(beyond)
        assert row.expected_shortfall == pytest.approx(pnl.mean() - beyond.mean())


@pytest.mark.parametrize("code", ["USD", "AUD", "SEK", "DKK", "CZK", "PLN", "HKD", "ZAR"])
def test_no_premium_is_paid_in_yen(code):
    assert QuoteConventions().delta_at(CurrencyPair(code, "JPY"), 0.5) == "spot-pa"
    assert QuoteConventions().delta_at(CurrencyPair("JPY", code), 0.5) == "spot"
