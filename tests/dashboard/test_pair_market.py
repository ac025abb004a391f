"""The one market that Forwards, Volatility and the Pricer share."""

import re
from urllib.parse import urlencode

import pytest

from fxmm_core.dashboard.forms.pair_market import market_on_screen, pairs_on_screen
from fxmm_core.dashboard.page.inputs import Inputs
from tests.markets import TESTS

OWN = {"spot": "1.2", "fwd.deposits": "1Y 1 5", "vol.quotes": "1Y 12", "strike": "1.25"}


class Screen:
    """A link that takes the server's changes, as the browser's does."""

    def __init__(self, server, page=None, **opening):
        self.client, self.link = server.test_client(), {}
        self.opened = self.show(page or "pricer", opening)

    def show(self, page, typed=None):
        self.link |= {f"lab.fx.{key}": text for key, text in (typed or {}).items()}
        answer = self.client.post(f"/_fxmm/page/{page}", json={"link": urlencode(self.link)}).json
        self.link = {k: v for k, v in (self.link | answer["linkChanges"]).items() if v is not None}
        return answer

    def forward(self, page, typed=None):
        tiles = {tile["label"]: tile for tile in self.show(page, typed)["tiles"]}
        if page == "forwards":
            return float(list(tiles.values())[-1]["detail"].removeprefix("Mid "))
        return float(tiles["Forward"]["value"])


@pytest.mark.parametrize("pair", ["EURUSD", "GBPUSD"])
@pytest.mark.parametrize("source", ["deposits", "points", "flat", "continuous"])
def test_the_pages_agree_on_the_forward(server, source, pair):
    screen = Screen(server)
    typed = {"pair": pair, "date": "2026-03-02", "tenor": "10M"}
    screen.show("forwards", typed)
    outright = screen.forward("forwards", {"spot": "1.2", "fwd.source": source})
    assert screen.forward("pricer") == pytest.approx(outright, abs=6e-6)
    assert screen.forward("volatility") == pytest.approx(outright, abs=6e-5)


def test_entries_stay_with_their_pair(server):
    screen, fresh = Screen(server), Screen(server)
    own = screen.show("pricer", OWN)
    assert own["warnings"] == []
    other = screen.show("pricer", {"pair": "GBPUSD"})
    assert other["tiles"] == fresh.show("pricer", {"pair": "GBPUSD"})["tiles"]
    assert "for GBPUSD: spot, deposit rates, vol quotes" in other["warnings"][0]
    screen.show("forwards", {"spot": "1.4"})
    assert pairs_on_screen(Inputs(dict(screen.link))) == ["GBPUSD", "EURUSD"]
    assert market_on_screen(Inputs(dict(screen.link)), "EURUSD").spot == 1.2
    assert screen.show("pricer", {"pair": "eur/usd"})["tiles"] == own["tiles"]
    assert screen.link["lab.fx.of.GBPUSD.spot"] == "1.4"


def test_a_delta_and_a_file_of_several_pairs_suit_any_pair(server):
    screen, text = Screen(server), (TESTS / "data" / "vol-quotes.toml").read_text()
    screen.show("pricer", {"strike": "25d", "vol.quotes": text})
    assert screen.show("pricer", {"pair": "USDJPY"})["warnings"] == []
    assert screen.link["lab.fx.strike"] == "25d"
    assert screen.forward("forwards") == pytest.approx(screen.forward("pricer"), abs=1e-3)


def test_an_earlier_link_keeps_its_pages_market(server):
    link = {"date": "2026-03-02", "tenor": "1Y", "fwd.spot": "1.3", "fwd.deposits": "1Y 0 3.6"}
    link |= {"vol.spot": "1.2", "vol.foreign_rate": "1", "vol.domestic_rate": "5"}
    for page, forward in (("pricer", 1.248973), ("forwards", 1.3 * 1.0365)):
        screen = Screen(server, page, **link)
        assert "a market each" in screen.opened["warnings"][0]
        for each in ("pricer", "forwards"):
            assert screen.forward(each) == pytest.approx(forward, abs=6e-6)


@pytest.mark.parametrize("tenor", ["SN", "TOM", "TOD", "2026-03-02"])
def test_a_value_date_does_not_stop_the_pages_of_options(server, tenor):
    screen = Screen(server)
    typed = {"date": "2026-03-02", "tenor": tenor, "fwd.on_points": "0.5", "fwd.tn_points": "0.6"}
    assert "problem" not in screen.show("forwards", typed)
    for page in ("volatility", "pricer"):
        assert any("no expiry" in each for each in screen.show(page)["warnings"])


def test_each_rate_shows_its_day_count(server):
    screen = Screen(server)
    ladder = screen.show("forwards", {"pair": "GBPJPY"})["panels"]["outrights"]
    assert "GBP act/365, JPY act/360 (its overnight index is act/365)" in ladder["caption"]
    assert "% (act/365) and JPY" in screen.show("pricer")["panels"]["legs"]["caption"]


def test_reset_and_undo_give_no_entry_to_another_pair(server):
    screen = Screen(server)
    screen.show("pricer", {"pair": "GBPUSD"})
    own = screen.show("pricer", OWN | {"notional": "5m"})
    on_forwards = ("lab.fx.pair", "lab.fx.spot", "lab.fx.fwd.", "lab.fx.of.")
    dropped = {
        key: screen.link.pop(key) for key in list(screen.link) if key.startswith(on_forwards)
    }
    assert (
        screen.show("pricer")["tiles"] == Screen(server).show("pricer", {"notional": "5m"})["tiles"]
    )
    screen.link |= dropped
    assert screen.show("pricer")["tiles"] == own["tiles"]


def test_the_cross_and_the_inverse_take_the_entered_spots(server):
    screen = Screen(server)
    assert screen.show("forwards", {"spot": "1.18"})["warnings"][-1].endswith("rate: USDJPY leg.")
    screen.show("forwards", {"pair": "USDJPY"})
    both = screen.show("forwards", {"spot": "149"})
    assert "175.82" in str(both["panels"]["cross"])
    assert "cross rate" not in str(both["warnings"])
    typed = screen.show("forwards", {"fwd.leg1": "GBPUSD 1.3"})
    assert "193.7" in str(typed["panels"]["cross"])
    inverse = screen.show("pricer", {"pair": "USDEUR"})
    assert "1/1.18, from EURUSD" in inverse["warnings"][0]
    assert market_on_screen(Inputs(dict(screen.link))).spot == pytest.approx(1 / 1.18)


def test_a_butterfly_pays_nothing_at_its_strike_and_its_premium_is_in_both_currencies(server):
    screen = Screen(server)
    screen.show("pricer", {"pair": "USDJPY"})
    shown = screen.show(
        "pricer", {"spot": "149", "tenor": "1Y", "product": "butterfly", "notional": "250m"}
    )
    assert " to 0 at " in shown["panels"]["value"]["caption"]
    tile = shown["tiles"][0]
    yen, dollars = (float(x.replace(",", "")) for x in re.findall(r"\d[\d,]+", tile["detail"]))
    assert (tile["unit"], tile["detail"][-3:]) == ("% of USD", "USD")
    assert dollars == pytest.approx(yen / 149, abs=1)
