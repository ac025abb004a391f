"""A calibration proposes the refined method where Riccati gives up over 1%."""

import json
from dataclasses import replace

import pytest

import fxmm_core as fx
from fxmm_core.calibration.borrowed import with_borrowed_marked
from fxmm_core.calibration.flow.summary import flow_from_summary
from fxmm_core.calibration.method_change import with_method_change
from fxmm_core.calibration.proposal import propose
from fxmm_core.dashboard.scenario.link import format_link, parse_link, source_of
from fxmm_core.dealer.market.read import parse_market
from fxmm_core.dealer.market.write import market_to_toml
from tests.calibration.test_proposal import flow, rates
from tests.dashboard.browser import Browser

THIN, BUSY = "EURUSD 100 0.8 35%", "EURUSD 2500 0.6 35%"


def proposed(market, calibration):
    start = market and with_borrowed_marked(market)
    return with_method_change(propose(start, calibration, tidy=True))


def accepted(market, *calibrations):
    for each in calibrations:
        text = market_to_toml(proposed(market, each).accepted()[0])
        market = parse_market(text.encode(), "mine.toml")
    return market


def test_the_command_says_what_refined_is_worth_and_the_file_remembers_it(run, tmp_path):
    command = ("calibrate", "flow", "--summary", THIN, "--output", mine := tmp_path / "mine.toml")
    assert "Use the refined method, worth about 1,500 USD a day" in run(*command)[1]
    change = json.loads(run(*command, "--json")[1])["method"]
    market = fx.load_market(mine)
    assert fx.solve(market).method == change["proposed"] == "refined"
    objective = fx.accuracy(market).table.set_index("method")["objective"]
    assert change["worth"] == pytest.approx(objective["refined"] - objective["riccati"], rel=0.05)
    assert json.loads(run(*command, "--json", "--keep-method")[1])["method"] is None
    assert fx.load_market(mine).method == "riccati"


@pytest.mark.parametrize("start", [None, "eurusd"])
@pytest.mark.parametrize(("volatility", "method"), [(85, "refined"), (15, "riccati")])
def test_either_order_gives_the_method_that_suits_the_measured_risk(start, volatility, method):
    market, history = start and fx.load_market(start), rates({"EUR": volatility})
    clients = flow_from_summary(BUSY)
    assert accepted(market, clients).method == "refined"  # at the assumed volatility
    assert accepted(market, history).method == "riccati"  # no clients are the user's yet
    one, other = accepted(market, history, clients), accepted(market, clients, history)
    assert market_to_toml(one) == market_to_toml(other)
    assert one.method == method


@pytest.mark.parametrize("method", ["refined", "exact"])
def test_a_files_method_stays(method):
    own = replace(accepted(None, rates({"EUR": 85}), flow_from_summary(BUSY)), method=method)
    assert accepted(own, rates({"EUR": 15})).method == method
    assert accepted(own, flow_from_summary(THIN)).method == method


def test_a_market_with_a_close_is_judged_by_its_long_run():
    closing = fx.edit_market(fx.load_market("eurusd"), close=True)
    market = accepted(closing, flow_from_summary(THIN))
    assert (market.method, market.close) == ("refined", closing.close)


def test_a_large_market_is_not_checked_and_says_so():
    thirty = fx.load_market("thirty")
    market, warnings = with_method_change(propose(thirty, flow("EURUSD"))).accepted()
    assert market.method == "riccati"
    assert "too large to check" in " ".join(warnings)


def test_a_page_proposes_it_unless_it_is_declined_or_the_user_chose(server):
    def method_after(settings, ticks):
        browser, link = Browser(server), format_link({"lab.log.summary": THIN} | settings)
        is_shown = "Use the refined method" in json.dumps(browser.page("flow", link))
        sent = browser.ask("flow/send", link, ticks=ticks)["link"]
        return is_shown, source_of(parse_link(sent)).market.method

    assert method_after({}, {}) == (True, "refined")
    assert method_after({}, {"method.refined": False}) == (True, "riccati")
    assert method_after({"method": "riccati"}, {}) == (False, "riccati")
