"""What differs between two markets, and what that does."""

import json
from itertools import pairwise

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.dealer.market.document import document_of, market_from
from fxmm_core.dealer.market.read import bundled_names
from fxmm_core.dealer.studies.side_by_side import SideBySide
from fxmm_core.figures.studies.differences import changes_table
from fxmm_core.figures.studies.side_by_side import side_by_side_board
from fxmm_core.review.desk.synthetic import sample_market

DAYS = 8 * 86_400


def changes(*markets):
    return {row.what: (row.first, row.second) for row in changes_table(markets).itertuples()}


def numbers_in(table, key=()):
    for name, value in table.items() if isinstance(table, dict) else enumerate(table):
        if isinstance(value, dict | list):
            yield from numbers_in(value, (*key, name))
        elif type(value) in (int, float) and value and name != "format":
            yield table, name


def test_changes_are_named_in_words():
    first = fx.load_market("triangle")
    second = fx.edit_market(first, gamma=20.0001, correlations={"GBPEUR": 0.3}, close=True)
    assert changes(first, first) == {}
    assert changes(first, second) == {
        "Risk aversion γ, per M": ("20", "20.0001"),
        "Correlation EURGBP": ("0.6", "0.3"),
        "The close": ("–", "17:00, with κ 0.1"),
    }
    halved = changes(first, fx.edit_market(first, flow=0.5))["Requests a day in EURUSD T1"]
    assert halved == ("3,600 for 19,080 M", "1,800 for 9,540 M")


def test_a_change_to_any_one_number_is_found_and_shown():
    desk = {"clip_seconds": 20, "EURUSD": {"markups": 0.4, "skew": 0.02, "band": 5, "clip": 2}}
    rules = {"max_skew": 1, "position_limits": {"EUR": 50}, "skew_shown": {"T1": 0.5}}
    first = fx.edit_market(fx.load_market("eurusd-payrolls"), desk=desk, rules=rules, close=True)
    document = document_of(first)
    for table, name in list(numbers_in(document)):
        value, table[name] = table[name], table[name] * 1.001
        ((what, (before, after)),) = changes(first, market_from(document)).items()
        assert before != after
        assert what[0].isupper(), what
        table[name] = value


def test_any_examples_can_be_compared():
    markets = [sample_market(), *(fx.load_market(n) for n in bundled_names() if n != "thirty")]
    for first, second in pairwise(markets):
        there, back = changes(first, second), changes(second, first)
        assert there
        assert there == {what: values[::-1] for what, values in back.items()}
        assert all(what[0].isupper() and one != other for what, (one, other) in there.items())


def test_the_figures_are_those_of_each_market_alone(library, run):
    run("library", "save", "eurusd", "desk", "--gamma", 80)
    found = json.loads(run("library", "compare", "eurusd", "desk", "--days", 30, "--json")[1])
    pnl, risk = found["results"][:2]
    for side, name in (("first", "eurusd"), ("second", "desk")):
        policy = fx.solve(fx.load_market(name))
        alone = fx.simulate(policy, seconds=30 * 86_400).per_day
        assert (pnl[side], risk[side]) == pytest.approx((alone["expected_pnl"], alone["risk"]))
        quote = policy.quotes().iloc[0]
        assert found["quotes"][0][f"spread_{side}"] == quote["bid_markup"] + quote["ask_markup"]
        edge = found["bands"][0][f"hedge_above_{side}"]
        rates = [policy.hedge_rates({"EUR": share * edge}).iloc[0] for share in (0.99, 1.01)]
        assert np.sign(rates).tolist() == [0, -1]
    assert pnl["change"] == pnl["second"] - pnl["first"]
    assert 0 < pnl["change_margin"] < pnl["first_margin"]  # one tape cancels most of the luck
    assert [each["key"] for each in found["changes"]] == ["risk_aversion"]


def test_a_pair_that_is_turned_round_has_the_same_quotes_and_band():
    first = fx.edit_market(fx.load_market("eurusd"), imbalance=0.2)
    document = document_of(first)
    document["pairs"] = {"USDEUR": (pair := document["pairs"]["EURUSD"])}
    for tier in pair["tiers"].values():
        tier["intensity_bid"], tier["intensity_ask"] = tier["intensity_ask"], tier["intensity_bid"]
    tables = SideBySide((first, market_from(document)), ("a", "b"), DAYS).run().tables
    for table in (tables["quotes"], tables["bands"]):
        one, other = (table.filter(like=side).to_numpy(float) for side in ("_first", "_second"))
        assert one == pytest.approx(other)


def test_a_desks_rule_is_run_and_unlike_money_is_not_subtracted():
    desk, other = (
        fx.edit_market(
            fx.load_market("eurusd"), desk={"EURUSD": {"markups": 0.3, "band": band, "clip": 2}}
        )
        for band in (5, 15)
    )
    results = SideBySide((desk, other), ("a", "b"), DAYS).run().table
    hedged = results[results["measure"] == "hedge_volume"].set_index("policy")["change"]
    assert hedged["your_desk"] < hedged["optimal"] == 0

    markets = fx.load_market("eurusd"), fx.load_market("regional-bank")
    report = SideBySide(markets, ("a", "b"), DAYS).run()
    assert report.table.dropna()["measure"].tolist() == ["internalization"]
    text = side_by_side_board(report).text()
    assert "no amounts are subtracted" in text
    assert "nan" not in text
