"""The first rows of a user's table, and the answers about it."""

from playwright.sync_api import expect

from tests.browser.test_accessibility import AXE, SMALL, faults_of
from tests.containers import packed
from tests.dashboard.test_tables import closes


def choose_file(page, button, name, content):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def test_a_pair_stays_with_its_file(visit):
    page = visit("rates?market=triangle&lab.rates.pair=EURUSD").ready().page
    choose_file(page, "Add files…", "a.csv", closes(1.1).encode())
    expect(page.locator(".reading summary")).to_contain_text("EURUSD price", timeout=60_000)
    page.wait_for_url("**lab.rates.for=*")
    choose_file(page, "Add files…", "a.csv", closes(1.25).encode())
    expect(page.locator(".reading-place .error")).to_contain_text("Under “Pair”", timeout=60_000)
    page.get_by_label("Read Close as").select_option("GBPUSD price")
    expect(page.locator("[data-chart=proposal]")).to_contain_text("Volatility of GBP")
    assert "EURUSD" not in page.url


def test_a_workbook_opens_into_a_box_and_its_question_is_answered(visit):
    screen = visit("volatility", **SMALL).done()
    page = screen.page
    rows = [["Tenor", "RR25", "BF25", "<b>Lvl</b>"], ["3M", "0.5", "0.2", "8.37"]]
    choose_file(page, "Open a file…", "vols.xlsx", packed(rows, "xlsx"))
    expect(page.locator(".first-rows th").last).to_have_text("<b>Lvl</b>", timeout=60_000)
    expect(page.locator(".first-rows")).to_be_in_viewport()
    assert not AXE.exists() or faults_of(screen.ready().page) == []
    page.get_by_role("button", name="Read '<b>Lvl</b>' as ATM").click()
    expect(page.locator("#tiles")).to_contain_text("8.37")
    screen.press("Reset")
    assert "Lvl" not in page.url
