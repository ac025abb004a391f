"""One version of a saved market: a market file, with its time and note in comments at the top."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from fxmm_core.dealer.market import limits
from fxmm_core.support.errors import InputError

LONGEST_NOTE = 300  # characters
_HEADER_BYTES = 4 * LONGEST_NOTE + 100
_HEADER = re.compile(
    r"\ufeff?(?:# Version ([0-9]{1,9}), saved (\S+)\r?\n)?(?:# Note:([^\r\n]*)\r?\n)?"
)


@dataclass(frozen=True)
class MarketVersion:
    name: str
    number: int
    path: Path
    saved: datetime
    note: str
    by_hand: bool  # whether the file was dropped in or edited, and not saved by fxmm

    @classmethod
    def read(cls, name: str, number: int, path: Path) -> "MarketVersion":
        with path.open("rb") as file:
            stated, time, note = _header_of(file.read(_HEADER_BYTES).decode(errors="replace"))
        saved = time if stated == number else None
        changed = datetime.fromtimestamp(int(path.stat().st_mtime), UTC)
        return cls(name, number, path, saved or changed, note, by_hand=saved is None)

    @property
    def reference(self) -> str:
        """What names this very version wherever a market is asked for."""
        return f"{self.name}@{self.number}"

    def in_words(self) -> str:
        how = "edited by hand" if self.by_hand else "saved"
        note = f" (“{self.note}”)" if self.note else ""
        return f"version {self.number}, {how} {self.saved:%Y-%m-%d %H:%M:%S} UTC{note}"

    def to_dict(self) -> dict[str, Any]:
        facts = {"saved": self.saved.isoformat(), "note": self.note, "by_hand": self.by_hand}
        return {"name": self.name, "version": self.number} | facts


def content_at(path: Path) -> bytes:
    """Return a market file's bytes, or just enough of them to show that it is too large."""
    with path.open("rb") as file:
        return file.read(limits.MAX_FILE_BYTES + 1)


def with_header(text: str, number: int, note: str) -> str:
    """Return a market file's text as a version that is saved now, in place of any that it was."""
    header = f"# Version {number}, saved {datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}\n"
    return header + (f"# Note: {note}\n" if note else "") + "\n" + without_header(text)


def without_header(text: str) -> str:
    return _HEADER.sub("", text, count=1).lstrip("\n")


def checked_note(text: str) -> str:
    """Return a note as one line, so that it stays a comment."""
    note = " ".join(text.split())
    if len(note) > LONGEST_NOTE:
        raise InputError(f"The note has over {LONGEST_NOTE} characters. Shorten it.")
    if any(unicodedata.category(each) in ("Cc", "Cs") for each in note):
        raise InputError("The note has a character that cannot be printed. Type it again.")
    return note


def _header_of(text: str) -> tuple[int | None, datetime | None, str]:
    number, time, note = next(_HEADER.finditer(text)).groups("")  # every part is optional
    note = "".join(c for c in " ".join(note.split()) if unicodedata.category(c) != "Cc")
    try:
        saved = datetime.strptime(time, "%Y-%m-%dT%H:%M:%SZ").replace(tzinfo=UTC)
    except ValueError:
        return None, None, note[:LONGEST_NOTE]
    return int(number), saved, note[:LONGEST_NOTE]
