"""The server side of the pages that run studies."""

import io
import json
import re
import threading
import time
from urllib.parse import urlencode

import pandas as pd
import plotly.graph_objects as go
import pytest

from fxmm_core.dashboard.scenario.link import format_link, link_to_file
from fxmm_core.figures.common.text import rounded
from tests.markets import text_of
from tests.waiting import polls

pytestmark = pytest.mark.xdist_group("study pages")

PAGES = ("ticket", "simulate", "compare", "frontier", "sweep", "stress", "accuracy")
QUICK = "lab.days=8&lab.gammas=10,40&lab.x_values=10,40"
ODD_TIER = "=1+1 <b>%{x}"


def uploaded(text):
    return format_link(link_to_file(text.encode(), "book.toml"))


@pytest.fixture(scope="module")
def post(server):
    def call(route, link, **more):
        route = route if route in ("badge", "leave") else f"page/{route}"
        return server.test_client().post(f"/_fxmm/{route}", json={"link": link, **more}).json

    return call


def finished(post, page, link):
    for _ in polls(page):
        answer = post(page, link, run=True, watcher=page, drawn="")
        if "problem" in answer or answer["done"]:
            return answer


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize(
    "link",
    [
        "market=triangle-thin&lab.y=flow&lab.y_values=0,1&lab.limit=20k&lab.unit=price&max_skew=0.1",
        "market=triangle&flow=0.05&vol.EUR=0&vol.GBP=0&lab.limit=1&lab.measure=var95",
        "market=eurusd&flow=1e-7&position_limit=0.5&lab.hours=0-24&lab.unit=pips",
        uploaded(re.sub("hedge = .*", "", text_of("eurusd-thin")).replace("T1", f'"{ODD_TIER}"')),
    ],
    ids=["rules", "no risk", "no trades", "no venue, odd tier"],
)
def test_every_page_is_sound_and_downloads(post, page, link):
    link = f"{link}&{QUICK}"
    if page == "accuracy":  # a grid for two currencies at risk takes too long to solve twice
        link = link.replace("triangle-thin", "eurusd-thin")
    answer = finished(post, page, link)
    assert answer["panels"]
    assert not re.search(r"\b(nan|inf|None)\b(?! of)", json.dumps(answer))
    for name, panel in answer["panels"].items():
        assert panel["caption"].endswith(".")
        if "figure" in panel:
            assert go.Figure(panel["figure"]).data
            assert "<b>" not in json.dumps(panel["figure"])
        text = post(f"{page}/download/{name}", link)["text"]
        assert not re.search('(^|,)"?=', text, re.MULTILINE)
    saved = json.loads(post(f"{page}/download/result", link)["text"])
    assert all("format = 1" in study["market"] for study in saved["studies"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "settings", "flags"),
    [
        ("ticket", "lab.positions=EUR%3D12m", "--position EUR=12m"),
        ("simulate", "", "--days 8"),
        ("compare", "", "--days 8"),
        ("frontier", "", "--days 8 --gammas 10,40"),
        ("sweep", "lab.x=psi", "--days 8 --vary psi=10,40"),
        ("stress", "", "--days 8"),
        ("accuracy", "", "--days 8"),
    ],
)
def test_every_page_shows_what_its_command_prints(post, run, page, settings, flags):
    link = f"market=eurusd-thin&gamma=35&lab.seed=3&{QUICK}&{settings}"
    shown = finished(post, page, link)
    words = [page, "eurusd-thin", "--gamma", 35, "--seed", 3, *flags.split()]
    printed = json.loads(run(*words, "--json")[1])
    saved = json.loads(post(f"{page}/download/result", link)["text"])["studies"][0]["result"]
    assert saved == {key: printed[key] for key in saved}
    if page == "simulate":
        assert rounded(printed["per_day"]["risk"]) in json.dumps(shown["tiles"])
    else:
        first = next(each["sheet"] for each in shown["panels"].values() if "sheet" in each)
        assert re.search(" +".join(map(re.escape, first["rows"][0])), run(*words)[1])


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES[:-1])
@pytest.mark.parametrize("settings", ["method=exact", "close=on&to_close=2&phi=0.5"])
def test_every_page_takes_another_method_or_a_close(post, page, settings):
    link = f"market=eurusd-one-way&{QUICK}"
    plain, other = (finished(post, page, link + more) for more in ("", f"&{settings}"))
    by_hour = {name for name in other["panels"] if name.startswith("hour_")}
    assert other["panels"].keys() - by_hour == plain["panels"].keys()
    assert bool(by_hour) == (page == "simulate" and "close" in settings)
    assert other["panels"] != plain["panels"]


