"""The Triangle page, its hand-over to the dealer's dashboard, and `fxmm triangle`."""

import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest

from fxmm_core.dashboard.forms import triangle as triangle_form
from fxmm_core.dashboard.scenario.link import format_link, link_to_file, parse_link, source_of
from fxmm_core.dashboard.scenario.scenario import read_scenario
from fxmm_core.dashboard.scenario.view import read_view
from fxmm_core.dealer.market.read import read_bytes
from fxmm_core.options.triangle.market import load_triangle, parse_triangle
from tests.waiting import polls

KEY = "lab.fx.triangle."
QUICK = {"paths": "16384", "fixings": "1", "months": "1"}


def quotes(cross=11.0, date="2026-03-02"):
    return f"""format = 1
date = {date}
rates = {{ USD = 4, EUR = 2, JPY = 1 }}
[pairs.EURUSD]
spot = 1.1
vols.1W = {{ atm = 8 }}
vols.1M = {{ atm = 8, rr25 = -0.3, bf25 = 0.2 }}
[pairs.USDJPY]
spot = 150
vols.1W = {{ atm = 10 }}
vols.1M = {{ atm = 10 }}
[pairs.EURJPY]
vols.1W = {{ atm = 11 }}
vols.1M = {{ atm = {cross} }}
"""


@pytest.fixture
def client(server):
    return server.test_client()


def ask(client, route="", link=None, body=None, **own):
    settings = (link or {}) | {KEY + name: text for name, text in (QUICK | own).items()}
    question = {"link": format_link(settings), "watcher": "test"} | (body or {})
    return client.post(f"/_fxmm/page/triangle{route}", json=question).json


def finished(client, **own):
    body = {"run": True}
    for _ in polls("the triangle"):
        if (found := ask(client, body=body, **own))["done"]:
            break
        body["drawn"] = found["drawn"]
    for panel in found["panels"].values():
        assert not re.search(r"\bnan\b", json.dumps(panel), re.IGNORECASE)
        if "figure" in panel:
            go.Figure(panel["figure"])
    return found


def test_the_page_opens_with_the_implied_correlation_before_any_job(client):
    found = ask(client, seed="99")
    assert not found["done"]
    assert "EURUSD and GBPUSD as quoted" in found["panels"]["implied"]["caption"]
    assert found["panels"]["handover"]["sheet"]["rows"][0][:2] == ["EUR vol (bps/√day)", "80.0"]
    assert "panels" not in ask(client, body={"drawn": found["drawn"]}, seed="99")


@pytest.mark.slow
def test_the_tenor_and_the_theme_reuse_the_result(client, monkeypatch):
    found = finished(client, quotes=quotes())
    assert found["tiles"][0]["value"] == "Admissible"
    monkeypatch.setattr(triangle_form, "calibrate_triangles", None)
    again = ask(client, body={"dark": True}, quotes=quotes(), tenor="1W", major="second")
    assert again["done"]
    assert again["panels"]["cross-smile"]["caption"].startswith("At 1W")
    assert again["panels"]["gamma"]["title"] == "Gamma along USDJPY"
    for name in ("cross-smile", "local-correlation", "accrual", "gamma", "handover"):
        assert ask(client, f"/download/{name}", quotes=quotes())["text"].count("\n") > 2


@pytest.mark.slow
def test_a_batch_never_shows_an_inadmissible_date_as_a_fit(client):
    client.post("/_fxmm/uploads/triangles/list")
    for name, text in {"b": quotes(19, "2026-03-03"), "a": quotes()}.items():
        client.post(f"/_fxmm/uploads/triangles/add?name={name}.toml", data=text)
    found = finished(client)
    panels = found["panels"]
    assert found["tiles"][0]["value"] == "Not admissible"
    assert "Not admissible: 2026-03-03" in panels["day-errors"]["caption"]
    assert panels["implied"]["caption"].startswith("No correlation gives the vols of 1M")
    for name in ("cross-smile", "cross-errors", "slices", "day-slices", "accrual", "delta"):
        assert panels[name]["caption"].startswith("Not admissible")
    errors, ranges, slices = (panels[f"day-{n}"]["figure"] for n in ("errors", "ranges", "slices"))
    good, bad = errors["data"][0]["y"]
    assert good < errors["layout"]["yaxis"]["range"][1] < bad
    assert ranges["layout"]["yaxis"]["range"][1] < 1.2
    assert ranges["layout"]["shapes"][-1]["label"]["yanchor"] == "top"
    lines = [(each["name"], each["line"]["dash"]) for each in slices["data"]]
    assert lines == [("2026-03-02", "solid"), ("2026-03-03", "dot")]
    assert "another tenor" in ask(client, "/send")["problem"]["message"]
    client.post("/_fxmm/uploads/triangles/add?name=c.toml", data="[pairs")
    assert "c.toml" in ask(client)["problem"]["message"]


@pytest.mark.parametrize(
    ("name", "text"),
    [("quotes", "[pairs.EURUSD]"), ("range1", "1.2, 1.1"), ("paths", "9"), ("seed", "-1")],
)
def test_a_refusal_goes_beside_its_control(client, name, text):
    assert ask(client, **{name: text})["problem"]["key"] == KEY + name


