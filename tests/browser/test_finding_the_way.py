"""The first visit, the tabs, the folded sidebar and the terms that are explained in place."""

import re

from playwright.sync_api import expect

from fxmm_core.dashboard.controls.glossary import meaning_of


def test_a_first_visit_keeps_its_link_explains_its_terms_and_is_dismissed_for_good(visit):
    screen = visit("?market=eurusd&gamma=7").ready()
    page, tip = screen.page, screen.page.get_by_role("tooltip")
    ways = page.locator("#first-visit a")
    assert ways.evaluate_all("all => all.map(a => a.pathname)") == [
        "/review",
        "/frontier",
        "/training",
    ]
    expect(screen.box("gamma")).to_have_value("7")

    page.locator("[data-chart=skew] h2 .term").hover()
    expect(tip).to_have_text(meaning_of("skew"))
    page.keyboard.press("Escape")
    expect(tip).to_have_count(0)
    screen.control("gamma").locator("[type=range]").press("Shift+Tab")
    expect(tip).to_contain_text("The price you put on risk")

    page.get_by_role("button", name="Dismiss the ways to start").press("Enter")
    expect(ways.first).to_be_hidden()
    page.reload()
    expect(screen.ready().box("gamma")).to_have_value("7")
    expect(ways.first).to_be_hidden()


def test_the_trainees_way_opens_the_first_lesson(visit):
    page = visit("?market=eurusd").ready().page
    page.get_by_role("link", name="Take the first lesson").click()
    expect(page.get_by_role("dialog")).to_contain_text("Earning the spread")


def test_the_folded_sidebar_names_its_settings_and_opens_for_an_error(visit):
    screen = visit("rates?market=triangle&flow=0.5&x=EUR&gamma=lots").ready()
    page, line = screen.page, screen.page.locator("#settings-line")
    expect(line).to_have_text("Market: triangle · Risk aversion γ 20 · Client flow 0.5×")
    expect(screen.box("gamma")).to_be_hidden()
    expect(page.get_by_text("'lots' is not a number")).to_be_visible()

    page.locator(".page-tabs").get_by_role("link", name="Flow").press("Enter")
    page.wait_for_url(re.compile(r"/flow\?.*flow=0.5"))
    screen.ready()
    line.press("Enter")
    screen.type("gamma", "50")
    expect(line).to_contain_text("γ 50")
    screen.box("gamma").fill("-1")
    line.dispatch_event("click")  # folds it before the typing counts
    expect(screen.message("gamma").get_by_text("out of range")).to_be_visible()
    expect(line).to_have_attribute("aria-expanded", "true")


def test_a_chart_explains_its_terms_once_a_drag_has_ended(visit):
    screen = visit("?market=eurusd").ready()
    page, tip = screen.page, screen.page.get_by_role("tooltip")
    in_caption = screen.caption("skew").locator(".term", has_text="bps")
    expect(in_caption).to_be_visible()
    screen.drag("gamma", 0.58, 0.8)
    page.wait_for_timeout(300)  # twice as long as the marking waits
    expect(in_caption).to_have_count(0)
    page.mouse.up()
    screen.ready()
    in_caption.focus()
    expect(tip).to_have_text(meaning_of("bp, bps"))

    screen.plot("skew").locator(".ytitle .term", has_text="mid").hover()
    expect(tip).to_have_text(meaning_of("mid"))
    screen.plot("skew").locator(".legend .traces", has_text="Bid").hover()
    expect(tip).to_have_text(meaning_of("bid"))

    screen.control("close").evaluate("control => control.closest('details').open = true")
    screen.control("close").locator(".term").click()
    expect(screen.control("close").get_by_role("switch")).to_be_checked()

    marks = "text => [...fxmm.glossary.explained(text).children].map(term => term.textContent)"
    text = "Delta Capital pays a markup on EUR, which is at a premium."
    assert page.evaluate(marks, text) == ["markup"]
