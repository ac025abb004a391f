"""Write the whole data folder as one file. The server may be running."""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli.common import report
from fxmm_core.support.files import data_folder
from fxmm_core.support.signals import exit_on_signals


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the zip file to write")
    parser.add_argument("--data-dir", help="the folder to copy (default: the user's data folder)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: Namespace) -> None:
    from fxmm_core.support.backup import back_up

    exit_on_signals()
    names = back_up(folder := data_folder(options.data_dir), options.file)
    result = {"backup": options.file, "data_dir": str(folder), "files": names}
    text = f"Backed up {folder} to {options.file}.\nFiles: {len(names):,}"
    report(options, result, lambda: text, [])
