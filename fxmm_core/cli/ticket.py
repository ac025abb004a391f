"""Say what to quote and what to hedge, for your real positions.

Type the positions, or name a file of them. It can also follow that file as it changes, price one
large trade, or print a card of rules for each trading session.

Example: fxmm ticket five --position EUR=25m --position GBP=-3.5m
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import fxmm_core
from fxmm_core.cli import studies
from fxmm_core.cli.common import add_time, market_of, solved_policy
from fxmm_core.cli.following import add_stale_after
from fxmm_core.cli.tables import add_table_arguments, table_file
from fxmm_core.dealer.market import limits
from fxmm_core.parsing.numbers import BARE_SCALES, parse_millions
from fxmm_core.parsing.sources import DataFile
from fxmm_core.support.errors import InputError, located, shown

if TYPE_CHECKING:
    from fxmm_core import Market, Policy, Report
    from fxmm_core.figures.common.board import Board

_OF_ONE_MOMENT = ("cards", "what_if", "explain", "skew_table", "save", "csv")
_OF_ONE_BOOK = ("time", "position", "positions", "spot", "what_if", "explain", "skew_table")


def add_arguments(parser: ArgumentParser) -> None:
    studies.add_output_arguments(parser)
    add_time(parser, "now if it has a trading day; if not, ")
    add = parser.add_argument
    add(
        "--position",
        action="append",
        default=[],
        metavar="CURRENCY=AMOUNT",
        help="a position, such as EUR=25m, or GBP=-3.5m if you are short. Repeat it for more",
    )
    add(
        "--positions",
        metavar="FILE",
        help="a file of positions, as a table or with one on each line. A dash (-) reads "
        "standard input",
    )
    add("--watch", action="store_true", help="follow that file as it is rewritten, until Ctrl+C")
    add_stale_after(parser)
    add(
        "--bare",
        choices=BARE_SCALES,
        help="the unit of an amount that is written without k, m or bn",
    )
    add(
        "--amounts-in",
        choices=["reference", "own"],
        help="whether amounts are in the market's reference currency, or each in its own",
    )
    add_table_arguments(parser)
    add(
        "--spot",
        action="append",
        default=[],
        metavar="PAIR=MID",
        help="the present mid rate of a pair, such as EURUSD=1.08. Repeat it for more",
    )
    add(
        "--what-if",
        nargs=3,
        metavar=("PAIR", "bid|ask", "SIZE"),
        help="price one large trade, such as EURUSD bid 100m, where bid means that you buy "
        "EUR. Give auto as the size for a trade that is large for that pair",
    )
    add(
        "--explain",
        nargs=2,
        metavar=("PAIR", "TIER"),
        help="the pair and tier of clients whose skew to explain (default: the first of each)",
    )
    add(
        "--full",
        action="store_true",
        help="also print the crosses, the markups, the risk by currency and the reasons for the "
        "skews and the hedge",
    )
    add(
        "--skew-table",
        nargs="?",
        const="",
        metavar="CURRENCY",
        help="with --json or --csv, add a table of the markups at each position in this "
        "currency (default: in each currency)",
    )
    add(
        "--cards",
        nargs="?",
        const="",
        metavar="YYYY-MM-DD",
        help="print a card of rules for each trading session and event, in place of the "
        "ticket. The date settles summer time (default: today)",
    )


def run(options: Namespace) -> None:
    if options.watch:
        _watch(options)
    elif options.stale_after is not None:
        raise InputError("--stale-after is for a followed file. Add --watch.")
    elif options.cards is None:
        _print_ticket(options)
    else:
        _print_cards(options)


def _print_ticket(options: Namespace) -> None:
    from fxmm_core.dealer.studies.requests import StudyRequest
    from fxmm_core.dealer.studies.ticket import positions_of
    from fxmm_core.dealer.studies.ticket_hedges import REAL_SPOTS
    from fxmm_core.dealer.studies.ticket_time import at_present, next_opening
    from fxmm_core.dealer.studies.what_if import large_trade
    from fxmm_core.figures.common.board import Panel
    from fxmm_core.figures.common.columns import columns_board
    from fxmm_core.figures.studies.ticket import UNITS, ladder_sheet
    from fxmm_core.figures.studies.what_if import what_if_board

    policy = solved_policy(options)
    policy = at_present(policy) if options.time is None else policy
    market, file = policy.market, None
    if options.positions is not None:
        file = table_file(options.positions, options)
        if file.text is not None and not file.text.strip():
            raise InputError("--positions: the input is empty. For a flat book, leave it out.")
    book, draw = _book(options, file) | {"method": options.method}, _drawing(options, market)
    if options.skew_table is not None and not (options.json or options.csv):
        raise InputError("--skew-table is too long to print. Add --json, or --csv FOLDER.")
    requests = [StudyRequest("ticket", market, book, policy)]
    if options.what_if:
        pair, side, size = options.what_if
        with located("--what-if"):
            if size == "auto":
                millions = large_trade(market, pair)
            else:
                millions = parse_millions(size, "millions", market.reference)
        trade = {"pair": pair, "side": side.lower(), "size": millions, "seed": options.seed}
        requests.append(StudyRequest("what_if", market, book | trade, policy))
    reports = studies.run_requests(options, requests)
    more_tables = {}
    if options.skew_table is not None:
        with located("--skew-table"):
            along = options.skew_table or None
            table = fxmm_core.skew_table(policy, positions_of(reports[0]), currency=along)
        more_tables["skew_table"] = table

    def text() -> str:
        board = draw(reports[0])
        if not options.full:
            board = _in_brief(board, reports[0], explains=bool(options.explain))
        elif reports[0].table["mid_source"].isin(REAL_SPOTS).any():
            for unit in ("bps", "pips"):
                board.panels[unit] = Panel(UNITS[unit], ladder_sheet(reports[0], unit))
        for deal in reports[1:]:
            board |= what_if_board(deal, studies.style_of(market))
        if options.positions is not None:
            board |= columns_board(reports[0].tables["columns"])
        hints = [] if options.full else ["--full adds the crosses, the risk and the reasons."]
        if opens := next_opening(policy):
            hints.append(f"For the quotes of an open desk, give --time {opens}.")
        return "\n\n".join([board.text(), *hints])

    studies.publish(options, reports, text, more_tables)


def _in_brief(board: "Board", report: "Report", *, explains: bool) -> "Board":
    """Keep what a dealer acts on: the orders, the book as read, and the main pairs' prices."""
    from fxmm_core.figures.common.board import Board, Panel
    from fxmm_core.figures.studies.ticket import ladder_sheet

    market, ladder = report.market, report.tables["ladder"]
    crosses = [
        pair for pair, is_cross in zip(market.pairs, market.is_cross, strict=True) if is_cross
    ]
    if len(main := ladder[~ladder["pair"].isin(crosses)]):
        report = replace(report, tables={**report.tables, "ladder": main})
    panels = board.panels | {"ladder": Panel("Ladder", ladder_sheet(report, "auto"))}
    kept = ("orders", "positions", "ladder", *["skews"] * explains)
    return Board(board.tiles, {key: panels[key] for key in kept})


