import contextlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.special import expit

import fxmm_core as fx
from fxmm_core.dealer.analysis.skew_split import CAUSES
from fxmm_core.dealer.studies.ticket import positions_of
from fxmm_core.figures.studies.ticket import ticket_board
from fxmm_core.parsing.sources import Ambiguity
from tests.dealer import reference
from tests.markets import desk_rules, markets, random_inventory

FIVE = fx.solve(fx.load_market("five"))
SPOTS = {"EURUSD": 1.25, "USDJPY": 100}


def read(text, **options):
    book = positions_of(fx.ticket(FIVE, text, spots=SPOTS, **options))
    return pytest.approx({code: amount for code, amount in book.items() if amount})


@pytest.mark.parametrize(
    ("text", "book"),
    [
        ("EUR 25m, GBP -3.5M; CHF 1,250,000", {"EUR": 25, "GBP": -3.5, "CHF": 1.25}),
        ("\ufeffCurrency\tPosition\r\nEUR\t(1,250,000.00)\r\n\t\r\n", {"EUR": -1.25}),
        ('ccy;net\n"EUR";"−1.250.000,00"', {"EUR": -1.25}),
        ("eur=1.25E+06\ngbp: 1 250 000\nchf 1'250'000", {"EUR": 1.25, "GBP": 1.25, "CHF": 1.25}),
        ("short EUR 2,5 mio\nGBP long 500k # overnight", {"EUR": -2.5, "GBP": 0.5}),
        ("EUR,25m,GBP,3m-", {"EUR": 25, "GBP": -3}),
        ("EUR 10m\nEUR 5m\nUSD -15m\nJPY 0", {"EUR": 15}),
        ("JPY -1.5bn JPY\nEUR 8m EUR", {"JPY": -15, "EUR": 10}),
        ("JPY 20m USD EUR 8m", {"JPY": 20, "EUR": 8}),
        ("-€8m\nJPY $3m", {"EUR": -10, "JPY": 3}),
        ("EUR 250,000", {"EUR": 0.25}),
        ("8m EUR", {"EUR": 10}),
        ("Position,Currency\n8000000,EUR\nTotal,8000000", {"EUR": 8}),
        ("EUR 25m short\nsell 8m EUR/USD", {"EUR": -35}),
        ("EUR/GBP 10m", {"EUR": 10, "GBP": -10}),
        ("", {}),
    ],
)
def test_positions_are_read_as_people_write_them(text, book):
    assert read(text) == book


@pytest.mark.parametrize(
    ("text", "option", "answers"),
    [
        ("EUR 25", "bare", {"millions": 25, "units": 25e-6}),
        ("EUR 1.250", "bare", {"millions": 1.25, "units": 1250e-6}),
        ("JPY 300m", "amounts_in", {"own": 3, "reference": 300}),
    ],
)
def test_a_unit_in_doubt_is_asked_for(text, option, answers):
    with pytest.raises(Ambiguity, match="Is ") as doubt:
        read(text)
    assert (doubt.value.option, set(doubt.value.choices) >= set(answers)) == (option, True)
    for answer, amount in answers.items():
        assert read(text, **{option: answer}) == {text[:3]: amount}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("EUR 1,250m", "--decimal point"),
        ("EUR 25m\nAUD 3m", "Line 2: this market has no AUD"),
        ("EUR 25m 1.08", "not a currency and one amount"),
        ("EUR - 25m", "not a currency and one amount"),
        ("EUR\nGBP 3m", "Line 1: 'EUR' is not a currency and one amount"),
        ("EUR 25m GBP", "Give GBP its own amount"),
        ("EUR 12,34,5", "not a number"),
        ("short EUR -5m", "gives its side twice"),
        ("EUR (-5m)", "not a number"),
        ("EUR 1e999m", "not a number"),
        ("EUR 1e99m", "out of range"),
        ("my book", "No position was found"),
        ("EUR 1m\n" * 8000, "over 50,000 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_refused(text, message):
    with pytest.raises(fx.InputError, match=message):
        read(text)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from([*"0159.,-+()e km\n'’$;/٣", "EUR", "JPY", "USD", "short", "bn", "000"])
    )
)
def test_any_text_is_read_or_refused_cleanly(words):
    with contextlib.suppress(fx.InputError):
        assert np.isfinite(
            list(positions_of(fx.ticket(FIVE, "EUR " + "".join(words))).values())
        ).all()


