"""The flag --strategy, which is the only way that a command runs a user's code."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from pathlib import Path
from types import ModuleType

from fxmm_core.support.errors import InputError, located, shown, suggestion


def add_strategy(parser: ArgumentParser, use: str = "beside the model; repeat it for more") -> None:
    parser.add_argument(
        "--strategy",
        action="append",
        metavar="FILE.py:NAME",
        help=f"run your own Python strategy {use}. For example, examples/strategies.py:Band",
    )


def strategies_of(options: Namespace) -> dict[str, object]:
    """Run each file that --strategy names, and return the strategies by name."""
    modules: dict[Path, ModuleType] = {}
    strategies: dict[str, object] = {}
    with located("--strategy"), prints_to_errors(options):
        for text in getattr(options, "strategy", None) or ():
            file, _, name = text.rpartition(":")
            if not (file and name.isidentifier()):
                raise InputError(
                    f"{shown(text)} is not FILE.py:NAME. Give the Python file and the strategy's "
                    "name in it, as in mine.py:Band."
                )
            if name in strategies:
                raise InputError(f"two strategies are called {name}. Rename one, or give it once.")
            if (path := Path(file).expanduser().resolve()) not in modules:
                modules[path] = _run_file(path, file, f"_fxmm_strategies_{len(modules)}")
            strategies[name] = _member(modules[path], name, file)
    return strategies


def prints_to_errors(options: Namespace) -> AbstractContextManager[object]:
    """Keep what a strategy prints out of the command's own output, which may be JSON."""
    return redirect_stdout(sys.stderr) if getattr(options, "strategy", None) else nullcontext()


def _run_file(path: Path, file: str, module_name: str) -> ModuleType:
    from fxmm_core.dealer.simulation.strategies import blaming

    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file!r}: {error.strerror}. Check the path.") from None
    module = sys.modules[module_name] = ModuleType(module_name)  # where dataclasses look for it
    module.__file__ = str(path)
    if str(path.parent) not in sys.path:  # so that it can import its neighbours, but hides nothing
        sys.path.append(str(path.parent))
    with blaming(f"{file} could not be loaded"):
        exec(compile(source, file, "exec"), vars(module))
    return module


def _member(module: ModuleType, name: str, file: str) -> object:
    if name in vars(module):
        return vars(module)[name]
    own = [
        key
        for key, value in vars(module).items()
        if getattr(value, "__module__", None) == module.__name__ and not key.startswith("_")
    ]
    remedy = suggestion(name, own) if own else "Define a class of that name."
    raise InputError(f"{file} has no {name}. {remedy}")
