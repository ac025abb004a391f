"""The exact and the refined method."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import wrightomega

import fxmm_core as fx
from fxmm_core.dealer.analysis.skew_split import CAUSES
from fxmm_core.dealer.policy.curved_region import CurvedRegion
from fxmm_core.dealer.simulation.dealer import Dealer
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.solvers.dynamics import dynamics_of
from fxmm_core.dealer.solvers.exact import on_grid
from fxmm_core.dealer.solvers.grid import InventoryChain, InventoryGrid
from fxmm_core.dealer.solvers.refined import long_run
from fxmm_core.dealer.solvers.refined.equation import Equation
from tests.dealer.engine_check import assert_engine_follows
from tests.markets import document_of, expected, market_of, random_document

pytestmark = pytest.mark.xdist_group("methods")

EXACT = expected("exact")
CURVED = [("eurusd-one-way", "exact"), ("triangle-thin", "exact"), ("five-thin", "refined")]


def graded(market):
    """The exact and the refined policy, and the objectives of the best, Riccati and refined."""
    riccati, better = fx.solve(market), fx.solve(market, method="refined")
    exact, best, others = on_grid(riccati, [riccati, better], lambda _: None)
    return {"exact": exact, "refined": better}, best, *others


@cache
def bundled(name):
    return graded(fx.load_market(name))


@cache
def policy_of(name, method):
    return (
        bundled(name)[0][method] if name in EXACT else fx.solve(fx.load_market(name), method=method)
    )


def test_the_exact_method_finds_the_best_objective_for_one_pair():
    objective = fx.solve(fx.load_market("eurusd"), method="exact").details["objective"]
    assert objective == pytest.approx(EXACT["eurusd"]["optimal_objective"], rel=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", EXACT)
def test_the_grid_matches_the_independent_one_and_refined_is_within_half_a_percent(name):
    _, best, riccati, better = bundled(name)
    assert best.objective == pytest.approx(EXACT[name]["optimal_objective"], rel=5e-4)
    assert best.error < 5e-4 * best.objective
    assert 0.995 * best.objective < better.objective <= best.objective + best.error
    assert better.objective >= riccati.objective
    estimates = bundled(name)[0]["refined"].details
    assert estimates["objective"] == pytest.approx(better.objective, rel=0.005)
    assert estimates["riccati_objective"] == pytest.approx(riccati.objective, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(EXACT) - {"triangle-thin"}))
def test_the_grid_values_riccati_as_the_independent_one_does(name):
    riccati = bundled(name)[2]
    assert riccati.objective == pytest.approx(EXACT[name]["riccati_objective"], rel=0.003)


@pytest.mark.slow
def test_two_grids_overstate_riccati_on_the_thin_triangle():
    """A line through steps of 1 and ½ M gives the independent figure. Simulation gives ours."""
    riccati, policy = bundled("triangle-thin")[2], fx.solve(fx.load_market("triangle-thin"))
    by_line = 2 * riccati.by_step[0.5] - riccati.by_step[1]
    assert by_line == pytest.approx(EXACT["triangle-thin"]["riccati_objective"], rel=2e-4)
    # Taking out the expected change of the policy's own value, whose mean is zero, removes noise.
    equation = Equation.of(policy)
    own = equation.basis.weights_of(policy.value)
    behaviour = equation.greedy(own, policy.hedging_impact)
    shares = equation.points.weights(behaviour.speeds, behaviour.changes)
    value = equation.basis.value(equation.value_of(behaviour, shares, np.zeros(2), own, 0)[0])
    run, market, rates = Run(policy, 1, 2e7), policy.market, []
    while not run.finished:
        y = run.step().journal.inventory[::20]
        fills, speeds, reward = dynamics_of(policy, y)
        velocity = (speeds[..., 0] - speeds[..., 1]) @ market.legs
        falls = (fills * value.costs(y, market.legs, market.sizes) * market.sizes).sum(
            axis=(1, 2, 3)
        )
        rates += [*(reward - falls + np.vecdot(value.gradient(y) + market.impact * y, velocity))]
    assert riccati.objective == pytest.approx(100 * np.mean(rates), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "drift"),
    [
        ({"gamma": 500}, 0),
        ({"flow": 0.05, "gamma": 50}, 0),
        ({"flow": 0.1, "imbalance": -0.5}, 0),
        ({"flow": 0.2}, 60),
        ({"flow": 0.05, "gamma": 100, "imbalance": 0.67}, 0),
        ({"flow": 0.1, "phi": 0.5, "psi": 2}, -20),
    ],
)
def test_refined_is_within_a_percent_on_other_markets(changes, drift):
    document = document_of("eurusd")
    document["currencies"]["EUR"]["drift"] = drift
    _, best, riccati, better = graded(fx.edit_market(market_of(document), **changes))
    assert riccati.objective < 0.99 * best.objective < better.objective


@pytest.mark.slow
def test_the_scheme_converges_at_first_order():
    policy = fx.solve(fx.load_market("eurusd-cautious"))
    objectives = [
        InventoryChain(
            policy.market, InventoryGrid(1 / n, np.array([55 * n])), policy.value, lambda: None
        )
        .optimum(policy.value, policy.hedging_impact)[0]
        .objective
        for n in (8, 16, 32, 64)
    ]
    gains = np.diff(objectives)
    assert_allclose(np.log2(gains[:-1] / gains[1:]), 1, atol=0.06)


@pytest.mark.slow
def test_with_one_size_and_no_venue_the_grid_agrees_with_value_iteration():
    tier = {"alpha": -0.5, "beta": 3.5, "intensity_bid": [300], "intensity_ask": [200]}
    document = document_of("eurusd") | {"sizes": [2], "pairs": {"EURUSD": {"tiers": {"T": tier}}}}
    best = []
    for offset in np.linspace(0, 2, 20, endpoint=False):  # trades keep a book on one lattice
        y = offset + 2 * np.arange(-15, 16)
        value = -0.02 * y**2
        for _ in range(1500):
            gain = -0.5e-4 * 20 * 6400 * y**2
            gain[:-1] += 300 * 2 * wrightomega(-0.5 + 3.5 * np.diff(value) / 2) / 3.5
            gain[1:] += 200 * 2 * wrightomega(-0.5 - 3.5 * np.diff(value) / 2) / 3.5
            value += gain / 1000
        best.append(100 * gain[15])
    found = fx.solve(market_of(document), method="exact").details["objective"]
    assert found == pytest.approx(np.mean(best), rel=0.003)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "method"), [*CURVED[:2], ("triangle-thin", "refined")])
def test_the_simulator_earns_what_the_grid_says(name, method):
    _, best, _, better = bundled(name)
    result = fx.simulate(policy_of(name, method), seconds=3e7)
    want = (best if method == "exact" else better).objective
    assert abs(result.per_day["objective"] - want) < 0.003 * want + result.expected_pnl_margin


@pytest.mark.slow
def test_refining_five_thin_earns_15_percent_more():
    policy = policy_of("five-thin", "refined")
    assert fx.simulate(policy, seconds=6e7).per_day["objective"] > 1.15 * 53_986
    assert policy.details["riccati_objective"] == pytest.approx(53_986, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [4, 10])
def test_refined_is_no_worse_on_random_markets(seed):
    market = fx.edit_market(market_of(random_document(seed)), flow=0.3)
    found = fx.accuracy(market, seconds=8 * 86400)
    assert found.facts["optimal_objective"] is None
    assert found.facts["gain"] >= -found.facts["gain_margin"]


@pytest.mark.slow
def test_a_worse_policy_falls_back_with_a_warning(monkeypatch):
    best_weights = long_run.best_weights

    def spoiled(*arguments):
        weights, has_settled = best_weights(*arguments)
        return weights + 0.3 * np.eye(len(weights))[0], has_settled

    monkeypatch.setattr(long_run, "best_weights", spoiled)
    policy = fx.solve(market := fx.load_market("eurusd"), method="refined")
    assert "no better than Riccati" in policy.warnings[0]
    assert policy.quotes({"EUR": 9}).equals(fx.solve(market).quotes({"EUR": 9}))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "method"), CURVED)
def test_quotes_stay_monotone_and_hedges_sane_far_out(name, method):
    policy = policy_of(name, method)
    along = np.sinh(np.linspace(-10, 10, 801))[:, None]
    for stream, leg in enumerate(policy.market.stream_legs):
        for elsewhere in (0, 40, -700):
            markups = policy.markups_at(along * leg + elsewhere, np.array([stream]))[:, 0]
            bid, ask = np.diff(markups, axis=0).transpose(1, 0, 2)
            assert bid.min() > 0 > ask.max()
            assert markups.sum(axis=1).min() > 0
    books = 500 * np.random.default_rng(1).normal(size=(200, len(policy.market.currencies)))
    books += 200 * np.sign(books)
    velocity = policy.hedge_rates_at(books) @ policy.market.legs
    assert (np.vecdot(policy.value.gradient(books), velocity) > 0).all()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "method"), CURVED)
def test_the_engine_and_the_ticket_follow_a_curved_value(name, method):
    policy = policy_of(name, method)
    rules = {"max_skew": 0.6, "min_spread": 0.9, "min_clip": 1}
    ruled = replace(policy, market=fx.edit_market(policy.market, rules=rules))
    n = len(policy.market.currencies)
    for y in np.random.default_rng(2).normal(size=(6, n)) * np.logspace(0, 2.5, 6)[:, None]:
        for each in (policy, ruled):
            assert_engine_follows(Dealer.following(each, each.market), each, y)
        slopes = (
            policy.value.at(y + 1e-5 * np.eye(n)) - policy.value.at(y - 1e-5 * np.eye(n))
        ) / 2e-5
        assert_allclose(policy.value.gradient(y), slopes, atol=1e-6)
    split = fx.ticket(policy, dict(zip(policy.market.currencies, y / 30, strict=True))).tables[
        "skew_split"
    ]
    assert_allclose(split[["base", *CAUSES]].sum(axis=1), split["markup"], atol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "method"), CURVED[1:])
def test_hedging_starts_at_the_curved_edge(name, method):
    policy = policy_of(name, method)
    edge = policy.region("EUR", "GBP")
    assert len(edge) > 90
    for row in edge.itertuples():
        inside, outside = (
            policy.hedge_rates({"EUR": k * row.EUR, "GBP": k * row.GBP}) for k in (0.999, 1.001)
        )
        assert not inside.any()
        assert np.sign(outside[row.pair]) == (1 if row.side == "buy" else -1)


def test_rays_find_the_polytope_of_a_quadratic():
    policy, held = fx.solve(fx.load_market("five")), np.array([0, 0, 3.0, -2])
    rays = CurvedRegion(policy.polytope, policy.hedge_signals)
    found, known = (each.polygon((0, 1), held, 1e4) for each in (rays, policy.polytope))
    assert {hedge for _, hedge in found.sides} == set(known.hedges)
    assert found.radius == pytest.approx(known.radius, rel=1e-3)
    assert rays.band(1, held).high == pytest.approx(policy.polytope.band(1, held).high, rel=1e-4)
    assert rays.band(1, held + 500) is None


@pytest.mark.slow
def test_the_accuracy_command_prints_its_fixed_keys(run):
    found = json.loads(run("accuracy", "eurusd-one-way", "--json")[1])
    want = EXACT["eurusd-one-way"]
    for key in ("optimal_objective", "riccati_objective"):
        assert found[key] == pytest.approx(want[key], rel=0.003)
    assert found["refined_objective"] > 0.99 * want["optimal_objective"]
    assert "Riccati gives up 7.1%" in run("accuracy", "eurusd-one-way")[1]


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("five", {}, "at most 3 currencies, and this market has 5. Use the refined"),
        ("triangle", {"correlations": {"EURGBP": 1}}, "1 GB of memory.*Use the refined"),
        ("triangle-thin", {"gamma": 5000}, "1 GB of memory.*Use the refined"),
        ("eurusd", {"close": True}, "solves the long run"),
    ],
)
def test_what_the_grid_cannot_do_is_refused(name, changes, message):
    with pytest.raises(fx.InputError, match=message):
        fx.solve(fx.edit_market(fx.load_market(name), **changes), method="exact")


@pytest.mark.slow
def test_with_a_low_power_refined_reports_what_the_grid_finds():
    policies, _, riccati, better = graded(fx.edit_market(fx.load_market("eurusd-thin"), phi=0.3))
    want = {"riccati_objective": riccati.objective, "objective": better.objective}
    assert policies["refined"].details == pytest.approx(want, rel=0.015)
