"""`fxmm ticket --watch`, with a script in place of the time that passes between its looks."""

import json
import os
import time
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from fxmm_core.cli import ticket_watch
from fxmm_core.dealer.studies.ticket_time import at_present
from fxmm_core.parsing import following


@pytest.fixture
def watched(run, tmp_path, monkeypatch):
    """Runs the command, takes each step after one look, and then presses Ctrl+C."""
    path = tmp_path / "book.txt"
    monkeypatch.setattr(following, "_GRACE", 0)

    def watch(market, texts, *flags):
        def next_step(_):
            if not texts:
                raise KeyboardInterrupt
            text, age = texts.pop(0)
            path.write_text(text)
            os.utime(path, (time.time() - age,) * 2)

        next_step(0)
        clock = SimpleNamespace(sleep=next_step, monotonic=time.monotonic, strftime=time.strftime)
        monkeypatch.setattr(ticket_watch, "time", clock)
        return run("ticket", market, "--positions", path, "--watch", *flags)

    return watch


def test_each_line_has_an_order_only_while_the_book_is_current(watched):
    texts = ["EUR 25m\n# end", "EUR 4", "EUR lots\n# end", "EUR 40m\n# end", "EUR 41m\n# end"]
    status, output, _ = watched(
        "eurusd", list(zip(texts, [0, 0, 0, 0, 300], strict=True)), "--json"
    )
    lines = [json.loads(line) for line in output.splitlines()]
    assert status == 0
    assert [
        (e["positions_file"]["state"], e["positions"][0]["worth"], len(e["orders"] + e["hedges"]))
        for e in lines
    ] == [("current", 25, 2), ("old", 25, 0), ("old", 25, 0), ("current", 40, 2), ("old", 41, 0)]
    assert lines[-1]["positions_file"]["age_seconds"] >= 300
    assert (lines[-1]["order"], lines[-1]["inside_region"]) == (None, None)


def test_the_text_follows_the_minute_and_marks_an_old_book(watched, monkeypatch):
    minutes = (datetime(2026, 1, 5, 9, minute, tzinfo=UTC) for minute in (0, 0, 1, 1))
    monkeypatch.setattr(ticket_watch, "at_present", lambda p: at_present(p, next(minutes)))
    output = watched("eurusd-day", [("EUR 25m\n# end", 0)] * 3 + [("", 0)])[1]
    fresh, _, old = output.partition("OLD BOOK")
    assert [fresh.count(f"Hedge at 09:0{n}: Sell") for n in (0, 1)] == [1, 1]
    assert ("Ladder (old book)" in old, "Sell" in old) == (True, False)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("EUR 25", [], "--bare millions"),
        ("EUR 25m", ["--spot", "GBPUSD=1.2"], "GBPUSD"),
        ("EUR 25m", ["--stale-after", "0"], "--stale-after"),
        ("EUR 25m", ["--cards"], "does not go with --watch"),
        ("EUR 25m", ["--positions", "-"], "not a file that can be followed"),
    ],
)
def test_what_only_a_flag_can_mend_is_refused(watched, text, flags, words):
    status, output, errors = watched("eurusd", [(f"{text}\n# end", 0)], *flags)
    assert (status, output, words in errors) == (2, "", True)
