"""A file that a user brings, and the question to ask when it can be read in two ways."""

import os
import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fxmm_core.support.errors import InputError, listed, shown

MOST_FILE_BYTES = 2_000_000_000
MOST_UPLOAD_BYTES = 100_000_000


@dataclass(frozen=True)
class DataFile:
    name: str  # as the user knows it, which may name the pair
    path: Path
    most_bytes: int = MOST_FILE_BYTES  # once unpacked

    @classmethod
    def of(cls, source: "str | os.PathLike[str] | DataFile") -> "DataFile":
        if isinstance(source, DataFile):
            return source
        # Path.expanduser raises on a name such as ~rates.csv.
        return cls(Path(source).name, Path(os.path.expanduser(source)))  # noqa: PTH111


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
    ) -> None:
        self.cause, self.option, self.example = cause, option, example
        self.choices, self.others = dict(choices or {}), tuple(others)
        flag = "--" + option.replace("_", "-")
        ways = [f"{flag} {shlex.quote(value)} ({means})" for value, means in self.choices.items()]
        remedy = " or ".join(ways) or f"{flag}, such as {flag} {example}"
        super().__init__("\n".join([f"{cause} Settle it with {remedy}.", *map(str, others)]))

    def at(self, place: str) -> "Ambiguity":
        cause = f"{place}: {self.cause}"
        return Ambiguity(cause, self.option, self.choices, self.example, self.others)

    def along_with(self, others: Sequence["Ambiguity"]) -> "Ambiguity":
        return Ambiguity(self.cause, self.option, self.choices, self.example, others)

    def renamed(self, options: Mapping[str, str]) -> "Ambiguity":
        """Restate the question for a command whose flags have other names."""
        option, others = options.get(self.option, self.option), self.others
        renamed = [each.renamed(options) for each in others]
        return Ambiguity(self.cause, option, self.choices, self.example, renamed)


File = str | os.PathLike[str] | DataFile


def require_choice(option: str, value: object, choices: Collection[str]) -> None:
    if value not in (None, *choices):
        raise InputError(f"{option}: {shown(value)} is unknown. Choose from: {listed(choices)}.")
