"""Copy saved markets, classes and other data into one file.

It copies the whole data folder, and is safe while the server is running. `fxmm restore` puts the
copy back.

Example: fxmm backup fxmm-backup.zip
"""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli.common import report
from fxmm_core.support.files import data_folder
from fxmm_core.support.signals import exit_on_signals


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the zip file to write")
    parser.add_argument(
        "--data-dir", metavar="FOLDER", help="the folder to copy (default: your own data folder)"
    )
    parser.add_argument(
        "--json", action="store_true", help="print the result as JSON, for a script"
    )


def run(options: Namespace) -> None:
    from fxmm_core.support.backup import back_up

    exit_on_signals()
    names = back_up(folder := data_folder(options.data_dir), options.file)
    result = {"backup": options.file, "data_dir": str(folder), "files": names}
    text = f"Backed up {folder} to {options.file}.\nFiles: {len(names):,}"
    report(options, result, lambda: text, [])
