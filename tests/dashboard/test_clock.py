"""The time of day, events, markouts and hidden skews on the dashboard and in its links."""

import re
import tomllib
from unittest.mock import patch

import numpy as np
import pytest
from dash import html
from numpy.testing import assert_allclose

import fxmm_core as fx
from fxmm_core.dashboard.controls.sidebar import sidebar
from fxmm_core.dashboard.live.period import period_of
from fxmm_core.dashboard.scenario.link import (
    format_link,
    link_to_file,
    link_to_source,
    parse_link,
    source_of,
)
from fxmm_core.dashboard.scenario.opening import open_link
from fxmm_core.dashboard.scenario.scenario import read_scenario
from fxmm_core.dealer.analysis.hourly import Hourly
from fxmm_core.dealer.market.read import bundled_names, parse_market, read_bytes
from fxmm_core.dealer.market.write import market_to_toml
from fxmm_core.dealer.simulation.run import Run
from fxmm_core.figures.common.text import rounded
from tests.dashboard.controls import require_sound
from tests.waiting import polls

PAYROLLS = "market=eurusd-payrolls"


def scenario_of(link):
    return read_scenario(parse_link(link))


@pytest.mark.parametrize(
    ("link", "time", "has_time"),
    [
        (PAYROLLS, "15:00", False),  # its busiest hour
        (f"{PAYROLLS}&time=3:05", "03:05", True),
        ("market=eurusd&close=on", None, False),
        ("market=eurusd&time=09:00", None, True),
    ],
)
def test_a_link_gives_the_time(link, time, has_time):
    scenario = scenario_of(link)
    assert (scenario.live.policy.time, scenario.has_time) == (time, has_time)


@pytest.mark.parametrize(("minutes", "time"), [(4.5, "16:55:30"), (0, "17:00"), (1440, None)])
def test_minutes_to_the_close_open_as_the_same_moment(minutes, time):
    link = f"market=eurusd&close=on&to_close={minutes}"
    opened = open_link(link, link_to_source("five"))
    assert (opened.link.get("time"), opened.notices) == (time, [])
    assert "to_close" not in opened.link
    old, new = scenario_of(link).live.policy, read_scenario(opened.link).live.policy
    assert old.schedule.ticks_left == new.schedule.ticks_left == 2 * minutes


def test_events_markouts_and_skews_travel_in_the_link_and_the_download(ask):
    added = ask("event", "market=triangle", name=" ECB: rates ", at="9:15", move="eur 30, GBP=12.5")
    assert added == {"settings": {"event.09:15": "ECB: rates: EUR 30, GBP 12.5"}, "before": "09:14"}
    link = f"market=triangle&markout.T1=0.2&skew_shown.T2=0.5&{format_link(added['settings'])}"
    wanted = fx.edit_market(
        fx.load_market("triangle"),
        markout={"T1": 0.2},
        rules={"skew_shown": {"T2": 0.5}},
        events=[{"name": "ECB: rates", "at": "09:15", "move": {"EUR": 30, "GBP": 12.5}}],
    )
    assert scenario_of(link).market == wanted
    assert parse_market(ask("download/market", link)["text"].encode(), "market.toml") == wanted
    assert not scenario_of(f"{PAYROLLS}&event.13:30=").market.events


@pytest.mark.parametrize(
    ("typed", "key", "words"),
    [
        ({"at": "13:30"}, "at", "overlap 'Payrolls' at 13:30"),
        ({"at": "25:00"}, "at", "not a time of day"),
        ({"name": " "}, "name", "Give the event a name"),
        ({"move": ""}, "move", "The move is empty"),
        ({"move": "EUR 1,5"}, "move", "has a comma"),
        ({"move": "EUR 5, EUR 6"}, "move", "given twice"),
        ({"move": "USD 5"}, "move", "reference currency"),
        ({"move": "-5"}, "move", "out of range"),
    ],
)
def test_a_bad_event_is_refused_beside_its_box(ask, typed, key, words):
    problem = ask("event", PAYROLLS, **{"name": "Fix", "at": "16:00", "move": "9"} | typed)[
        "problem"
    ]
    assert problem["key"] == key
    assert words in problem["message"].replace('"', "'")


@pytest.mark.parametrize("setting", ["time=noon", "event.9:00=A:EUR+5", "event.09:00=EUR+5"])
def test_a_bad_time_or_event_is_left_out_of_a_link(setting):
    opened = open_link(f"{PAYROLLS}&{setting}&gamma=7", link_to_source("five"))
    assert opened.link == {"v": "1", "market": "eurusd-payrolls", "gamma": "7"}
    assert len(opened.notices) == 1


def test_the_menu_lists_every_example_once_with_five_first(server):
    with server.test_request_context():
        chooser = sidebar(source_of({"market": "five"}), is_dashboard=True)[0]
    names = [each.value for each in chooser._traverse() if isinstance(each, html.Option)]
    assert (names[0], sorted(names)) == ("five", sorted(bundled_names()))


