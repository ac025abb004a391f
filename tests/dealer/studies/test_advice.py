"""A recommended γ is never beaten, intervals are real, and a shock is taken as written."""

from pathlib import Path

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.studies import runs, slow_solves
from fxmm_core.dealer.studies.frontier import USUAL_GAMMAS
from fxmm_core.dealer.studies.limit_search import GammaTrial, LimitSearch
from fxmm_core.figures.common.chart import LIGHT
from fxmm_core.figures.studies.frontier import frontier_board, limit_board
from fxmm_core.figures.studies.metrics import METRICS
from fxmm_core.figures.studies.sweep import sweep_board
from fxmm_core.support.workers import Workers

DAY = 86_400
EURUSD = fx.load_market("eurusd")
DESK = fx.load_market(Path(__file__).parents[2] / "data/inputs/eur_desk_with_limits.toml")


@pytest.mark.slow
def test_a_loose_limit_gives_a_gamma_that_no_point_of_the_frontier_beats():
    options = {"gammas": [0.1, 0.5, 2, 5, 10], "seconds": 30 * DAY}
    points, found = fx.frontier(DESK, **options), fx.gamma_for_limit(DESK, var=15e4, **options)
    assert found.facts["expected_pnl"] >= points.table["expected_pnl"].max()
    assert found.facts["binds"] is False
    assert "does not bind" in found.warnings[0]
    sheet = limit_board(found).panels["limit"].content
    assert "does not bind" in sheet.caption
    assert sheet.columns["γ"] == [f"{found.facts['gamma']:g}"]
    assert any(text.startswith("Do not choose γ = 0.1") for text in points.warnings)


@pytest.mark.slow
def test_of_the_gammas_that_tie_on_pnl_a_loose_limit_gives_the_least_risky():
    found = fx.gamma_for_limit(EURUSD, risk=1e9, gammas=[0.02, 0.05, 50], seconds=8 * DAY)
    richest = found.tables["candidates"].sort_values("expected_pnl").iloc[-1]
    assert richest["gamma"] < found.facts["gamma"] < 50
    assert found.facts["risk"] < richest["risk"]
    assert f"γ = {richest['gamma']:g} earns most, but" in found.warnings[0]
    assert " ± " in limit_board(found).panels["limit"].content.columns["Expected P&L"][0]


def known_search(limit, sparing=False):
    """Risk is 100/√γ, and P&L peaks at γ = 3."""

    def trial(gamma):
        risk, pnl = 100 / gamma**0.5, 100 - np.log(gamma / 3) ** 2
        row = {"gamma": gamma, "expected_pnl": pnl, "trades": 1, "within_limit": risk <= limit}
        return GammaTrial(row, risk, ())

    return LimitSearch(lambda gammas: list(map(trial, gammas)), limit, sparing)


ESTIMATES = {
    "none": None,
    "close": lambda gamma: 98 / gamma**0.5,
    "far too low": lambda gamma: 10 / gamma**0.5,
    "far too high": lambda gamma: 900 / gamma**0.5,
    "rising": lambda gamma: gamma,
    "zero": lambda gamma: 0.0,
    "missing": lambda gamma: None,
    "missing in part": lambda gamma: 100 / gamma**0.5 if gamma > 200 else None,
    "missing at the edge": lambda gamma: None if 50 < gamma < 200 else 100 / gamma**0.5,
}


@pytest.mark.parametrize("estimate", ESTIMATES.values(), ids=ESTIMATES)
@pytest.mark.parametrize(("limit", "gamma", "binds"), [(1e6, 3, False), (10, 100, True)])
def test_the_search_finds_a_known_peak_or_the_edge(limit, gamma, binds, estimate):
    search = known_search(limit)
    search.find_edge(500, estimate)
    search.try_each([500])
    search.climb()
    assert search.best.gamma == pytest.approx(gamma, rel=0.02 if binds else 0.4)
    assert search.binds is binds


