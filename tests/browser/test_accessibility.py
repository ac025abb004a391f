"""Every page on a small screen, in both themes: axe's rules, the width, and the keyboard."""

import re
from pathlib import Path

import dash
import pytest
from playwright.sync_api import expect

from tests.markets import TESTS

AXE = TESTS.parent / "node_modules" / "axe-core" / "axe.min.js"

pytestmark = pytest.mark.skipif(
    not AXE.exists(), reason="axe-core is missing. Install npm, then run: make test"
)

SMALL = {"width": 1280, "height": 720}
AUDIT = Path(__file__).with_name("audit.js")
SETTLED = (
    "main.prose, [data-state=ready]:is([data-simulation=done], :not(#policy))"
    ":not([data-run=running])"
)
# These need a game, and have tests of their own.
PLAYED = {"/desk", "/derivatives", "/debrief"}
SLOW = {"/replay"}  # checked before it has files
SHORT = "market=eurusd-thin&lab.days=8"
LINKS = {
    "/": "market=eurusd-payrolls&close=on",
    "/ticket": "market=triangle-thin&lab.positions=GBP+25m",
    "/frontier": f"{SHORT}&lab.gammas=10,70",
    "/report": f"{SHORT}&lab.gammas=20&lab.paper_method=riccati",
    "/sweep": f"{SHORT}&lab.x_values=10,20",
    "/triangle": "lab.fx.triangle.paths=16384&lab.fx.triangle.fixings=1",
}


def faults_of(page):
    """What is wrong with the page as it stands, in this theme and then in the other."""
    page.evaluate(f"() => {{ {AUDIT.read_text()} }}")
    if not page.evaluate("'axe' in window"):
        page.add_script_tag(path=AXE)
    faults = page.evaluate("audit.rules()") + page.evaluate("audit.width()")
    for press in range(page.evaluate("audit.watchFocus()")):
        page.keyboard.press("Tab")
        if press % 10 == 9 and page.evaluate("audit.hasReachedAll()"):
            break
    faults += page.evaluate("audit.keyboard()")
    return faults + page.evaluate("audit.otherTheme()")


def show_results(page, path):
    page.wait_for_selector(SETTLED, timeout=120_000)
    sample = page.locator("[data-action=add-sample]:visible")
    if path not in SLOW and sample.count():
        sample.first.press("Enter")
        page.wait_for_selector("[data-shows] table", timeout=120_000)
        page.wait_for_selector(SETTLED, timeout=120_000)


@pytest.mark.usefixtures("server")  # which registers the pages
def test_every_page(visit, address):
    page, faults = visit("not-found", **SMALL).allow("simulation").page, {}
    for path in sorted({each["path"] for each in dash.page_registry.values()} - PLAYED):
        page.goto(f"{address}{path[1:]}?{LINKS.get(path, SHORT)}")
        show_results(page, path)
        faults[path] = faults_of(page)
        # The next page has no files, and draws its charts in the other theme.
        page.context.clear_cookies()
        page.emulate_media(color_scheme="dark" if len(faults) % 2 else "light")
    assert {path: found for path, found in faults.items() if found} == {}


def test_a_class_the_spot_desk_and_its_debrief(visit):
    instructor = visit("class", **SMALL).ready().page
    instructor.get_by_label("Name of the class").fill("Autumn")
    for box in instructor.locator("#create [type=checkbox][value]").all():
        if box.is_checked() != (box.get_attribute("value") == "3-hedge"):
            box.press("Space")
    instructor.get_by_role("button", name="Create the class").press("Enter")
    expect(instructor.locator("h1")).to_have_text("Autumn", timeout=60_000)

    page = visit(instructor.locator("#joining a").inner_text(), **SMALL).ready().page
    page.get_by_label("Your name").fill("Sam")
    page.keyboard.press("Enter")
    page.locator("#joined").get_by_role("button", name="Play").press("Enter")
    page.wait_for_selector("[data-state=ready] #brief[open]", timeout=60_000)
    assert faults_of(page) == []
    page.get_by_role("button", name="Start with the coach").press("Enter")
    page.keyboard.press("Space")
    page.get_by_role("button", name="Buy EURUSD").press("Enter")
    expect(page.locator("#trades .hedge")).to_have_count(1)
    assert faults_of(page) == []

    export = instructor.get_by_role("button", name="Export CSV")
    export.focus()
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Skip to the end").press("Enter")
    page.wait_for_selector("#debrief[data-state=ready]", timeout=60_000)
    assert faults_of(page) == []
    expect(instructor.locator("#leaderboard td a")).to_be_visible(timeout=30_000)
    expect(export).to_be_focused()
    assert faults_of(instructor) == []


def test_the_derivatives_desk(visit):
    page = visit("training", **SMALL).ready().page
    page.locator("article", has_text="Hedging a forward").get_by_role("button").press("Enter")
    page.get_by_role("button", name="Start with the coach").press("Enter")
    expect(page.locator("#advice")).to_contain_text("Coach")
    page.get_by_role("button", name=re.compile("Next")).press("Enter")
    expect(page.locator("#pad-quotes button").first).to_be_visible()
    assert faults_of(page) == []
    page.get_by_role("switch", name="Vanna and volga").press("Space")
    explain = page.locator("[data-chart=explained]")
    expect(explain).to_contain_text("Volga")
    page.locator(".lab-views").evaluate("views => views.scrollTo(0, 0)")
    expect(explain.locator("tr", has_text="Total")).to_be_in_viewport(ratio=1)


def test_each_kind_of_control_answers_to_its_keys(visit):
    screen = visit("?market=triangle", **SMALL).ready()
    page = screen.page
    screen.control("gamma").locator("[type=range]").press("ArrowRight")
    page.wait_for_url(re.compile("gamma="))
    screen.control("gamma").get_by_role("button").press("Space")
    expect(screen.box("gamma")).to_have_value("20")
    screen.control("currency").locator("select").press("ArrowUp")
    expect(screen.plot("skew")).to_contain_text("EUR position")
    page.get_by_role("switch", name="No cross").press("Space")
    expect(page.get_by_role("switch", name="No cross")).to_be_checked()
    page.locator("#pairs").press("Enter")
    expect(page.get_by_role("listbox")).to_be_visible()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Enlarge").first.press("Enter")
    expect(page.locator(".enlarged")).to_have_count(1)
    page.keyboard.press("Escape")
    expect(page.locator(".enlarged")).to_have_count(0)


def test_a_refused_page_is_still_legible(visit):
    screen = visit("forwards", **SMALL).ready()
    screen.type(
        screen.page.locator("[data-key]:has(input):visible").first.get_attribute("data-key"), "?"
    )
    expect(screen.page.locator(".lab.refused")).to_be_visible()
    assert faults_of(screen.page) == []
