"""An error stops only what depends on it, and the editor's errors speak of its grids."""

import pytest

import fxmm_core as fx
from fxmm_core.dealer.market.grids.fill import grids_of
from fxmm_core.dealer.studies.requests import StudyRequest
from fxmm_core.support.errors import InputError
from tests.dashboard.browser import Browser

BOOK = "lab.positions=GBP -40m USD"


@pytest.mark.parametrize(
    ("market", "deal", "words"),
    [
        ("", "lab.deal_size=lots", "lots"),
        ("crosses=off", "lab.deal_pair=EURGBP", "crosses are off"),
    ],
)
def test_a_bad_deal_leaves_the_rest_of_the_ticket_live(server, market, deal, words):
    browser = Browser(server)
    usual = browser.ask("ticket", f"{BOOK}&{market}", run=False)
    shown = browser.page("ticket", f"{BOOK}&{market}&{deal}")
    for name in ("ladder", "hedges", "risk"):
        assert shown["panels"][name] == usual["panels"][name]
    (error,) = shown["errors"]
    assert error["key"] == deal.partition("=")[0]
    assert words in error["message"]
    assert shown["panels"]["deal"]["sheet"]["rows"] == []
    assert "GBPUSD" in browser.ask("ticket/download/ladder.csv", f"{BOOK}&{market}&{deal}")["text"]


@pytest.mark.slow
def test_a_deal_whose_run_fails_leaves_the_ladder(server, monkeypatch):
    def fail(*_):
        raise InputError("This deal cannot be run.")

    monkeypatch.setattr(StudyRequest, "run", fail)
    shown = Browser(server).page("ticket", f"{BOOK}&lab.deal_size=123.25")
    assert [error["message"] for error in shown["errors"]] == ["This deal cannot be run."]
    assert shown["panels"]["ladder"]["sheet"]["rows"]


def test_the_ticket_hands_on_a_typed_book_and_not_its_example(server):
    browser = Browser(server)
    assert browser.ask("ticket", BOOK, run=False)["carried"] == {
        "hold.EUR": None,
        "hold.GBP": "-40",
    }
    assert browser.ask("ticket", run=False)["carried"] == {}


def test_a_cross_that_is_switched_off_is_not_swapped_silently(server):
    shown = Browser(server).ask("ticket", "crosses=off&lab.pair=EURGBP", run=False)
    assert any("crosses are off" in text for text in shown["warnings"])


def test_a_bad_premium_leaves_the_price(server):
    shown = Browser(server).page("pricer", "lab.fx.premium=lots")
    assert [error["key"] for error in shown["errors"]] == ["lab.fx.premium"]
    assert shown["panels"] == Browser(server).page("pricer", "lab.fx.premium=")["panels"]


TRIANGLE = grids_of(fx.load_market("triangle"))
AUD = {"id": "new", "currency": "AUD", "volatility": "50"}
IDLE = [{k: "0" if ":" in k else v for k, v in row.items()} for row in TRIANGLE["clients"]]


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ({"sizes": []}, "The Sizes grid is empty. Press “Add a size”"),
        ({"clients": []}, "The Clients grid is empty. Press “Add a tier”"),
        ({"pairs": [], "clients": []}, "The Pairs grid is empty"),
        ({"currencies": [], "pairs": [], "clients": []}, "The Currencies grid is empty"),
        ({"pairs": []}, "EURUSD is not under Pairs. Add it there"),
        ({"currencies": [*TRIANGLE["currencies"], AUD]}, "No pair links AUD to USD. Add AUDUSD"),
        ({"clients": IDLE}, "No client flow links EUR, GBP"),
    ],
)
def test_the_editor_speaks_of_its_grids(server, changes, start):
    edit = {"link": "market=triangle", "grids": TRIANGLE | changes}
    answer = server.test_client().post("/_fxmm/editor/check", json=edit).json
    assert answer["problem"]["message"].startswith(start)
    if "AUD" in start:
        assert answer["faults"][0][:2] == ["new", "currency"]
