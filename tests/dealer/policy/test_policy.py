import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fxmm_core as fx
from tests.dealer import reference
from tests.markets import SAMPLE, document_of, documents, market_of, markets, random_inventory


@given(documents)
def test_each_markup_is_the_best_at_its_reservation_cost(document):
    policy = fx.solve(market_of(document))
    book = random_inventory(policy.market)
    quotes, y = policy.quotes(book).to_dict("index"), np.array(list(book.values()))

    def theta(y):
        return -y @ policy.value.A @ y - y @ policy.value.B

    for (pair, tier, side), e, z, _, alpha, beta in reference.channels(document):
        want = reference.best_markup(alpha, beta, (theta(y) - theta(y + z * e)) / z)
        assert quotes[pair, tier, z][f"{side}_markup"] == pytest.approx(want, abs=1e-9)


def test_quotes_stay_finite_at_the_largest_inventory():
    quotes = fx.solve(fx.load_market("five"), gamma=1e6).quotes({"EUR": 1e6, "JPY": -1e6})
    assert np.isfinite(quotes).all(axis=None)


def test_an_inventory_needs_names():
    with pytest.raises(fx.InputError, match="not an inventory"):
        fx.solve(fx.load_market("triangle")).quotes([1, 2])


def test_spots_give_prices_whichever_way_round_they_are_written():
    quotes = fx.solve(fx.load_market(SAMPLE)).quotes().sort_index()
    for pair, mid in (("GBPUSD", 1.25), ("EURGBP", 0.8)):
        rows = quotes.loc[pair]
        assert_allclose(rows["bid"], mid * (1 - 1e-4 * rows["bid_markup"]), rtol=1e-14)
        assert_allclose(rows["ask"], mid * (1 + 1e-4 * rows["ask_markup"]), rtol=1e-14)


def test_a_pair_without_a_venue_never_hedges():
    rates = fx.solve(fx.load_market(SAMPLE)).hedge_rates({"NOK": 500})
    assert rates["EURNOK"] == 0
    assert rates["EURGBP"] < 0


def test_eurusd_starts_hedging_where_the_gradient_says():
    band = fx.solve(fx.load_market("eurusd")).polytope.band(0, np.zeros(1))
    assert (band.low, band.high) == pytest.approx((-7.27, 7.27), abs=0.005)
    assert (band.below.side, band.above.side) == ("buy", "sell")


@pytest.mark.parametrize(("name", "gamma"), [("eurusd", 1.42), ("triangle", 3.51), ("five", 4.66)])
def test_the_warning_on_low_risk_aversion_starts_at_the_known_level(name, gamma):
    market = fx.load_market(name)
    assert not fx.solve(market, gamma=gamma + 0.01).warnings
    assert "is low for the risk in" in fx.solve(market, gamma=gamma - 0.01).warnings[0]


@given(markets, st.floats(0.01, 3))
def test_impact_is_scaled_by_the_largest_safe_factor(market, gamma):
    policy = fx.solve(market, gamma=gamma)
    share = policy.hedging_impact / market.impact
    least = np.linalg.eigvalsh(2 * policy.value.A - np.diag(policy.hedging_impact))[0]
    assert_allclose(share, share[0])
    assert least > -1e-14
    assert (share[0] < 1) == bool(policy.warnings) == (least < 1e-14)


def test_at_low_risk_aversion_a_long_dealer_never_buys_more():
    policy = fx.solve(fx.load_market("eurusd"), gamma=0.1)
    assert max(policy.hedge_rates({"EUR": long}).item() for long in (1, 100, 1e4, 1e6)) <= 0


@given(markets)
def test_the_region_is_where_no_pair_hedges(market):
    policy = fx.solve(market)
    held = market.inventory_vector(random_inventory(market)) / 20
    polygon = policy.polytope.polygon((0, 1), held, 60)
    points = np.random.default_rng(0).uniform(-60, 60, (3000, 2))
    books = np.tile(held, (len(points), 1))
    books[:, :2] = points
    idle = ~policy.hedge_rates_at(books).any(axis=1)
    if not len(polygon.vertices):
        assert not idle.any()
        return
    along = np.roll(polygon.vertices, -1, axis=0) - polygon.vertices
    to_point = points[:, None] - polygon.vertices
    cross = along[:, 0] * to_point[..., 1] - along[:, 1] * to_point[..., 0]
    depth = (cross / np.hypot(*along.T)).min(axis=1)
    assert idle[depth > 0.05].all()
    assert not idle[depth < -0.05].any()


@pytest.mark.parametrize(("name", "axes"), [("five", (0, 1)), ("five", (3, 2)), ("thirty", (0, 1))])
def test_each_edge_is_exact_and_names_the_hedge_beyond_it(name, axes):
    policy = fx.solve(fx.load_market(name))
    book = np.zeros(len(policy.market.currencies))
    polygon = policy.polytope.polygon(axes, book, 1e4)
    assert len(polygon.edges) >= 4
    for start, end, hedge in polygon.edges:
        book[list(axes)] = (start + end) / 2
        assert not policy.hedge_rates_at(book * (1 - 1e-4)).any()
        rates = policy.hedge_rates_at(book * (1 + 1e-4))
        (trading,) = np.flatnonzero(rates)
        assert policy.market.pairs[trading] == hedge.pair
        assert (rates[trading] > 0) == (hedge.side == "buy")


@given(markets)
def test_the_band_is_where_no_pair_hedges(market):
    policy = fx.solve(market)
    books = np.tile(market.inventory_vector(random_inventory(market)) / 20, (801, 1))
    band = policy.polytope.band(1, books[0])
    x = books[:, 1] = np.linspace(-60, 60, len(books))
    idle = ~policy.hedge_rates_at(books).any(axis=1)
    depth = np.minimum(x - band.low, band.high - x) if band else np.full(len(x), -1)
    assert idle[depth > 0.05].all()
    assert not idle[depth < -0.05].any()


def test_the_cross_slants_the_region_even_without_correlation():
    """The paper's remark on its Figure 3."""
    market = fx.edit_market(fx.load_market("triangle"), correlations={"EURGBP": 0})

    def rise_of_the_top_edge(market):
        polygon = fx.solve(market).polytope.polygon((0, 1), np.zeros(2), 1e4)
        return next(abs(b - a)[1] for a, b, hedge in polygon.edges if hedge.pair == "GBPUSD")

    assert rise_of_the_top_edge(market) > 0.5
    assert rise_of_the_top_edge(fx.edit_market(market, crosses=False)) < 1e-9


def test_a_region_can_be_open_or_empty():
    document = document_of("triangle")
    for table in document["pairs"].values():
        del table["hedge"]
    corners = fx.solve(market_of(document)).region("EUR", "GBP", within=50)
    assert corners["pair"].tolist() == [""] * 4
    assert (corners[["EUR", "GBP"]].abs() == 50).all(axis=None)
    five = fx.load_market("five")
    assert fx.solve(five).region("EUR", "GBP", {"JPY": 500}).empty
    assert fx.solve(fx.edit_market(five, psi=0)).region("EUR", "GBP").empty
