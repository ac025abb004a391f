"""The dashboard's server side: links, frames, simulations and downloads."""

import base64
import csv
import io
import json
import re
import zlib
from unittest.mock import patch

import numpy as np
import plotly.graph_objects as go
import pytest
from flask import Flask
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fxmm_core as fx
from fxmm_core.dashboard.jobs import estimates
from fxmm_core.dashboard.jobs.cache import Cache, solved
from fxmm_core.dashboard.routes.live import routes
from fxmm_core.dashboard.scenario.link import (
    format_link,
    link_to_file,
    link_to_source,
    parse_link,
    source_of,
)
from fxmm_core.dashboard.scenario.opening import open_link
from fxmm_core.dashboard.scenario.scenario import read_scenario
from fxmm_core.dealer.market.read import bundled_names, parse_market
from fxmm_core.dealer.market.write import market_to_toml
from tests.markets import SAMPLE, TESTS, document_of, market_of, markets
from tests.waiting import polls

START = link_to_source("five")
LINK_1 = (TESTS / "data" / "link-version-1.txt").read_text().strip()


@pytest.fixture(scope="module")
def ask():
    server = Flask(__name__)
    server.testing = True
    server.register_blueprint(routes)
    estimates.engine_ready.set()

    def post(route, link, **more):
        return server.test_client().post(f"/_fxmm/{route}", json={"link": link, **more}).json

    return post


def link_to(market):
    return format_link(link_to_file(market_to_toml(market).encode(), "book.toml"))


def assert_sound(chart, *, schema=True):
    if schema:
        go.Figure(chart["figure"])
    assert chart["figure"]["data"]
    assert not re.search(r"\b(nan|inf|None)\b", json.dumps(chart))
    assert chart["caption"].endswith(".")
    layout = chart["figure"]["layout"]
    assert layout["xaxis"]["range"][1] > 0
    assert "(" in layout["xaxis"]["title"]["text"]


@pytest.mark.parametrize(
    "link",
    [f"market={name}&pin=gamma%3D90" for name in bundled_names()]
    + [
        LINK_1,
        "market=triangle&rho.EURGBP=1",
        "market=triangle&rho.EURGBP=-1&overlay=0+1&overlay_no_cross=on",
        "market=five&vol.GBP=0",
        "market=five&psi=0&crosses=off&pairs=EURGBP",
        "market=five&hold.JPY=500",
        "market=eurusd&vol.EUR=0&pin=",
        "market=eurusd&gamma=0.1",
        "market=triangle&vol.EUR=0&vol.GBP=0&imbalance=1",
    ],
    ids=lambda link: link[:60],
)
@pytest.mark.slow
def test_every_chart_fits_plotlys_schema_and_downloads(ask, link):
    charts = ask("frame", link, dark=True)["charts"] | {
        "inventory": ask("simulation", link)["chart"]
    }
    assert list(charts) == ["skew", "hedge", "region", "inventory"]
    for name, chart in charts.items():
        assert_sound(chart)
        assert "inventory_m" in ask(f"download/{name}", link)["text"].splitlines()[0]


@patch.multiple(estimates, _FIRST_SLICE=0, _SLICE=0)  # the shortest run is the hardest to draw
@settings(max_examples=150)
@given(st.sampled_from(["eurusd", "triangle", "five", "lopsided"]), st.data())
@pytest.mark.slow
def test_sliders_and_boxes_at_their_ends_give_a_picture_or_a_message(ask, name, data):
    link = {"market": name}
    sliders = list(source_of(link).sliders.values())
    for slider in data.draw(st.lists(st.sampled_from(sliders), min_size=1, max_size=5)):
        kind = slider.kind
        link[slider.key] = data.draw(
            st.sampled_from([kind.low, kind.high, kind.allowed.low, kind.allowed.high])
        )
    frame, simulation = (ask(route, format_link(link)) for route in ("frame", "simulation"))
    for answer in (frame, simulation):
        if "problem" in answer:
            assert answer["problem"]["message"].count(". ") >= 1  # a cause, then a remedy
        else:
            for chart in answer.get("charts", {"": answer.get("chart")}).values():
                assert_sound(chart, schema=False)


@given(markets)
def test_any_market_can_be_drawn(ask, market):
    for chart in ask("frame", link_to(market) + "&overlay=0&overlay_no_cross=on")[
        "charts"
    ].values():
        assert_sound(chart, schema=False)


def test_a_market_with_no_venue_can_be_drawn(ask):
    document = document_of("triangle")
    for table in document["pairs"].values():
        del table["hedge"]
    link = link_to(market_of(document))
    assert "left to client flow" in ask("frame", link)["charts"]["hedge"]["caption"]
    assert ask("simulation", link)["figures"]["internalization"]["value"] == "100.0"


