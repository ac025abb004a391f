"""The time of day, events, markouts and hidden skews on the dashboard and in its links."""

import pytest

import fxmm_core as fx
from fxmm_core.dashboard.scenario.link import format_link, link_to_source, parse_link
from fxmm_core.dashboard.scenario.opening import open_link
from fxmm_core.dashboard.scenario.scenario import read_scenario
from fxmm_core.dealer.market.read import parse_market

PAYROLLS = "market=eurusd-payrolls"


@pytest.fixture(scope="module")
def ask(server):
    def post(route, link, **more):
        return server.test_client().post(f"/_fxmm/{route}", json={"link": link, **more}).json

    return post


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
