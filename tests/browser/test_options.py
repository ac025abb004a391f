"""The pages under Options."""

import re

from playwright.sync_api import expect

from tests.markets import TESTS


def test_a_dealer_loads_quotes_prices_a_barrier_and_reads_the_forward(visit):
    screen = visit("volatility").ready()
    page = screen.page
    with page.expect_file_chooser() as chooser:
        page.locator("[data-box='lab.fx.vol.quotes']").click()
    chooser.value.set_files(TESTS / "data" / "vol-quotes.toml")
    expect(page.locator(".lab-views")).not_to_contain_text("Illustrative")
    screen.type("lab.fx.pair", "USDJPY").type("lab.fx.tenor", "6M")
    expect(screen.plot("smile")).to_contain_text("JPY per USD")

    page.get_by_role("link", name="Pricer").click()
    expect(screen.sheet("legs")).to_contain_text("10,000,000 USD call")
    expect(screen.control("lab.fx.barrier")).to_be_hidden()
    screen.choose("lab.fx.barrier_type", "up-out")
    expect(page.locator(".error")).to_contain_text("Barrier level")
    screen.type("lab.fx.barrier", "100")
    expect(page.locator(".warning").last).to_contain_text("barrier")
    screen.type("lab.fx.barrier", "170")
    page.set_viewport_size({"width": 1280, "height": 800})
    is_cut = "sheets => sheets.some((each) => each.scrollWidth > each.clientWidth + 1)"
    assert not page.locator(".sheet").evaluate_all(is_cut)
    screen.box("lab.fx.pair").fill("GBPUSD")
    screen.box("lab.fx.barrier").focus()
    expect(screen.box("lab.fx.barrier")).to_have_value("")
    screen.type("lab.fx.pair", "USDJPY")
    expect(screen.box("lab.fx.barrier")).to_have_value("170")
    tiles = screen.ready().page.locator("#tiles").inner_text()
    page.reload()
    assert screen.ready().page.locator("#tiles").inner_text() == tiles
    assert "smile_price" in screen.download("legs").read_text("utf-8")

    page.get_by_role("link", name="Forwards").click()
    expect(screen.caption("points")).to_contain_text("To 6M, USD earns")


def test_a_dealer_cancels_a_calibration_and_sends_the_implied_values(visit):
    screen = visit("triangle?market=five&gamma=7&lab.fx.triangle.paths=4000000").ready()
    page = screen.page
    screen.press("Cancel")
    expect(page.get_by_role("button", name="Run", exact=True)).to_be_visible()
    screen.choose("lab.fx.triangle.name", "eur-usd-jpy")
    expect(screen.box("lab.fx.triangle.quotes")).to_have_value(re.compile("USDJPY"))
    expect(screen.sheet("handover")).to_contain_text("EUR–JPY correlation")
    page.get_by_role("button", name="Send to the dashboard").click()
    expect(page.locator("#notice")).to_contain_text("was 0.300")
    expect(screen.box("gamma")).to_have_value("7")
