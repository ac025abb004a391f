"""Saving, comparing, deleting and restoring, as a user does them."""

from playwright.sync_api import expect

import fxmm_core as fx
from fxmm_core.dealer.market.library.store import MarketLibrary
from fxmm_core.dealer.market.read import read_bytes

NAME = "R&D #1 desk"


def save(screen, note, name=None):
    dialog = screen.page.get_by_role("dialog")
    screen.page.get_by_role("button", name="Save…", exact=True).click()
    if name:
        dialog.get_by_label("Name").fill(name)
    dialog.get_by_label("Note").fill(note)
    dialog.get_by_role("button", name="Save").click()


def test_a_market_is_saved_edited_compared_deleted_and_restored(visit):
    screen = visit("library?market=eurusd-thin&gamma=33&lab.days=100").ready().unfold()
    page = screen.page
    save(screen, "<b>first</b>", NAME)
    expect(page.locator("#notice")).to_contain_text("as version 1")
    screen.ready()
    assert page.url.endswith("?v=1&market=R%26D+%231+desk&lab.days=100")
    expect(page.locator("#choice-market optgroup").first).to_contain_text(f"{NAME}: <b>first</b>")

    page.get_by_role("link", name="Editor").click()
    page.locator("#editor[data-state=ready] .grid[data-grid=book] tbody td").nth(1).click()
    page.keyboard.type("44\n")
    MarketLibrary().save(NAME, read_bytes("eurusd").decode(), "a colleague's")
    save(screen, "edited")
    expect(page.locator("#notice")).to_contain_text("while you were working")
    assert (fx.load_market(NAME).risk_aversion, "#file" in page.url) == (44, False)

    page.get_by_role("link", name="Library").click()
    screen.ready().press(f"History {NAME}").press(f"Compare {NAME}@1")
    expect(screen.sheet("changes")).to_contain_text("Risk aversion γ, per M3344")
    expect(screen.done().caption("results")).to_contain_text("risk falls")
    screen.press(f"Delete {NAME}")
    expect(page.locator("#market-state")).to_contain_text("It is deleted.")
    screen.press("Undo")
    expect(page.locator("#library-notice")).to_contain_text("is back, as version 3")
    MarketLibrary().delete(NAME)  # other tests share this server
