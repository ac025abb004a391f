"""The spot desk under a double click, a reload and an outage."""

from playwright.sync_api import expect

from tests.browser.test_training import PAUSE_AT_A_TICKET


def test_the_desk_survives_a_double_click_an_outage_and_a_reload(visit):
    screen = visit("training").ready()
    page = screen.page
    page.locator(".lesson", has_text="When to hedge").get_by_role("button", name="Play").click()
    expect(page.locator("#brief")).to_be_visible(timeout=90_000)
    page.keyboard.press("Escape")

    # The hand slips from the word to the cost beside it, and is as slow as systems allow.
    buy = page.get_by_role("button", name="Buy EURUSD").bounding_box()
    for count, x in enumerate((8, buy["width"] - 16), 1):
        page.mouse.move(buy["x"] + x, buy["y"] + buy["height"] / 2)
        page.mouse.down(click_count=count)
        page.mouse.up(click_count=count)
        page.wait_for_timeout(400)
    page.keyboard.press("n")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#trades")).to_contain_text("Hedge")
    expect(page.locator("#trades .hedge")).to_have_count(1, timeout=1000)
    expect(page.locator("#notice")).to_be_empty()

    screen.disconnect()
    page.keyboard.press("ArrowRight")
    expect(page.locator("#notice")).to_contain_text("does not answer")
    pressed = """document.body.dispatchEvent(
            new KeyboardEvent("keydown", {key: "z", bubbles: true})),
        document.getElementById("notice").textContent"""
    during = page.evaluate(pressed)
    screen.reconnect()
    expect(page.locator("#notice")).to_be_empty()

    for key in ("w", "f", "f", "Space"):
        page.keyboard.press(key)
    clip = page.locator("#clips [aria-pressed=true]").inner_text()
    page.wait_for_function(PAUSE_AT_A_TICKET, timeout=60_000)
    page.get_by_label("Markup in pips").fill("-1.2")
    page.reload()
    expect(page.locator("#clips [aria-pressed=true]")).to_have_text(clip)
    expect(page.get_by_label("Markup in pips")).to_have_value("-1.2")
    assert "does not answer" in during


def test_a_client_is_widened_by_key_and_click_and_the_debrief_names_the_informed_one(visit):
    page = visit("training").ready().page
    page.locator(".lesson", has_text="toxic client").get_by_role("button", name="Play").click()
    expect(page.locator("#brief")).to_be_visible(timeout=90_000)
    for key in ("Escape", "t", "r", "r"):
        page.keyboard.press(key)
    page.get_by_role("button", name="Widen Cedar").click()
    with page.expect_response(lambda answer: "step_from" in (answer.request.post_data or "")):
        page.keyboard.press("n")
    page.reload()
    expect(page.locator("#clients .dial > div")).to_have_text(["0.00", "0.20", "0.10", "0.00"])
    expect(page.locator("#event")).to_be_hidden()
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Skip to the end").click()
    expect(page.locator(".finding")).to_contain_text("was informed", timeout=60_000)
