import re

import pytest
from playwright.sync_api import expect

import fxmm_core as fx
from tests.markets import SAMPLE, text_of

X_RANGE = "plot => plot._fullLayout.xaxis.range"


@pytest.mark.parametrize(("width", "height", "scheme"), [(1440, 900, "light"), (1280, 720, "dark")])
def test_the_first_screen_works_and_fits(visit, address, width, height, scheme):
    assert address.startswith("http://127.0.0.1:")
    screen = visit(width=width, height=height, color_scheme=scheme).simulated()
    page = screen.page
    expect(page.locator("[data-tile=internalization] .value")).to_have_text(
        re.compile(r"91\.[789]")
    )
    expect(screen.plot("hedge")).to_contain_text("+8.33 M")
    expect(screen.plot("region")).to_contain_text("sell GBPUSD")
    expect(screen.plot("inventory").locator(".hm image")).to_be_visible()
    overflowing = page.evaluate(
        """[...document.querySelectorAll('html, .views, .caption, .tile, .chart-card > header')]
            .filter(part => part.scrollHeight > part.clientHeight + 1
                || part.scrollWidth > part.clientWidth + 1)
            .map(part => part.innerText)"""
    )
    assert overflowing == []


def test_a_drag_repaints_on_still_axes_and_the_last_value_wins(visit):
    screen = visit().simulated()
    ranges, picture = screen.ranges(), screen.picture()
    screen.drag("gamma", 0.58, 0.95)
    screen.ready()
    assert screen.ranges() == ranges
    assert screen.picture() != picture
    screen.page.mouse.up()
    gamma = screen.ready().box("gamma").input_value()
    assert float(gamma) > 500
    assert screen.ranges() != ranges
    assert screen.picture() == visit(f"?gamma={gamma}").ready().picture()


def test_moved_curves_equal_curves_drawn_afresh(visit):
    screen = visit().ready()
    screen.plot("region").evaluate(
        "plot => void plot.on('plotly_animated', () => window.moved = true)"
    )
    screen.type("gamma", "22")
    assert screen.page.evaluate("window.moved")
    assert screen.picture() == visit("?gamma=22").ready().picture()


def test_every_kind_of_control_changes_the_picture_and_a_link_reproduces_it(visit):
    screen = visit().ready()
    page, entries = screen.page, screen.page.evaluate("history.length")

    def tick_a_pair():
        page.click("#pairs")
        page.get_by_role("option", name="USDJPY").click()
        page.keyboard.press("Escape")
        page.wait_for_url(re.compile("USDJPY"))

    typed = {
        "flow": "0.8",
        "imbalance": "0.1",
        "rho.EURGBP": "0.4",
        "vol.GBP": "90",
        "pair_flow.EURGBP": "0",
        "tier_flow.T2": "2",
        "pair_imbalance.GBPUSD": "-0.2",
        "psi": "2",
        "eta": "3",
        "impact": "0.5",
        "hold.JPY": "4",
        "overlay": "0, 0.8",
    }
    chosen = {"currency": "CHF", "tier": "T2", "size": "10", "x": "GBP"}
    steps = [
        *(lambda item=item: screen.type(*item) for item in typed.items()),
        *(lambda item=item: screen.choose(*item) for item in chosen.items()),
        tick_a_pair,
        lambda: page.click("#switch-overlay_no_cross"),
        lambda: screen.press("Pin"),
        lambda: page.click("#switch-crosses"),
    ]
    for step in steps:
        before = screen.picture()
        step()
        assert screen.ready().picture() != before, page.url
    assert page.evaluate("history.length") == entries

    other = visit(page.url).simulated()
    assert other.picture() == screen.simulated().picture()
    assert other.page.inner_text(".tiles") == page.inner_text(".tiles")
    assert {key: other.box(key).input_value() for key in typed} == typed
    expect(other.page.locator("#switch-crosses")).not_to_be_checked()


def test_two_browsers_do_not_touch_each_other(visit):
    one, two = visit().ready(), visit().ready()
    picture = two.picture()
    one.type("gamma", "300")
    two.choose("tier", "T2").choose("tier", "T1")
    assert two.picture() == picture != one.picture()


