"""Turns a request to stop into an ordinary exit, so that files are closed as after Ctrl+C."""

import signal
import sys
import threading


def exit_on_signals() -> None:
    """Raise `SystemExit` on each signal to stop that nothing else handles or ignores.

    Call it before importing Dash, whose handler passes SIGTERM on to the one that it found.
    """
    if threading.current_thread() is not threading.main_thread():
        return
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda number, _: sys.exit(128 + number))
