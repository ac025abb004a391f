"""Saves, lists, deletes and restores the markets of a data folder.

    markets/NAME.toml            the market as it stands, which may be edited by hand
    markets/history/NAME/N.toml  every version, which is never changed or removed

A market that has only a history is deleted. A file that differs from its newest version counts as
the next one, and joins the history before anything replaces it. Writers take turns. Readers need
no lock, since each file is replaced whole.
"""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from fxmm_core.dealer.market import limits
from fxmm_core.dealer.market.library.names import checked_name, fault_in, folded, split_version
from fxmm_core.dealer.market.library.version import (
    LONGEST_NOTE,
    MarketVersion,
    checked_note,
    content_at,
    with_header,
    without_header,
)
from fxmm_core.parsing.text import decode_text
from fxmm_core.support.errors import InputError, listed, shown, suggestion
from fxmm_core.support.files import data_folder, writing
from fxmm_core.support.folder_lock import taking_turns

MOST_MARKETS = 500
MOST_VERSIONS = 1_000  # of each
MOST_BYTES = 1_000_000_000  # in all the versions


@dataclass(frozen=True)
class SavedMarket:
    """A name in the library, and the file of each of its versions, oldest first."""

    name: str
    file: Path  # of the market as it stands
    history: Path
    paths: dict[int, Path]
    is_deleted: bool

    @property
    def newest(self) -> int:
        return max(self.paths, default=0)

    def version(self, number: int | None = None) -> MarketVersion:
        number = self.newest if number is None else number
        if number not in self.paths:
            raise InputError(
                f"{self.name} has no version {number}. Choose from: "
                f"{listed(map(str, reversed(self.paths)))}."
            )
        with _reporting("read", self.paths[number]):
            return MarketVersion.read(self.name, number, self.paths[number])

    def versions(self) -> list[MarketVersion]:
        """Return every version, newest first."""
        return [self.version(number) for number in reversed(self.paths)]


@dataclass(frozen=True)
class SaveResult:
    version: MarketVersion
    message: str
    warnings: list[str]


