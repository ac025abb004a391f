"""From a dealer's files to their own skews, and the editor."""

from playwright.sync_api import expect

import fxmm_core as fx
from fxmm_core.calibration.flow.summary import flow_from_summary
from fxmm_core.calibration.samples import SAMPLE_LOG
from fxmm_core.dashboard.scenario.link import format_link, link_to_edited


def cell(page, grid, row, column):
    return page.locator(f".grid[data-grid={grid}] tbody tr").nth(row).locator("td").nth(column)


def paste(screen, text):
    screen.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    screen.page.keyboard.press("Control+V")
    screen.ready()


def test_a_log_and_a_history_become_the_dealers_own_skews(visit):
    screen = visit("flow?market=triangle").ready()
    page = screen.page
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Add files…").click()
    chooser.value.set_files(SAMPLE_LOG)
    page.get_by_label("Clients in CHFJPY").uncheck(timeout=60_000)
    page.reload()
    expect(page.get_by_label("Clients in CHFJPY")).not_to_be_checked(timeout=60_000)
    expect(page.get_by_role("button", name="Accept, then measure rates")).to_be_in_viewport()
    screen.choose("lab.shown_pair", "GBPUSD")
    expect(screen.caption("hit_ratios")).to_contain_text("GBPUSD")
    page.get_by_role("button", name="Accept, then measure rates").click()
    page.wait_for_url("**/rates?*")
    expect(screen.ready().page.locator("#notice")).to_contain_text("assumed")
    expect(page.locator("#notice")).to_contain_text("Undo brings back the market")
    page.get_by_role("button", name="Try a synthetic sample").click()
    page.get_by_role("button", name="Accept and see the skews").click(timeout=60_000)
    expect(screen.plot("skew")).to_be_visible()
    market = fx.load_market(screen.ready().download("market"))
    assert len(market.pairs) == 9
    assert "CHFJPY" not in market.pairs
    assert {mark.partition(".")[2] for mark in market.assumed} == {"hedge", "impact"}


def test_the_editor_takes_a_paste_marks_faults_undoes_and_reaches_the_dashboard(visit):
    screen = visit("editor?market=triangle&gamma=33")
    page = screen.ready().page
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    for button, text in (
        ("Add a currency", "Ccy\tVol\tImpact\tDrift\tEUR\r\nAUD\t61,5\t0.01\t\t0.4\r\n"),
        ("Add a pair", "AUD/USD\t0.2\t2e-5"),
        ("Add a tier", "AUDUSD\t<script>\t-1\tx\t90\t40"),
    ):
        screen.press(button)
        paste(screen, text)
    expect(page.locator("#notice")).to_contain_text("Clients, row 7, β")
    page.reload()
    expect(cell(page, "clients", 6, 3)).to_have_class("fault")
    screen.press("Go to the cell")
    page.keyboard.type("4\n")
    expect(screen.ready().page.locator("#progress")).to_have_text("Applied to every page")

    cell(page, "pairs", 0, 0).click()
    paste(screen, "Pair\tSpot\tDesk\nGBP/USD\t1.2850\tG10")
    expect(page.locator("#paste-message")).to_contain_text("no column for 'Desk'")
    expect(cell(page, "pairs", 0, 0)).to_have_text("EURUSD")
    expect(cell(page, "pairs", 1, 4)).to_have_text("1.2850")

    paste(screen, "Pair\tCost\nEURUSD\t0.6")
    page.get_by_label("Read Cost as").select_option("full spread (bps)")
    expect(cell(page, "pairs", 0, 1)).to_have_text("0.3")

    cell(page, "currencies", 1, -1).get_by_role("button").click()
    expect(page.locator(".grid[data-grid=pairs] tbody tr")).to_have_count(2)
    page.keyboard.press("Control+Z")
    cell(page, "sizes", 4, -1).get_by_role("button").click()
    cell(page, "currencies", 0, 1).click()
    page.keyboard.type("44")
    page.get_by_role("link", name="See the skews").click()
    expect(screen.plot("skew")).to_be_visible()
    market = fx.load_market(screen.ready().download("market"))
    assert (market.risk_aversion, market.volatility.tolist()) == (33, [44, 70, 61.5])
    assert (market.correlation[0, 2], market.tiers[-1]) == (0.4, "<script>")
    assert market.intensity[-1].tolist() == [[90, 40, 0, 0], [0] * 4]