def test_the_ladder_is_the_policys_in_prices_and_pips():
    found = fx.ticket(FIVE, {"EUR": -10, "GBP": 25}, spots=SPOTS)
    ladder = found.table.set_index(["pair", "tier", "size"])
    quotes = FIVE.quotes({"EUR": -10, "GBP": 25})
    assert_allclose(ladder[quotes.columns], quotes)
    for pair, mid, pip in (("EURUSD", 1.25, 1e-4), ("USDJPY", 100, 0.01), ("EURJPY", 125, 0.01)):
        rows = ladder.loc[pair]
        assert_allclose(rows["bid"], mid * (1 - rows["bid_markup"] / 1e4), rtol=1e-14)
        assert_allclose(rows["ask"], mid + pip * rows["ask_pips"], rtol=1e-14)
    sources = found.tables["spots"].set_index("pair")["source"]
    assert sources[["EURUSD", "EURJPY", "EURGBP"]].tolist() == ["given", "crossed", "illustrative"]
    rates = FIVE.hedge_rates({"EUR": -10, "GBP": 25})
    first = found.tables["hedges"].iloc[0]
    assert first.tolist()[:3] == ["GBPUSD", "sell", pytest.approx(-rates["GBPUSD"] / 1440)]


def test_crosses_follow_a_typed_leg_and_the_ladder_names_its_mids():
    policy = fx.solve(replace(fx.load_market("triangle"), spots=np.array([1.1, 1.25, 0.8801])))
    assert fx.ticket(policy).tables["spots"]["mid"][2] == 0.8801
    both = fx.ticket(policy, spots={"EURUSD": 1.17, "EURGBP": 0.9})
    assert both.tables["spots"]["mid"][2] == 0.9
    found = fx.ticket(policy, {"EUR": 25}, spots={"EURUSD": 1.17})
    assert_allclose(found.tables["spots"]["mid"], [1.17, 1.25, 0.936])
    assert ["spots have no date" in each for each in found.warnings] == [True]
    ladder = ticket_board(found, "price", ("EURUSD", "T1")).panels["ladder"].content
    assert "1 M USD" in ladder.columns
    assert ladder.caption.endswith(
        "not live: EURUSD as you gave; GBPUSD from the market file, undated; EURGBP crossed."
    )


def test_a_hedge_that_adds_to_a_position_is_called_a_proxy():
    found = fx.ticket(FIVE, {"EUR": 200, "GBP": -1})
    roles = found.tables["hedges"].set_index("pair")["role"]
    assert (roles["EURUSD"], roles["GBPUSD"]) == ("direct", "proxy")
    assert "Sell GBPUSD (proxy)" in ticket_board(found, "bps", ("EURUSD", "T1")).text()


def test_doubtful_spots_are_pointed_out():
    warnings = fx.ticket(FIVE, spots=SPOTS | {"EURJPY": 130, "USDCHF": 8.5}).warnings
    assert "EURJPY is over 0.5% from the cross" in warnings[1]
    assert "USDCHF is far from its usual level" in warnings[2]


def test_an_assumed_currency_and_an_unlikely_size_are_pointed_out():
    def warnings(positions, **options):
        return " ".join(fx.ticket(FIVE, positions, **options).warnings)

    assert "worth 25 M USD, and not as 25 M GBP" in warnings("GBP 25m")
    assert "read as" not in warnings("GBP 25m", amounts_in="reference") + warnings("GBP 25m GBP")
    assert "Check its unit" in warnings({"EUR": 250_000})
    assert "Check its unit" not in warnings({"EUR": 300})


def test_a_capped_price_that_loses_money_is_pointed_out():
    policy = fx.solve(fx.edit_market(FIVE.market, rules={"max_skew": 0.1}))
    found = fx.what_if(policy, {"EUR": 25}, pair="EURUSD", side="bid")
    assert (found.tables["quotes"][["gain", "desk_rules"]] < 0).all(axis=None)
    assert "T1, T2 short of break-even" in found.warnings[-1]


def test_risk_of_two_positions_by_hand():
    found = fx.ticket(FIVE, {"EUR": 10, "GBP": -20})
    risk = found.tables["risk_by_currency"]
    assert risk["alone"][:2].tolist() == [80_000, 140_000]
    assert found.facts["risk"] == pytest.approx(1e3 * np.sqrt(80**2 + 140**2 - 2 * 0.6 * 80 * 140))
    assert risk["contribution"].sum() == pytest.approx(found.facts["risk"])


@given(markets, desk_rules)
def test_each_skew_is_the_sum_of_its_causes(market, rules):
    policy, book = fx.solve(fx.edit_market(market, rules=rules)), random_inventory(market)
    split = fx.ticket(policy, book).tables["skew_split"]
    total = split[["base", "adverse_selection", *CAUSES, "desk_rules"]].sum(axis=1, skipna=False)
    assert_allclose(total, split["markup"], atol=1e-12, rtol=0)
    assert_allclose(split["markup"], policy.markups_at(market.inventory_vector(book)).ravel())


