"""Explain an options book's P&L between two dates, and its risk.

It values each option and forward in an earlier and a later market, and splits the change among
spot, volatility, time and rates.

Example: fxmm explain trades.csv examples/before.toml examples/after.toml
"""

from argparse import ArgumentParser, Namespace

import fxmm_core
from fxmm_core.cli.common import report
from fxmm_core.cli.studies import check_writable
from fxmm_core.cli.tables import add_table_arguments
from fxmm_core.parsing.numbers import BARE_SCALES

_MOST_ROWS = 20
_READING = ("date_order", "decimal", "notional_unit", "points", "side_of", "read_as")
_OPTIONS = (
    "vanna_volga",
    "reference",
    "before_vols",
    "after_vols",
    "pair",
    "skip_bad_rows",
    *_READING,
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("trades", metavar="TRADES", help="a CSV file or a workbook, with a row for each trade")
    add("before", metavar="BEFORE", help="the earlier market, as a TOML quotes file")
    add("after", metavar="AFTER", help="the later market, in the same form")
    add("--reference", metavar="CURRENCY", help="the currency of the book's total (default: USD)")
    add(
        "--before-vols",
        metavar="FILE",
        help="a table of volatility quotes, in place of the earlier market's",
    )
    add(
        "--after-vols",
        metavar="FILE",
        help="a table of volatility quotes, in place of the later market's",
    )
    add(
        "--vanna-volga",
        action="store_true",
        help="also explain the P&L from spot and volatility moving together (vanna), and "
        "from large moves in volatility (volga)",
    )
    add(
        "--pair",
        help="explain only this pair. If the file names no pairs, every trade is in this one",
    )
    add(
        "--skip-bad-rows",
        action="store_true",
        help="list the rows that cannot be read, and go on without them",
    )
    add(
        "--date-order",
        choices=["dmy", "mdy", "ymd"],
        help="the order of day, month and year in dates such as 02/03/2026",
    )
    add_table_arguments(parser)
    add(
        "--notional-unit",
        choices=BARE_SCALES,
        help="the unit of a notional that is written without k, m or bn",
    )
    add(
        "--points",
        choices=["add", "included"],
        help="whether a forward's points must be added to its rate, or are already included",
    )
    add(
        "--side-of",
        choices=["notional", "base"],
        help="whether a forward's buy or sell refers to the currency of its notional, or "
        "to the pair's first (base) currency",
    )
    add("--csv", metavar="FILE", help="write each trade's P&L and risk to this file")
    add("--json", action="store_true", help="print the result as JSON, for a script")


def run(options: Namespace) -> None:
    from fxmm_core.figures.common.chart import LIGHT
    from fxmm_core.figures.common.columns import columns_board
    from fxmm_core.figures.common.text import to_csv
    from fxmm_core.figures.options.book_board import book_board
    from fxmm_core.figures.options.book_total import total_board
    from fxmm_core.support.files import write_text

    files = options.trades, options.before, options.after
    if options.csv:
        vols = filter(None, (options.before_vols, options.after_vols))
        check_writable("--csv", options.csv, [*files, *vols])
    explain = fxmm_core.explain_book(*files, **{name: getattr(options, name) for name in _OPTIONS})
    if options.csv:
        write_text(options.csv, to_csv(explain.trades))

    def text() -> str:
        pairs = "\n\n".join(
            f"{name}\n======\n"
            + book_board(book, LIGHT, vanna_volga=explain.vanna_volga, most_rows=_MOST_ROWS).text()
            for name, book in explain.book.pairs.items()
        )
        columns = columns_board(explain.book.reading.summary()).text()
        return f"{total_board(explain, LIGHT).text()}\n\n{pairs}\n\n{columns}"

    report(options, explain.to_dict() if options.json else {}, text, explain.warnings)
