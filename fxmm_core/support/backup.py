"""Writes the whole data folder as one zip file, whether or not a server is using it."""

import json
import shutil
import sqlite3
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from fxmm_core.support.errors import InputError
from fxmm_core.support.files import writing
from fxmm_core.support.folder_lock import LOCK_FILE, TURN_FILE, using
from fxmm_core.version import __version__

FORMAT = 1
MANIFEST = "fxmm-backup.json"
INSIDE = "data"  # the zip's folder for the files
RESTORES = "before-restore"  # the data folder's place for what each restore replaced
NOT_DATA = (LOCK_FILE, TURN_FILE, RESTORES)
_JOURNALS = ("-wal", "-shm", "-journal")


def back_up(folder: Path, file: str) -> list[str]:
    """Write the backup, and return the names of the files in it."""
    if Path(file).expanduser().resolve().is_relative_to(folder.resolve()):
        raise InputError(f"{file!r} is inside the data folder. Name a file outside {folder}.")
    if not folder.is_dir():
        raise InputError(f"There is no data folder at {folder}. Give yours with --data-dir.")
    names = []
    with (
        using(folder),
        writing(file, private=True) as stream,  # it holds the keys to classes
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, content in contents(folder):
            with archive.open(f"{INSIDE}/{name}", "w", force_zip64=True) as copy:
                shutil.copyfileobj(content, copy)
            names.append(name)
        if not names:
            raise InputError(f"{folder} holds no data yet. Give your folder with --data-dir.")
        made = datetime.now(UTC).isoformat(timespec="seconds")
        manifest = {"format": FORMAT, "version": __version__, "made": made, "files": names}
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return names


def contents(folder: Path) -> Iterator[tuple[str, BinaryIO]]:
    """Yield each file's name and its content. A database comes as it was at one moment."""
    path = folder
    try:
        paths = [
            each
            for entry in sorted(folder.iterdir())
            if entry.name not in NOT_DATA
            for each in _files_at(entry, (folder.resolve(),))
        ]
        databases = {each for each in paths if is_database(each)}
        journals = {Path(f"{each}{end}") for each in databases for end in _JOURNALS}
        for path in (each for each in paths if each not in journals):
            name = path.relative_to(folder).as_posix()
            if path in databases:
                with TemporaryDirectory() as scratch:
                    _copy_database(path, copy := Path(scratch, "copy"))
                    with copy.open("rb") as content:
                        yield name, content
                continue
            try:
                content = path.open("rb")
            except FileNotFoundError:  # such as an upload that has just expired
                continue
            with content:
                yield name, content
    except (OSError, sqlite3.OperationalError) as error:
        raise InputError(
            f"Cannot read {getattr(error, 'filename', None) or path}: "
            f"{getattr(error, 'strerror', error)}. Check its permissions and the disk's space, "
            "and close any other program that has it open."
        ) from None
    except sqlite3.DatabaseError:
        raise InputError(
            f"The database {path} is damaged. Restore an earlier backup, or move it away."
        ) from None


def is_database(path: Path) -> bool:
    return path.suffix == ".sqlite" or Path(f"{path}-wal").exists()


def require_intact(path: Path) -> None:
    """Raise `sqlite3.DatabaseError` unless the database passes SQLite's integrity check."""
    with closing(sqlite3.connect(path)) as database:
        if database.execute("PRAGMA integrity_check").fetchall() != [("ok",)]:
            raise sqlite3.DatabaseError("it fails its integrity check")


def _copy_database(path: Path, copy: Path) -> None:
    with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(copy)) as target:
        # `backup` would wait for ever for another program's lock, where a read gives up.
        source.execute("BEGIN")
        source.execute("SELECT 1 FROM sqlite_master").fetchall()
        source.backup(target)
    require_intact(copy)


def _files_at(path: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    """Yield the files at or under a path. Links are followed, except round in a circle."""
    if path.is_file():
        yield path
    elif path.is_dir() and (real := path.resolve()) not in above:
        try:
            entries = sorted(path.iterdir())
        except FileNotFoundError:
            return
        for entry in entries:
            yield from _files_at(entry, (*above, real))
