"""A lesson from brief to debrief, with an instructor in a second browser."""

import re

from playwright.sync_api import expect

# In the page itself, so that a busy machine cannot let the countdown run out first.
PAUSE_AT_A_TICKET = "document.querySelector('#ticket.open') && (fxmm.actions['desk-run'](), true)"


def test_a_trainee_plays_a_lesson_while_the_instructor_watches(visit):
    instructor = visit("class").ready().page
    instructor.get_by_label("Name of the class").fill("<i>Autumn</i>")
    for box in instructor.locator("#create [type=checkbox][value]").all():
        box.set_checked(box.get_attribute("value") == "3-hedge")
    instructor.get_by_role("button", name="Create the class").click()
    expect(instructor.locator("h1")).to_have_text("<i>Autumn</i>", timeout=60_000)

    page = visit(instructor.locator("#joining a").inner_text(), width=1280, height=720).ready().page
    page.get_by_label("Your name").fill("<script>Sam")
    page.keyboard.press("Enter")
    page.locator("#joined").get_by_role("button", name="Play").click()
    page.locator("#brief .term", has_text="region").first.hover()
    expect(page.get_by_role("tooltip")).to_contain_text("cheaper to leave to clients")
    page.get_by_role("button", name="Start with the coach").click()
    page.keyboard.press("Space")
    expect(page.locator("#coach")).to_contain_text("You are short")
    page.get_by_role("button", name="Buy EURUSD").dblclick()
    for key in ("ArrowRight", "ArrowRight", "b"):
        page.keyboard.press(key)
    expect(page.locator("#trades .hedge")).to_have_count(2)
    page.reload()
    expect(page.locator("#prices .skew")).to_contain_text("+0.10")
    expect(page.locator("#trades .hedge")).to_have_count(2)
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")

    for key in ("Escape", "f", "f", "Space"):
        page.keyboard.press(key)
    page.wait_for_function(PAUSE_AT_A_TICKET, timeout=60_000)
    page.get_by_label("Markup in pips").fill("-1.25")
    page.keyboard.press("Enter")
    expect(page.locator("#trades .strong", has_text="−1.25")).to_have_count(1)
    expect(instructor.locator("#leaderboard")).to_contain_text(re.compile(r"<script>Sam\s*at \d+%"))

    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Skip to the end").click()
    expect(page.locator("#decisions ol > li")).to_have_count(3, timeout=30_000)
    expect(page.locator("#chart-pnl")).to_contain_text("Naive dealer")
    expect(page.locator("#decisions details[open] li")).to_have_count(3)
    decision = page.locator("#decisions li > span").first.inner_text()
    page.get_by_role("button", name="Replay from here").first.click()
    expect(page.locator("h1")).to_have_text("When to hedge (practice)", timeout=30_000)

    expect(instructor.locator("#mistakes tbody tr").first).to_be_visible()
    with instructor.expect_download() as download:
        instructor.get_by_role("button", name="Export CSV").click()
    assert "<script>Sam,When to hedge,1," in download.value.path().read_text("utf-8")
    instructor.locator("#leaderboard td a").click()
    expect(instructor.locator("#decisions")).to_contain_text(decision, timeout=30_000)
    expect(instructor.get_by_role("button", name="Replay from here")).to_have_count(0)
    instructor.get_by_role("link", name="Explore").click()
    instructor.wait_for_url(lambda url: "/debrief" not in url)
    assert "#" not in instructor.url
