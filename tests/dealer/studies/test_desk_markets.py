"""The studies, in markets with informed clients, a day and events."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtri

import fxmm_core as fx
from fxmm_core.dealer.analysis.skew_split import CAUSES
from fxmm_core.dealer.solvers.baselines import Baselines
from fxmm_core.dealer.studies import tuning
from fxmm_core.dealer.studies.simulate import simulation_report
from fxmm_core.figures.common.chart import LIGHT, Style
from fxmm_core.figures.studies.comparison import comparison_board
from fxmm_core.figures.studies.simulation import simulation_board
from fxmm_core.figures.studies.stress import stress_board
from fxmm_core.figures.studies.sweep import sweep_board

DAY = 86_400
PAYROLLS, TOXIC = map(fx.load_market, ("eurusd-payrolls", "eurusd-toxic"))
STYLE = Style.for_pairs(["EURUSD"], LIGHT)


def test_adverse_selection_is_what_the_markout_adds_to_a_markup():
    def split(market):
        return fx.ticket(fx.solve(market), {"EUR": 7}).tables["skew_split"].set_index("tier")

    toxic, plain = split(TOXIC), split(fx.edit_market(TOXIC, markout={"T1": 0}))
    parts = toxic[["base", "adverse_selection", *CAUSES, "desk_rules"]]
    assert_allclose(parts.sum(axis=1), toxic["markup"], atol=1e-12)
    assert_allclose(toxic["base"], plain["base"])
    markups = np.linspace(0, 1, 100_001)
    best = markups[((markups - 0.3) / (1 + np.exp(-1.9 + 11 * markups))).argmax()]
    assert_allclose((toxic["base"] + toxic["adverse_selection"])["T1"], best, atol=1e-5)
    assert not toxic["adverse_selection"]["T2"].any()
    spreads = [each[each["size"] == 1].groupby("tier")["markup"].sum() for each in (plain, toxic)]
    assert [each.idxmin() for each in spreads] == ["T1", "T2"]


def test_every_breakdown_of_the_markout_adds_up_and_is_shown_only_where_there_is_one():
    market = replace(fx.load_market("triangle-toxic"), markout_seconds=90)
    report = simulation_report(fx.solve(market), seconds=DAY / 2)
    day = report.facts["per_day"]
    for name in ("pair", "tier", "currency", "pair_and_tier", "tier_and_size"):
        assert report.tables[f"by_{name}"]["markout"].sum() == pytest.approx(day["markout"])
    steps = simulation_board(report, STYLE).panels["split"].content.table().set_index("part")
    assert steps["per_day"]["Markout: T1"] < 0
    assert steps["per_day"][:"Drift"].sum() == pytest.approx(day["expected_pnl"])
    plain = simulation_report(fx.solve(fx.load_market("eurusd-thin")), seconds=DAY)
    assert "arkout" not in simulation_board(plain, STYLE).text()
    assert plain.to_dict()["by_tier"][0]["markout"] == 0


def test_the_command_shows_the_markout_and_the_hours(run):
    text = run("simulate", "eurusd-payrolls", "--days", "2")[1]
    assert "\nMarkout  " in text
    assert "\n13:00  Payrolls" in text
    assert "By hour" not in run("simulate", "eurusd-thin", "--days", "1")[1]


def test_every_baseline_quotes_an_informed_tier_above_its_markout():
    market = fx.edit_market(fx.load_market("triangle"), markout={"T1": 1})
    for baseline in Baselines(market).available()[0]:
        quotes = baseline.build(**baseline.start).quotes()["bid_markup"].xs("EURUSD")
        assert quotes["T1"].min() > max(1, quotes["T2"].iloc[0]), baseline.key


@pytest.mark.slow
def test_compare_runs_a_desk_that_shuts_at_night_and_prices_hiding_the_skew():
    open_hours = {"flow": [0] * 8 + [1] * 9 + [0] * 7}
    market = fx.edit_market(PAYROLLS, day=open_hours, rules={"skew_shown": {"T2": 0}})
    found = fx.compare(market, seconds=30.4 * DAY)
    assert (found.arguments["seconds"], tuning.trial_seconds(market, 50 * DAY) % DAY) == (
        30 * DAY,
        0,
    )
    assert np.isfinite(found.table.drop(columns="policy").to_numpy(float)).all()
    assert "08:00" <= found.facts["settings"]["optimal"]["time"] < "17:00"
    hidden, shown = (
        fx.simulate(fx.solve(each), seconds=30 * DAY).per_day["objective"]
        for each in (market, fx.edit_market(market, rules={"skew_shown": None}))
    )
    assert found.tables["rules"]["objective_cost"].item() == pytest.approx(shown - hidden)
    assert shown > hidden
    text = " ".join(comparison_board(found, LIGHT).text().split())
    assert all(words in text for words in ("Hiding the skew costs", "T2 sees 0%", "Markout"))


def test_a_tiers_markout_is_swept_and_shocked():
    market = replace(fx.load_market("eurusd-thin"), markout_seconds=0)
    swept = fx.sweep(market, {"markout.T1": [0, 0.3]}, seconds=8 * DAY)
    shocked = fx.stress(market, {"Toxic": {"markout.T1": 0.3}}, seconds=8 * DAY)
    (plain, aware), blind = swept.table.to_dict("records"), shocked.table.iloc[1]
    assert (plain["markout"], blind["known_objective"]) == (0, pytest.approx(aware["objective"]))
    assert blind["markout_in_drift"] == pytest.approx(-blind["drift"])
    assert blind["markout_in_drift"] == pytest.approx(plain["expected_pnl"] - blind["expected_pnl"])
    assert blind["markout_in_drift"] > 3 * aware["markout"] > 0
    for board in (sweep_board(swept, "risk", LIGHT), stress_board(shocked, STYLE)):
        assert "Markout" in list(board.panels.values())[-1].content.columns


@pytest.mark.slow
def test_risk_and_var_include_an_events_jump():
    """With no venue the book cannot be flattened, so the jump is most of the day's risk."""
    closed = np.array([np.inf])
    calm = replace(fx.edit_market(PAYROLLS, flow=0.1, events=[]), psi=closed, eta=closed)
    market = fx.edit_market(calm, events=[{"name": "Vote", "at": "00:30", "move": {"EUR": 300}}])
    run = fx.simulate(fx.solve(market), seconds=200 * DAY)
    daily, risk = run.tables["daily"], run.per_day["risk"]
    assert risk > 2 * fx.simulate(fx.solve(calm), seconds=20 * DAY).per_day["risk"]
    assert (daily["pnl"] - daily["expected_pnl"]).std() == pytest.approx(risk, rel=0.2)
    assert run.tables["by_hour"]["risk"].argmax() == 0
    point = fx.frontier(market, [20], seconds=200 * DAY).table.iloc[0]
    assert point["risk"] == pytest.approx(risk)
    assert point["var"] == pytest.approx(ndtri(0.99) * np.hypot(risk, daily["expected_pnl"].std()))
    without, with_jump = (
        fx.gamma_for_limit(each, risk=risk / 2, gammas=[20], seconds=8 * DAY)
        for each in (calm, market)
    )
    assert with_jump.facts["gamma"] > without.facts["gamma"]