def test_the_simulation_never_holds_up_the_curves_or_the_estimate(visit):
    screen = visit().simulated()
    page = screen.silence("simulation").page
    screen.type("gamma", "61").unanswered(1)
    expect(page.locator("#progress")).to_have_text("Quick estimate")
    picture = screen.picture()
    asked = screen.type("gamma", "62").unanswered(2)
    assert screen.picture() != picture
    assert ["gamma=61" in body for body, cancelled in asked if cancelled] == [True]
    screen.reconnect().type("gamma", "63")
    expect(page.locator("#progress")).to_contain_text("Sharpening")
    expect(screen.simulated().page.locator("#progress")).to_have_text("116 days simulated")


def test_the_day_and_the_badge_follow_a_drag_and_the_axes_hold_at_rest(visit):
    screen = visit("?market=eurusd-thin").ready().allow("badge").simulated()
    page = screen.page
    risk, badge = page.locator("[data-tile=risk]"), page.locator("#badge")
    expect(badge).to_contain_text("USD a day")
    before = risk.locator(".value").inner_text(), badge.inner_text()
    axis = screen.plot("inventory").evaluate(X_RANGE)
    screen.silence("simulation").drag("gamma", 0.58, 0.66)
    expect(risk.locator(".detail")).to_contain_text("estimate, ± ")
    expect(risk.locator(".value")).not_to_have_text(before[0])
    expect(badge).not_to_have_text(before[1], use_inner_text=True)
    assert screen.plot("inventory").evaluate(X_RANGE) == axis
    screen.reconnect()
    page.mouse.up()
    assert screen.simulated().plot("inventory").evaluate(X_RANGE) == axis


def test_a_slow_refined_solve_keeps_the_last_refined_picture(visit):
    screen = visit("?market=g10&method=refined").ready()
    points = "plot => JSON.stringify(plot.data)"  # the strip will change the charts' size
    drawn = screen.plot("hedge").evaluate(points)
    screen.control("close").evaluate("control => control.closest('details').open = true")
    screen.control("close").get_by_role("switch").click()
    screen.ready().type("time", "16:59")
    expect(screen.page.locator("#updating")).to_have_text("Updating…")
    assert screen.plot("hedge").evaluate(points) == drawn
    screen.allow("badge")
    expect(screen.caption("hedge")).to_contain_text("16:59", timeout=60_000)
    expect(screen.page.locator("#updating")).to_be_empty()


def test_the_strip_moves_the_time_and_takes_events(visit):
    screen = visit("?market=eurusd-day", width=1280, height=720).ready()
    page, picture = screen.page, screen.picture()
    expect(screen.box("time")).to_have_value("15:00")
    assert page.locator(".views").evaluate("views => views.scrollHeight <= views.clientHeight")
    screen.drag("time", 0.6, 0.15)
    expect(screen.caption("hedge")).to_contain_text(re.compile(r"^03:\d\d · "))
    page.mouse.up()
    assert screen.ready().picture() != picture
    for key in ("Home", "PageUp", "ArrowRight"):
        page.keyboard.press(key)
    expect(screen.caption("skew")).to_contain_text("01:01 · ")

    def add_event():
        screen.press("Add event")
        for box, text in zip(
            page.locator("dialog input").all(), ("<b>", "13:30", "30"), strict=True
        ):
            box.fill(text)
        screen.press("Add")

    add_event()
    expect(page.locator("#strip")).to_contain_text("1 min to <b>")
    add_event()
    expect(page.locator("dialog")).to_contain_text("would overlap")
    assert "event.13%3A30=" in screen.press("Cancel").page.url
    page.locator(".flag").hover()
    screen.press("Remove <b> from the strip")
    expect(page.locator(".flag")).to_have_count(0)
    screen.choose("market", "eurusd")
    expect(page.locator("#strip")).to_be_hidden()


