"""The first rows of a user's table, and the answers about it."""

from playwright.sync_api import expect

from tests.browser.test_accessibility import AXE, SMALL, faults_of
from tests.containers import packed
from tests.dashboard.test_tables import closes


def choose_file(page, button, name, content):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).last.click()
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
    first_rows = page.locator("[data-reading='lab.fx.vol.quotes'] .first-rows")
    expect(first_rows.locator("th").last).to_have_text("<b>Lvl</b>", timeout=60_000)
    expect(first_rows).to_be_in_viewport()
    assert not AXE.exists() or faults_of(screen.ready().page) == []
    page.get_by_role("button", name="Read '<b>Lvl</b>' as ATM").click()
    expect(page.locator("#tiles")).to_contain_text("8.37")
    screen.press("Reset")
    assert "Lvl" not in page.url


def test_a_box_keeps_its_answers_for_a_mended_table_only(visit):
    screen = visit("ticket?market=five").ready()
    page, box = screen.page, screen.box("lab.positions")
    meaning = page.get_by_label("Read Amount as")

    def answer():
        page.locator(".reading").evaluate("details => details.open = true")
        meaning.select_option("short")
        expect(page.get_by_role("button", name="Forget my answers")).to_be_visible()

    def shows(cell, read_as):
        expect(page.locator(".first-rows tbody")).to_contain_text(cell, timeout=60_000)
        expect(meaning).to_have_value(read_as)

    choose_file(page, "Open a file…", "a.csv", b"Ccy,Amount\nEUR,25m\nGBP,10m")
    answer()
    box.press("Control+End")
    page.keyboard.insert_text("\nCHF,3m")
    shows("3m", "short")
    choose_file(page, "Open a file…", "b.csv", b"Ccy,Amount\nEUR,5m\nCHF,7m")
    shows("7m", "amount")
    answer()
    box.fill("Ccy,Amount\nEUR,9m\nCHF,7m")
    shows("9m", "amount")


def test_an_upload_keeps_its_answers_at_a_new_address(visit, address):
    page = visit("flow").ready().page
    log = b"Time,Pair,Client Side,Size,Price,Lvl,Status\n2026-03-16,EURUSD,Buy,1,1.2502,1.25,Done"
    choose_file(page, "Add files…", "log.csv", log)
    expect(page.locator(".reading-place .error")).to_be_visible(timeout=60_000)
    expect(page.get_by_text("No log?")).to_be_visible()
    page.get_by_label("Read Lvl as").select_option("mid")
    page.wait_for_url("**Lvl=mid*")
    page.goto(f"{address}replay")
    expect(page.get_by_label("Read Lvl as")).to_have_value("mid", timeout=60_000)
