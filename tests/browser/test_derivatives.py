"""A lesson at the derivatives desk, from brief to debrief."""

import re

from playwright.sync_api import expect

from tests.browser.screen import Screen
from tests.waiting import polls


def test_a_trainee_hedges_forwards_to_the_debrief(visit):
    page = visit("training", width=1280, height=720).ready().page
    page.locator("article", has_text="Hedging a forward").get_by_role("button").click()
    page.get_by_role("button", name="Start with the coach").click()
    coach, client = page.locator("#advice"), page.locator("#client")
    expect(coach).to_contain_text("Nothing is worth hedging")
    page.get_by_label("Amount").fill("32")
    page.get_by_role("button", name="Buy").click()
    expect(page.locator("#hedging")).to_contain_text("Deal 30 or 35 M")

    for step in range(1, 16):
        client.get_by_role("button", name=re.compile("Next")).click()
        if step % 3 == 0:
            expect(client).to_contain_text("Spot moved")
            continue
        expect(client).to_contain_text("s left")
        if step == 4:
            page.reload()
        advice = page.get_by_text(re.compile("Quote .* That is")).inner_text()
        width = re.search(r"(\d) times", advice)
        client.get_by_role("button", name=f"{width[1]}× spread" if width else "Fair").click()
        page.keyboard.press("Enter")
        expect(client.locator("h2")).to_contain_text(re.compile("Won|Lost"))
        for _ in polls("the coach to stop advising hedges"):
            text = coach.inner_text()
            if not (order := re.search(r"(Buy|Sell) (\d+) M spot against (\w+)", text)):
                break
            if order[3] == "the":
                page.get_by_label("Against").select_option("")
            page.get_by_label("Amount").fill(order[2])
            page.get_by_role("button", name=order[1]).click()
            expect(coach).not_to_have_text(text)

    page.get_by_role("switch", name="Vanna and volga").click()
    expect(page.locator("[data-chart=explained]")).to_contain_text("Volga")
    page.get_by_role("button", name="See the debrief").click()
    expect(page.locator("#debrief .tile").first).to_contain_text("100of 100Passed", timeout=30_000)
    expect(page.locator("#chart-pnl")).to_contain_text("Reference dealer")


def started(visit, lesson, **size):
    page = visit("training", **size).ready().page
    page.locator("article", has_text=lesson).get_by_role("button").click()
    page.get_by_role("button", name="Start", exact=True).click()
    return page


def settled(page):
    """Wait for every move so far, since the desk answers them in turn."""
    coach = page.get_by_role("button", name=re.compile("^Coach o"))
    before = coach.inner_text()
    coach.dispatch_event("click")
    expect(coach).not_to_have_text(before)


def test_a_second_press_neither_ends_a_day_nor_deals_again(visit):
    page = started(visit, "Gamma against theta")
    page.get_by_role("button", name="Next day").focus()
    page.keyboard.down("Enter")
    expect(page.locator("#day")).to_have_text("Day 2 of 10")
    settled(page)
    page.keyboard.down("Enter")  # still held
    page.keyboard.up("Enter")
    page.keyboard.press("Enter")
    settled(page)
    expect(page.locator("#day")).to_have_text("Day 2 of 10")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#day")).to_have_text("Day 3 of 10")
    settled(page)

    is_long = page.locator(".tile", has_text="the limit").inner_text().count("+")
    order = page.get_by_role("button", name="Sell" if is_long else "Buy")
    page.get_by_label("Amount").fill("5")
    order.click()
    expect(page.get_by_label("Amount")).to_have_value("")
    order.dispatch_event("click", {"detail": 2})
    order.press("Enter")
    settled(page)
    expect(page.locator("#hedging")).to_contain_text("Booked, up to trade 3")
    expect(page.locator("#hedging-refusal")).to_be_empty()


def test_on_a_phone_the_client_is_in_view_and_waits_for_the_brief_a_reload_and_an_outage(visit):
    page = started(visit, "The whole desk", width=375, height=667)
    page.get_by_role("button", name="Next client").click()
    countdown = page.locator("#countdown")
    for part in (countdown, page.get_by_role("button", name="Send")):
        expect(part).to_be_in_viewport(ratio=1)

    def waited():
        with page.expect_response(lambda x: '"clock"' in (x.request.post_data or "")) as poll:
            pass
        return poll.value.json()["waited"]

    page.get_by_role("button", name="Brief").click()
    _, before, _, after = (waited() for _ in range(4))
    assert after == before
    page.keyboard.press("Escape")
    assert max(waited() for _ in range(3)) > before

    typed = {"MXN rate": "8", "Days": "33", "Amount": "15"}
    for label, text in typed.items():
        page.get_by_role("textbox", name=label).fill(text)
    (price := page.locator("#client form input").last).fill("19.5")
    chosen = {"Against": "2", "With": "put", "Date and strike": "1M"}
    for label, value in chosen.items():
        page.get_by_role("combobox", name=label).select_option(value)
    page.reload()
    expect(countdown).to_be_in_viewport()
    expect(price).to_have_value("19.5")
    for role, values in (("textbox", typed), ("combobox", chosen)):
        for label, value in values.items():
            expect(page.get_by_role(role, name=label)).to_have_value(value)

    Screen(page).disconnect()
    notice = page.get_by_text("The server does not answer")
    expect(notice).to_be_visible()
    price.press("Enter")
    page.get_by_label("Amount").press("5")
    expect(notice).to_be_in_viewport()
