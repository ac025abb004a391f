"""A click acts on what is on screen, and one page's settings leave the others alone."""

import re

from playwright.sync_api import expect

import fxmm_core as fx


def click(page, label):
    """Clicks with no Enter and no pause after the typing."""
    page.get_by_role("button", name=label, exact=True).click()


def copied(page):
    click(page, "Copy link")
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    return page.evaluate("navigator.clipboard.readText()")


def slowed(screen):
    """Holds each answer back, so that a click surely comes before it."""
    screen.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    screen.page.evaluate("""() => {
        const ask = fxmm.ask;
        fxmm.ask = async (...words) => (await fxmm.pause(300), ask(...words));
    }""")
    return screen.page


def test_buttons_and_links_take_what_was_just_typed(visit):
    screen = visit("?market=eurusd").ready()
    page = slowed(screen)
    screen.box("gamma").fill("80")
    click(page, "Pin")
    expect(page).to_have_url(re.compile("pin=gamma%3D80"))
    screen.box("gamma").fill("81")
    assert "&gamma=81" in copied(page)
    screen.type("gamma", "lots").box("gamma").fill("82")
    assert fx.load_market(screen.download("market")).risk_aversion == 82
    screen.box("gamma").fill("83")
    screen.go_to("My desk", "Editor")
    gamma = page.locator(".grid[data-grid=book] tbody td").nth(1)
    expect(gamma).to_have_text("83")

    slowed(screen.ready())
    gamma.click()
    page.keyboard.type("84")
    with page.expect_download() as download:
        click(page, "Download")
    assert fx.load_market(download.value.path()).risk_aversion == 84


def test_accept_waits_for_the_summary_that_was_just_typed(visit):
    screen = visit("flow?market=eurusd&lab.log.summary=EURUSD 2500 0.6 35%25").done()
    screen.page.get_by_text("No log?").click()
    page = slowed(screen)
    screen.box("lab.log.summary").fill("GBPUSD 900 0.8 30%")
    click(page, "Accept and see the skews")
    expect(screen.plot("skew")).to_be_visible()
    assert "GBPUSD" in fx.load_market(screen.ready().download("market")).pairs
    screen.press("Undo")
    expect(screen.control("market").locator("select")).to_have_value("eurusd")


def test_cancel_holds_and_each_page_keeps_its_own_days(visit):
    screen = visit("compare?market=five&lab.days=8").ready()
    page, progress = slowed(screen), screen.page.locator("#progress")
    expect(progress).to_contain_text("…")
    screen.box("lab.days").fill("200")
    screen.box("lab.seed").fill("7")
    screen.press("Cancel")
    expect(progress).to_have_text("Cancelled")
    page.click("[data-action=theme]")
    expect(screen.ready().page.locator("#progress")).to_have_text("Cancelled")

    screen.box("lab.days").fill("1")
    screen.box("lab.seed").fill("-1")
    screen.go_to("Deal")
    page.wait_for_url("**/ticket?*")
    expect(screen.sheet("ladder")).to_contain_text("EURUSD")
    screen.go_to("Study", "What if")
    page.wait_for_url("**/stress?*")
    expect(screen.ready().box("lab.days")).to_have_value("")
    screen.go_to("Judge the policy")
    page.wait_for_url("**/compare?*")
    expect(screen.ready().box("lab.days")).to_have_value("1")
    expect(page.locator("#reason")).to_contain_text("Seed: '-1' cannot be a seed")


def test_a_bad_deal_leaves_the_ticket_live_and_the_dashboard_takes_its_book(visit):
    screen = visit("ticket?market=triangle&lab.deal_size=lots&hold.EUR=3").ready()
    screen.box("lab.positions").fill("GBP -40m USD")
    expect(screen.sheet("orders")).to_contain_text("Buy GBPUSD")
    expect(screen.page.locator("[data-chart=deal] .error")).to_contain_text("lots")
    screen.box("lab.positions").fill("GBP -45m USD")
    screen.go_to("Explore")
    expect(screen.box("hold.GBP")).to_have_value("-45")
    expect(screen.box("hold.EUR")).to_have_value("0")

    screen.page.go_back()
    expect(screen.sheet("positions")).to_contain_text("45")
    screen.ready().unfold().box("gamma").fill("33")
    screen.sheet("positions").get_by_role("link", name="GBP").click()
    expect(screen.box("hold.GBP")).to_have_value("-45")
    expect(screen.box("gamma")).to_have_value("33")
