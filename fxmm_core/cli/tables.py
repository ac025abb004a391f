"""The flags that say how to read a table, which every command that takes one shares."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from fxmm_core.cli.common import report
from fxmm_core.parsing.numbers import DECIMALS
from fxmm_core.parsing.sources import MOST_UPLOAD_BYTES, DataFile

if TYPE_CHECKING:
    from fxmm_core.parsing.reading import Reading


def add_table_arguments(parser: ArgumentParser, prefix: str = "") -> None:
    table = "the table of deposits or points" if prefix else "your table"
    parser.add_argument(
        f"--{prefix}read-as",
        action="append",
        metavar="COLUMN=MEANING",
        help=f"say what a column of {table} holds, if it was misread. Name it by its header "
        "or number. The meaning `unused` leaves it out",
    )
    parser.add_argument(
        f"--{prefix}decimal",
        choices=DECIMALS,
        help=f"the decimal mark in {table}, where a number such as 1,234 could be read either way",
    )


def add_zone_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("time zones, to measure each hour of the day").add_argument
    add(
        "--timezone",
        metavar="ZONE",
        help="the time zone of the file's times, if they name none, such as Europe/London",
    )
    add(
        "--market-timezone",
        metavar="ZONE",
        help="the time zone in which the market keeps its hours (default: the market's "
        "own, or else --timezone)",
    )


def table_file(path: str, options: Namespace) -> DataFile:
    """Return a small table's file, with the answers that the flags give. `-` is standard input."""
    from fxmm_core.parsing.text import decode_text

    file = DataFile.of(path)
    if path == "-":
        file = DataFile.pasted(decode_text(sys.stdin.buffer.read(MOST_UPLOAD_BYTES)))
    return file.given(options.read_as, decimal=options.decimal)


def report_with_columns(
    options: Namespace,
    result: dict[str, Any],
    text: Callable[[], str],
    warnings: Iterable[str],
    reading: "Reading | None",
) -> None:
    """Report a result, followed by what each column was read as if it came from a table."""
    from fxmm_core.figures.common.columns import columns_board

    if reading is None:
        return report(options, result, text, warnings)
    summary = reading.summary()
    result = result | {"columns": summary.to_dict("records")}
    return report(options, result, lambda: f"{text()}\n\n{columns_board(summary).text()}", warnings)