def test_the_editor_keeps_and_edits_markouts_the_day_events_and_a_desk(visit):
    screen = visit("editor?market=eurusd-payrolls").ready()
    page = screen.page
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    cell(page, "clients", 1, -2).click()
    page.keyboard.type("0.1\n")
    page.get_by_text("Payrolls 13:30 · Europe/London").click()
    page.locator("#own-profile").select_option(label="Volatility of EUR")
    cell(page, "day", 0, 0).click()
    paste(screen, "Time\tFlow\n00:00\t0\n07:30\t3\n17:00\t0")
    screen.press("Add an event")
    paste(screen, "Fix\t13:30\t8")
    expect(page.locator("#notice")).to_contain_text("Events, row 2, At: Another event is at 13:30")
    screen.press("Go to the cell")
    page.keyboard.type("16:00\n")
    page.get_by_text("Type the rule that you follow today").click()
    screen.ready().press("Start from the model")
    expect(page.locator("#desk-summary")).to_contain_text("Pairs hedged: 1 of 1")
    cell(page, "markups", 1, 2).click()
    page.keyboard.type("0.65\n")
    with page.expect_download() as download:
        screen.ready().press("Download")
    market, before = fx.load_market(download.value.path()), fx.load_market("eurusd-payrolls")
    assert market.markout[:, 0].tolist() == [0.3, 0.1]
    assert market.desk.table()["EURUSD"]["markups"]["T2"] == 0.65
    assert market.day.flow == (("default", (0,) * 15 + (3,) * 19 + (0,) * 14),)
    assert dict(market.day.volatility)["EUR"][::2] == before.day.volatility[0][1]
    assert [(each.name, each.at) for each in market.events] == [("Payrolls", 48600), ("Fix", 57600)]


def test_a_refit_shows_at_once_and_is_undone_with_its_cause(visit):
    market = fx.apply_calibration(None, flow_from_summary("EURUSD 900 0.6 35%"))
    screen = visit(f"editor?{format_link(link_to_edited(market, {}))}").ready()
    page = screen.page
    before = (beta := cell(page, "clients", 0, 3)).inner_text()
    cell(page, "currencies", 0, 1).click()
    page.keyboard.type("140\n")
    expect(beta).not_to_have_text(before)
    screen.ready().press("Undo")
    expect(beta).to_have_text(before)
    expect(page.locator("#notice")).to_be_empty()


def test_a_refused_book_leaves_the_last_valid_one_and_no_other_markets_result(visit):
    screen = visit("ticket?market=triangle&hold.EUR=25").ready().unfold()
    page = screen.page
    screen.type("lab.positions", "EUR -40m USD\nGBP 5m USD")
    assert "--inventory EUR=-40" in screen.download("market").read_text("utf-8")
    screen.type("lab.positions", "GBP lots")
    page.wait_for_url("**lots*")
    page.reload()
    screen.ready().go_to("Explore")
    expect(page.locator("#notice")).to_contain_text("typed on Ticket was refused")
    expect(screen.box("hold.EUR")).to_have_value("-40")
    screen.go_to("Deal")
    page.wait_for_url("**/ticket?*")
    screen.ready().type("lab.positions", "GBP 5m USD").choose("market", "eurusd")
    expect(page.locator("#reason")).to_contain_text("no GBP")
    expect(page.locator(".sheet table, .tile")).to_have_count(0)
    expect(screen.box("lab.spot.EURUSD")).to_have_attribute("placeholder", "")
