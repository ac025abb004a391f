"""Polling with a deadline, so that a fault fails a test and does not hang it."""

import time


def polls(waiting_for, seconds=120, pause=0.0):
    """Yield once for each attempt, and fail the test when the time is up."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        yield
        time.sleep(pause)
    raise AssertionError(f"Gave up after {seconds} s of waiting for {waiting_for}.")
