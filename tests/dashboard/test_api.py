"""`GET /api/v1/quote` gives what the command gives, or says why not."""

import json
import threading
import time
from concurrent.futures import CancelledError

import pytest

import fxmm_core as fx
from fxmm_core.dashboard.routes import api
from fxmm_core.dashboard.scenario.link import LIBRARY, format_link, link_to_source
from fxmm_core.dealer.market.library.store import MarketLibrary
from fxmm_core.dealer.studies import runs
from tests.markets import SAMPLE, text_of


@pytest.fixture
def get(server):
    return lambda query, **more: server.test_client().get(f"/api/v1/quote?{query}", **more)


@pytest.mark.parametrize(
    ("query", "flags"),
    [
        ("market=five&gamma=50&hold.EUR=25", "five --gamma 50 --inventory EUR=25"),
        ("hold.JPY=-1e6", "five --inventory JPY=-1e6"),
        ("market=lopsided&hold.JPY=-7", "lopsided --inventory JPY=-7"),
        ("market=eurusd-thin&method=refined", "eurusd-thin --method refined"),
        ("market=eurusd-payrolls&hold.EUR=9", "eurusd-payrolls --inventory EUR=9"),
        ("v=1&market=eurusd-payrolls&time=13:29:30", "eurusd-payrolls --time 13:29:30"),
    ],
)
def test_it_gives_the_json_of_the_command(get, run, query, flags):
    get(f"{query.partition('hold.')[0]}&hold.EUR=3")  # no earlier book may linger
    response = get(query)
    assert response.json == json.loads(run("quote", *flags.split(), "--json")[1])
    assert (response.status_code, response.headers["Cache-Control"]) == (200, "no-store")


def test_a_link_carries_its_market_sliders_and_rules(get, run, tmp_path):
    link = format_link(link_to_source(str(SAMPLE)))
    market = fx.edit_market(fx.load_market(SAMPLE), flow=0.5, rules={"position_limit": 30})
    fx.save_market(market, path := tmp_path / "own.toml")
    held = f"{market.currencies[0]}=29"
    found = get(f"{link}&flow=0.5&position_limit=30&hold.{held}").json
    assert found == json.loads(run("quote", path, "--inventory", held, "--json")[1])
    assert None in {value for row in found["quotes"] for value in row.values()}


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("market=fiev", "five"),
        ("market=", "market: "),
        (f"market={SAMPLE}", "does not carry it"),
        (f"market={SAMPLE.with_suffix('')}", "market: "),
        ("market=five&file=abc", "damaged"),
        ("market=five&v=2", "version"),
        ("market=five&base=mine@2", "base: "),
        ("gama=5", "gama: "),
        ("gamma=nan", "gamma: "),
        ("gamma=5&gamma=6", "more than once"),
        ("hold.EUR=1&hold.EUR=2", "more than once"),
        ("hold.EUR=", "hold.EUR: "),
        ("hold.EUR=inf", "hold.EUR: "),
        ("hold.EUR=1,5", "comma"),
        ("hold.EUR=%ff", "not a number"),
        ("hold.NOK=1", "hold.NOK: "),
        ("rho.EURGBP=-1&rho.EURCHF=1", "orrelation"),
        ("time=14:30", "same all day"),
        ("market=eurusd-day&time=25:00", "time: "),
        ("market=eurusd-day&time=12:00&to_close=5", "twice"),
        ("market=eurusd-day&method=exact", "long run"),
        ("method=best", "method: "),
        ("penalty=0.5", "no close"),
        ("lab.positions=EUR+25m", "hold.EUR=25"),
        ("market=triangle&hold.USD=3", "Positions are in EUR"),
        ("market=triangle&hold.eur=3", "Did you mean hold.EUR?"),
        ("tier=T9", "tier: "),
    ],
)
def test_it_refuses_what_it_cannot_honour(get, query, words):
    response = get(query)
    assert (response.status_code, list(response.json)) == (400, ["error"])
    assert words in response.json["error"]


def test_keys_for_the_charts_are_named_in_a_warning(get):
    plain, viewed = get("market=five").json, get("market=five&tier=T2&size=5").json
    assert "size, tier" in viewed["warnings"].pop()
    assert viewed == plain


def test_a_new_book_solves_nothing(get, monkeypatch):
    first = get("market=triangle&gamma=33&hold.EUR=1").json
    monkeypatch.setattr(api, "_policy", pytest.fail)
    assert get("hold.GBP=2&gamma=33&market=triangle").json["quotes"] != first["quotes"]


def test_a_saved_market_is_quoted_as_it_now_is(get, server, tmp_path, monkeypatch):
    monkeypatch.setitem(server.config, LIBRARY, library := MarketLibrary(str(tmp_path)))
    library.save("desk", text_of("eurusd"))
    first = get("market=desk&hold.EUR=9").json
    library.save("desk", text_of("eurusd-thin"), base=1)
    assert get("market=desk&hold.EUR=9").json == get("market=eurusd-thin&hold.EUR=9").json != first
    assert get("market=desk&base=desk@1&hold.EUR=9").json == first
    library.delete("desk")
    assert get("market=desk&hold.EUR=9").status_code == 400


def test_the_ticket_downloads_the_file_of_the_command(server, run, tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "_MOST_USUAL_DAYS", 8)
    link = "market=eurusd-cautious&gamma=50&hold.EUR=5"
    route = "/_fxmm/page/ticket/download/policy.json"
    while "status" in (downloaded := server.test_client().post(route, json={"link": link}).json):
        time.sleep(0.02)
    run("export", "eurusd-cautious", "--gamma", 50, "--output", tmp_path / "policy.json")
    assert downloaded["text"] == (tmp_path / "policy.json").read_text()


def test_an_export_stops_when_its_page_cancels_it(server, monkeypatch):
    started, stopped = threading.Event(), threading.Event()

    def endless(policy, seconds, seed, day, progress):
        started.set()
        try:
            for _ in range(1000):
                progress(0.25)
                time.sleep(0.01)
        except CancelledError:
            stopped.set()
            raise

    monkeypatch.setattr("fxmm_core.dealer.export.simple_form._tuned_and_costed", endless)
    client, body = server.test_client(), {"link": "market=eurusd&gamma=51", "watcher": "mine"}
    while not started.wait(0.02):
        assert "status" in client.post("/_fxmm/page/ticket/download/policy.json", json=body).json
    assert not stopped.wait(0.05)
    client.post("/_fxmm/leave", json=body)
    assert stopped.wait(5)


def test_it_is_behind_the_guard(get):
    assert get("market=five", headers={"Host": "elsewhere.example"}).status_code == 403
