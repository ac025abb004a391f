"""Explain the P&L of a file of trades between two market snapshots, and print its risk."""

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
    add("trades", metavar="TRADES", help="a CSV file or a workbook, with a row a trade")
    add("before", metavar="BEFORE", help="the earlier market, as a TOML quotes file")
    add("after", metavar="AFTER", help="the later market")
    add("--reference", metavar="CCY", help="the currency of the book's total; by default USD")
    add("--before-vols", metavar="FILE", help="a table of vols, in place of the earlier market's")
    add("--after-vols", metavar="FILE", help="a table of vols, in place of the later market's")
    add("--vanna-volga", action="store_true", help="take vanna and volga out of the unexplained")
    add("--pair", help="explain only this pair, or name that of a file without one")
    add("--skip-bad-rows", action="store_true", help="name the bad rows, and go on without them")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="for dates such as 02/03/2026")
    add_table_arguments(parser)
    add("--notional-unit", choices=BARE_SCALES, help="of a bare notional")
    add("--points", choices=["add", "included"], help="whether a rate lacks its forward points")
    add("--side-of", choices=["notional", "base"], help="the currency that a forward buys or sells")
    add("--csv", metavar="FILE", help="write every trade's explain and risk")
    add("--json", action="store_true", help="print one JSON object")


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
