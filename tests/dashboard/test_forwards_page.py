from urllib.parse import urlencode

import pytest
from plotly.graph_objects import Figure

ROUTE = "/_fxmm/page/forwards"


def ask(server, settings, part=""):
    link = urlencode({f"lab.fx.{k}": v for k, v in ({"date": "2007-11-06"} | settings).items()})
    return server.test_client().post(ROUTE + part, json={"link": link, "dark": False})


def test_the_page_opens_on_its_example(server):
    shown = ask(server, {"date": ""}).json
    assert set(shown["panels"]) == {"outrights", "points", "swap", "seasoned", "dates", "cross"}
    assert shown["warnings"] == [
        "Illustrative until you give your own for EURUSD: spot, deposit rates.",
        "Illustrative until you give your own for the cross rate: EURUSD leg, USDJPY leg.",
    ]
    assert "lab.fx.fwd.points" in shown["hidden"]
    chart = shown["panels"]["points"]
    assert [len(trace.y) for trace in Figure(chart["figure"]).data] == [8, 8]


def test_the_page_prices_the_books_swap(server):
    book = {"fwd.spot": "1.4522", "fwd.deposits": "3M 4.4435 4.875", "fwd.swap_size": "1"}
    book["fwd.swap_kind"] = "uneven"
    shown = ask(server, book).json
    assert [tile["value"] for tile in shown["tiles"][-2:]] == ["+15.83", "1.453783"]
    assert ["Option expiry", "Wed 6 Feb 2008", "92"] in shown["panels"]["dates"]["sheet"]["rows"]
    assert "exposure to spot is nil" in shown["panels"]["swap"]["caption"]
    assert "Far,2008-02-08,1.45378" in ask(server, book, "/download/swap").text


@pytest.mark.parametrize("tenor", ["ON", "12M", "30Y", "8 Nov 2007"])
@pytest.mark.parametrize("source", ["points", "flat"])
def test_any_tenor_prices_from_any_source(server, source, tenor):
    shown = ask(server, {"fwd.source": source, "tenor": tenor}).json
    assert len(shown["panels"]["outrights"]["sheet"]["strongRows"]) == 1


def test_another_pair_does_not_use_the_examples_table(server):
    shown = ask(server, {"pair": "usd/jpy"}).json
    assert "for USDJPY: spot, deposit rates" in shown["warnings"][0]
    assert "discount" in shown["panels"]["points"]["caption"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("pair", "EURXYZ"),
        ("date", "soon"),
        ("tenor", "TN"),
        ("holidays", "USD"),
        ("spot", "1.2/1.1"),
        ("fwd.deposits", "3M two four"),
        ("fwd.deal_date", "2007-11-05"),
        ("fwd.tn_points", "+2/+1"),
    ],
)
def test_a_refusal_appears_beside_its_control(server, name, text):
    assert ask(server, {name: text}).json["problem"]["key"] == f"lab.fx.{name}"


@pytest.mark.parametrize(
    ("name", "text", "card"),
    [("swap_size", "-5", "swap"), ("deal_rate", "0", "seasoned"), ("leg2", "GBPJPY 195", "cross")],
)
def test_an_error_in_one_deal_stops_only_its_card(server, name, text, card):
    usual, shown = ask(server, {}).json, ask(server, {f"fwd.{name}": text}).json
    assert [error["key"] for error in shown["errors"]] == [f"lab.fx.fwd.{name}"]
    assert [key for key, panel in usual["panels"].items() if shown["panels"][key] != panel] == [
        card
    ]
    assert "in error" in ask(server, {f"fwd.{name}": text}, f"/download/{card}").text
