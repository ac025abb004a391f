"""An open ticket follows the clock and the server's file, and doubts a server that is gone."""

from datetime import UTC, datetime

from playwright.sync_api import expect

from devtools.server import serving

SET_CLOCK = """time => {
    const Real = Date, shift = time - Real.now();
    window.Date = class extends Real {
        constructor(...given) { super(...(given.length ? given : [Real.now() + shift])); }
        static now() { return Real.now() + shift; }
    };
}"""


def test_an_open_ticket_follows_a_file_and_the_minute(visit, tmp_path):
    (path := tmp_path / "book.csv").write_text("EUR 25m USD\n# end\n")
    with serving("eurusd-day", "--positions", str(path), "--data-dir", str(tmp_path)) as url:
        screen = visit("ticket?lab.deal_size=none", at=url).ready()
        page = screen.page
        lead, status = page.locator("#tiles .value").first, page.locator("#followed")
        expect(status).to_contain_text("Following book.csv")
        page.evaluate(SET_CLOCK, 1e3 * datetime(2026, 1, 5, 9, 7, tzinfo=UTC).timestamp())
        expect(page.locator("#tiles")).to_contain_text("Hedge at 09:07Sell")
        path.write_text("EUR -4")
        expect(lead).to_have_text("No order")
        expect(status).to_contain_text("OLD BOOK")
        path.write_text("EUR -40m USD\n# end\n")
        expect(lead).to_contain_text("Buy")
        screen.silence("followed")
        expect(status).to_contain_text("has not confirmed")
        expect(lead).to_be_hidden()
        page.goto("about:blank")


def test_a_ticket_with_no_first_book_shows_only_why(visit, tmp_path):
    (path := tmp_path / "book.csv").write_text("")
    with serving("eurusd", "--positions", str(path), "--data-dir", str(tmp_path)) as url:
        page = visit("ticket", at=url).page
        expect(page.locator("[data-chart=positions] .error")).to_contain_text("no book yet")
        expect(page.locator("[data-chart=ladder]")).to_be_hidden()
        path.write_text("EUR 25m USD\n# end\n")
        expect(page.locator("[data-chart=ladder]")).to_be_visible()
        page.goto("about:blank")
