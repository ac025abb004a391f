"""Turns a command's docstring into its help.

The docstring's first line is the summary. Paragraphs that explain the command follow it, and the
last one is `Example: fxmm …`.
"""

import inspect
import textwrap
from argparse import Action, ArgumentParser, HelpFormatter
from collections.abc import Iterable
from typing import Any

EXAMPLE = "Example: "


class PlainHelp(HelpFormatter):
    """Keeps the usage to one line, paragraphs apart, and lists and examples unwrapped."""

    def add_usage(
        self,
        usage: str | None,
        actions: Iterable[Action],
        groups: Iterable[Any],
        prefix: str | None = None,
    ) -> None:
        actions, groups = list(actions), [group for group in groups if group.required]
        choices = [action for group in groups for action in group._group_actions]
        shown = [a for a in actions if a.required or a in choices or not a.option_strings]
        if len(shown) < len(actions):
            shown.append(Action(option_strings=["options"], dest="options", nargs=0))
        super().add_usage(usage, shown, groups, prefix)

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        fill = super()._fill_text
        return "\n\n".join(
            each if "\n  " in each else fill(each, width, indent) for each in text.split("\n\n")
        )

    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(text, width, break_on_hyphens=False)  # a flag stays in one piece


def summary_of(docstring: str | None) -> str:
    return (docstring or "").partition("\n")[0]


def help_from(docstring: str | None) -> dict[str, Any]:
    """Return the arguments that give a parser this help."""
    description, _, example = inspect.cleandoc(docstring or "").partition(EXAMPLE)
    return {
        "description": description.strip(),
        "epilog": f"Example:\n  {' '.join(example.split())}",
        "formatter_class": PlainHelp,
    }


def add_subcommand(subcommands: Any, name: str, docstring: str | None) -> ArgumentParser:
    """Add one of a command's own commands, such as `library save`."""
    return subcommands.add_parser(name, help=summary_of(docstring), **help_from(docstring))
