"""A market from the user's data: in any order or currency, and with nothing borrowed unseen."""

import json
from datetime import date
from itertools import combinations

import numpy as np
import pytest

import fxmm_core as fx
from fxmm_core.calibration.borrowed import has_own_flow, with_borrowed_marked
from fxmm_core.calibration.flow.summary import flow_from_summary
from fxmm_core.calibration.proposal import propose
from fxmm_core.dashboard.scenario.link import format_link, link_to_edited, parse_link, source_of
from fxmm_core.dealer.market.grids.fill import grids_of
from fxmm_core.dealer.market.grids.read import market_of_grids
from fxmm_core.dealer.market.read import parse_market
from fxmm_core.dealer.market.write import market_to_toml
from tests.calibration.test_proposal import RATES, flow, rates
from tests.dashboard.browser import Browser, changed
from tests.markets import TESTS

VOLATILITY = {"EUR": 41, "GBP": 44, "JPY": 52, "CHF": 39, "AUD": 56, "MXN": 70}
SPOTS = {"EURUSD": 1.1, "GBPUSD": 1.3, "USDJPY": 150, "USDCHF": 0.9, "AUDUSD": 0.65, "USDMXN": 18}
HISTORY = fx.Calibration(
    "rates",
    {
        "volatility": VOLATILITY,
        "correlations": {
            a + b: 0.2 + n / 100 for n, (a, b) in enumerate(combinations(VOLATILITY, 2))
        },
        "spots": SPOTS,
        "spot_dates": dict.fromkeys(SPOTS, "2026-03-02"),
    },
    {},
)
SUMMARY = "EURUSD 900 0.6 35%\nEURUSD Funds 300 0.9 20%\nUSDMXN 120 6 30%\nAUDJPY 200 1.5 25%"


def accepted(market, calibration):
    """Accept as a page does, and pass through the file, as a link does."""
    made = propose(market and with_borrowed_marked(market), calibration, tidy=True).accepted()[0]
    return parse_market(market_to_toml(made).encode(), "mine.toml")


def daily_volume(market):
    """Return what clients deal on a flat book, from the policy's own quotes."""
    quotes = fx.solve(market).quotes({})["bid_markup"].to_numpy().reshape(market.alpha.shape)
    dealt = market.intensity.sum(axis=1) / (1 + np.exp(market.alpha + market.beta * quotes))
    return (dealt @ market.sizes).tolist()


@pytest.mark.parametrize("start", [None, "five", "eurusd"])
@pytest.mark.parametrize("clients", [flow("EURUSD", "USDMXN", "AUDJPY"), SUMMARY])
def test_the_order_of_rates_and_flow_does_not_matter(start, clients):
    market = start and fx.load_market(start)
    clients = flow_from_summary(clients) if isinstance(clients, str) else clients
    one = accepted(accepted(market, HISTORY), clients)
    other = accepted(accepted(market, clients), HISTORY)
    assert market_to_toml(one) == market_to_toml(other)
    assert {"EURUSD", "USDMXN", "AUDJPY"} < {*one.pairs}
    assert len(one.pairs) == 4  # one more links AUD and JPY to USD
    assert one.volatility.tolist() == [VOLATILITY[code] for code in one.currencies]
    assert {mark.partition(".")[2] for mark in one.assumed} == {"hedge", "impact", "flow"}
    assert (one.spots_date, np.isfinite(one.spots).all()) == (date(2026, 3, 2), True)


def test_an_edited_copy_of_an_example_is_borrowed_except_where_it_was_edited():
    edited = fx.edit_market(fx.load_market("triangle"), volatility={"EUR": 43})
    assumed = with_borrowed_marked(edited).assumed
    assert {"GBP.volatility", "EURGBP.flow", "EURUSD.hedge", "EUR.correlation"} < {*assumed}
    assert "EUR.volatility" not in assumed
    assert not has_own_flow(with_borrowed_marked(edited))
    own = propose(edited, flow("EURUSD"), only=True).accepted()[0]
    assert (has_own_flow(own), with_borrowed_marked(own).assumed) == (True, ())


def test_a_later_log_keeps_the_pairs_of_an_earlier_one():
    market = accepted(accepted(fx.load_market("five"), flow("EURUSD")), flow("USDJPY"))
    assert market.pairs == ("EURUSD", "USDJPY")