def test_each_cause_answers_to_its_own_input():
    def causes(policy, book):
        split = fx.ticket(policy, book).tables["skew_split"].set_index(["pair", "side"])
        return np.sign(split.sort_index().loc[("EURUSD", "bid"), list(CAUSES)].iloc[0]).tolist()

    assert causes(FIVE, {}) == [0, 0, 1, 0]
    assert causes(FIVE, {"EUR": -5}) == [-1, 0, 1, 0]
    assert causes(FIVE, {"GBP": 5}) == [0, 1, 1, 0]
    assert causes(fx.solve(fx.load_market("triangle-one-way")), {}) == [0, 0, 1, 1]


def test_the_skew_table_is_the_policy_at_each_position():
    table = fx.skew_table(FIVE, {"JPY": 7})
    assert len(table) == 4 * 21 * 100
    rows = table[(table["currency"] == "GBP") & (table["inventory"] == 20)]
    assert_allclose(rows[["bid_markup", "ask_markup"]], FIVE.quotes({"GBP": 20, "JPY": 7}))
    with pytest.raises(fx.InputError, match="Name one currency"):
        fx.skew_table(fx.solve(fx.load_market("thirty")))


@pytest.mark.parametrize("method", ["riccati", "refined"])
def test_the_skew_table_says_where_each_pair_hedges(method):
    market = fx.edit_market(fx.load_market("triangle"), rules={"min_clip": 2})
    policy = fx.solve(market, method=method)
    table = fx.skew_table(policy, {"EUR": 12, "GBP": 99}, currency="GBP")
    held = table["inventory"]
    outside = (held < table["hedge_below"]) | (held > table["hedge_above"])
    assert outside.equals(table["hedge_rate"] != 0)
    edge = table.set_index("pair")["hedge_above"]["GBPUSD"].iloc[0]
    rates = [
        policy.hedge_rates({"EUR": 12, "GBP": edge + more})["GBPUSD"] for more in (-0.01, 0.01)
    ]
    assert rates[1] < rates[0] == 0


def test_a_large_trade_breaks_even_where_the_value_function_says():
    found = fx.what_if(
        FIVE, {"GBP": 25}, pair="EURGBP", side="ask", size=100, spots={"EURGBP": 0.8}
    )
    before, after = np.array([0, 25, 0, 0]), np.array([-100, 125, 0, 0])
    A = FIVE.A.to_numpy()
    cost = (after @ A @ after - before @ A @ before) / 100
    assert found.facts["break_even_markup"] == pytest.approx(cost)
    assert found.facts["break_even_price"] == pytest.approx(0.8 * (1 + cost / 1e4))
    assert found.tables["quotes"]["markup"][0] == pytest.approx(
        reference.best_markup(-0.5, 3.5, cost)
    )
    assert found.table.iloc[0][["EUR", "GBP"]].tolist() == [-100, 125]


def test_the_way_back_follows_the_mean_flow():
    policy = fx.solve(market := fx.load_market("eurusd"))
    edge = policy.polytope.band(0, np.zeros(1)).high

    def mean_flow(_, y):
        fills = market.intensity * expit(
            -market.alpha[:, None] - market.beta[:, None] * policy.markups_at(y)
        )
        bought, sold = fills.sum(axis=0) @ market.sizes
        return (bought - sold + policy.hedge_rates_at(y)) / 86400

    path = solve_ivp(
        mean_flow, (0, 900), [100.0], dense_output=True, events=lambda _, y: y[0] - edge, rtol=1e-7
    )
    found = fx.what_if(policy, pair="EURUSD", side="bid")
    assert_allclose(found.table["EUR"][:6], path.sol(found.table["seconds"][:6])[0], atol=1.5)
    assert found.facts["mean_seconds"] == pytest.approx(path.t_events[0][0], rel=0.15)
    assert fx.what_if(policy, {"EUR": 100}, pair="EURUSD", side="ask").facts["p90_seconds"] == 0


def test_a_trade_past_a_limit_or_on_an_unclear_side_is_pointed_out():
    policy = fx.solve(fx.edit_market(FIVE.market, rules={"position_limit": 50}))
    assert "break a position limit" in fx.what_if(policy, pair="EURUSD", side="bid").warnings[-1]
    with pytest.raises(fx.InputError, match="Say bid if you buy EUR"):
        fx.what_if(policy, pair="EURUSD", side="buy")