def test_the_curves_are_the_policys(ask):
    charts = ask("frame", "market=five&gamma=50&hold.EUR=-3&hold.GBP=99&tier=T2&size=10")["charts"]
    policy = fx.solve(fx.load_market("five"), gamma=50)

    def traces(chart, pair):
        return [trace for trace in charts[chart]["figure"]["data"] if trace.get("name") == pair]

    (offer, bid), (hedge,) = traces("skew", "EURUSD"), traces("hedge", "EURGBP")
    book = {"EUR": -3, "GBP": bid["x"][-1]}
    want = policy.quotes(book).loc[("EURUSD", "T2", 10)]
    assert_allclose([-bid["y"][-1], offer["y"][-1]], want, atol=1e-6)
    assert hedge["y"][-1] == pytest.approx(policy.hedge_rates(book)["EURGBP"] / 1440, rel=1e-6)
    region = charts["region"]["figure"]["data"][0]
    assert_allclose(sorted(region["x"]), sorted(policy.region("EUR", "GBP")["EUR"]), atol=1e-6)


def test_the_captions_give_the_numbers(ask):
    charts = ask("frame", "market=five")["charts"]
    policy = fx.solve(fx.load_market("five"))
    long, flat = (policy.quotes({"GBP": y}).loc[("EURUSD", "T1", 1)] for y in (20, 0))
    shift = ((long - flat)["bid_markup"] - (long - flat)["ask_markup"]) / 2
    assert re.search(f"Long GBP worth 20 M USD .* EURUSD −{shift:.2f}", charts["skew"]["caption"])
    assert (
        "above +7.27 M USD, sell EURUSD"
        in ask("frame", "market=eurusd")["charts"]["hedge"]["caption"]
    )


def test_amounts_in_captions_are_in_the_reference_currency(ask):
    charts = [
        *ask("frame", "market=lopsided")["charts"].values(),
        ask("simulation", "market=lopsided")["chart"],
    ]
    for chart in charts:
        assert set(re.findall(r"\d M (\w+)", chart["caption"])) == {"EUR"}


def test_the_first_tier_shown_trades_the_currency_shown(ask):
    view = ask("frame", format_link(link_to_source(str(SAMPLE))) + "&currency=NOK")["view"]
    assert view["tier"] == "=1+1"
    assert "EURNOK" in view["pairs"]