def test_a_pin_stays_while_the_curves_move(visit):
    screen = visit("?market=triangle").ready().press("Pin").type("gamma", "24").simulated()
    for name in ("skew", "hedge", "region", "inventory"):
        expect(screen.plot(name)).to_contain_text("Pinned")
    expect(screen.page.locator("[data-tile=risk] .detail")).to_have_text(
        re.compile("−.* vs pinned")
    )
    expect(screen.page.locator("#status")).to_have_text("Pinned: Risk aversion 20")
    expect(screen.press("Unpin").plot("skew")).not_to_contain_text("Pinned")


def test_a_zoom_survives_an_update(visit):
    screen = visit().simulated()
    box, mouse, whole = screen.plot("skew").bounding_box(), screen.page.mouse, screen.ranges()[0]
    mouse.move(box["x"] + 150, box["y"] + 60)
    mouse.down()
    mouse.move(box["x"] + 300, box["y"] + 180, steps=5)
    mouse.up()
    expect(screen.page.get_by_role("button", name="Reset zoom")).to_be_visible()
    zoomed = screen.ranges()[0]
    assert screen.type("gamma", "22").ranges()[0] == zoomed != whole
    assert screen.type("gamma", "900").ranges()[0] == zoomed
    assert screen.type("gamma", "20").press("Reset zoom").ranges()[0] == whole


def test_impossible_correlations_keep_the_picture_and_offer_a_way_out(visit):
    screen = visit().ready()
    picture = screen.picture()
    expect(screen.control("rho.EURGBP")).to_contain_text("−0.65 to 0.97")
    screen.type("rho.EURGBP", "-0.9").type("gamma", "30")
    expect(screen.message("rho.EURGBP")).to_contain_text("not jointly possible")
    assert screen.picture() == picture
    screen.press("Use the nearest valid set")
    expect(screen.page.locator(".error")).to_have_count(0)
    assert -0.9 < float(screen.box("rho.EURGBP").input_value()) < -0.65
    assert screen.picture() != picture


def test_a_bad_box_keeps_the_picture_until_it_is_reset(visit):
    screen = visit().ready()
    faults = [("gamma", "", "empty"), ("vol.EUR", "-5", "out of range")]
    for key, text, message in [*faults, ("flow", "0", "No client flow")]:
        picture, default = screen.ready().picture(), screen.box(key).input_value()
        expect(screen.type(key, text).message(key)).to_contain_text(message)
        assert screen.picture() == picture, key
        screen.control(key).locator(".reset").click()
        expect(screen.message(key)).to_be_empty()
        expect(screen.box(key)).to_have_value(default)


def test_a_drag_past_the_possible_ends_on_the_picture_that_its_link_gives(visit):
    screen = visit().ready()
    screen.drag("rho.EURGBP", 0.78, 0.94)
    screen.ready().page.keyboard.press("End")
    screen.ready().page.mouse.up()
    expect(screen.ready().message("rho.EURGBP")).to_contain_text("not jointly possible")
    assert screen.picture() == visit(screen.page.url).ready().picture()


def test_a_region_out_of_view_can_be_brought_back_and_enlarged(visit):
    screen = visit("?imbalance=0.7").ready()
    expect(screen.caption("hedge")).to_contain_text("no band")
    expect(screen.press("Move to the band").plot("region")).to_contain_text("sell GBPUSD")
    expect(screen.caption("hedge")).to_contain_text("sell GBPUSD")
    expect(screen.page.locator("#holding")).to_contain_text("Holding ")
    expect(screen.plot("skew")).to_contain_text("Held")
    expect(screen.press("Go flat").caption("hedge")).to_contain_text("no band")
    expect(screen.page.locator("#holding")).to_be_hidden()
    screen.page.click("[data-chart=region] [data-action=enlarge]")
    expect(screen.plot("skew")).to_be_hidden()
    screen.page.keyboard.press("Escape")
    expect(screen.plot("skew")).to_be_visible()


def test_a_warning_stands_beside_its_cause(visit):
    screen = visit("?vol.CHF=0").ready()
    expect(screen.message("vol.CHF")).to_contain_text("peg")
    expect(screen.type("vol.CHF", "60").type("gamma", "1").message("gamma")).to_contain_text(
        "is low"
    )


