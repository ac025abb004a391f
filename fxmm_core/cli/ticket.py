"""Quote and hedge a real book, and price one large trade."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import fxmm_core
from fxmm_core.cli import studies
from fxmm_core.cli.common import add_time, solved_policy
from fxmm_core.dealer.market import limits
from fxmm_core.parsing.amounts import Doubt, parse_millions
from fxmm_core.support.errors import InputError, located, shown

_MOST_BYTES = 1_000_000


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_output_arguments(parser)
    add_time(parser)
    add = parser.add_argument
    add("--position", action="append", default=[], metavar="CCY=AMOUNT", help="such as EUR=25m")
    add("--positions", metavar="FILE", help="a position on each line; - reads standard input")
    add("--bare", choices=["millions", "units"], help="what a number with no suffix counts")
    add("--amounts-in", choices=["reference", "own"], help="the currency of each amount")
    add("--spot", action="append", default=[], metavar="PAIR=MID", help="such as EURUSD=1.08")
    add("--what-if", nargs=3, metavar=("PAIR", "bid|ask", "SIZE"), help="such as EURUSD bid 100m")
    add(
        "--explain",
        nargs=2,
        metavar=("PAIR", "TIER"),
        help="the skews to print (default: the first)",
    )
    add(
        "--skew-table",
        nargs="?",
        const="",
        metavar="CCY",
        help="add markups by inventory to --json and --csv, along one currency or each",
    )


def run(options: Namespace) -> None:
    from fxmm_core.dealer.analysis.curves import stream_index
    from fxmm_core.dealer.studies.requests import StudyRequest
    from fxmm_core.dealer.studies.ticket import positions_of
    from fxmm_core.figures.common.board import Panel
    from fxmm_core.figures.studies.ticket import UNITS, ladder_sheet, ticket_board
    from fxmm_core.figures.studies.what_if import what_if_board

    policy = solved_policy(options)
    market = policy.market
    book = {
        "positions": "\n".join([*_read_positions(options.positions), *options.position]),
        "spots": dict(map(_spot, options.spot)),
        "bare": options.bare,
        "amounts_in": options.amounts_in,
        "method": options.method,
    }
    with located("--explain"):
        stream = stream_index(market, *options.explain) if options.explain else 0
    if options.skew_table is not None and not (options.json or options.csv):
        raise InputError("--skew-table is too long to print. Add --json, or --csv FOLDER.")
    requests = [StudyRequest("ticket", market, book, policy)]
    if options.what_if:
        pair, side, size = options.what_if
        with located("--what-if"):
            trade = {"pair": pair, "side": side.lower(), "size": parse_millions(size, "millions")}
        trade["seed"] = options.seed
        requests.append(StudyRequest("what_if", market, book | trade, policy))
    try:
        reports = studies.run_requests(options, requests)
    except Doubt as error:
        flags = " or ".join(f"--{error.option.replace('_', '-')} {each}" for each in error.choices)
        raise InputError(f"{error.question} Write the unit, or add {flags}.") from None
    more_tables = {}
    if options.skew_table is not None:
        with located("--skew-table"):
            along = options.skew_table or None
            table = fxmm_core.skew_table(policy, positions_of(reports[0]), currency=along)
        more_tables["skew_table"] = table

    def text() -> str:
        board = ticket_board(reports[0], "bps", market.stream_names[stream])
        if reports[0].table["mid"].notna().any():
            for unit in ("price", "pips"):
                board.panels[unit] = Panel(UNITS[unit], ladder_sheet(reports[0], unit))
        for deal in reports[1:]:
            board |= what_if_board(deal, studies.style_of(market))
        return board.text()

    studies.publish(options, reports, text, more_tables)


def _read_positions(source: str | None) -> list[str]:
    from fxmm_core.parsing.text import decode_text

    if source is None:
        return []
    try:
        with sys.stdin.buffer if source == "-" else Path(source).expanduser().open("rb") as file:
            content = file.read(_MOST_BYTES)
    except OSError as error:
        raise InputError(
            f"--positions: cannot read {source!r}: {error.strerror}. Give a file's path, or write "
            "each position as --position EUR=25m."
        ) from None
    if "\0" in (text := decode_text(content)):
        raise InputError(f"--positions: {source!r} is not a text file. Save it as CSV.")
    if not text.strip():
        raise InputError(f"--positions: {source!r} is empty. For a flat book, leave the flag out.")
    return [text.rstrip("\n")]


def _spot(entry: str) -> tuple[str, float]:
    pair, equals, mid = entry.partition("=")
    if not equals:
        raise InputError(f"--spot: {shown(entry)} is not a spot. Write it as --spot EURUSD=1.08.")
    return pair, limits.SPOT.parse(mid, f"--spot {pair}")
