"""The flags that say how to read a table, which every command that takes one shares."""

import sys
from argparse import ArgumentParser, Namespace

from fxmm_core.parsing.numbers import DECIMALS
from fxmm_core.parsing.sources import MOST_UPLOAD_BYTES, DataFile


def add_table_arguments(parser: ArgumentParser, prefix: str = "") -> None:
    parser.add_argument(
        f"--{prefix}read-as",
        action="append",
        metavar="COLUMN=MEANING",
        help="read a column, by its header or number, as another or as unused",
    )
    parser.add_argument(f"--{prefix}decimal", choices=DECIMALS, help="the decimal mark")


def table_file(path: str, options: Namespace) -> DataFile:
    """Return a small table's file, with the answers that the flags give. `-` is standard input."""
    from fxmm_core.parsing.text import decode_text

    file = DataFile.of(path)
    if path == "-":
        file = DataFile.pasted(decode_text(sys.stdin.buffer.read(MOST_UPLOAD_BYTES)))
    return file.given(options.read_as, decimal=options.decimal)