@pytest.mark.slow
def test_the_heatmap_sharpens_to_the_simulation_that_the_api_gives(ask):
    link = "market=triangle&gamma=21&x=GBP&y=EUR"
    answers = []
    for _ in polls("the heatmap"):
        answers.append(ask("simulation", link))
        if answers[-1]["done"]:
            break
    assert "Sharpening" in answers[0]["status"]
    policy = fx.solve(fx.load_market("triangle"), gamma=21)
    result = fx.simulate(policy, seconds=1e7, seed=1)
    assert (
        answers[-1]["figures"]["expected_pnl"]["value"]
        == f"{round(result.per_day['expected_pnl'], -3):,.0f}"
    )
    heat, contours = answers[-1]["chart"]["figure"]["data"][:2]
    share, (x, y) = np.array(heat["z"]) / 100, np.meshgrid(heat["x"], heat["y"])
    gbp, eur = estimates.sharpened(policy, bool).samples((1, 0)).T
    assert_allclose([gbp.std(), eur.std()], result.inventory_sd[["GBP", "EUR"]], rtol=0.005)
    half_cell = (x[0, 1] - x[0, 0]) / 2
    for cell in [(len(x) // 2, len(x) // 2), (len(x) // 2 - 8, len(x) // 2 + 3)]:
        inside = (np.abs(gbp - x[cell]) < half_cell) & (np.abs(eur - y[cell]) < half_cell)
        assert share[cell] == pytest.approx(inside.mean(), rel=1e-3)
    assert share.sum() > 0.98
    risk = 100 * np.sqrt((70 * x) ** 2 + (80 * y) ** 2 + 2 * 0.6 * 70 * 80 * x * y)
    assert_allclose(contours["z"], risk, atol=1e-3)


def test_a_cancelled_request_stops_after_one_piece(ask):
    policy = solved(fx.edit_market(fx.load_market("five"), gamma=77))
    assert [len(estimates.sharpened(policy, lambda: True).pieces) for _ in range(2)] == [1, 2]


def test_axes_hold_while_frozen_and_through_a_modest_change(ask):
    home = ask("frame", "market=five")["extents"]
    assert ask("frame", "market=five&gamma=22")["extents"] == home
    assert ask("frame", "market=five&gamma=900", frozen=home)["extents"] == home
    assert ask("frame", "market=five&gamma=900")["extents"]["inventory"] < home["inventory"]


def test_a_narrow_band_is_no_sliver_where_trades_are_small(ask):
    market = fx.edit_market(fx.load_market(TESTS / "data" / "office-hours.toml"), day=False)
    policy, flat = fx.solve(market), np.zeros(3)
    edge = max(policy.no_hedging.band(axis, flat).high for axis in range(3))
    link = format_link(link_to_file(market_to_toml(market).encode(), "mine.toml"))
    assert edge < ask("frame", link)["extents"]["inventory"] < 12 * edge


def test_the_sample_link_of_version_1_opens_whole(ask):
    assert open_link(LINK_1, START).notices == []
    want = fx.edit_market(
        fx.load_market(SAMPLE),
        gamma=50,
        flow=2,
        imbalance=0.1,
        correlations={"USDEUR": 0.3},
        volatility={"NOK": 100},
        flow_by_pair={"EURGBP": 0.5},
        flow_by_tier={"=1+1": 1.5},
        imbalance_by_pair={"GBPUSD": -0.2},
        psi=2,
        eta=3,
        impact=0.5,
    )
    assert parse_market(ask("download/market", LINK_1)["text"].encode(), "") == want
    scenario, frame = read_scenario(parse_link(LINK_1)), ask("frame", LINK_1)
    assert scenario.live.held.tolist() == [0, 0, 7]
    assert scenario.pinned.policy.market.risk_aversion == 10
    assert frame["view"] == {
        "currency": "USD",
        "pairs": "GBPUSD,EURNOK",
        "tier": "=1+1",
        "size": "2",
        "x": "EUR",
        "y": "USD",
    }
    names = {trace.get("name") for trace in frame["charts"]["region"]["figure"]["data"]}
    assert names >= {"ρ = 0", "ρ = 0.6", "No cross", "ρ = 0.6, No cross", "Pinned"}


def test_a_tiers_name_stays_text(ask):
    link = format_link(link_to_source(str(SAMPLE)))
    figure = json.dumps(ask("frame", link)["charts"]["skew"]["figure"])
    assert "&lt;b&gt;x&lt;/b&gt;" in figure
    assert "<b>" not in figure
    rows = list(csv.DictReader(io.StringIO(ask("download/skew", link + "&tier=%3D1%2B1")["text"])))
    assert {row["tier"] for row in rows} == {"'=1+1"}
    assert rows[0]["EUR_inventory_m"].startswith("-")  # a number is left alone


BOMB = base64.urlsafe_b64encode(zlib.compress(bytes(50_000_000))).decode()


@pytest.mark.parametrize(
    ("link", "notice", "kept"),
    [
        ("gamma=abc&flow=2", "'gamma' from the link. 'abc' is not a number", {"flow": "2"}),
        ("gama=5&flow=2", "Did you mean gamma?", {"flow": "2"}),
        ("flow=", "empty", {}),
        ("size=7", "not on the ladder", {}),
        ("x=EUR&y=EUR", "same currency", {"x": "EUR"}),
        ("crosses=maybe", "neither on nor off", {}),
        ("pin=gamma%3Dx", "'pin'", {}),
        ("market=fiev&gamma=5", "Did you mean five?", {}),
        (f"market={SAMPLE}", "does not carry it", {}),
        ("v=2&market=five", "Upgrade fxmm", {}),
        (LINK_1[:300], "damaged or cut short", {}),
        ("file=%ff", "damaged", {}),
        (f"file={BOMB}", "limit of 5 MB", {}),
        ("&".join(f"k{n}=1" for n in range(500)), "More settings were left out", {}),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_mangled_link_opens_with_a_notice(link, notice, kept):
    opened = open_link(link, START)
    assert notice in " ".join(opened.notices)
    assert opened.link == opened.drawable == START | kept


def test_a_link_whose_settings_clash_keeps_them_on_the_controls():
    opened = open_link("gamma=50&rho.EURGBP=-0.9&flow=2", START)
    assert opened.drawable == START | {"gamma": "50", "flow": "2"}
    assert opened.link == opened.drawable | {"rho.EURGBP": "-0.9"}
    assert opened.clashing_key == "rho.EURGBP"


@settings(max_examples=150)
@given(st.integers(0, len(LINK_1)), st.integers(0, 30), st.text(max_size=5))
@pytest.mark.slow
def test_however_a_link_is_damaged_something_is_drawn(ask, start, length, junk):
    opened = open_link(LINK_1[:start] + junk + LINK_1[start + length :], START)
    assert "charts" in ask("frame", format_link(opened.drawable))


def test_solves_are_cached_by_value_within_a_bound():
    assert solved(fx.load_market("five")) is solved(
        fx.edit_market(fx.load_market("five"), gamma=20)
    )
    cache, made = Cache(1, lambda _: 400_000), []
    for key in "aabca":
        cache.get(key, lambda key=key: made.append(key))
    assert made == list("abca")


def test_the_inventory_held_is_named_and_in_view(ask):
    frame = ask("frame", "market=five&hold.EUR=60&hold.GBP=-4.5&currency=EUR")
    assert frame["holding"] == "Holding EUR +60.0, GBP −4.50 M USD"
    skew, region = (frame["charts"][name]["figure"] for name in ("skew", "region"))
    assert [line["x0"] for line in skew["layout"]["shapes"]] == [60]
    assert (region["data"][-1]["x"], region["data"][-1]["y"]) == ([60], [-4.5])
    assert min(each["layout"]["xaxis"]["range"][1] for each in (skew, region)) > 60
    assert ask("frame", "market=five")["holding"] == ""
