"""A market file carries its method, to and from the screen."""

import json
import shlex
from dataclasses import replace

import pytest

import fxmm_core as fx
from fxmm_core.dashboard.controls.sidebar import method_choice
from fxmm_core.dashboard.scenario.link import format_link, link_to_file, parse_link, source_of
from fxmm_core.dashboard.scenario.scenario import read_scenario
from fxmm_core.dealer.market.read import parse_market
from fxmm_core.dealer.market.write import market_to_toml
from tests.dashboard.browser import Browser

THIN = fx.load_market("eurusd-thin")
EXACT = replace(THIN, method="exact")


def link_of(market, **settings):
    return link_to_file(market_to_toml(market).encode(), "mine.toml") | settings


def post(server, route, **body):
    return server.test_client().post(f"/_fxmm/{route}", json=body).json


def test_the_files_method_applies_unless_another_is_asked_for(run, tmp_path):
    fx.save_market(EXACT, path := tmp_path / "exact.toml")
    assert fx.solve(EXACT).quotes().equals(fx.solve(THIN, method="exact").quotes())
    assert fx.solve(EXACT, method="riccati").quotes().equals(fx.solve(THIN).quotes())
    assert run("quote", path) == run("quote", "eurusd-thin", "--method", "exact")
    assert run("quote", path, "--method", "riccati") == run("quote", "eurusd-thin")
    with pytest.raises(fx.InputError, match="The market file's method: The exact method solves"):
        fx.solve(fx.edit_market(EXACT, close=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        fx.compare,
        lambda market, **options: fx.frontier(market, [20], **options),
        lambda market, **options: fx.sweep(market, {"flow": [2]}, **options),
        lambda market, **options: fx.stress(market, {"Quiet": {"flow": 0.5}}, **options),
    ],
)
def test_a_study_uses_the_files_method(study):
    own, asked = study(EXACT, seconds=7e5), study(THIN, seconds=7e5, method="exact")
    assert own.arguments["method"] == "exact"
    assert own.table.equals(asked.table)


def test_a_link_uses_the_files_method_and_a_slider_waits_only_for_a_quick_one():
    large = read_scenario(link_of(replace(fx.load_market("thirty"), method="refined")))
    assert (large.method, large.live.policy.method) == ("refined", "riccati")
    market = replace(THIN, method="refined")
    live = read_scenario(link_of(market, gamma="33")).live
    assert live.policy.quotes({"EUR": 9}).equals(fx.solve(market, gamma=33).quotes({"EUR": 9}))
    assert read_scenario(link_of(market, method="riccati")).market == THIN
    assert method_choice(market)[0].to_plotly_json()["props"]["data-default"] == "refined"


def test_riccati_stands_in_where_the_files_method_cannot_solve():
    for link in (
        link_of(EXACT, close="on"),
        link_of(replace(fx.load_market("five"), method="exact")),
    ):
        scenario = read_scenario(link)
        assert scenario.market.method == "riccati"
        assert "this is Riccati's policy" in scenario.live.policy.warnings[-1]


def test_the_download_and_the_editor_keep_the_method_on_screen(server):
    link = "market=eurusd-thin&method=exact"
    assert parse_market(post(server, "download/market", link=link)["text"].encode(), "") == EXACT
    opened = post(server, "editor/open", link=link)
    edited = post(server, "editor/check", link=opened["link"], grids=opened["grids"])["link"]
    assert source_of(parse_link(edited)).market.method == "exact"


def test_an_accepted_calibration_keeps_the_method_on_screen(server):
    link = format_link({"method": "refined", "lab.log.summary": "EURUSD 900 0.6 35%"})
    assert source_of(parse_link(Browser(server).send("flow", link))).market.method == "refined"


def test_a_download_says_how_to_reproduce_its_moment(server, run, tmp_path, monkeypatch):
    link = "market=triangle&close=on&to_close=4.5&hold.GBP=-12.5"
    text = post(server, "download/market", link=link)["text"]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "market.toml").write_text(text, "utf-8")
    command = shlex.split(text.splitlines()[1].partition("fxmm")[2])
    assert command[2:] == ["--time", "16:55:30", "--inventory", "GBP=-12.5"]
    live = read_scenario(parse_link(link)).live
    bids = [row["bid_markup"] for row in json.loads(run(*command, "--json")[1])["quotes"]]
    assert bids == pytest.approx(live.policy.markups_at(live.held)[:, 0].ravel())
