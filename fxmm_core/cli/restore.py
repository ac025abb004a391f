"""Put a backup back into the data folder.

Stop the server first. The files that the backup replaces are kept, so you can go back to them.

Example: fxmm restore fxmm-backup.zip
"""

from argparse import ArgumentParser, Namespace

from fxmm_core.cli.common import report
from fxmm_core.support.files import data_folder
from fxmm_core.support.signals import exit_on_signals


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a file from `fxmm backup`, or a copy of a data folder"
    )
    parser.add_argument(
        "--data-dir", metavar="FOLDER", help="the folder to fill (default: your own data folder)"
    )
    parser.add_argument(
        "--json", action="store_true", help="print the result as JSON, for a script"
    )


def run(options: Namespace) -> None:
    from fxmm_core.support.restore import restore
    from fxmm_core.training.store import require_usable

    exit_on_signals()
    names, kept = restore(options.file, folder := data_folder(options.data_dir), require_usable)
    result = {"backup": options.file, "data_dir": str(folder), "files": names}
    text = f"Restored {options.file} into {folder}.\nFiles: {len(names):,}"
    if kept:
        text += f"\nWhat it replaced is in {kept}. Restore that folder to go back."
    report(options, result | {"replaced": str(kept) if kept else None}, lambda: text, [])
