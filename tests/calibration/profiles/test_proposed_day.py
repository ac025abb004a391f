"""From files with a daily pattern to a market's trading day."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fxmm_core as fx
from fxmm_core.calibration.proposal import propose
from fxmm_core.dashboard.scenario.link import parse_link, source_of
from fxmm_core.support.errors import InputError
from tests.calibration.profiles.synthetic import (
    AUTUMN,
    FLAT,
    FLOW,
    LONDON,
    OFFICE,
    SPRING,
    VOLATILITY,
    log_file,
    prices,
    rate_file,
    requests,
)
from tests.calibration.test_own_market import HISTORY, accepted
from tests.calibration.test_proposal import flow
from tests.dashboard.browser import Browser, changed


def with_day(calibration, **profile):
    return replace(calibration, facts=calibration.facts | {"day": {"timezone": LONDON, **profile}})


RATES = with_day(HISTORY, volatility={"default": [*range(1, 25)], "MXN": [2] * 12 + [5] * 12})
LOG = with_day(flow("EURUSD", "USDMXN"), flow={"default": [*OFFICE], "USDMXN": [*range(24)]})


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
def test_utc_and_local_stamps_give_the_same_day_through_a_missing_or_repeated_hour(tmp_path, start):
    times = requests(FLOW, 150, start=start, all_week=True)
    bars, values = prices(VOLATILITY, start=start, step=15, all_week=True)
    found = []
    for zone in (None, LONDON, "Australia/Sydney"):
        zones = {"timezone": zone, "market_timezone": LONDON}
        log = fx.calibrate_flow(log_file(tmp_path / "log.csv", times, zone), **zones)
        rates = fx.calibrate_rates(
            rate_file(tmp_path / "r.csv", bars, zone, EURUSD=values), **zones
        )
        found.append((log.facts, rates.facts, log.warnings, rates.warnings))
    assert found[0] == found[1] == found[2]
    assert np.corrcoef(log.facts["day"]["flow"]["default"], FLOW)[0, 1] > 0.98
    assert np.corrcoef(rates.facts["day"]["volatility"]["default"], VOLATILITY)[0, 1] > 0.95


def test_a_time_that_the_zone_skips_is_pointed_out(tmp_path):
    path = log_file(tmp_path / "log.csv", requests(FLAT, 100, all_week=True), "UTC")
    assert "clocks of Europe/London skip" in fx.calibrate_flow(path, timezone=LONDON).warnings[0]


@pytest.mark.parametrize(
    ("zone", "header", "flag"),
    [
        (LONDON, "time", "--timezone"),
        (None, "time", "--market-timezone"),
        ("UTC", "Time (UTC)", "--market-timezone"),
    ],
)
def test_without_a_zone_the_command_leaves_the_day_out_and_says_how_to_get_it(
    run, tmp_path, zone, header, flag
):
    times = requests(OFFICE, 100)
    path = log_file(tmp_path / "log.csv", times, zone, header=header)

    def calibrated(*flags):
        words = ("--into", "eurusd", "--keep-method", "--output", tmp_path / "out.toml", *flags)
        status, text, warnings = run("calibrate", "flow", path, *words)
        assert status == 0
        return fx.load_market(tmp_path / "out.toml"), text, warnings

    plain, _, warnings = calibrated()
    assert plain.day is None
    assert f"such as {flag} Europe/London" in warnings
    market, text, _ = calibrated(flag, "europe/london")
    assert (market.day.timezone, market.day.flow) == (LONDON, (("default", tuple(OFFICE)),))
    assert " " * 14 + "█" * 20 in text
    assert market.intensity.sum() == pytest.approx(len(times) / 20)  # four weeks of weekdays
    assert calibrated(flag, LONDON, "--keep-day")[0].day is None


def test_rates_go_into_the_markets_zone_and_replace_only_an_examples_volatility(run, tmp_path):
    times, values = prices(VOLATILITY)
    path, out = rate_file(tmp_path / "r.csv", times, EURUSD=values), tmp_path / "out.toml"
    words = ("calibrate", "rates", path, "--into", "eurusd-payrolls", "--output", out)
    result, market = json.loads(run(*words, "--json")[1]), fx.load_market(out)
    assert market.day.volatility == (("default", tuple(result["day"]["volatility"]["default"])),)
    assert_allclose(market.day.volatility[0][1], VOLATILITY, rtol=0.25)
    assert market.volatility[0] == pytest.approx(50, rel=0.05)
    assert [m for m in market.assumed if "day" in m] == ["day.events", "day.flow", "day.hedge_cost"]
    assert "first change it in the editor" in run(*words, "--market-timezone", "Asia/Tokyo")[2]
    assert '"Asia/Tokyo"' in run(*words, "--timezone", "Tokyo")[2]


@pytest.mark.parametrize(
    ("header", "zone"),
    [("Time (ET)", "America/New_York"), ("time_JST", "Asia/Tokyo"), ("REQUEST TIME", LONDON)],
)
def test_the_zone_that_a_header_names_is_the_one_offered(tmp_path, header, zone):
    log = log_file(tmp_path / "log.csv", requests(OFFICE, 50), zone, header=header)
    times, values = prices(VOLATILITY, step=15)
    rates = rate_file(tmp_path / "r.csv", times, zone, EURUSD=values)
    rates.write_text(rates.read_text().replace("time", header))
    for found in (fx.calibrate_flow(log), fx.calibrate_rates(rates)):
        assert found.question.example == zone


def test_a_flat_file_asks_nothing_and_proposes_nothing(tmp_path):
    times, values = prices(FLAT)
    path = rate_file(tmp_path / "r.csv", times, LONDON, EURUSD=values)
    for found in (fx.calibrate_rates(path), fx.calibrate_rates(path, timezone=LONDON)):
        assert (found.warnings, fx.apply_calibration(None, found).day) == ((), None)


def test_a_calibration_with_a_question_can_be_pickled(tmp_path):
    found = fx.calibrate_flow(log_file(tmp_path / "log.csv", requests(OFFICE, 50)))
    assert str(pickle.loads(pickle.dumps(found)).question) in found.warnings


@pytest.mark.parametrize("start", [None, "five", "eurusd-payrolls"])
def test_the_order_of_rates_and_flow_does_not_matter(start):
    market = start and fx.load_market(start)
    one = accepted(accepted(market, RATES), LOG)
    assert one == accepted(accepted(market, LOG), RATES)
    assert [len(one.day.flow), len(one.day.volatility)] == [2, 2]


@pytest.mark.parametrize(("slots", "common"), [(48, 48), (3, 24), (160, 160)])
def test_the_users_other_lists_stay_whatever_their_slots(slots, common):
    own = [*range(1, slots + 1)]
    day = {"timezone": LONDON, "hedge_cost": own, "flow": {"GBPUSD": own, "EURUSD": own}}
    before = fx.edit_market(fx.load_market("triangle"), day=day)
    market = fx.apply_calibration(before, LOG)
    lists, kept = dict(market.day.flow), tuple(np.repeat(own, common // slots))
    assert lists.keys() == {"default", "GBPUSD", "EURGBP", "USDMXN"}
    assert set(lists["EURGBP"]) == {1}
    assert lists["GBPUSD"] == market.day.hedge_cost[0][1] == kept
    assert np.mean(lists["default"]) == pytest.approx(1)


@pytest.mark.filterwarnings("ignore:Your desk loses")
@pytest.mark.parametrize("start", ["regional-bank", "five"])
@pytest.mark.parametrize("key", ["flow", "volatility"])
def test_what_the_data_lacks_keeps_its_profile_and_its_mark(start, key):
    before = fx.load_market(start)
    code = before.currencies[0]
    rates = {"volatility": {code: 50.0}, "correlations": {}}
    found = flow("EURUSD") if key == "flow" else replace(HISTORY, facts=rates)
    found = replace(found, facts=found.facts | {"reference": before.reference})
    after = fx.apply_calibration(before, with_day(found, **{key: {"default": [*OFFICE]}}))
    covered, names = ("EURUSD", before.pairs) if key == "flow" else (code, before.currencies)
    others = [name for name in names if name != covered]
    old = before.day.multiples(key, others) if before.day else 1
    assert_allclose(after.day.multiples(key, others), old)
    assert np.mean(after.day.multiples(key, [covered]) == 0) == 14 / 24
    assert (f"day.{key}" in after.assumed) == bool(before.day)


def test_a_currency_that_the_history_lacks_is_flat_in_either_order():
    log = flow("EURUSD", "USDTHB")
    for first, second in ((RATES, log), (log, RATES)):
        assert set(dict(accepted(accepted(None, first), second).day.volatility)["THB"]) == {1}


@pytest.mark.parametrize("zone", [LONDON, "America/New_York", "Asia/Tokyo", "UTC"])
def test_whole_days_count_as_whole_whichever_summer_time_the_market_keeps(tmp_path, zone):
    path = log_file(tmp_path / "log.csv", requests(OFFICE, 200, start=AUTUMN, days=35), LONDON)
    found = fx.calibrate_flow(path, timezone=LONDON, market_timezone=zone)
    assert found.facts["open_days"] == pytest.approx(25, abs=0.1)
    assert set(found.tables["profile"]["days"]) == {25}


def test_a_pairs_profile_follows_it_the_markets_way_round():
    log = with_day(flow("USDEUR"), flow={"default": [*OFFICE], "USDEUR": [*range(24)]})
    assert "EURUSD" in dict(fx.apply_calibration(fx.load_market("eurusd"), log).day.flow)


def test_a_market_with_a_horizon_or_another_zone_is_told_why_it_gets_no_profile():
    market = fx.load_market("eurusd")
    changed, warnings = propose(replace(market, horizon=0.05), RATES).accepted()
    assert (changed.day, "has a horizon" in " ".join(warnings)) == (None, True)
    with pytest.raises(InputError, match="Asia/Tokyo"):
        propose(fx.edit_market(market, day={"timezone": "Asia/Tokyo"}), RATES)


@pytest.mark.parametrize("zone", [LONDON, None])
def test_a_page_asks_for_the_zone_beside_its_result(server, tmp_path, zone):
    browser, link = Browser(server), "method=riccati"
    text = log_file(tmp_path / "log.csv", requests(OFFICE, 50), zone).read_text()
    browser.files("log", "add", text, name="log.csv")
    answer = browser.page("flow", link)
    assert {"profile", "proposal"} < answer["panels"].keys()
    link = changed(link, answer["questions"][0]["fixes"][0]["settings"])
    assert not browser.page("flow", link)["questions"]
    day = source_of(parse_link(browser.send("flow", link))).market.day
    assert (day.timezone, day.flow) == (LONDON, (("default", tuple(OFFICE)),))


def test_replay_asks_for_the_logs_zone_once_the_rates_have_one(server, tmp_path):
    browser, (times, values) = Browser(server), prices(FLAT, days=2)
    for kind, path in (
        ("rates", rate_file(tmp_path / "rates.csv", times, LONDON, EURUSD=values)),
        ("log", log_file(tmp_path / "log.csv", requests(FLAT, 50, days=2), LONDON)),
    ):
        browser.files(kind, "add", path.read_text(), name=path.name)
    problem = browser.page("replay", f"lab.rates.timezone={LONDON}")["problem"]
    assert problem["message"].startswith("log.csv: Its times have no zone")
    assert problem["fixes"][0]["label"] == LONDON
