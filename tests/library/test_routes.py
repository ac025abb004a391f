"""Saved markets in links, and the routes that change the library."""

import pytest

import fxmm_core as fx
from fxmm_core.dashboard.scenario.link import LIBRARY, format_link, link_to_edited, parse_link
from fxmm_core.dashboard.scenario.opening import open_link
from fxmm_core.dashboard.scenario.scenario import read_scenario
from tests.dashboard.browser import Browser
from tests.library.test_store import gamma_of, text_at


@pytest.fixture
def post(server, library, monkeypatch):
    monkeypatch.setitem(server.config, LIBRARY, library)

    def ask(route, **body):
        return server.test_client().post(f"/_fxmm/library/{route}", json=body).json

    return ask


def opened(link, start="five"):
    return open_link(link, {"v": "1", "market": start})


def test_saving_takes_in_the_sliders_and_keeps_the_view(post):
    link = "market=triangle&gamma=55&flow=0.5&crosses=off&max_skew=1&hold.EUR=5&pairs=EURGBP,EURUSD"
    saved = parse_link(post("save", link=f"{link}&lab.days=9", name="R&D desk", note="x")["link"])
    assert fx.load_market("R&D desk") == read_scenario(parse_link(link)).market
    assert (saved["market"], saved["hold.EUR"], saved["lab.days"]) == ("R&D desk", "5", "9")
    assert not saved.keys() & {"gamma", "flow", "crosses", "max_skew"}
    assert "problem" in post("save", link="market=triangle&gamma=-1", name="bad")
    assert "problem" in post("save", link="market=five&rho.EURGBP=-1&rho.EURCHF=1", name="bad")
    assert [each["name"] for each in post("list", link="")["markets"]] == ["R&D desk"]


def test_an_open_page_keeps_its_version_and_its_save_is_told_of_a_colleagues(post, library):
    library.save("desk", text_at(1))
    page = opened("market=DESK&flow=2").link
    draft = link_to_edited(read_scenario(page).market, page)
    library.save("desk", text_at(2), "theirs")
    links = page, {"market": "desk"}, opened(format_link(page)).link
    assert [read_scenario(each).market.risk_aversion for each in links] == [1, 2, 2]
    for link, note in ((page, "theirs"), (draft | {"gamma": "3"}, "mine")):
        saved = post("save", link=format_link(link), name="desk", note="mine", known={"desk": 2})
        assert note in saved["warnings"][0]
    old = format_link(opened("market=desk@1").link)
    assert post("save", link=old, name="desk", known={"desk": 4})["warnings"] == []
    assert [gamma_of(f"desk@{n}") for n in range(1, 6)] == [1, 2, 1, 3, 1]


def test_a_link_notices_edits_by_hand_and_reads_nothing_else(post, library, tmp_path):
    library.save("desk", text_at(1))
    for gamma in (2, 3):
        (library.folder / "desk.toml").write_text(text_at(gamma))
        assert read_scenario(opened("market=desk").link).market.risk_aversion == gamma
    assert gamma_of("desk@2") == 2
    (tmp_path / "data" / "outside.toml").write_text(text_at(9))
    for link in ("market=../outside", "market=../outside&base=../outside@1", "market=desk@9"):
        assert opened(link).link["market"] == "five"
    post("delete", name="desk")
    assert "was deleted" in opened("", start="desk").notices[0]
    assert "is back" in post("restore", name="desk")["message"]


def test_another_site_cannot_change_the_library(post, server, library):
    library.save("desk", text_at(1))
    for route in ("save", "delete", "restore"):
        body, foreign = {"name": "desk", "link": "market=five"}, {"Sec-Fetch-Site": "cross-site"}
        answer = server.test_client().post(f"/_fxmm/library/{route}", json=body, headers=foreign)
        assert answer.status_code == 403
    assert gamma_of("desk") == 1


def test_the_page_compares_the_newest_version(post, server, library):
    for gamma in (30, 40):
        library.save("desk", text_at(gamma))
        link = "lab.first=eurusd&lab.second=desk&lab.days=8"
        panels = Browser(server).page("library", link)["panels"]
        assert panels["changes"]["sheet"]["rows"][0][1:3] == ["20", str(gamma)]
        assert "risk falls" in panels["results"]["caption"]
    assert Browser(server).page("library", "lab.first=dsk")["problem"]["key"] == "lab.first"


def test_the_quote_route_follows_a_saved_market(post, server, library):
    def quoted(query):
        return server.test_client().get(f"/api/v1/quote?hold.EUR=5&{query}").json["quotes"]

    for gamma in (30, 40):
        library.save("desk", text_at(gamma))
        assert quoted("market=desk") == quoted(f"market=eurusd&gamma={gamma}")
    assert quoted("market=desk@1") != quoted("market=desk")