class MarketLibrary:
    def __init__(self, data_dir: str | None = None) -> None:
        self._data = data_folder(data_dir)
        self.folder = self._data / "markets"
        self._histories = self.folder / "history"

    def markets(self) -> tuple[list[SavedMarket], list[str]]:
        """Return the markets in order of name, deleted ones too, and warnings of files left out."""
        files, warnings = self._files()
        histories, found = self._history_names(), []
        for key in sorted(files.keys() | histories.keys()):
            try:
                market = self._saved(files.get(key), histories.get(key))
                if market.paths and market.version():
                    found.append(market)
            except InputError as error:
                warnings.append(str(error))
        return found, warnings

    def names(self) -> list[str]:
        """Return the names of the markets that are not deleted."""
        return [file.stem for _, file in sorted(self._files()[0].items())]

    def find(self, name: str) -> SavedMarket | None:
        """Return the market of this name, in capitals or not, even if it is deleted."""
        key = folded(name)
        market = self._saved(self._files()[0].get(key), self._history_names().get(key))
        return market if market.paths else None

    def get(self, name: str) -> SavedMarket:
        if market := self.find(name):
            return market
        remedy = suggestion(name, names) if (names := self.names()) else "It is empty."
        raise InputError(f"The library in {self.folder} has no market {shown(name)}. {remedy}")

    def content(self, reference: str) -> bytes | None:
        """Return the file that "desk" or "desk@2" names, or None if there is no such market."""
        name, number = split_version(reference)
        if fault_in(name):
            return None
        with suppress(OSError):  # a price may wait on this, so the usual case lists no folder
            if number is None:
                return content_at(self.folder / f"{name}.toml")
            return content_at(self._histories / name / f"{number}.toml")
        if not (market := self.find(name)):
            return None
        if market.is_deleted and number is None:
            raise InputError(
                f"{market.name} was deleted from the library. Restore it on the Library page, or "
                "with fxmm library restore."
            )
        with _reporting("read", path := market.version(number).path):
            return content_at(path)

    def save(self, name: str, text: str, note: str = "", base: int | None = None) -> SaveResult:
        """Save a valid market file as the newest version of a name.

        `base` is the newest version that the caller knew of, or 0 for none. If another has come
        since, this one still goes on top of it, with a warning.
        """
        name, note = checked_name(name), checked_note(note)
        with self._changing():
            return self._save(self.find(name) or self._new(name), text, note, base)

    def delete(self, name: str) -> MarketVersion:
        """Take a market off the list, and return its newest version. All its versions stay."""
        with self._changing():
            if (market := self.get(name)).is_deleted:
                raise InputError(f"{market.name} is deleted already. Restore it, if you want it.")
            self._archive(market)
            market.file.unlink()
            return self.get(name).version()

    def restore(self, reference: str) -> SaveResult:
        """Bring back a deleted market, or with "desk@2", save an earlier version as the newest."""
        name, number = split_version(reference)
        with self._changing():
            version = (market := self.get(name)).version(number)
            if version.number != market.newest:
                note = f"Back to version {number}" + f": {version.note}" * bool(version.note)
                text = decode_text(content_at(version.path))
                return self._save(market, text, note[:LONGEST_NOTE], None)
            if not market.is_deleted:
                raise InputError(
                    f"{market.name} is not deleted, and version {version.number} is its newest. "
                    f"To go back to an earlier one, name it as in {market.name}@1."
                )
            self._require_place()
            _copy(version.path, market.file)
            return SaveResult(version, f"{market.name} is back, as version {version.number}.", [])

    def pinned(self, reference: str) -> MarketVersion:
        """Return the version that a reference names now, so that no later edit can change it."""
        name, number = split_version(reference)
        if (market := self.get(name)).paths[market.newest] == market.file:
            with suppress(InputError), self._changing():  # a read-only library can still be used
                self._archive(self.get(name))
            market = self.get(name)
        return market.version(number)

    def _save(self, market: SavedMarket, text: str, note: str, base: int | None) -> SaveResult:
        name, last = market.name, market.version() if market.paths else None
        if last and not market.is_deleted and note in ("", last.note) and _holds(last, text):
            return SaveResult(last, f"{name} is unchanged, and stays version {last.number}.", [])
        content = with_header(text, number := market.newest + 1, note).encode()
        self._require_room(market, len(content))
        self._archive(market)
        market.history.mkdir(parents=True, exist_ok=True)
        # In this order, a crash in between leaves what reads as the same next version.
        for path in (market.file, kept := market.history / f"{number}.toml"):
            with writing(path) as stream:
                stream.write(content)
        message, warnings = f"Saved {name} as version {number}.", []
        if last and base not in (None, last.number):
            warnings.append(
                f"Someone saved {name} while you were working: {last.in_words()}. It is kept, but "
                f"yours does not include it. Compare {last.reference} with {name}."
            )
        elif last:
            message += f" It follows {last.in_words()}, which is kept."
        return SaveResult(MarketVersion.read(name, number, kept), message, warnings)

    def _archive(self, market: SavedMarket) -> None:
        """Add to the history a file that was dropped in or edited by hand."""
        if market.paths.get(market.newest) == market.file:
            market.history.mkdir(parents=True, exist_ok=True)
            _copy(market.file, market.history / f"{market.newest}.toml")

    def _require_room(self, market: SavedMarket, size: int) -> None:
        if size > limits.MAX_FILE_BYTES:
            raise InputError(
                f"With its note, the market is over {limits.MAX_FILE_BYTES / 1e6:g} MB. Remove "
                "pairs, tiers or sizes."
            )
        if len(market.paths) >= MOST_VERSIONS:
            raise InputError(
                f"{market.name} has {MOST_VERSIONS:,} versions, which is the limit. Save under "
                f"another name, or move old ones out of {market.history}."
            )
        if market.is_deleted:
            self._require_place()
        if size + sum(each.stat().st_size for each in self._histories.glob("*/*")) > MOST_BYTES:
            raise InputError(
                f"The library has reached its limit of {MOST_BYTES / 1e9:g} GB. Move old versions "
                f"out of {self._histories}."
            )

    def _require_place(self) -> None:
        if len(self.names()) >= MOST_MARKETS:
            raise InputError(f"The library holds its limit of {MOST_MARKETS} markets. Delete one.")

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with taking_turns(self._data), _reporting("change the library in", self.folder):
            yield

    def _new(self, name: str) -> SavedMarket:
        return SavedMarket(name, self.folder / f"{name}.toml", self._histories / name, {}, True)

    def _saved(self, file: Path | None, history_name: str | None) -> SavedMarket:
        name = file.stem if file else history_name or ""
        history = self._histories / (history_name or name)
        entries = _entries(history) if history_name else []
        numbers = (re.fullmatch(r"([1-9][0-9]{0,8})\.toml", each.name) for each in entries)
        paths = dict(sorted((int(match[1]), history / match[0]) for match in numbers if match))
        if file:
            newest = max(paths, default=0)
            with _reporting("read", file):
                if not paths or content_at(file) != content_at(paths[newest]):
                    paths[newest + 1] = file
        return SavedMarket(name, file or self.folder / f"{name}.toml", history, paths, not file)

    def _files(self) -> tuple[dict[str, Path], list[str]]:
        """Return each market's file by its folded name, and warnings of those left out."""
        files: dict[str, Path] = {}
        warnings = []
        for entry in _entries(self.folder):
            name, extension = os.path.splitext(entry.name)  # noqa: PTH122 (paths are slow to make)
            if extension.lower() != ".toml" or name.startswith(".") or not entry.is_file():
                continue
            fault = fault_in(name)
            if twin := files.get(folded(name)):
                fault = f"some disks would take it for {twin.name}. Rename one."
            if fault:
                warnings.append(f"The file {shown(entry.name)} is left out of the library: {fault}")
            else:
                files[folded(name)] = Path(entry)
        return files, warnings

    def _history_names(self) -> dict[str, str]:
        names = (each.name for each in _entries(self._histories) if each.is_dir())
        return {folded(name): name for name in names if not fault_in(name)}


def _entries(folder: Path) -> Iterable[os.DirEntry[str]]:
    with _reporting("read", folder):
        try:
            return sorted(os.scandir(folder), key=lambda entry: entry.name)
        except (FileNotFoundError, NotADirectoryError):
            return []


def _holds(version: MarketVersion, text: str) -> bool:
    held = content_at(version.path).decode(errors="replace")
    return without_header(held) == without_header(text)


def _copy(source: Path, target: Path) -> None:
    """Copy a file whole or not at all, with its time, which is all that dates an edit by hand."""
    times = source.stat()
    with source.open("rb") as content, writing(target) as stream:
        shutil.copyfileobj(content, stream)
    os.utime(target, (times.st_atime, times.st_mtime))


@contextmanager
def _reporting(doing: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot {doing} {path}: {error.strerror}. Check its permissions and the disk's space."
        ) from None