def test_with_estimates_within_2_percent_every_trial_is_near_the_edge():
    random = np.random.default_rng(1)
    for edge, bias in zip(
        10 ** random.uniform(-1, 4, 50), random.uniform(98, 102, 50), strict=True
    ):
        search = known_search(100 / edge**0.5)
        search.find_edge(20, lambda gamma, bias=bias: bias / gamma**0.5)
        assert list(search.tried) == pytest.approx([edge] * len(search.tried), rel=0.06)
        allowed = [gamma for gamma, trial in search.tried.items() if trial.is_allowed]
        assert min(allowed) == pytest.approx(edge, rel=0.025)


def test_a_sparing_search_leaves_out_only_breaches_and_finds_the_same_gamma():
    for edge in 10 ** np.random.default_rng(2).uniform(0, 3.3, 50):
        full, sparing = searches = [known_search(100 / edge**0.5, each) for each in (False, True)]
        for search in searches:
            search.find_edge(20)
            search.survey(USUAL_GAMMAS)
            search.climb()
        assert all(gamma < edge for gamma in set(USUAL_GAMMAS) - set(sparing.tried))
        assert sparing.best.top == pytest.approx(full.best.top, rel=0.011)
        assert sparing.binds is full.binds
        assert edge < 500 or len(set(USUAL_GAMMAS) - set(sparing.tried)) >= 6


def test_a_slow_solve_is_done_once_for_each_market(monkeypatch):
    monkeypatch.setattr(slow_solves, "_SLOW_WORK", 0)
    first, other, again = (
        slow_solves.improve_once(fx.solve(EURUSD, gamma=gamma), "refined", None)
        for gamma in (21, 22, 21)
    )
    assert again is first
    assert (other.method, other.market.risk_aversion) == ("refined", 22)


def test_a_gamma_well_inside_its_limit_says_why_a_richer_one_was_refused():
    found = fx.gamma_for_limit(EURUSD, var=60_000, gammas=[20], seconds=8 * DAY)
    assert found.facts["var"] < 0.95 * 60_000
    assert "8 days cannot rule out a breach" in limit_board(found).panels["limit"].content.caption


def test_a_step_that_earns_more_is_not_called_a_cost():
    report = fx.frontier(EURUSD, [10, 20], seconds=8 * DAY)
    report.table["expected_pnl"] = [1000.0, 1500.0]
    caption = frontier_board(report, None, None, LIGHT).panels["frontier"].content.caption
    assert caption.endswith("also earns 500 USD a day.")


def test_every_cell_of_a_sweep_has_its_interval():
    report = fx.sweep(EURUSD, {"gamma": [20, 200]}, seconds=8 * DAY)
    for key in METRICS:
        _, *columns = sweep_board(report, key, LIGHT).panels["points"].content.columns.values()
        assert all(" ± " in cell for column in columns for cell in column)


@pytest.mark.slow
@pytest.mark.parametrize("gamma", [200, 2000])
def test_each_margin_is_the_scatter_over_seeds(gamma):
    policy = fx.solve(fx.edit_market(EURUSD, flow=0.2), gamma=gamma)
    finished = Workers(None, None).finish([Run(policy, seed, 30 * DAY) for seed in range(100)])
    rows = [runs.measures(run.outcome()) for run in finished]
    for key in runs.METRICS:
        values, margins = (np.array([row[name] for row in rows]) for name in (key, f"{key}_margin"))
        assert margins.mean() == pytest.approx(2 * values.std(ddof=1), rel=0.25), key


def test_a_shock_cannot_change_a_parameter_twice(run):
    status, _, errors = run("stress", "eurusd", "--shock", "vol_scale=2, vol_scale=3")
    assert (status, "vol_scale is given twice" in errors) == (2, True)
    with pytest.raises(fx.InputError, match=r"Odd: rho\.EURGBP is given twice"):
        fx.stress(fx.load_market("triangle"), {"Odd": {"rho.EURGBP": 0, "rho.GBPEUR": 0.5}})