def _in(reference):
    """The five-currency market with two of its currencies' names swapped."""
    swap = {"USD": reference, reference: "USD"}
    text = re.sub("|".join(swap), lambda code: swap[code[0]], read_bytes("five").decode())
    return link_to_file(text.encode(), "mine.toml")


def _assert_pairs_have_their_implied_vols(link, triangle, tenor):
    market = read_scenario(link).live.policy.market
    covariance = market.correlation * np.outer(market.volatility, market.volatility)
    for pair in triangle.pairs:
        legs = np.array([(code == pair.base) - (code == pair.quote) for code in market.currencies])
        percent = (252 * legs @ covariance @ legs) ** 0.5 / 100
        assert percent == pytest.approx(triangle.atm.set_index("tenor")[pair.name][tenor], 1e-3)


@pytest.mark.parametrize(
    ("name", "reference"),
    [("jpy", "USD"), ("jpy", "EUR"), ("jpy", "JPY"), ("mxn", "USD"), ("gbp", "CHF")],
)
def test_the_dashboard_gives_each_pair_its_implied_variance(client, name, reference):
    before = _in(reference) | {"gamma": "7", "tier": "T2", "flow": "2"}
    link = parse_link(ask(client, "/send", before, name=f"eur-usd-{name}", tenor="3M")["link"])
    _assert_pairs_have_their_implied_vols(link, load_triangle(f"eur-usd-{name}"), "3M")
    assert (link["gamma"], link["tier"], link["pin"]) == ("7", "T2", "gamma=7&flow=2")


def test_the_dashboard_opens_on_the_triangles_currencies(client):
    before = {"market": "five", "currency": "CHF", "x": "CHF", "y": "EUR", "pairs": "USDCHF"}
    link = parse_link(ask(client, "/send", before, name="eur-usd-jpy")["link"])
    market = source_of(link).market
    view = read_view(link, market, market)
    assert [market.currencies[n] for n in (view.axis, *view.plane)] == ["JPY", "EUR", "JPY"]
    assert set(view.pairs) == {"EURUSD", "USDJPY", "EURJPY"}
    sheet = ask(client, link=link, name="eur-usd-jpy")["panels"]["handover"]["sheet"]
    assert sheet["header"] == ["Parameter", "In the market now", "Implied"]
    assert all(now == implied for _, now, implied in sheet["rows"])


@pytest.mark.slow
def test_flat_vols_are_described_and_drawn_as_flat(client):
    client.post("/_fxmm/uploads/triangles/list")
    for day in "23":
        text = quotes(date=f"2026-03-0{day}").replace(", rr25 = -0.3, bf25 = 0.2", "")
        client.post(f"/_fxmm/uploads/triangles/add?name={day}.toml", data=text)
    panels = finished(client)["panels"]
    assert panels["day-ranges"]["caption"].endswith("is flat at −0.27.")
    assert "is flat at 8.0%" in panels["local-vol-1"]["caption"]
    ends = panels["day-ranges"]["figure"]["data"][1]
    assert ends["y"] == pytest.approx([(121 - 64 - 100) / 160] * 2, abs=1e-3)
    assert " 0.0 bps" not in panels["cross-errors"]["caption"] + panels["day-errors"]["caption"]


def test_the_other_correlations_give_way_to_the_implied_one(client):
    before, text = {"market": "five", "pin": "gamma=3"}, quotes(17.9)
    found = ask(client, "/send", before, quotes=text)
    link = parse_link(found["link"])
    _assert_pairs_have_their_implied_vols(link, parse_triangle(text), "1M")
    assert "not possible together" in " ".join(found["warnings"])
    assert link["pin"] == "gamma=3"


def test_a_missing_currency_can_be_left_out(client):
    found = ask(client, "/send", name="eur-usd-mxn", add="off")
    assert "MXN" not in source_of(parse_link(found["link"])).market.currencies
    assert "MXN, which is left out" in " ".join(found["warnings"])


@pytest.mark.slow
def test_the_command_prints_json_tables_and_a_batch(run, tmp_path):
    good, bad = tmp_path / "good.toml", tmp_path / "bad.toml"
    good.write_text(quotes())
    bad.write_text(quotes(19, "2026-03-03"))
    terms = "--months", 1, "--fixings", 1, "--range", "EURUSD=1.05,1.15", "--paths", 16384
    status, out, _ = run("triangle", good, *terms, "--json", "--csv", tmp_path)
    found = json.loads(out)
    assert (status, found["admissible"]) == (0, True)
    assert found["implied_correlation"]["1M"] == pytest.approx((121 - 64 - 100) / 160)
    assert found["accrual"]["ranges"]["EURUSD"] == [1.05, 1.15]
    assert (tmp_path / "accrual_prices.csv").is_file()
    status, out, err = run("triangle", bad, "--paths", 16384)
    assert (status, "Not admissible" in out, "1M: EURJPY" in err) == (0, True, True)
    assert re.search(r"2026-03-03 +NO", run("triangle", bad, good, "--paths", 16384)[1])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("eur-usd-gbp eur-usd-jpy", "same pairs"),
        ("eur-usd-gbp --range 1.1,1.2", "names no pair"),
        ("eur-usd-gbp --range EURGBP=0.8,0.9", "first two pairs"),
        ("eur-usd-gbp --paths many", "--paths"),
    ],
)
def test_the_command_refuses_bad_input(run, words, cause):
    status, _, err = run("triangle", *words.split())
    assert (status, cause in err) == (2, True)
