"""What the user has said about one table, as settings, and the buttons that ask for more.

Under the table's own prefix, `decimal=comma` answers an option, and `as.Our Px=price` gives a
column its meaning.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from fxmm_core.dashboard.scenario.link import Link
from fxmm_core.parsing.reading import UNUSED
from fxmm_core.parsing.sources import Ambiguity, DataFile
from fxmm_core.support.errors import shown

_READ_AS, _MOST_BUTTONS = "as.", 30
_LIST = "the lists above the columns"
_IN_WORDS = ("amounts_in", "side")  # whose values mean nothing without their flag


@dataclass(frozen=True)
class ReadingOption:
    label: str
    help: str = ""
    choices: Mapping[str, str] | None = None  # a box to type in has none
    example: str = ""
    joiner: str = ""  # what the reader wants between several values, which are typed with ;
    is_rare: bool = False  # whether its control shows only once it is asked about or answered


ReadingOptions = Mapping[str, ReadingOption]  # by the reader's keyword

DECIMAL = {"decimal": ReadingOption("Decimal mark", choices={"point": "point", "comma": "comma"})}


@dataclass(frozen=True)
class TableAnswers:
    prefix: str
    settings: Link
    options: ReadingOptions

    @property
    def given(self) -> dict[str, str]:
        return {
            key.removeprefix(self.prefix): text.strip()
            for key, text in self.settings.items()
            if key.startswith(self.prefix) and text.strip()
        }

    def applied_to(self, file: DataFile) -> DataFile:
        answers, read_as = {}, {}
        for name, text in sorted(self.given.items()):
            if name.startswith(_READ_AS):
                read_as[name.removeprefix(_READ_AS)] = text
            elif option := self.options.get(name):
                answers[name] = re.sub(r"\s*;\s*", option.joiner, text) if option.joiner else text
        return replace(file, answers=answers, read_as=read_as)

    def controls(self, question: Ambiguity | None = None) -> dict[str, Any]:
        """Describe for the browser the controls that change these answers."""
        given = self.given
        asked = {each.option for each in ([question, *question.others] if question else ())}
        options = [
            {"key": self.prefix + name, "value": given.get(name, "")}
            | {"label": each.label, "help": each.help, "example": each.example}
            | {"choices": each.choices and list(each.choices.items()), "isAsked": name in asked}
            for name, each in self.options.items()
            if name in {*given, *asked} or not each.is_rare
        ]
        return {
            "columnPrefix": self.prefix + _READ_AS,
            "options": options,
            "answered": [self.prefix + name for name in given],
        }

    def asked(self, question: Ambiguity) -> tuple[str, list[dict[str, Any]]]:
        """Return a question in a page's words, and a button for each way to answer it."""
        causes, ways, buttons = [], [], {}
        for each in (question, *question.others):
            causes.append(each.cause)
            option = self.options.get(each.option)
            if each.option == "read_as":
                ways.append(f"Choose here, or in {_LIST}." if each.choices else f"Or use {_LIST}.")
            elif not option:  # the reference is the market's
                ways.append(f"The Editor sets the {each.option}.")
                continue
            elif not each.choices:
                ways.append(f"Under “{option.label}”, type something like {_own_example(each)}.")
            lead = f"{option.label}: " if option and question.others else ""
            for value, meaning in list(each.choices.items())[:_MOST_BUTTONS]:
                label, settings = self._button(each.option, value, meaning)
                buttons[lead + label] = settings
        text = without_flags(" ".join(dict.fromkeys([*causes, *ways])), self.options)
        return text, [{"label": label, "settings": each} for label, each in buttons.items()]

    def _button(self, option: str, value: str, meaning: str) -> tuple[str, dict[str, str]]:
        if option == "read_as":
            title, _, chosen = value.rpartition("=")
            name = f"column {title}" if title.isdecimal() else shown(title)
            label = f"Leave out {name}" if chosen == UNUSED else f"Read {name} as {chosen}"
            return label, {self.prefix + _READ_AS + title: chosen}
        earlier = self.given.get(option) if self.options[option].joiner else None
        settings = {self.prefix + option: f"{earlier}; {value}" if earlier else value}
        if option in _IN_WORDS and meaning:
            return meaning[0].upper() + meaning[1:], settings
        return value + f" ({meaning})" * bool(meaning), settings


def _own_example(question: Ambiguity) -> str:
    """Drop the file's name from an example such as 'a.csv=EURUSD', as the box is that file's."""
    name = re.escape(question.file.name) if question.file else ""
    return re.sub(rf"^'?{name}=([^\s']+)'?", r"\1", question.example)


def without_flags(message: str, options: ReadingOptions) -> str:
    """Name a page's controls where a reader's message names the command line's flags."""

    def label(flag: re.Match[str]) -> str:
        option = options.get(flag[1].replace("-", "_"))
        return f"“{option.label if option else flag[1].replace('-', ' ').capitalize()}”"

    message = message.replace("--no-calibrate", "under “Market”")
    message = re.sub(r"--(?:log-)?read-as: ", "", message)
    message = re.sub(
        r"--(?:log-)?(?:read-as(?: '[^']*'| \S+=\w+)?|(?:[a-z]+-)?column\b)", _LIST, message
    )
    return re.sub(r"(?<![\w'-])--([a-z][a-z-]+)", label, message)