@pytest.mark.slow
def test_the_badge_tells_the_truth(post):
    def said(link):
        for _ in polls("the badge"):
            if (answer := post("badge", link, watcher="badge"))["done"]:
                return answer["text"]

    # Riccati gives up 7.06% of the best here, which is 403,600 a day.
    lost = re.fullmatch(
        r"Riccati gives up about (.*),000 USD a day: (.*)% of the best risk-adjusted P&L.",
        said("market=eurusd-one-way"),
    )
    assert float(lost[1]) == pytest.approx(0.0706 * 403.6, abs=2)
    assert float(lost[2]) == pytest.approx(7.06, abs=0.5)
    assert "before desk rules" in said("market=eurusd-thin&max_skew=0.2")
    assert "under 1%" in said("market=eurusd")
    assert "403,600 ±" in said("market=eurusd-one-way&method=exact")
    assert "Use the refined method" in said("market=eurusd&vol.EUR=0&method=exact")
    assert said("market=eurusd-thin&close=on").startswith("On a flat day, Riccati gives up about")
    assert "Not checked" in said("market=thirty")


def test_a_swept_parameter_replaces_its_slider(post):
    link = "market=eurusd-thin&lab.x=flow&lab.x_values=1,2&lab.days=8"
    plain, slid = (finished(post, "sweep", link + more) for more in ("", "&flow=3"))
    assert plain["panels"] == slid["panels"]


def test_exports_hold_the_whole_ladder(post):
    link = urlencode({"market": "five", "lab.positions": "GBP 25m", "lab.spot.EURUSD": 1.25})
    table = pd.read_csv(io.StringIO(post("ticket/download/ladder.csv", link)["text"]))
    exported = json.loads(post("ticket/download/ladder.json", link)["text"])
    assert (len(table), table["mid"][0], exported["positions"]) == (100, 1.25, "GBP 25m")
    pd.testing.assert_frame_equal(table, pd.DataFrame(exported["ladder"]), check_dtype=False)
    assert "risk_aversion = 20" in exported["market"]
    skews = json.loads(post("ticket/download/skew_table.json", link + "&lab.along=JPY")["text"])
    assert {row["currency"] for row in skews["skew_table"]} == {"JPY"}


@pytest.mark.parametrize(
    ("page", "settings", "key", "message"),
    [
        ("frontier", "lab.days=1e5", "lab.days", r"12 runs of 100000 days.*Ask for \d+ days"),
        ("compare", "lab.days=1", "lab.days", "Ask for 8 days or more"),
        ("frontier", "lab.limit=lots", "lab.limit", "not an amount"),
        ("simulate", "lab.seed=-1", "lab.seed", "cannot be a seed"),
        ("sweep", "lab.y=gamma", "lab.y", "same parameter"),
        ("sweep", "lab.x=flow&lab.x_values=0", "study", "No point of this sweep"),
        ("stress", "lab.shock=vol%3D2", "lab.shock", "vol.EUR, or vol_scale"),
        ("ticket", "lab.spot.EURUSD=0&lab.positions=EUR 5m EUR", "lab.spot.EURUSD", "not a spot"),
        ("ticket", "min_clip=-1", "min_clip", "out of range"),
    ],
)
def test_a_bad_setting_is_refused_beside_its_control(post, page, settings, key, message):
    problem = finished(post, page, f"market=five&{settings}")["problem"]
    assert problem["key"] == key
    assert re.search(message, problem["message"])


@pytest.mark.slow
def test_a_shared_run_stops_only_when_its_last_page_leaves(post):
    link = "market=five&lab.days=2000"

    def running():
        return [each for each in threading.enumerate() if each.name == "fxmm-job"]

    for watcher in "ab":
        post("frontier", link, run=True, watcher=watcher)
    (job,) = running()
    post("leave", "", watcher="a")
    time.sleep(1)
    assert post("frontier", link, run=True, watcher="b")["progress"] > 0
    assert running() == [job]
    assert "not ready" in post("frontier/download/result", link)["problem"]["message"]
    post("leave", "", watcher="b")
    job.join(20)
    assert not running()


def test_the_ticket_and_its_downloads_are_for_the_time_that_the_page_asked(post):
    link, now = "market=eurusd-payrolls&lab.deal_size=5", "2026-07-03T12:20:40.000Z"
    for _ in polls("ticket"):
        if (answer := post("ticket", link, now=now, run=True, watcher="ticket"))["done"]:
            break
    assert answer["tiles"][1]["value"] == "13:20"
    assert answer["warnings"][0].startswith("Payrolls is in 10 min")
    assert len(answer["panels"]["cards"]["cards"]) == 5
    saved = json.loads(post("ticket/download/result", link, now=now)["text"])["studies"]
    assert [each["arguments"].get("time") for each in saved] == ["13:20", None, "13:20"]
    assert saved[1]["arguments"]["date"] == "2026-07-03"
    assert post("ticket", f"{link}&time=03:00", now=now)["tiles"][1]["value"] == "03:00"
