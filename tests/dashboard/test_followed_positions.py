"""The Ticket page of a server that follows a file."""

import pytest

from fxmm_core.dashboard.forms.ticket_book import FOLLOWED
from fxmm_core.parsing import following
from tests.dashboard.browser import Browser


@pytest.fixture
def write(server, tmp_path, monkeypatch):
    file = following.FollowedFile(str(tmp_path / "book.csv"), 120)
    monkeypatch.setitem(server.config, FOLLOWED, file)
    monkeypatch.setattr(following, "_GRACE", 0)

    def rewrite(text):
        file.path.write_text(text)
        file.look()

    return rewrite


def test_an_old_book_has_no_order_and_no_download(server, write):
    browser = Browser(server)
    assert "no book yet" in browser.ask("ticket", run=False)["problem"]["message"]
    write("EUR 25m\n# end")
    shown = browser.ask("ticket", run=False)
    assert (shown["tiles"][0]["value"][:4], shown["carried"]["hold.EUR"]) == ("Sell", "25")
    for text in ("EUR 2", "AUD 5m\n# end"):
        write(text)
        old = browser.ask("ticket", run=False, drawn=shown["drawn"])
        assert (old["tiles"][0]["value"], old["carried"]) == ("No order", {})
        assert old["panels"]["ladder"]["sheet"] == shown["panels"]["ladder"]["sheet"]
        assert "OLD BOOK" in browser.ask("ticket/download/ladder.csv")["problem"]["message"]


def test_a_link_may_bring_its_own_book_and_never_a_path(server, write, tmp_path):
    browser = Browser(server)
    write("EUR 25m\n# end")
    assert browser.ask("ticket", "lab.positions=EUR 1m", run=False)["carried"]["hold.EUR"] == "1"
    refused = browser.ask("ticket", f"lab.source={tmp_path / 'book.csv'}", run=False)
    assert "is not a choice here" in refused["problem"]["message"]
    assert str(tmp_path) not in browser.client.post("/_fxmm/followed").text


def test_a_question_about_the_file_is_answered_on_the_page(server, write):
    browser = Browser(server)
    write("Currency,Amount\nEUR,25\n# end")
    link = browser.pressed("ticket", "", "millions")
    assert browser.ask("ticket", link, run=False)["carried"]["hold.EUR"] == "25"
