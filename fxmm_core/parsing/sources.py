"""A file that a user brings, and the question to ask when it can be read in two ways."""

import os
import shlex
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fxmm_core.support.errors import InputError, listed, shown

MOST_FILE_BYTES = 2_000_000_000
MOST_UPLOAD_BYTES = 100_000_000


@dataclass(frozen=True)
class DataFile:
    """A file or a pasted text, with what the user has said about how to read it."""

    name: str  # as the user knows it, which may name the pair
    path: Path
    most_bytes: int = MOST_FILE_BYTES  # once unpacked
    text: str | None = None  # if it was typed or pasted, in which case `path` means nothing
    answers: Mapping[str, str] = field(default_factory=dict)  # by the reader's keyword
    read_as: Mapping[str, str] = field(default_factory=dict)  # by a column's header or number

    @classmethod
    def of(cls, source: "File") -> "DataFile":
        if isinstance(source, DataFile):
            return source
        # Path.expanduser raises on a name such as ~rates.csv.
        return cls(Path(source).name, Path(os.path.expanduser(source)))  # noqa: PTH111

    @classmethod
    def pasted(cls, source: "str | DataFile", name: str = "") -> "DataFile":
        return source if isinstance(source, DataFile) else cls(name, Path(), text=source)

    def given(self, read_as: "ReadAs" = None, **options: str | None) -> "DataFile":
        """Add options that were given for all files. The file's own answers win over them."""
        if isinstance(read_as, str):
            read_as = [read_as]
        if not isinstance(read_as, Mapping):
            read_as = dict(_column_and_meaning(str(text)) for text in read_as or ())
        columns = {str(column): str(meaning) for column, meaning in read_as.items()}
        answers = {option: value for option, value in options.items() if value is not None}
        return replace(self, answers=answers | {**self.answers}, read_as=columns | {**self.read_as})

    @contextmanager
    def asked_about(self) -> Iterator[None]:
        """Mark any question from the block as being about this file."""
        try:
            yield
        except Ambiguity as question:
            question.file = question.file or self
            raise


def data_files(files: object, what: str) -> list[DataFile]:
    """Take one path or several. `what` names their contents, for a refusal."""
    several: Sequence[Any] = files if isinstance(files, list | tuple) else [files]
    if not several or not all(isinstance(each, str | os.PathLike | DataFile) for each in several):
        raise InputError(f"{shown(files)} is not a file of {what}. Give its path, or a list.")
    return [DataFile.of(each) for each in several]


def _column_and_meaning(text: str) -> tuple[str, str]:
    column, _, meaning = text.rpartition("=")
    if not column.strip():
        raise InputError(f"--read-as: {shown(text)} names no column. Write it like 'Our Px=price'.")
    return column.strip(), meaning.strip()


class Ambiguity(InputError):
    """A question about a file that can be read in several ways.

    `option` is the keyword, flag and control that settles it. `choices` gives each value's meaning,
    or is empty if the user must type one like `example`. `others` are further questions.
    """

    def __init__(
        self,
        cause: str,
        option: str,
        choices: Mapping[str, str] | None = None,
        example: str = "",
        others: Sequence["Ambiguity"] = (),
        file: DataFile | None = None,
    ) -> None:
        self.file = file
        self.cause, self.option, self.example = cause, option, example
        self.choices, self.others = dict(choices or {}), tuple(others)
        flag = "--" + option.replace("_", "-")
        ways = [
            f"{flag} {shlex.quote(value)}" + (f" ({means})" if means else "")
            for value, means in self.choices.items()
        ]
        remedy = " or ".join(ways) or f"{flag}, such as {flag} {example}"
        super().__init__("\n".join([f"{cause} Settle it with {remedy}.", *map(str, others)]))

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self.cause, self.option, self.choices, self.example, self.others, self.file
        return Ambiguity, parts

    def at(self, place: str) -> "Ambiguity":
        cause = f"{place}: {self.cause}"
        return Ambiguity(cause, self.option, self.choices, self.example, self.others, self.file)

    def along_with(self, others: Sequence["Ambiguity"]) -> "Ambiguity":
        return Ambiguity(self.cause, self.option, self.choices, self.example, others, self.file)

    def renamed(self, options: Mapping[str, str]) -> "Ambiguity":
        """Restate the question for a command whose flags have other names."""
        option, others = options.get(self.option, self.option), self.others
        renamed = [each.renamed(options) for each in others]
        return Ambiguity(self.cause, option, self.choices, self.example, renamed, self.file)


File = str | os.PathLike[str] | DataFile
ReadAs = Mapping[str, str] | Sequence[str] | str | None  # {"Our Px": "price"}, or "Our Px=price"


def require_choice(option: str, value: object, choices: Collection[str]) -> None:
    if value not in (None, *choices):
        raise InputError(f"{option}: {shown(value)} is unknown. Choose from: {listed(choices)}.")
