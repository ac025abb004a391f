"""`fxmm ticket --watch`: prints the ticket again whenever its file or its minute changes."""

import json
import shutil
import sys
import textwrap
import time
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

from fxmm_core.cli.following import followed_file
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.studies.report import Report
from fxmm_core.dealer.studies.ticket_file import file_facts, followed_ticket, unreadable
from fxmm_core.dealer.studies.ticket_time import at_present
from fxmm_core.figures.common.board import Board
from fxmm_core.figures.studies.followed_file import file_status
from fxmm_core.parsing.following import LOOK_SECONDS, FileState
from fxmm_core.parsing.sources import Ambiguity
from fxmm_core.support.errors import InputError
from fxmm_core.support.signals import exit_on_signals

_PANELS = ("orders", "positions", "ladder")
_FIRST_WAIT = 2.5  # seconds in which a first version may settle before the lack of one is printed
_HOME, _CLEAR_LINE, _CLEAR_REST = "\x1b[H", "\x1b[K", "\x1b[J"


def watch(
    options: Namespace,
    policy: Policy,
    price: Callable[[Policy, str], Report],
    draw: Callable[[Report], Board],
) -> None:
    """Follow `--positions` until Ctrl+C, or until nothing reads the output."""
    exit_on_signals()
    price(policy, "")  # so that a bad flag is refused, and is not blamed on the file
    file, began = followed_file(options), time.monotonic()
    is_screen = sys.stdout.isatty() and not options.json
    follows_clock = options.time is None and policy.market.day is not None

    @lru_cache(maxsize=2)
    def priced(minute: str | None, text: str) -> Report:
        return price(policy.at(minute) if minute else policy, text)

    @lru_cache(maxsize=1)
    def ticket_of(found: FileState, minute: str | None) -> tuple[Report | None, FileState]:
        try:
            return followed_ticket(file, found, partial(priced, minute))
        except Ambiguity:  # only a flag can settle it
            raise
        except InputError as error:
            return None, replace(found, last=None, fault=unreadable(error))

    shown = None
    with suppress(KeyboardInterrupt):
        while not getattr(sys.stdout, "has_no_reader", False):
            file.look()
            found, minute = file.state(), at_present(policy).time if follows_clock else None
            report, state = ticket_of(replace(found, now=0), minute)
            state = replace(state, now=found.now)
            # A screen counts the age, and a script hears of every write. A log has only changes.
            news = file_status(state) if is_screen else options.json and state.last
            showing = (state.last and state.last.version, state.fault, minute, news)
            if showing != shown and (found.last or time.monotonic() - began > _FIRST_WAIT):
                shown = showing
                if options.json:
                    print(_json(report, state))
                else:
                    _print(_text(report, state, draw), is_screen=is_screen)
            time.sleep(LOOK_SECONDS)


def _json(report: Report | None, state: FileState) -> str:
    result = report.to_dict() if report else {"warnings": []}
    if state.fault:
        result["warnings"].insert(0, file_status(state))
    return json.dumps({"positions_file": file_facts(state)} | result, allow_nan=False)


def _text(report: Report | None, state: FileState, draw: Callable[[Report], Board]) -> str:
    status = f"{time.strftime('%H:%M:%S')}  {file_status(state)}"
    if report is None:
        return status
    board = draw(report)
    warnings = "".join(f"\nWarning: {warning}" for warning in report.warnings)
    panels = Board(panels={key: board.panels[key] for key in _PANELS})
    tables = panels.text(shutil.get_terminal_size().columns - 1)
    return f"{status}\n{Board(board.tiles).text()}{warnings}\n\n{tables}"


def _print(text: str, *, is_screen: bool) -> None:
    """Add to a log, or redraw a screen with as much as fits, so that the order stays in view."""
    if not is_screen:
        return print(text, end="\n\n")
    width, height = shutil.get_terminal_size()
    lines = [part for line in text.split("\n") for part in textwrap.wrap(line, width - 1) or [""]]
    page = "".join(f"{line}{_CLEAR_LINE}\n" for line in lines[: height - 1])
    return print(f"{_HOME}{page}{_CLEAR_REST}", end="")
