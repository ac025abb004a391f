"""The amounts that get a book back inside the region, and the few round orders for them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import fxmm_core as fx
from fxmm_core.conventions.units import SECONDS_PER_DAY
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.dealer.studies.what_if import large_trade
from fxmm_core.figures.studies.ticket import ticket_board
from tests.markets import desk_rules, finished, markets, random_inventory

EURUSD, FIVE = fx.load_market("eurusd"), fx.load_market("five")


def with_phi(market, phi):
    return replace(market, phi=np.full(len(market.pairs), phi), eta=market.eta * 5000 ** (1 - phi))


def board_of(report):
    return ticket_board(report, "auto", report.market.stream_names[0])


def bought(report, *tables, column="amount"):
    amounts = np.zeros(len(report.market.pairs))
    for row in (row for name in tables for row in report.tables[name].to_dict("records")):
        sign = 1 if row["side"] == "buy" else -1
        amounts[report.market.pair_index(row["pair"])] = sign * row[column]
    return amounts


@pytest.mark.parametrize(("phi", "clip"), [(1, None), (0.5, None), (1, 5)])
def test_one_pair_goes_to_the_edge_of_its_band(phi, clip):
    policy = fx.solve(fx.edit_market(with_phi(EURUSD, phi), rules={"min_clip": clip}))
    edge = 0.1 / (2 * policy.A.iloc[0, 0] - 0.005) + (clip or 0)
    for position, side in ((25, "sell"), (-25, "buy")):
        (hedge,) = fx.ticket(policy, {"EUR": position}).tables["hedges"].to_dict("records")
        assert (hedge["side"], hedge["amount"]) == (side, pytest.approx(25 - edge, rel=1e-4))


def test_the_time_and_the_cost_of_one_pair_by_hand():
    found = fx.ticket(fx.solve(EURUSD), {"EUR": 25})
    hedge, whole = found.tables["hedges"].iloc[0], found.facts["whole_hedge"]
    amount, rate = hedge["amount"], hedge["m_per_minute"] * 1440
    # The rate falls in step with the amount left, so an even pace at half of it costs the same.
    assert whole["seconds"] == pytest.approx(SECONDS_PER_DAY * amount / (rate / 2), rel=1e-3)
    impact = 0.005 * (25**2 - (25 - amount) ** 2) / 2
    cost = 100 * (amount * (0.1 + 1e-5 * rate / 2) + impact)
    assert whole["expected_cost"] == pytest.approx(cost, rel=1e-3)
    assert board_of(found).text().splitlines()[0] == (
        "Hedge now: Sell 17.8 M USD of EURUSD over about 4 minutes, to get back inside the band "
        "(expected cost 429 USD; risk falls from 200,000 to 57,600 USD a day)"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("market", "method", "time"),
    [
        (FIVE, "riccati", None),
        (with_phi(FIVE, 0.7), "riccati", None),
        (with_phi(FIVE, np.resize([0.7, 1], 10)), "riccati", None),
        (fx.edit_market(FIVE, rules={"position_limit": 4}), "riccati", None),
        (fx.load_market("triangle-thin"), "refined", None),
        (fx.load_market("eurusd-day"), "riccati", "22:10"),
    ],
    ids=["five", "phi", "mixed phi", "limits", "refined", "clock"],
)
def test_the_engine_deals_the_same_with_no_clients(market, method, time):
    policy, book = fx.solve(market, method=method), {"EUR": 70}
    policy = policy.at(time) if time else policy
    found, still = fx.ticket(policy, book), policy.held_still()
    run = Run(still, 1, 20_000, replace(still.market, intensity=1e-12 * still.market.intensity))
    run.restart(y := market.inventory_vector(book), None)
    outcome = finished(run).outcome()
    after = y + bought(found, "hedges", "later_hedges") @ market.legs
    assert_allclose(after, run.ledger.inventory[:-1], atol=0.1)
    paid = outcome.ledger.hedge_cost.sum() - outcome.ledger.impact.sum()
    assert found.facts["whole_hedge"]["expected_cost"] == pytest.approx(100 * paid, rel=0.01)


@settings(max_examples=25)
@given(markets, desk_rules)
def test_the_amounts_end_at_the_edge_and_the_orders_obey_the_rules(market, rules):
    policy, book = fx.solve(fx.edit_market(market, rules=rules)), random_inventory(market)
    found, y = fx.ticket(policy, book), market.inventory_vector(book)
    assert "nan" not in board_of(found).text()
    if found.facts["order"] is None:
        assert "comes to no end" in " ".join(found.warnings)
        return
    if "position_limit" not in rules:
        edge = y + bought(found, "hedges", "later_hedges") @ market.legs
        assert (np.abs(policy.hedge_signals(edge)) < policy.hedge_thresholds + 1e-3).all()
    after = y + bought(found, "orders", column="worth") @ market.legs
    assert (np.abs(after) <= np.maximum(rules.get("position_limit", 1e9), np.abs(y)) + 1e-6).all()
    assert (found.tables["orders"]["worth"] >= rules.get("min_clip", 0) - 1e-6).all()
    risk = fx.ticket(policy, dict(zip(market.currencies, after, strict=True))).facts["risk"]
    assert found.facts["order"]["risk_after"] == pytest.approx(risk)


def test_proxy_legs_are_folded_away_and_do_not_come_back():
    policy = fx.solve(FIVE)
    found = fx.ticket(policy, {"EUR": 60})
    (order,) = found.tables["orders"].to_dict("records")
    assert len(found.tables["hedges"]) > 3
    assert (order["pair"], order["side"]) == ("EURUSD", "sell")
    assert "Dealing in fewer pairs gives up" in board_of(found).panels["orders"].content.caption
    assert fx.ticket(policy, {"EUR": 60 - order["worth"]}).tables["orders"].empty


def test_few_orders_keep_most_of_the_benefit_and_of_the_fall_in_risk():
    found = fx.ticket(fx.solve(FIVE), {"EUR": 200, "GBP": -60, "JPY": 40})
    order, whole, risk = (found.facts[key] for key in ("order", "whole_hedge", "risk"))
    assert 1 < len(found.tables["orders"]) <= 3 < len(found.tables["hedges"])
    assert order["benefit"] >= 0.9 * whole["benefit"]
    assert risk - order["risk_after"] >= 0.9 * (risk - whole["risk_after"])


def test_an_order_is_round_in_its_base_currency_only_at_a_real_spot():
    policy = fx.solve(FIVE)

    def order(book, **spots):
        found = fx.ticket(policy, book, spots=spots)
        return *found.tables["orders"].iloc[0][["amount", "unit", "worth"]], board_of(found)

    amount, unit, worth, board = order({"EUR": 25}, EURUSD=1.25)
    assert (amount, unit, worth) == (13.5, "EUR", 16.875)
    assert board.tiles[0].value == "Sell 13.5 M EURUSD"
    ladder = {row[0]: row[2] for row in board.panels["ladder"].content.rows}
    assert ladder["EURUSD"].startswith("1.2499")
    assert ladder["GBPUSD"].endswith(" bps")
    assert order({"EUR": 25}, EURGBP=0.9)[:3] == (16.9, "USD", 16.9)
    assert order({"EUR": 25}, EURGBP=1, GBPUSD=1.25)[:2] == (13.5, "EUR")
    assert order({"JPY": 50})[3].tiles[0].value.endswith(" M USDJPY")


def test_a_book_that_needs_no_order_says_why():
    def lead(book, market=EURUSD, **changes):
        report = fx.ticket(fx.solve(fx.edit_market(market, **changes)), book)
        return board_of(report).tiles[0].text()

    assert "Nothing to do" in lead({"EUR": 5})
    assert "2.27 M USD longer in EUR" in lead({"EUR": 5})
    assert "7.27 M USD longer or shorter in EUR" in lead({})
    assert "Nothing worth dealing (the book is outside the band by 0.23 M" in lead({"EUR": 7.5})
    assert "past the position limit in EUR" in lead({"EUR": 6}, rules={"position_limit": 3})
    assert "Sell 5 M" in lead({"EUR": 13}, rules={"min_clip": 5})
    assert "comes to no end" in lead({"EUR": 25}, fx.load_market("eurusd-one-way"), gamma=0.5)


def test_an_order_ends_by_the_close_or_an_event():
    closing = fx.edit_market(EURUSD, close={"time": "17:00"})
    news = fx.edit_market(EURUSD, events=[{"name": "News", "at": "17:00", "move": {"EUR": 3}}])
    for market in (closing, news):
        found = fx.ticket(fx.solve(market).at("16:58"), {"EUR": 25})
        (order,) = found.tables["orders"].to_dict("records")
        assert found.facts["order"]["seconds"] == pytest.approx(120)
        bps = 0.1 + 1e-5 * 720 * order["worth"]
        assert order["dealing_cost"] == pytest.approx(100 * order["worth"] * bps)


def test_rounding_does_not_jump_over_a_narrow_band():
    found = fx.ticket(fx.solve(replace(EURUSD, psi=0 * EURUSD.psi)), {"EUR": 25.03})
    assert found.tables["orders"]["amount"].tolist() == [25]


def test_the_what_if_is_sized_to_the_pairs_flow_and_limits():
    limited = fx.edit_market(EURUSD, rules={"position_limit": 30})
    sizes = [
        large_trade(each, "EURUSD") for each in (EURUSD, fx.load_market("eurusd-thin"), limited)
    ]
    assert sizes == [100, 10, 30]
