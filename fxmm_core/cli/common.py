"""The arguments and the output that commands share."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import fxmm_core
from fxmm_core.dealer.market import limits
from fxmm_core.support.countdown import Countdown
from fxmm_core.support.errors import located

MARKET_HELP = "a market file, a saved market's name, or a bundled name such as five or eurusd"


def add_common_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--gamma",
        help="the risk aversion, such as 20. Raise it to skew harder and hedge sooner "
        "(default: the market's own)",
    )
    parser.add_argument(
        "--method",
        choices=["riccati", "refined", "exact"],
        help="how to find the policy: riccati is a fast approximation, refined improves on "
        "it, and exact is the best possible, for up to three currencies (default: "
        "the market's own, or riccati)",
    )
    parser.add_argument(
        "--json", action="store_true", help="print the result as JSON, for a script"
    )
    add_data_dir(parser)


def add_data_dir(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--data-dir",
        metavar="FOLDER",
        help="the folder that holds saved markets and other data (default: your own data folder)",
    )


def add_policy_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("market", metavar="MARKET", help=MARKET_HELP)
    add_common_arguments(parser)


def add_time(parser: ArgumentParser, default: str = "") -> None:
    parser.add_argument(
        "--time",
        metavar="HH:MM",
        help="the time of day on the market's own clock. It matters if the market has a "
        f"trading day, events or a close (default: {default}just after any close, or "
        "else 00:00)",
    )


def add_scheduler(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run on a Dask cluster, whose scheduler has this address (default: this computer)",
    )


def market_of(options: Namespace) -> "fxmm_core.Market":
    gamma = None if options.gamma is None else limits.RISK_AVERSION.parse(options.gamma, "--gamma")
    return fxmm_core.edit_market(fxmm_core.load_market(options.market), gamma=gamma)


def solved_policy(options: Namespace) -> "fxmm_core.Policy":
    with showing_progress("solve") as progress:
        policy = fxmm_core.solve(market_of(options), method=options.method, progress=progress)
    with located("--time"):
        return policy if options.time is None else policy.at(options.time)


@contextmanager
def showing_progress(
    doing: str | Callable[[float], str],
) -> Iterator[Callable[[float], None] | None]:
    """Yield a callback that shows progress on standard error, or None if that is no terminal.

    `doing` names the work, or gives the name of its stage from the share that is done.
    """
    shown, countdown = "", Countdown()

    def show(line: str) -> None:
        nonlocal shown
        if line != shown:
            print(f"\r{line:<{max(len(shown), 40)}}\r", end="", file=sys.stderr, flush=True)
            shown = line

    def progress(share: float) -> None:
        countdown.update(share)
        stage = doing(share) if callable(doing) else doing
        show(f"{stage}: {share:4.0%}{countdown.words} (Ctrl+C cancels)")

    try:
        yield progress if sys.stderr.isatty() else None
    finally:
        show("")


def announce_compiling() -> None:
    """Tell someone at a terminal why the first simulation after an install is slow to start."""
    if not sys.stderr.isatty():
        return
    from fxmm_core.dealer.simulation.engine.loop import advance
    from fxmm_core.support.compiling import is_on_disk

    if not is_on_disk(advance):
        print("Compiling the simulator for its first use, in about a minute.", file=sys.stderr)


def report(
    options: Namespace, result: dict[str, Any], text: Callable[[], str], warnings: Iterable[str]
) -> None:
    """Print the warnings to standard error, and then the result as JSON or as text."""
    warnings = list(warnings)
    for warning in warnings:
        print(f"fxmm: warning: {warning}", file=sys.stderr)
    print(json.dumps(result | {"warnings": warnings}, allow_nan=False) if options.json else text())
