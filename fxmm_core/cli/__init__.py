"""The `fxmm` command. Each command imports what it needs when it runs, so help is instant."""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from fxmm_core.cli.help import help_from, summary_of
from fxmm_core.cli.streams import safe_streams
from fxmm_core.support.errors import FxmmError, InputError
from fxmm_core.version import __version__

# Each command is a module here, with `add_arguments` and `run`. Its docstring is its help.
COMMANDS_BY_JOB = {
    "Explore the policy": ("quote", "solve"),
    "Review my desk": ("review", "calibrate", "replay", "library"),
    "Deal now": ("ticket", "export"),
    "Study": ("simulate", "compare", "frontier", "stress", "sweep", "accuracy", "report", "rerun"),
    "Forwards and options": ("dates", "forward", "option", "smile", "price", "explain", "triangle"),
    "Run a server": ("serve", "backup", "restore"),
}
_HELP = """fxmm is an open workbench for FX market making. Run it with no command to open the app
in your browser. `fxmm COMMAND --help` explains one command.

A market describes your currencies, clients and hedging costs. A policy is the quotes and hedges
that the model finds best in it. To try a command, use the bundled market called five.

{commands}

Example: fxmm quote five --inventory EUR=25
"""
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
    modules = {
        name: import_module(f"{__name__}.{name}")
        for names in COMMANDS_BY_JOB.values()
        for name in names
    }
    listing = "\n\n".join(
        f"{job}:" + "".join(f"\n  {name:<11}{summary_of(modules[name].__doc__)}" for name in names)
        for job, names in COMMANDS_BY_JOB.items()
    )
    parser = argparse.ArgumentParser(
        prog="fxmm", usage="fxmm COMMAND [options]", **help_from(_HELP.format(commands=listing))
    )
    parser.add_argument("--version", action="version", version=f"fxmm {__version__}")
    commands = parser.add_subparsers(
        prog="fxmm", metavar="COMMAND", required=True, help=argparse.SUPPRESS
    )
    for name, module in modules.items():
        command = commands.add_parser(name, **help_from(module.__doc__))
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser
