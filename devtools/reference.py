"""Writes the parts of docs/reference that come from the code. Run `python -m devtools.reference`.

Each list stands between two comments in its page, and the prose around them is left as it is.
"""

import argparse
import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import fxmm_core as fx
from devtools import glossary
from fxmm_core.cli import COMMANDS_BY_JOB, _parser, calibrate_flow, calibrate_rates, common, smile
from fxmm_core.cli.help import summary_of

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
START, END = "<!-- generated -->", "<!-- /generated -->"

_UNLISTED_FLAGS = {"-h", "--help", "--json"}  # every command has them
_RUN_ARGUMENTS = {"seconds", "seed", "executor", "progress"}
_MOST_KEYWORDS = 5
_TOPICS = {  # by the packages in which the names are defined
    "Markets and policies": ("dealer.market", "dealer.policy", "dealer.solvers"),
    "Studies": ("dealer.simulation", "dealer.studies"),
    "Your own data": ("calibration", "review"),
    "Forwards and options": ("conventions", "options"),
    "Errors": ("support",),
}


def flags_of(parser: argparse.ArgumentParser) -> list[str]:
    return [flag for flag in parser._option_string_actions if flag not in _UNLISTED_FLAGS]


def commands_under(parser: argparse.ArgumentParser) -> Iterator[argparse.ArgumentParser]:
    """Yield each command that can be run, such as `fxmm quote` or `fxmm library save`."""
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                yield from commands_under(child)
            return
    yield parser


def _flags_added_by(add: Callable[[argparse.ArgumentParser], None]) -> list[str]:
    add(parser := argparse.ArgumentParser())
    return flags_of(parser)


def _shared_flags() -> dict[str, list[str]]:
    return {
        "market": _flags_added_by(common.add_common_arguments),
        "study": ["--seconds", "--days", "--seed", "--save", "--csv", "--scheduler"],
        "history": _flags_added_by(calibrate_rates.add_reading_arguments),
        "columns": _flags_added_by(lambda each: calibrate_flow.add_column_arguments(each, "")),
        "surface": _flags_added_by(smile.add_quote_arguments),
    }


def _command_line(command: argparse.ArgumentParser, shared: dict[str, list[str]]) -> str:
    arguments = [
        f"{each.metavar}{'…' * (each.nargs in ('+', '*'))}"
        for each in command._actions
        if not each.option_strings
    ]
    flags, words = flags_of(command), []
    for name, group in shared.items():
        if set(group) <= set(flags):
            words.append(f"*{name}*")
            flags = [flag for flag in flags if flag not in group]
    words += [f"`{flag}`" for flag in flags]
    usage = " ".join([command.prog.removeprefix("fxmm "), *arguments])
    return " ".join([f"- **{usage}:** {summary_of(command.description)}", *words])


def command_list() -> str:
    """Return every command with its summary and flags, grouped as in `fxmm --help`."""
    shared, commands = _shared_flags(), list(commands_under(_parser()))
    sections = {
        job: [
            _command_line(command, shared)
            for name in names
            for command in commands
            if command.prog.split()[1] == name
        ]
        for job, names in COMMANDS_BY_JOB.items()
    }
    sections["Shared flags"] = [
        f"- *{name}*: {' '.join(f'`{flag}`' for flag in flags)}" for name, flags in shared.items()
    ]
    return _markdown(sections)


def _signature(function: Callable[..., object]) -> str:
    """Return the parameters without their types. `…` stands for the keywords that are left out."""
    parameters = inspect.signature(function).parameters.values()
    optional = {
        each.name
        for each in parameters
        if each.kind is each.KEYWORD_ONLY and each.default is not each.empty
    }
    is_long = len(optional - _RUN_ARGUMENTS) > _MOST_KEYWORDS
    left_out = optional if is_long else optional & _RUN_ARGUMENTS
    shown = [
        each.replace(annotation=each.empty) for each in parameters if each.name not in left_out
    ]
    text = str(inspect.Signature(shown))[1:-1]
    text = re.sub(r"=\([^)]+\)", "=(…)", text)  # such as the twelve usual risk aversions
    return f"({text.partition(', **')[0]}, …)" if left_out else f"({text})"


def _name_line(name: str) -> str:
    value = getattr(fx, name)
    is_called = inspect.isfunction(value) or value is fx.Option  # functions return the others
    sentence = re.split(r"(?<=\.) ", summary_of(value.__doc__))[0]
    return f"- `{name}{_signature(value) if is_called else ''}` {sentence}"


def name_list() -> str:
    """Return every public name with its signature and the first sentence of its docstring."""
    sections: dict[str, list[str]] = {topic: [] for topic in _TOPICS}
    for name in sorted(vars(fx)["__all__"], key=lambda name: (not name.islower(), name)):
        module = getattr(fx, name).__module__.removeprefix("fxmm_core.")
        (topic,) = (topic for topic, packages in _TOPICS.items() if module.startswith(packages))
        sections[topic].append(_name_line(name))
    return _markdown(sections)


def _markdown(sections: dict[str, list[str]]) -> str:
    return "\n\n".join(f"## {title}\n\n" + "\n".join(lines) for title, lines in sections.items())


def _with_list(path: Path, generated: str) -> str:
    pattern = re.compile(f"{START}.*{END}", re.DOTALL)
    text, count = pattern.subn(lambda _: f"{START}\n{generated}\n{END}", path.read_text("utf-8"))
    if not count:
        raise ValueError(f"{path} has no place for its list. Add the lines {START} and {END}.")
    return text


def pages(folder: Path = FOLDER) -> dict[Path, str]:
    """Return what each page should hold."""
    lists = {folder / "cli.md": command_list(), folder / "python-api.md": name_list()}
    written = {path: _with_list(path, generated) for path, generated in lists.items()}
    return written | {folder / "glossary.md": glossary.page()}


if __name__ == "__main__":
    for page, content in pages().items():
        page.write_text(content, "utf-8")
