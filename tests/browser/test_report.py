"""The paper for the risk committee, from the Frontier page to the printed file."""

from playwright.sync_api import expect


def test_the_paper_takes_the_frontiers_limit_and_fits_the_page(visit):
    link = "market=eurusd&lab.days=8&lab.days.on.report=9&lab.gammas=10,70&lab.limit=25k"
    screen = visit(f"frontier?{link}").ready()
    screen.page.get_by_text("Write the risk paper").click()
    screen.page.wait_for_url("**/report?*")
    expect(screen.ready().box("lab.days")).to_have_value("8")
    expect(screen.done().caption("summary")).to_contain_text("of the limit of 25,000")

    paper = screen.page
    paper.set_content(screen.download("risk-paper.html").read_text("utf-8"))
    paper.emulate_media(media="print")
    paper.set_viewport_size({"width": 672, "height": 900})  # A4, less its margins
    expect(paper.locator(".lead")).to_contain_text("of the limit of 25,000")
    expect(paper.locator(".chart svg")).to_contain_text("Proposed: γ")
    assert paper.evaluate("document.documentElement.scrollWidth") <= 672
