"""A file that a user brings, and the question to ask when it can be read in two ways."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from fxmm_core.errors import InputError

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
        return cls(Path(source).name, Path(source).expanduser())


class Ambiguity(InputError):
    """`option` is the keyword that settles it, and also names the flag and the page's control.

    `choices` maps each value to what it would mean. It is empty where the user must type one, and
    `example` then shows how.
    """

    def __init__(
        self, cause: str, option: str, choices: Mapping[str, str] | None = None, example: str = ""
    ) -> None:
        self.cause, self.option, self.example = cause, option, example
        self.choices = dict(choices or {})
        flag = "--" + option.replace("_", "-")
        ways = [f"{flag} {value} ({meaning})" for value, meaning in self.choices.items()]
        remedy = " or ".join(ways) or f"{flag}, such as {flag} {example}"
        super().__init__(f"{cause} Settle it with {remedy}.")

    def at(self, place: str) -> "Ambiguity":
        return Ambiguity(f"{place}: {self.cause}", self.option, self.choices, self.example)
