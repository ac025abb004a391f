"""A lesson at the derivatives desk, from brief to debrief."""

import re

from playwright.sync_api import expect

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