def test_a_mangled_link_still_draws(visit):
    screen = visit("?gamma=<b>&rho.EURGBP=-0.9&flow=2").ready()
    expect(screen.page.locator("#notice")).to_contain_text("'<b>' is not a number")
    expect(screen.message("rho.EURGBP")).to_contain_text("not jointly possible")
    assert screen.picture() == visit("?flow=2").ready().picture()


def test_an_uploaded_market_travels_in_the_link_and_downloads_as_edited(visit, prefixed, tmp_path):
    screen = visit().ready()
    picture = screen.picture()
    (tmp_path / "typo.toml").write_text(
        text_of("five").replace("volatility =", "volatilty =", 1), "utf-8"
    )
    (tmp_path / "large.toml").write_bytes(bytes(30_000_000))
    for name, message in (
        ("typo.toml", "Did you mean volatility?"),
        ("large.toml", "limit of 5 MB"),
    ):
        screen.upload(tmp_path / name)
        expect(screen.page.locator("#notice")).to_contain_text(message)
    assert screen.picture() == picture

    screen.upload(SAMPLE)
    screen.page.wait_for_url(re.compile("#file="))
    screen.type("tier_flow.<b>x</b>", "2")
    expect(screen.control("tier_flow.<b>x</b>")).to_contain_text("<b>x</b>")
    screen.plot("skew").evaluate(
        "plot => Plotly.Fx.hover(plot, [{curveNumber: 0, pointNumber: 60}])"
    )
    expect(screen.plot("skew").locator(".hovertext")).to_contain_text("<b>x</b>")
    assert "'=1+1" in screen.choose("tier", "=1+1").download("skew").read_text("utf-8")
    want = fx.edit_market(fx.load_market(SAMPLE), flow_by_tier={"<b>x</b>": 2})
    assert fx.load_market(screen.download("market")) == want

    elsewhere = visit("?" + screen.page.url.partition("?")[2], at=prefixed).ready()
    assert elsewhere.picture() == screen.picture()
    expect(screen.choose("market", "eurusd").caption("region")).to_contain_text("band")
    screen.page.get_by_label("Market", exact=True).select_option(index=0)
    expect(screen.page.locator("#choice-market :checked")).to_contain_text(SAMPLE.name)
    expect(screen.box("gamma")).to_have_value("35")


def test_back_returns_to_the_market_before(visit):
    screen = visit().ready().type("gamma", "50")
    picture = screen.picture()
    screen.choose("market", "eurusd")
    expect(screen.caption("region")).to_contain_text("band")
    screen.page.go_back()
    expect(screen.box("gamma")).to_have_value("50")
    expect(screen.caption("region")).to_contain_text("ρ = 0.6")
    assert screen.ready().picture() == picture
    expect(screen.press("Reset all").box("gamma")).to_have_value("20")


def test_a_large_market_shows_its_sliders_one_currency_at_a_time(visit):
    screen = visit("?market=thirty&rho.SEKNZD=0.111").ready()
    screen.page.get_by_label("Show those with").first.select_option("SEK")
    expect(screen.box("rho.SEKNZD")).to_have_value("0.111")
    expect(screen.control("rho.SEKNZD").locator(".feasible")).to_contain_text(" to ")


def test_how_it_works_has_its_formulas_and_keeps_the_scenario(visit):
    screen = visit().ready().type("gamma", "50").press("Light / dark")
    page = screen.page
    page.get_by_role("link", name="How it works").click()
    expect(page.locator("mjx-container[display] svg")).to_have_count(5)
    expect(page.locator("figure .in-dark .cartesianlayer:visible")).to_have_count(2)
    expect(page.locator("html")).to_have_attribute("data-bs-theme", "dark")
    screen.go_to("Dashboard")
    expect(screen.box("gamma")).to_have_value("50")
    expect(visit("nowhere").page.get_by_role("heading")).to_have_text("There is no such page")


def test_the_page_says_when_the_server_is_gone_and_carries_on_when_it_is_back(visit):
    screen = visit().simulated()
    picture = screen.picture()
    screen.disconnect()
    expect(screen.type("gamma", "70").message("gamma")).to_contain_text("does not answer")
    screen.reconnect()
    expect(screen.message("gamma")).to_be_empty()
    assert screen.picture() != picture
