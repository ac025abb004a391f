"""What `simulate` measures beyond the daily means."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit
from scipy.stats import norm

import fxmm_core as fx
from fxmm_core.dealer.analysis.autocorrelation import Autocorrelation, decay_seconds
from fxmm_core.dealer.analysis.daily import DailyPnl, tail
from fxmm_core.dealer.simulation.run import Run

FIVE = fx.solve(fx.load_market("five"))


@pytest.fixture(scope="module")
def result():
    return fx.simulate(FIVE, seconds=1e7)


@pytest.fixture(scope="module")
def observed():
    """Observers fed in uneven pieces, beside the whole series."""
    observers = [Autocorrelation(FIVE.market, 3000), DailyPnl()]
    run, pieces = Run(FIVE, 2, 5.5 * 86400, observers=observers), []
    for until in 30 * np.array([1, 3, 50, 2879, 2881, 9000, 1e9]):
        while run.now < until and not run.finished:
            pieces.append(run.step(until))
    y = np.vstack([piece.journal.inventory for piece in pieces])
    return (
        observers,
        y,
        100 * np.concatenate([piece.expected + piece.price_pnl for piece in pieces]),
        run,
    )


@pytest.mark.slow
def test_decay_times_are_those_of_the_independent_simulation(result):
    """It gives the first multiples of 10 s past 1/e: 170 to 430 s, and 70 s for risk."""
    times = result.tables["by_currency"]["decay_seconds"]
    assert (times.min(), times.max()) == pytest.approx((170, 430), rel=0.05)
    assert 58 < result.risk_decay_seconds <= 70


def test_autocorrelation_in_pieces_is_that_of_the_whole_series(observed):
    (correlations, _), y, _, _ = observed
    series = pd.DataFrame(y, columns=FIVE.market.currencies)
    series["portfolio_risk"] = ((y @ FIVE.market.covariance) * y).sum(axis=1)
    for lag, row in correlations.table().set_index("lag_seconds").iterrows():
        assert_allclose(row, series.apply(pd.Series.autocorr, lag=int(lag / 30)), atol=0.004)


def test_decay_time_is_exact_for_an_exponential():
    table = pd.DataFrame({"lag_seconds": [0, 30, 60, 120, 240]})
    table["EUR"], table["GBP"] = (np.exp(-table["lag_seconds"] / time) for time in (77, 999))
    assert decay_seconds(table, "EUR") == pytest.approx(77)
    assert np.isnan(decay_seconds(table, "GBP"))


def test_days_and_drawdowns_in_pieces_are_those_of_the_whole_series(observed):
    (_, days), _, pnl, _ = observed

    def drawdown(steps):
        path = np.append(0, steps.cumsum())
        return (np.maximum.accumulate(path) - path).max()

    whole_days = pnl[: 5 * 2880].reshape(5, 2880)
    assert_allclose(days.table()["pnl"], whole_days.sum(axis=1))
    assert_allclose(days.table()["drawdown"], list(map(drawdown, whole_days)))
    assert days.worst_drawdown == pytest.approx(drawdown(pnl))


def test_time_outside_is_the_share_of_books_that_hedge(observed):
    _, y, _, run = observed
    hedging = FIVE.hedge_rates_at(y).any(axis=1).mean()
    assert run.outcome()["time_outside_region"] == pytest.approx(hedging, abs=0.01)


def test_hit_ratios_follow_from_the_fill_curves(observed):
    _, y, _, run = observed
    market = FIVE.market
    fills = expit(-market.alpha[:, None] - market.beta[:, None] * FIVE.markups_at(y[::3]))
    expected = np.average(fills.mean(axis=0), weights=market.intensity)
    assert run.outcome()["hit_ratio"] == pytest.approx(expected, rel=0.01)


def test_the_tail_of_normal_days_has_its_closed_form():
    pnl = 1000 + 50 * norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    found = tail(pd.DataFrame({"pnl": pnl, "drawdown": 0.0})).set_index("confidence")
    z = norm.ppf(found.index)
    assert_allclose(found["var"], 50 * z, rtol=1e-3)
    assert_allclose(found["expected_shortfall"], 50 * norm.pdf(z) / (1 - found.index), rtol=1e-3)
    assert tail(pd.DataFrame({"pnl": pnl[:99], "drawdown": 0.0}))["confidence"].tolist() == [0.95]


@pytest.mark.slow
def test_the_normal_var_of_the_frontier_is_the_simulated_one():
    market = fx.edit_market(fx.load_market("eurusd"), gamma=10_000)
    days = fx.simulate(fx.solve(market), seconds=1000 * 86400).tables["tail"]
    point = fx.frontier(market, [10_000]).table.iloc[0]
    assert point["var"] > 1.2 * norm.ppf(0.99) * point["risk"]  # client flow matters here
    assert point["var"] == pytest.approx(days["var"][1], rel=0.1)


@pytest.mark.slow
def test_every_split_adds_up(result):
    day, tables = result.per_day, result.tables
    for name in ("by_pair", "by_tier", "by_pair_and_tier", "by_tier_and_size"):
        keys = ["fees", "client_volume", "trades"]
        assert_allclose(tables[name][keys].sum(), day[keys])
    for name, keys in (("by_pair", ["hedge_volume"]), ("by_currency", ["fees", "impact"])):
        assert_allclose(tables[name][[*keys, "hedge_cost"]].sum(), day[[*keys, "hedge_cost"]])


@pytest.mark.slow
def test_the_sample_day_is_the_runs_first_day(result):
    tables, market = result.tables, FIVE.market
    day, fills, hedges = (tables[f"sample_{name}"] for name in ("day", "fills", "hedges"))
    assert day["pnl"].iloc[-1] == pytest.approx(tables["daily"]["pnl"][0], rel=0.02)
    fills, hedges = (table[table["seconds"] < 43_200] for table in (fills, hedges))
    bought = (
        fills["size"].where(fills["side"] == "bid", -fills["size"]).groupby(fills["pair"]).sum()
    )
    net = bought.add(hedges.groupby("pair")["amount"].sum())[list(market.pairs)]
    assert_allclose(net @ market.legs, day.iloc[1440][list(market.currencies)], atol=1e-8)


def test_a_policy_refuses_a_market_of_other_currencies():
    with pytest.raises(fx.InputError, match="its own currencies and sizes"):
        fx.simulate(FIVE, market=fx.load_market("triangle"))


def test_a_position_is_followed_until_it_fades_where_the_hours_differ():
    policy = fx.solve(fx.load_market("eurusd-payrolls"))
    result = fx.simulate(policy, seconds=20 * 86400)
    lags, (decay,) = result.tables["autocorrelation"], result.tables["by_currency"]["decay_seconds"]
    assert np.interp(decay, lags["lag_seconds"], lags["EUR"]) == pytest.approx(1 / np.e, abs=0.02)