def test_an_examples_drift_is_dropped_or_else_marked():
    clients = flow_from_summary("EURJPY 500 1 30%", reference="EUR")
    proposal = propose(with_borrowed_marked(fx.load_market("lopsided")), clients, tidy=True)
    assert proposal.accepted()[0].drift.tolist() == [0]
    kept = proposal.accepted({"drift.JPY": False})[0]
    assert (kept.drift.tolist(), "JPY.drift" in kept.assumed) == ([8.6293], True)


def test_a_correlation_that_no_history_covers_stays_marked():
    market = fx.load_market("five")
    for found in (rates({}, EURGBP=0.5), rates({}, CHFJPY=0.3)):
        market = fx.apply_calibration(market, found)
    marked = {mark[:3] for mark in market.assumed if mark.endswith("correlation")}
    assert marked >= {"EUR", "GBP"} or marked >= {"CHF", "JPY"}
    assert not any("correlation" in mark for mark in fx.apply_calibration(market, HISTORY).assumed)


def test_a_summary_holds_after_the_rates_are_measured():
    before = accepted(fx.load_market("five"), flow_from_summary(SUMMARY))
    after = accepted(before, HISTORY)
    for market in (before, after):
        assert daily_volume(market)[:4] == pytest.approx([900, 300, 120, 200], rel=2e-3)
    kept = propose(before, HISTORY).accepted({"refit.summary": False})[0]
    assert (kept.alpha.tolist(), kept.summary) == (before.alpha.tolist(), ())
    assert sum(daily_volume(kept)[:4]) > 1.05 * 1520


def test_the_editor_refits_a_summary_to_new_risk_but_never_over_typed_clients(server):
    market = accepted(accepted(None, HISTORY), flow_from_summary(SUMMARY))
    grids = grids_of(market)
    assert market_of_grids(grids, market) == market
    grids["currencies"][0]["volatility"], grids["clients"][1]["beta"] = "120", "5"
    grids["pairs"][0]["spot"] = "1.2"
    body = {"link": format_link(link_to_edited(market, {})), "grids": grids}
    answer = server.test_client().post("/_fxmm/editor/check", json=body).get_json()
    edited = source_of(parse_link(answer["link"])).market
    assert "refitted" in answer["remarks"][0]
    assert daily_volume(edited)[0] == pytest.approx(900, rel=2e-3)
    assert (edited.beta[1, 0], len(edited.summary), edited.spots_date) == (5, 3, market.spots_date)


@pytest.mark.parametrize("line", ["EURUDS 900 0.6 35%", "Pair,Volume,Spread,Hit\nEURUDS,900,1,35"])
def test_an_unknown_code_in_a_summary_is_questioned(line):
    with pytest.raises(fx.InputError, match=r"'EURUDS' has UDS, .* Did you mean USD\?"):
        flow_from_summary(line)


def test_a_desk_that_reports_in_euros_starts_from_its_summary_alone(run, tmp_path):
    summary, mine = TESTS / "data/inputs/summary_eur_desk.csv", tmp_path / "mine.toml"
    assert (
        run("calibrate", "flow", "--summary", summary, "--reference", "EUR", "--output", mine)[0]
        == 0
    )
    market = fx.load_market(mine)
    assert (market.reference, len(market.pairs), market.drift.any()) == ("EUR", 8, False)
    assert not any(mark.endswith(".flow") for mark in market.assumed)
    for command in ("quote", "solve", "ticket"):
        warnings = json.loads(run(command, mine, "--json")[1])["warnings"]
        assert any("assumed, not measured: the hedging cost of" in each for each in warnings)


def test_the_pages_build_a_new_market_in_any_currency(server):
    browser = Browser(server)
    browser.files("rates", "add", RATES.read_text(), name="rates.csv")
    link = changed("", {"lab.new_market": "eur"})
    assert browser.page("rates", link)["panels"]["proposal"]["title"] == "A new market in EUR"
    link = changed(browser.send("rates", link), {"lab.log.summary": "EURUSD 900 0.6 35%"})
    market = source_of(parse_link(browser.send("flow", link))).market
    assert (market.reference, market.pairs) == ("EUR", ("EURUSD",))
    assert market.assumed == ("EURUSD.hedge", "USD.impact")
