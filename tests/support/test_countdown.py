"""The time that slow work has left, as pages and terminals give it."""

import sys
from concurrent.futures import CancelledError
from threading import Event
from types import SimpleNamespace

import pytest

from fxmm_core.cli.common import showing_progress
from fxmm_core.dashboard.jobs.runner import JobRunner
from fxmm_core.dashboard.jobs.warming import engine_ready
from fxmm_core.support import countdown


@pytest.fixture
def play(monkeypatch):
    """Reports each share at its second."""

    def reporting(progress, shares):
        for second, share in shares.items():
            monkeypatch.setattr(countdown, "time", SimpleNamespace(monotonic=lambda s=second: s))
            progress(share)

    return reporting


@pytest.mark.parametrize(
    ("shares", "words"),
    [
        ({0: 0.25, 20: 0.5}, ", about 40 s left"),
        ({0: 0, 60: 0.25, 80: 0.5}, ", about 40 s left"),  # after a minute of compiling
        ({0: 0.25, 46: 0.5}, ", about 2 minutes left"),
        ({0: 0.01, 30: 0.11}, ", about 4 minutes left"),
        ({0: 0.25, 20: 0.999}, ", about 10 s left"),
        ({0: 0.25, 9: 0.5}, ""),
        ({0: 0.25, 60: 0.26}, ""),
        ({0: 0.25, 20: 0.5, 60: 1}, ""),
    ],
)
def test_the_time_left_follows_the_pace(play, shares, words):
    clock = countdown.Countdown()
    play(clock.update, shares)
    assert clock.words == words


def test_a_terminal_is_told(play, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with showing_progress("compare") as progress:
        play(progress, {0: 0.25, 20: 0.5})
    assert "compare:  50%, about 40 s left (Ctrl+C cancels)" in capsys.readouterr().err


def test_a_page_is_told(play, monkeypatch):
    monkeypatch.setattr(engine_ready, "is_set", lambda: True)
    runner, halfway, seen = JobRunner(None), Event(), Event()

    def work(progress):
        play(progress, {0: 0.25, 20: 0.5})
        halfway.set()
        seen.wait(30)
        raise CancelledError

    task = SimpleNamespace(study="simulate", key=object(), run=lambda _, progress: work(progress))
    runner.watch("a page", [task])
    runner.push(task)
    assert halfway.wait(30)
    status = runner.status(task, start=True)
    seen.set()
    assert status == ("Simulating… 50%, about 40 s left", 0.5)
