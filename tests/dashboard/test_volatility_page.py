"""The Volatility page's server side, and `fxmm smile`."""

import json
from urllib.parse import urlencode

import plotly.graph_objects as go
import pytest

from tests.markets import TESTS

SAMPLE = TESTS / "data" / "vol-quotes.toml"
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def ask(server, settings, route=""):
    link = urlencode({f"lab.fx.{key}": value for key, value in settings.items()})
    reply = server.test_client().post(f"/_fxmm/page/volatility{route}", json={"link": link})
    assert reply.status_code == 200
    return reply.get_json()


def test_the_page_opens_on_an_example_that_it_calls_illustrative(server):
    answer = ask(server, {})
    assert len(answer["panels"]["repricing"]["sheet"]["rows"]) == 7
    assert "arbitrage" not in answer["panels"]
    (warning,) = answer["warnings"]
    assert warning.startswith("Illustrative")
    assert ask(server, {}, "/download/surface")["text"].startswith("\ufefftenor,strike,vol_pct")


def test_a_file_fills_the_empty_boxes(server):
    answer = ask(server, {"vol.quotes": SAMPLE.read_text(), "vol.domestic_rate": "5"})
    hints = {key.removeprefix("lab.fx."): text for key, text in answer["hints"].items()}
    assert (hints["pair"], hints["date"], hints["spot"]) == ("GBPUSD", "2026-03-02", "1.3")
    assert answer["tiles"][1]["value"] == "1.3082"  # 1.3 at 1.25% for 184 days
    assert answer["warnings"] == []


def test_arbitrage_is_pointed_out_in_valid_figures(server):
    answer = ask(server, {"vol.quotes": "1M 16\n3M 8 0 1.5 0 1.6"})
    panels = answer["panels"]
    assert {row[0] for row in panels["arbitrage"]["sheet"]["rows"]} == {"Butterfly", "Calendar"}
    figures = {name: go.Figure(panels[name]["figure"]) for name in ("smile", "density", "surface")}
    assert "Butterfly arbitrage" in [shape.label.text for shape in figures["density"].layout.shapes]
    assert len(figures["surface"].data[1].x) == len(panels["arbitrage"]["sheet"]["rows"])


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("pair", "EURXYZ"),
        ("date", "3/4/26"),
        ("holidays", "soon"),
        ("spot", "0"),
        ("vol.quotes", "1M 8 -40 0"),
        ("vol.delta", "other"),
        ("tenor", "2001-01-05"),
    ],
)
def test_a_bad_setting_is_refused_beside_its_control(server, key, text):
    assert ask(server, {key: text})["problem"]["key"] == f"lab.fx.{key}"


def test_the_command_prints_pillars_and_a_strikes_vol(run):
    status, out, _ = run(
        "smile", SAMPLE, "--pair", "GBPJPY", "--expiry", "1Y", "--strike", 180, "--json"
    )
    result = json.loads(out)
    assert (status, result["spot"], result["arbitrage"]) == (0, 195, [])
    assert result["tenors"][0]["put25_vol"] == pytest.approx(9.9 + 0.25 + 0.75)
    assert result["vols"][0]["vol"] == pytest.approx(10.4)
    assert "spot deltas to 6M, then forward deltas to 2Y" in run("smile", SAMPLE)[1]


def test_the_command_says_what_a_table_lacks(run, tmp_path):
    path = tmp_path / "quotes.csv"
    assert "cannot be opened" in run("smile", path)[2]
    path.write_text("1M;8,3", encoding="utf-16")
    status, _, error = run("smile", path, "--pair", "EURUSD", "--spot", 1.1)
    assert status == 2
    assert "the USD rate is missing" in error
