"""The Review page, from a desk's files to its report and its market."""

from playwright.sync_api import expect

import fxmm_core as fx
from tests.review.small_desk import TOXIC, small_desk_files


def test_from_files_to_a_report_and_a_market(visit, tmp_path):
    screen = visit("review").ready()
    page, (fills, mids) = screen.page, small_desk_files(tmp_path)
    for kind, path in (("mids", mids), ("fills", fills)):
        with page.expect_file_chooser() as chooser:
            page.click(f"[data-uploads={kind}] [data-action=add-files]")
        chooser.value.set_files(path)
        expect(page.locator(f"[data-uploads={kind}] .file")).to_be_visible()
    screen.type("lab.review.hit_ratio.Banks", "40%")
    expect(screen.sheet("market_clients")).to_contain_text("40% (given)")

    expect(screen.done().sheet("market_check")).to_be_hidden()
    page.get_by_role("button", name="Simulate without them").click()
    clients = screen.ready().done().sheet("clients")
    expect(clients.locator("tbody td").first).to_have_text(TOXIC)
    expect(clients.locator("th .term").first).to_be_visible()
    expect(clients.get_by_role("cell", name="Delta").locator(".term")).to_have_count(0)
    clients.get_by_role("button", name="Net").click()
    expect(clients.locator("tbody tr").last).to_contain_text(TOXIC)
    screen.control("lab.review.client").locator("select").select_option(label=TOXIC)
    screen.ready().done()
    opening = screen.download("review.html").read_text("utf-8").split("What did you make?")[0]
    findings = opening[opening.index("<ol>") : opening.index("</ol>")]
    assert findings.count("<li>") == 3
    assert "=Acme &lt;b&gt;&amp;" in findings
    # With no hedges, the simulated position wanders without limit. Its risk is not money to gain.
    assert "does not give your real risk" in opening[: opening.index("<ol>")]
    assert ",000,000" not in opening

    assert "Corporates (toxic)" in fx.load_market(screen.download("my-desk.toml")).tiers
    screen.sheet("recommendations").get_by_role("checkbox").uncheck()
    assert "Corporates (toxic)" not in fx.load_market(screen.download("my-desk.toml")).tiers
    assert "Acme" not in page.url

    page.get_by_role("switch", name="Mask clients' names").click()
    expect(clients).to_contain_text("Client 1")
    expect(page.get_by_text("Acme").locator("visible=true")).to_have_count(0)
    expect(screen.done().sheet("recommendations").get_by_role("checkbox")).not_to_be_checked()
    page.get_by_role("button", name="Open in the dashboard").click()
    page.wait_for_url("**/?*my-desk.toml*")
    expect(screen.ready().control("tier").locator("option")).to_have_count(3)
