"""The `fxmm` command. Each command imports what it needs when it runs, so help is instant."""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from fxmm_core.cli.streams import safe_streams
from fxmm_core.support.errors import FxmmError, InputError
from fxmm_core.version import __version__

# Each is a module here, with `add_arguments` and `run`. Its docstring is its help.
_COMMANDS = """serve solve quote ticket simulate compare frontier sweep stress accuracy report
calibrate review replay dates forward option smile price explain triangle export rerun library
backup restore"""
_DATA_DIR = "FXMM_DATA_DIR"
_OWN_FLAGS = ("-h", "--help", "--version")


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small, so BLAS's threads only spin, on cores that the workers need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in _OWN_FLAGS):
        words.insert(0, "serve")
    with safe_streams():
        try:
            options = _parser().parse_args(words)
            with _data_folder(getattr(options, "data_dir", None)):
                options.run(options)
        except FxmmError as error:
            print(f"fxmm: {error}", file=sys.stderr)
            return 2 if isinstance(error, InputError) else 1
        except KeyboardInterrupt:
            return 130
    return 0


@contextmanager
def _data_folder(chosen: str | None) -> Iterator[None]:
    """Make --data-dir the folder in which any market's name is looked up."""
    before = os.environ.get(_DATA_DIR, "")
    if chosen:
        os.environ[_DATA_DIR] = chosen
    try:
        yield
    finally:
        if chosen:
            os.environ[_DATA_DIR] = before


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fxmm",
        description="An open workbench for FX market making. With no command, it serves the app.",
    )
    parser.add_argument("--version", action="version", version=f"fxmm {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS.split():
        command = import_module(f"{__name__}.{name}")
        own = commands.add_parser(name, help=command.__doc__, description=command.__doc__)
        command.add_arguments(own)
        own.set_defaults(run=command.run)
    return parser
