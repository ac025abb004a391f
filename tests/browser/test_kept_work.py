"""What a user typed, uploaded or edited is never replaced without a way back."""

import json

from playwright.sync_api import expect

import fxmm_core as fx
from fxmm_core.dashboard.scenario.link import format_link, link_to_file
from fxmm_core.dealer.market.read import read_bytes


def market_with(gamma):
    return read_bytes("eurusd").replace(b"risk_aversion = 20", b"risk_aversion = %d" % gamma)


def listed(page, group):
    return page.locator(f"#choice-market optgroup[label^='{group}'] option")


def edit_gamma(screen, *values):
    page = screen.page
    page.goto(page.url.replace("/?", "/editor?"))
    for value in values:
        screen.ready().page.locator(".grid[data-grid=book] tbody td").nth(1).click()
        page.keyboard.type(f"{value}\n")
    page.get_by_role("link", name="See the skews").click()
    expect(screen.box("gamma")).to_have_value(str(values[-1]))
    screen.ready()


def test_the_browser_keeps_every_market_and_its_earlier_versions(visit):
    screen = visit("assets/icon.svg")
    page = screen.page
    released = {"name": "old.toml", "link": format_link(link_to_file(market_with(9), "old.toml"))}
    page.evaluate("text => localStorage.setItem('fxmm-market', text)", json.dumps(released))
    page.goto(page.url.replace("assets/icon.svg", "?market=eurusd"))
    for name, gamma in (("a.toml", 11), ("b.toml", 12)):
        file = {"name": name, "mimeType": "text/plain", "buffer": market_with(gamma)}
        screen.ready().upload(file)
        expect(screen.box("gamma")).to_have_value(str(gamma))
    edit_gamma(screen.ready(), 13, 14)
    expect(listed(page, "Your")).to_contain_text(["b.toml", "a.toml", "old.toml"])
    expect(listed(page, "Earlier drafts")).to_contain_text(["uploaded"])
    for group, place, gamma in (("Earlier", 0, 12), ("Your", 0, 14), ("Your", 2, 9)):
        screen.choose("market", listed(page, group).nth(place).get_attribute("value"))
        expect(screen.box("gamma")).to_have_value(str(gamma))

    for gamma in (31, 32):
        edit_gamma(screen.choose("market", "eurusd"), gamma)
    expect(listed(page, "Your")).to_contain_text(["my-market-2.toml", "my-market.toml", "b.toml"])
    screen.type("gamma", "55").choose("market", "triangle").press("Undo")
    assert fx.load_market(screen.download("market")).risk_aversion == 55

    kept = page.evaluate("""() => {
        const keep = (name, file) => fxmm.ownMarkets.keep(`market=${name}&file=${file}`, "edited");
        for (let n = 0; n < 40; n++) keep("a.toml", n);
        const stored = () => JSON.parse(localStorage["fxmm-markets"]).versions;
        const versions = stored().filter(({ name }) => name === "a.toml").map(({ how }) => how);
        const notices = Array.from({ length: 26 }, (_, n) => keep(`${n}.toml`, n).notices).flat();
        return [versions, notices, new Set(stored().map(({ name }) => name)).size];
    }""")
    assert kept[0] == ["edited"] * 9 + ["uploaded"]
    assert (len(kept[1]), "old.toml" in kept[1][0], kept[2]) == (1, True, 30)


def test_an_example_a_file_and_reset_can_be_undone(visit):
    screen = visit("triangle?lab.fx.triangle.quotes=mine").ready()
    page, quotes = screen.page, screen.box("lab.fx.triangle.quotes")
    screen.choose("lab.fx.triangle.name", "eur-usd-jpy")
    expect(quotes).not_to_have_value("mine")
    screen.press("Undo")
    expect(quotes).to_have_value("mine")

    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Open a file…").click()
    chooser.value.set_files({"name": "q.txt", "mimeType": "text/plain", "buffer": b"theirs"})
    expect(quotes).to_have_value("theirs")
    screen.ready().press("Reset").press("Undo")
    expect(quotes).to_have_value("theirs")
    for _ in range(3):
        page.go_back()
    expect(quotes).to_have_value("mine")