def _watch(options: Namespace) -> None:
    from fxmm_core.cli.ticket_watch import watch

    if options.positions is None:
        raise InputError("--watch follows a file. Add --positions FILE.")
    for name in _OF_ONE_MOMENT:
        if getattr(options, name) is not None:
            raise InputError(
                f"--{name.replace('_', '-')} is for one moment, so it does not go with --watch. "
                "Leave out one of the two."
            )

    def price(policy: "Policy", text: str) -> "Report":
        return fxmm_core.ticket(policy, **_book(options, DataFile.pasted(text) if text else None))

    policy = solved_policy(options)
    watch(options, policy, price, _drawing(options, policy.market))


def _book(options: Namespace, file: DataFile | None) -> dict[str, Any]:
    """Return the arguments that read the book from a file and from each --position."""
    typed = "\n".join(options.position)
    return {
        "positions": [file, *filter(None, [typed])] if file else [typed],
        "read_as": options.read_as if file or not options.watch else None,
        "decimal": options.decimal,
        "spots": _spots(options.spot),
        "bare": options.bare,
        "amounts_in": options.amounts_in,
    }


def _drawing(options: Namespace, market: "Market") -> Callable[["Report"], "Board"]:
    from fxmm_core.dealer.analysis.curves import stream_index
    from fxmm_core.figures.studies.ticket import ticket_board

    with located("--explain"):
        stream = stream_index(market, *options.explain) if options.explain else 0
    names, is_present = market.stream_names[stream], options.time is None
    return lambda report: ticket_board(report, "auto", names, is_present=is_present)


def _print_cards(options: Namespace) -> None:
    from fxmm_core.dealer.studies.requests import StudyRequest
    from fxmm_core.dealer.studies.session_cards import read_date
    from fxmm_core.figures.studies.session_cards import cards_board

    for name in _OF_ONE_BOOK:
        if getattr(options, name) not in (None, []):
            raise InputError(
                f"--cards are for any book at any time, so --{name.replace('_', '-')} does not "
                "apply. Leave out one of the two."
            )
    with located("--cards"):
        date = {"date": read_date(options.cards).isoformat()} if options.cards else {}
    request = StudyRequest("cards", market_of(options), date | {"method": options.method})
    studies.run_one(options, request, lambda report, _: cards_board(report))


def _spots(entries: list[str]) -> dict[str, float]:
    spots = {}
    for entry in entries:
        pair, equals, mid = entry.partition("=")
        if not equals:
            raise InputError(
                f"--spot: {shown(entry)} is not a spot. Write it as --spot EURUSD=1.08."
            )
        if pair in spots:
            raise InputError(f"--spot: {pair} is given twice. Give it once.")
        spots[pair] = limits.SPOT.parse(mid, f"--spot {pair}")
    return spots
