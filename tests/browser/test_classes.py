"""Trainees who share a browser, with their instructor in another."""

from playwright.sync_api import expect


def join(page, name):
    page.get_by_label("Your name").fill(name)
    page.keyboard.press("Enter")


def test_trainees_take_turns_at_one_browser(visit):
    instructor = visit("class").ready().page
    instructor.on("dialog", lambda dialog: dialog.accept())
    instructor.get_by_label("Name of the class").fill("Autumn")
    instructor.locator("#create [value=d1-parity]").check()
    instructor.get_by_role("button", name="Create the class").click()
    expect(instructor.locator("h1")).to_have_text("Autumn", timeout=120_000)
    link = instructor.locator("#joining a").inner_text()

    page = visit(link).ready().page
    notice, signed_in = page.locator("#notice"), page.locator("#signed-in")
    join(page, "Sam")
    expect(signed_in).to_contain_text("signed in as Sam in Autumn")
    page.goto(link)
    expect(notice).to_contain_text("already joined Autumn, as Sam")
    page.get_by_role("button", name="Sign out").click()
    own = page.get_by_label("Sam in Autumn").input_value()
    with page.expect_navigation():
        page.get_by_role("button", name="Sign out now").click()
    page.wait_for_selector("[data-state=ready]")
    expect(page.locator("#joined")).to_be_empty()
    join(page, "sam")
    expect(notice).to_contain_text("sam has already joined")
    join(page, "علی\u200cرضا")
    expect(signed_in).to_contain_text("علی\u200cرضا")

    instructor.get_by_role("button", name="Edit Sam").click()
    instructor.get_by_role("button", name="New link").click()
    new = instructor.get_by_label("Give this link to Sam").input_value()
    instructor.get_by_label("Name", exact=True).fill("Sam Lee")
    instructor.get_by_role("button", name="Rename").click()
    expect(instructor.locator("#leaderboard")).to_contain_text("Sam Lee")
    for broken in (own, new[:-3]):
        with page.expect_response("**/catalogue"):
            page.goto(broken)
        expect(notice).to_contain_text("This personal link does not work")
    page.goto(new)
    expect(signed_in).to_contain_text("signed in as Sam Lee in Autumn.")

    instructor.get_by_role("button", name="Edit Sam Lee").click()
    instructor.get_by_role("button", name="Remove").click()
    expect(instructor.locator("#leaderboard tbody tr")).to_have_count(1)
    page.reload()
    expect(notice).to_contain_text("no longer signed in to a class")

    instructor.get_by_role("button", name="Sign out").click()
    instructor.get_by_role("button", name="Sign out now").click()
    expect(instructor.locator("#create")).to_contain_text("A new class")
    expect(instructor.locator("#known")).to_be_empty()


def test_a_new_game_leaves_the_unfinished_ones_in_the_list(visit):
    page = visit("training").ready().page
    lobby, games = page.url, []
    card = page.locator(".lesson", has=page.get_by_label("Pair", exact=True))
    for button in ("Play", "New game"):
        card.get_by_role("button", name=button).click()
        page.wait_for_url("**/derivatives*")
        games.append(page.url.partition("#")[2])
        page.goto(lobby)
    card.get_by_text("1 more unfinished").click()
    assert card.get_by_role("link", name="Resume").get_attribute("href").endswith(games[1])
    assert card.get_by_role("link", name="0% played").get_attribute("href").endswith(games[0])
