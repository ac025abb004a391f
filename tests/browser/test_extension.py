"""The example pages of docs/architecture.md, added to a copy of the site."""

import re
import shutil
import sys

import pytest
from playwright.sync_api import expect

import fxmm_core as fx
from devtools.server import serving
from tests.markets import TESTS

SERVE = """
import pathlib, sys
from fxmm_core.cli import main
from fxmm_core.dashboard.app import factory
factory.SITE = pathlib.Path(sys.argv[1])
sys.exit(main(sys.argv[2:]))
"""


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    site, root = tmp_path_factory.mktemp("site"), TESTS.parent
    for part in ("pages", "assets"):
        shutil.copytree(root / part, site / part)
    manual = (root / "docs" / "architecture.md").read_text("utf-8")
    for code, path in re.findall(r"```python\n(# (pages/\w+\.py).*?)```", manual, re.DOTALL):
        (site / path).write_text(code, "utf-8")
    with serving(command=[sys.executable, "-c", SERVE, str(site)]) as address:
        yield address


def test_an_ordinary_callback_follows_the_sliders_the_method_and_the_theme(visit, extended):
    screen = visit("?market=eurusd-thin&gamma=5", at=extended).ready()
    screen.go_to("Spreads").unfold()
    chart = screen.page.locator("#spread-chart .js-plotly-plot")

    def assert_shows(gamma, method="riccati"):
        policy = fx.solve(fx.load_market("eurusd-thin"), gamma=gamma, method=method)
        spread = policy.quotes({}).loc["EURUSD", "T1", 1].sum()
        script = "([plot, spread]) => Math.abs(plot.data[0].y[0] - spread) < 1e-9"
        expect(chart).to_contain_text(f"Spreads at γ = {gamma}", timeout=60_000)
        screen.page.wait_for_function(script, arg=[chart.element_handle(), spread])

    assert_shows(5)
    screen.type("gamma", "80")
    assert_shows(80)
    expect(screen.type("gamma", "-1").message("gamma")).to_contain_text("out of range")
    assert_shows(80)
    screen.type("gamma", "40").choose("method", "exact")
    assert_shows(40, "exact")
    screen.press("Light / dark")
    expect(chart.locator(".main-svg").first).to_have_css(
        "background-color", "rgb(17, 17, 17)", timeout=60_000
    )


def test_the_store_waits_for_the_controls_to_rest(visit):
    screen = visit().ready()
    screen.page.evaluate("""() => {
        const send = dash_clientside.set_props;
        window.published = [];
        dash_clientside.set_props = (id, properties) => {
            if (id === "scenario") published.push(properties.data.link);
            send(id, properties);
        };
        const slider = document.getElementById("slider-gamma");
        for (const position of [1.1, 1.5, 2]) {
            slider.value = position;
            slider.dispatchEvent(new Event("input", { bubbles: true }));
        }
    }""")
    assert screen.ready().page.evaluate("published") == ["v=1&market=five&gamma=100"]


def test_a_declared_page_runs_its_study(visit, extended):
    screen = visit("margin?market=eurusd&lab.seed=4", at=extended).done()
    day = fx.simulate(fx.solve(fx.load_market("eurusd")), seconds=864_000, seed=4).per_day
    margin = day["expected_pnl"] / day["client_volume"]
    expect(screen.page.locator("#tiles")).to_have_text(f"Margin{margin:.1f}USD per M")


def test_a_form_shows_a_table_and_marks_it_when_it_is_out_of_date(visit, extended):
    screen = visit("inverse", at=extended).ready()
    expect(screen.page.locator(".top .group", has_text="Options")).to_contain_text("Inverse")
    expect(screen.sheet("rates")).to_contain_text("0.8000")
    expect(screen.type("lab.inverse.rate", "abc").page.locator(".error")).to_contain_text("'abc'")
    screen.press("Reset").page.go_back()
    expect(screen.box("lab.inverse.rate")).to_have_value("abc")
    expect(screen.page.locator("#progress")).to_have_text("Showing the last valid setting")


def test_the_top_bar_has_room_for_added_pages(visit, extended):
    page = visit(at=extended).ready().page
    assert page.locator(".top nav").evaluate("nav => nav.scrollWidth - nav.clientWidth") == 0