def test_the_strip_shows_the_pair_and_the_currency_in_view(ask):
    assert ask("frame", "market=eurusd&time=09:00")["strip"] is None
    link = "market=regional-bank&currency=JPY&pairs=EURUSD,USDJPY&close=on&time=16:48"
    strip = ask("frame", link)["strip"]
    assert (strip["zone"], strip["note"]) == ("Europe/London", "12 min to Close")
    typed = tomllib.loads(read_bytes("regional-bank").decode())["day"]
    rows = typed["flow"]["USDJPY"], typed["volatility"]["JPY"], typed["hedge_cost"]
    for lane, row in zip(strip["lanes"], rows, strict=True):
        assert_allclose(
            np.divide(lane["heights"], max(lane["heights"])), np.divide(row, max(row)), atol=2e-3
        )
    assert strip["lanes"][0]["value"] == f"{rows[0][16] / np.mean(rows[0]):.1f}×"


@pytest.mark.parametrize("method", ["riccati", "refined"])
def test_a_drag_along_the_strip_solves_once(ask, method):
    link = f"market=eurusd&event.13:30=Data:EUR+30&method={method}&time="
    policy = fx.solve(scenario_of(link + "00:00").market)
    ask("frame", link + "00:00")
    with (
        patch("fxmm_core.dashboard.jobs.cache.solve", side_effect=AssertionError),
        patch("fxmm_core.dashboard.jobs.runner.improve", side_effect=AssertionError),
    ):
        for time in ("03:00", "13:29", "13:31"):
            edge = policy.at(time).no_hedging.band(0, np.zeros(1)).high
            caption = ask("frame", link + time)["charts"]["hedge"]["caption"]
            assert caption.startswith(f"{time} · With EUR above +{rounded(edge)} M")


def simulated(ask, link):
    return next(answer for _ in polls(link) if (answer := ask("simulation", link))["done"])


def test_a_steady_hours_figures_match_that_hour_of_whole_days(ask):
    figures = simulated(ask, f"{PAYROLLS}&time=15:30")["figures"]
    assert figures["risk"]["label"] == "Risk an hour at 15:30"
    policy = fx.solve(fx.load_market("eurusd-payrolls"))
    run = Run(policy, 2, 400 * 86_400, observers=[hourly := Hourly(policy.market)])
    while not run.finished:
        run.step()
    for name in ("expected_pnl", "risk", "client_volume"):
        shown = float(figures[name]["value"].replace(",", ""))
        assert shown == pytest.approx(hourly.table()[name][15], rel=0.1)


def test_before_an_event_the_heatmap_has_that_time_of_each_day(ask):
    ahead, whole = (simulated(ask, f"{PAYROLLS}&time=13:29&whole_day={on}") for on in ("off", "on"))
    assert ahead["figures"] == whole["figures"]
    assert whole["figures"]["risk"]["label"] == "Risk, whole day"
    assert ahead["chart"]["caption"].startswith("13:29 on each of 116 days")
    then, usual = (
        float(re.search(r"to \+(\S+) M", each["chart"]["caption"])[1]) for each in (ahead, whole)
    )
    assert then < usual / 3


def test_only_a_steady_time_is_held_still(ask):
    shut = {"timezone": "UTC", "flow": [0, 1, 2, 0]}
    drift = {"time": "23:00", "drift": {"EUR": {"09:00": 900, "10:00": 0}}}
    event = {"name": "Data", "at": "13:30", "move": {"EUR": 30}}
    market = fx.edit_market(fx.load_market("eurusd"), day=shut, close=drift, events=[event])
    link = format_link(link_to_file(market_to_toml(market).encode(), "shut.toml"))
    steady = {"07:00": True, "13:31": True, "15:00": True}
    ahead = dict.fromkeys(["03:00", "09:30", "13:29", "13:30", "17:59", "20:00", "23:00"], False)
    for time, is_steady in (steady | ahead).items():
        assert period_of(scenario_of(f"{link}&time={time}")).is_held_still == is_steady, time
    assert not period_of(scenario_of(f"{link}&time=15:00&pin=time%3D03:00")).is_held_still
    night = ask("frame", f"{link}&time=03:00")
    require_sound(night)
    assert night["strip"]["note"] == "No client flow"


def test_the_skew_caption_gives_the_widening_that_the_chart_shows(ask):
    def drawn(link):
        chart = ask("frame", f"market=eurusd&gamma=0.01&{link}")["charts"]["skew"]
        asks, bids = (np.array(trace["y"]) for trace in chart["figure"]["data"][:2])
        return (asks - bids)[len(asks) // 2], chart["caption"]

    (narrow, plain), (wide, caption) = drawn(""), drawn("markout.T1=0.3")
    assert "markout" not in plain
    said = re.search(r"A markout of 0.30 widens the EURUSD spread by (\S+)\sbps", caption)
    assert float(said[1]) == pytest.approx(wide - narrow, abs=0.01)
    assert drawn("skew_shown.T1=0")[1].endswith("where they are. This tier sees 0% of the skew.")
