"""Compare, the frontier, sweeps and stresses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fxmm_core as fx
from fxmm_core.dealer.market.parameters import FAMILIES, parameters_of, with_parameters
from fxmm_core.dealer.simulation.outcome import WITH_MARGIN
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.solvers.baselines import Baselines
from fxmm_core.dealer.studies import runs, tuning
from fxmm_core.dealer.studies.sweep import read_values
from fxmm_core.support.workers import Workers
from tests.markets import document_of, expected, finished, market_of

DAY = 86400
TRIANGLE, EURUSD = fx.load_market("triangle"), fx.load_market("eurusd")


def outcome(policy, market, seed=1, days=30):
    return finished(Run(policy, seed, days * DAY, market)).outcome()


def baselines(market):
    return {each.key: each for each in Baselines(market).available()[0]}


@pytest.fixture(scope="module")
def comparison():
    return fx.compare(TRIANGLE, seconds=40 * DAY)


@pytest.mark.slow
def test_the_model_beats_every_baseline_on_the_papers_triangle(comparison):
    table = comparison.table.set_index("policy")
    assert len(table) == 6
    others = table.iloc[1:]
    assert (others["objective_difference"] < -others["objective_difference_margin"]).all()
    assert_allclose(table["objective_difference"], table["objective"] - table["objective"].iloc[0])
    assert table["objective"]["linear_skew"] > table["objective"]["fixed_spread"]
    assert table["internalization"]["back_to_back"] == pytest.approx(0.5, abs=1e-3)
    assert (others["objective_difference_margin"] < table["objective_margin"].iloc[0]).all()
    alone = fx.simulate(fx.solve(TRIANGLE), seconds=40 * DAY).per_day["objective"]
    assert table["objective"]["optimal"] == pytest.approx(alone, rel=1e-12)


@pytest.mark.slow
def test_no_baseline_beats_the_true_optimum_but_some_beat_the_approximation():
    found = fx.compare(fx.load_market("eurusd-thin"))
    exact, best = expected("exact")["eurusd-thin"], found.table.nlargest(1, "objective").iloc[0]
    assert exact["riccati_objective"] < best["objective"]
    assert best["objective"] < exact["optimal_objective"] + best["objective_margin"]
    assert "Ahead of the model here" in found.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("key", baselines(TRIANGLE))
def test_no_dial_of_a_tuned_baseline_can_be_turned_to_advantage(key):
    baseline = baselines(TRIANGLE)[key]
    dials = tuning.best_dials(Workers(None, None), baseline, TRIANGLE, 1, 5 * DAY)
    tuned = outcome(baseline.build(**dials), TRIANGLE, 9)["objective"]
    for name, value in dials.items():
        for factor in (0.6, 1.6):
            turned = baseline.build(**dials | {name: factor * value})
            assert outcome(turned, TRIANGLE, 9)["objective"] < 1.005 * tuned


def test_the_baselines_behave_as_their_names_say():
    built = {key: each.build(**each.start) for key, each in baselines(TRIANGLE).items()}
    flat, long, longer = ({"EUR": amount} for amount in (0, 20, 40))

    def moved(key, book):
        return built[key].quotes(book) - built[key].quotes(flat)

    assert not moved("fixed_spread", long).any(axis=None)
    assert_allclose(moved("linear_skew", longer), 2 * moved("linear_skew", long), atol=1e-12)
    assert moved("linear_skew", long).loc["EURUSD"]["bid_markup"].min() > 0
    assert_allclose(moved("pairs_alone", longer).loc["GBPUSD"], 0, atol=1e-12)
    for key in ("fixed_spread", "linear_skew", "pairs_alone"):
        assert np.sign(built[key].hedge_rates(longer)).tolist() == [-1, 0, 0]
    pairs = fx.simulate(built["no_crosses"], seconds=DAY, market=TRIANGLE).tables["by_pair"]
    cross = pairs.set_index("pair").loc["EURGBP"]
    assert cross["requests"] > 0 == cross["trades"] == cross["hedge_volume"]


def test_a_pair_with_no_venue_is_covered_through_its_legs():
    document = document_of("triangle")
    del document["pairs"]["EURGBP"]["hedge"]
    baseline = baselines(market := market_of(document))["back_to_back"]
    routes = baseline.build(**baseline.start).back_to_back.routes
    assert routes[2].tolist() == [1, -1, 0]
    assert_allclose(routes @ market.legs, market.legs)


@pytest.mark.slow
def test_the_intervals_of_differences_cover_95_percent():
    market = fx.load_market("triangle-thin")
    rival = baselines(market)["linear_skew"]
    policies = fx.solve(market), rival.build(**rival.start)
    cases = [runs.SimulationCase(policy, market) for policy in policies]
    pairs = [runs.outcomes(Workers(None, None), cases, seed, 10 * DAY) for seed in range(400)]
    for metric in WITH_MARGIN:
        gaps = np.array([ours[metric] - theirs[metric] for ours, theirs in pairs])
        margins = [ours.margin(metric, less=theirs) for ours, theirs in pairs]
        assert 0.92 <= (np.abs(gaps - gaps.mean()) < margins).mean() <= 0.98, metric


@pytest.mark.slow
def test_each_rule_is_priced_against_the_policy_without_it():
    rules = {"min_clip": 15, "position_limits": {"EUR": 30}, "max_skew": 50}
    market = fx.edit_market(EURUSD, rules=rules)
    costs = fx.compare(market, seconds=20 * DAY).tables["rules"].set_index("rule")["objective_cost"]
    free, bound = (outcome(fx.solve(each), each, days=20)["objective"] for each in (EURUSD, market))
    assert costs["all"] == pytest.approx(free - bound)
    assert costs["max_skew"] == 0 < min(costs["min_clip"], costs["position_limit"])


@pytest.mark.slow
def test_the_frontier_trades_pnl_for_risk():
    points = fx.frontier(TRIANGLE, [5, 20, 100], seconds=2e7).table.set_index("gamma")
    assert (points[["expected_pnl", "risk", "internalization"]].diff().dropna() < 0).all(axis=None)
    want = expected("simulation")["triangle"]["per_day"]
    for key in ("expected_pnl", "risk"):
        assert points[key][20] == pytest.approx(want[key], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("measure", "limit"), [("risk", 30_000), ("var", 200_000)])
def test_the_gamma_for_a_limit_just_meets_it_on_other_days(measure, limit):
    found = fx.gamma_for_limit(EURUSD, **{measure: limit})
    gamma = found.facts["gamma"]
    assert_allclose(found.tables["trials"]["gamma"], gamma, rtol=0.1)  # estimates got it this near
    level = fx.frontier(EURUSD, [gamma], seed=77, seconds=3e7).table[measure].item()
    assert 0.97 * limit < level < 1.01 * limit


def test_a_limit_that_no_gamma_meets_or_needs_says_why():
    tight = fx.gamma_for_limit(EURUSD, risk=5, seconds=8 * DAY).facts
    assert tight["gamma"] is None
    assert "The least risk found is" in tight["reason"]
    assert "does not bind" in fx.gamma_for_limit(EURUSD, risk=1e9, seconds=8 * DAY).warnings[0]


def test_a_sweep_is_the_frontier_of_each_edited_market():
    found = fx.sweep(TRIANGLE, {"rho.GBPEUR": [0.9, 0], "gamma": [20, 50]}, seconds=8 * DAY)
    edited = fx.edit_market(TRIANGLE, correlations={"EURGBP": 0.9})
    points = fx.frontier(edited, [20, 50], seconds=8 * DAY).table
    assert_allclose(found.table[found.table["rho.EURGBP"] == 0.9][points.columns], points)


def test_every_parameter_changes_the_market_over_its_usual_span():
    for each in parameters_of(TRIANGLE):
        values = read_values(each.family, "")
        assert len({with_parameters(TRIANGLE, {each.key: value}) for value in values}) == 7


def test_a_sweep_leaves_out_impossible_points_and_says_so():
    found = fx.sweep(fx.load_market("five"), {"rho.EURGBP": [-0.95, 0]}, seconds=8 * DAY)
    assert found.table["rho.EURGBP"].tolist() == [0]
    assert "not jointly possible" in found.warnings[-1]


def test_spans_are_round_and_keep_their_ends():
    assert read_values(FAMILIES["gamma"], "5:500:3") == [5, 50, 500]
    assert read_values(FAMILIES["rho"], "0.9991:0.9993:3") == [0.9991, 0.9992, 0.9993]


@pytest.mark.slow
def test_stresses_have_their_exact_effects_on_a_policy_that_is_not_told():
    found = fx.stress(TRIANGLE, seconds=40 * DAY)
    base, vol, rho, thin, _, dear, informed = (row for _, row in found.table.iterrows())
    assert vol["expected_pnl"] == rho["expected_pnl"] == base["expected_pnl"]
    assert vol["risk"] == pytest.approx(2 * base["risk"])
    assert thin["trades"] == pytest.approx(base["trades"] / 2, rel=0.02)
    assert_allclose(
        dear[["hedge_cost", "impact"]].tolist(), 3 * base[["hedge_cost", "impact"]].to_numpy(float)
    )
    assert informed["fees"] == base["fees"]
    shocked = found.table.iloc[1:]
    sure = shocked["objective_loss"] > shocked["objective_loss_margin"]
    assert (shocked["objective_loss"] > 0).all()
    assert set(shocked["stress"][~sure]) <= {"Flow halves"}  # which costs 1% of the objective

    marks = found.tables["markouts"].set_index(["stress", "tier", "seconds"]).sort_index()
    for (stress, tier), curve in marks.groupby(["stress", "tier"]):
        start, later = curve.iloc[0], curve.iloc[2]
        move = 0.2 if (stress, tier) == ("Informed tier: T1", "T1") else 0
        assert start["markout"] - later["markout"] == pytest.approx(
            move, abs=0.02 + later["margin"]
        )
    tiers = fx.simulate(fx.solve(TRIANGLE), seconds=40 * DAY).tables["by_tier"].iloc[0]
    assert marks["markout"]["As believed", "T1", 0] == pytest.approx(
        tiers["fees"] / tiers["client_volume"] / 100
    )
    assert informed["drift"] == -informed["markout_in_drift"]
    assert 0.75 < -informed["drift"] / (100 * 0.2 * tiers["client_volume"]) < 1


def test_risk_counts_the_moves_that_follow_informed_requests():
    market = with_parameters(fx.load_market("eurusd-one-way"), {"informed.T1": 1.5})
    run = Run(fx.solve(market), 1, 20 * DAY)
    moves = np.vstack([run.step().moves for _ in iter(lambda: run.finished, True)])
    hourly = moves.reshape(-1, 120).sum(axis=1)
    assert market.covariance.item() > 2 * 80**2
    assert 24 * hourly.var() == pytest.approx(market.covariance.item(), rel=0.15)
    assert abs(hourly.mean()) < 3 * hourly.std() / np.sqrt(len(hourly))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda m: fx.frontier(m, seconds=1e10),
            r"12 runs of 1e\+10 seconds.*Ask for \d+ or fewer",
        ),
        (lambda m: fx.compare(m, seconds=1e10), "limit of work"),
        (lambda m: fx.compare(m, seconds=1e5), "too short.*691200 or more"),
        (lambda m: fx.frontier(m, []), "no values"),
        (lambda m: fx.frontier(m, 20), "not a list"),
        (lambda m: fx.frontier(m, range(1, 10**12)), "too many values"),
        (lambda m: fx.frontier(m, executor=2), "not a concurrent.futures.Executor"),
        (lambda m: fx.compare("five"), "Call load_market first"),
        (lambda m: fx.gamma_for_limit(m), "Give one limit"),
        (lambda m: fx.sweep(m, {"gama": [1]}), "Did you mean gamma"),
        (lambda m: fx.sweep(m, {"flow": [0]}), "No point of this sweep can be run"),
        (lambda m: fx.sweep(m, {"gamma": range(1, 32), "psi": range(30)}), "30 by 30"),
        (lambda m: fx.stress(m, {"Odd": {"gamma": 5}}), "Odd: Risk aversion γ and desk rules"),
        (lambda m: fx.stress(m, {"vol_scale": 2}), "Name each shock"),
    ],
)
def test_bad_requests_are_refused(call, message):
    with pytest.raises(fx.InputError, match=message):
        call(TRIANGLE)
