import json
import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

import fxmm_core as fx


def test_a_dealer_quotes_a_pasted_book_under_desk_rules(visit):
    screen = visit("ticket?market=triangle").done()
    page = screen.page
    screen.box("lab.positions").fill("EUR\t-10\nGBP\t25")
    expect(page.locator("[data-chart=positions] .message").first).to_contain_text("in millions")
    expect(screen.sheet("ladder")).to_have_css("font-style", "italic")
    page.click("[data-name='ladder.csv']")
    expect(page.locator("#notice")).to_contain_text("Correct the setting in error first")
    page.get_by_role("button", name="millions").click()
    screen.done()
    policy = fx.solve(fx.load_market("triangle"))
    bid, ask = policy.quotes({"EUR": -10, "GBP": 25}).loc["GBPUSD"].iloc[0]
    row = screen.sheet("ladder").get_by_role("row").filter(has_text="GBPUSD").first
    expect(row).to_contain_text(f"{bid:.2f} / {ask:.2f}")
    expect(page.locator("#tiles")).to_contain_text("M USD of GBPUSD")
    expect(screen.caption("path")).to_contain_text("back inside the region")

    screen.choose("lab.unit", "price").type("lab.spot.GBPUSD", "1.25")
    expect(row).to_contain_text(f"{1.25 * (1 - bid / 1e4):.6f} / ")
    screen.unfold().type("position_limit", "25m")
    expect(row).to_contain_text("off / ")
    ladder = json.loads(screen.download("ladder.json").read_text())["ladder"]
    assert (ladder[10]["pair"], ladder[10]["bid"], ladder[10]["mid"]) == ("GBPUSD", None, 1.25)

    screen.go_to("Explore")
    expect(screen.ready().plot("skew")).to_contain_text("Limit")
    screen.go_to("Deal")
    expect(screen.ready().choose("market", "five").box("lab.positions")).to_have_value(
        "EUR\t-10\nGBP\t25"
    )


def test_a_quant_finds_a_gamma_and_opens_it(visit, run):
    screen = visit("frontier?market=eurusd&flow=0.5&lab.days=8&lab.gammas=10,70").done()
    expect(screen.plot("frontier")).to_contain_text("Back to back")
    screen.type("lab.limit", "25k").done()
    expect(screen.caption("limit")).to_contain_text("keep risk within 25,000 USD")
    assert "is reproduced" in run("rerun", screen.download("result"))[1]
    label = screen.plot("frontier").locator(".trace", has_text="70").locator("path.point").last
    box = label.bounding_box()
    screen.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=50)
    screen.page.wait_for_url(re.compile(r"/\?.*gamma=70"))
    expect(screen.ready().box("gamma")).to_have_value("70")
    expect(screen.box("flow")).to_have_value("0.5")


def test_long_work_shows_progress_blocks_nobody_and_cancels(visit):
    screen = visit("sweep?lab.days=1500").ready()
    progress = screen.page.locator("#progress")
    expect(progress).to_have_text(re.compile(r"Sweeping… [1-9]"), timeout=60_000)
    other = visit("stress?market=eurusd-thin&lab.days=8", color_scheme="dark").done()
    expect(other.sheet("stresses")).to_contain_text("Informed tier: T1")
    expect(progress).to_contain_text("Sweeping")
    screen.press("Cancel")
    expect(progress).to_have_text("Cancelled")
    screen.press("Run")
    expect(progress).to_contain_text("Sweeping")

    screen.type("lab.days", "99999")
    expect(screen.page.locator("[data-message=study]")).to_contain_text("Days: 7 runs of 99999")
    screen.type("lab.x_values", "10, 20").type("lab.days", "8").choose("lab.y", "psi").done()
    expect(screen.plot("sweep").locator(".heatmap-label")).to_have_count(14)
    screen.choose("lab.metric", "internalization").done()
    expect(screen.plot("sweep")).to_contain_text("Internalization (%)")


def test_simulate_and_compare_fit_a_small_screen_and_follow_the_sliders(visit):
    screen = visit("simulate?market=triangle-thin&lab.days=30", width=1280, height=720).done()
    before = screen.caption("autocorrelation").text_content()
    screen.unfold().type("gamma", "200").done().choose("lab.pair", "EURGBP").done()
    assert screen.caption("autocorrelation").text_content() != before
    expect(screen.caption("day_quotes")).to_contain_text("T1 deals EURGBP")
    assert screen.download("days").read_text("utf-8-sig").count("\n") == 31
    screen.type("min_clip", "5").go_to("Judge the policy")
    expect(screen.done().sheet("rules")).to_contain_text("Minimum hedge clip")
    overflow = "views => views.scrollWidth - views.clientWidth"
    assert screen.page.locator(".lab-views").evaluate(overflow) == 0


def test_the_badge_offers_the_refined_policy_and_the_close_tightens_it(visit):
    screen = visit("?market=triangle-thin").ready().allow("badge").simulated()
    badge = screen.page.locator("#badge")
    expect(badge).to_contain_text(re.compile(r"gives up about .* USD a day: 1\d%"), timeout=60_000)
    riccati = screen.picture()
    screen.press("Use refined")
    expect(badge).to_contain_text("Riccati would give up")
    assert all(old != new for old, new in zip(riccati, screen.simulated().picture(), strict=True))
    expect(screen.plot("region")).to_contain_text("sell GBPUSD")

    screen.type("gamma", "25")
    expect(badge).to_contain_text("Riccati would give up", timeout=60_000)
    screen.control("close").evaluate("control => control.closest('details').open = true")
    screen.control("close").get_by_role("switch").click()
    screen.ready().type("time", "16:59")
    expect(badge).to_contain_text("On a flat day, Riccati would give up", timeout=60_000)
    expect(screen.control("close").get_by_role("switch")).to_be_checked()
    expect(screen.caption("hedge")).to_contain_text("16:59 · With GBP above +0.")

    screen.page.goto(screen.page.url.split("?")[0] + "accuracy?market=eurusd-thin")
    expect(screen.done().caption("methods")).to_contain_text("Riccati gives up 17.7%")
    expect(screen.plot("skews")).to_contain_text("Exact")


def test_a_dealer_opens_the_ticket_at_the_present_time_and_prints_the_cards(visit):
    screen = visit("ticket?market=eurusd-payrolls&lab.deal_size=5", color_scheme="dark").done()
    page, tile = screen.page, screen.page.locator("#tiles .value").nth(1)
    now = datetime.now(ZoneInfo("Europe/London"))
    shown = tile.inner_text()
    assert shown in {f"{now - timedelta(minutes=n):%H:%M}" for n in range(4)}
    saved = json.loads(screen.download("ladder.json").read_text())["time"]
    assert saved in {shown, tile.inner_text()}  # the minute may have turned
    expect(page.locator(".cards h3")).to_have_count(5)
    assert screen.download("cards").read_text().count("Payrolls,event") == 4
    page.emulate_media(media="print")
    expect(page.locator(".cards h3").last).to_have_css("color", "rgb(0, 0, 0)")
    expect(page.locator(".chart-card:visible, #controls:visible")).to_have_count(1)
    page.emulate_media(media="screen")
