"""Puts a backup in place of the data folder's files, and keeps those.

The backup is unpacked and checked in full before anything is moved, and nothing is deleted.
"""

import json
import os
import shutil
import sqlite3
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import IO

from fxmm_core.support import backup
from fxmm_core.support.errors import InputError, located, shown
from fxmm_core.support.folder_lock import LOCK_FILE, alone_in

# What zipfile, json and sqlite3 raise for bytes that are not what was written.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
    *(LookupError, TypeError, ValueError, sqlite3.DatabaseError),
)


def restore(
    source: str, folder: Path, check: Callable[[Path], None]
) -> tuple[list[str], Path | None]:
    """Return the names of the restored files, and the folder with those that they replaced.

    `source` is a backup or a copy of a data folder. `check` may refuse it once it is unpacked.
    """
    path, restores = Path(source).expanduser(), folder / backup.RESTORES
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        raise InputError(f"There is no backup at {source!r}. Name a file from fxmm backup.")
    with alone_in(folder):
        try:
            restores.mkdir(0o700, exist_ok=True)
            with TemporaryDirectory(prefix=".unpacking-", dir=restores) as draft:
                with located(source):
                    names = _unpack(path, Path(draft), check)
                return names, _swap(Path(draft), folder)
        except OSError as error:
            raise InputError(
                f"Cannot restore {source!r} into {folder}: {error.strerror}. Check the backup, "
                "the permissions and the disk's space."
            ) from None
        finally:
            with suppress(OSError):
                restores.rmdir()  # if it is empty


def _unpack(source: Path, draft: Path, check: Callable[[Path], None]) -> list[str]:
    names = []
    try:
        for name, content in _in_folder(source) if source.is_dir() else _in_zip(source):
            path = draft / name
            if not path.resolve().is_relative_to(draft.resolve()) or (
                path.resolve().relative_to(draft.resolve()).parts[0] in backup.NOT_DATA
            ):
                raise InputError(f"It names {shown(name)}, which is no data. Use another backup.")
            path.parent.mkdir(0o700, parents=True, exist_ok=True)
            path.touch(0o600)
            with path.open("wb") as copy:
                shutil.copyfileobj(content, copy)
                copy.flush()
                os.fsync(copy.fileno())
            if backup.is_database(path):
                backup.require_intact(path)
            names.append(name)
        if not names:
            raise InputError("It holds no data. Use another backup.")
        check(draft)
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            "It is damaged, or is not a file from fxmm backup. Use another backup."
        ) from None
    return names


def _in_folder(source: Path) -> Iterator[tuple[str, IO[bytes]]]:
    is_data = (source / LOCK_FILE).exists() or any(source.glob("*.sqlite"))
    if not (is_data or source.resolve().parent.name == backup.RESTORES):
        raise InputError("It is no copy of a data folder. Name a file from fxmm backup.")
    return backup.contents(source)


def _in_zip(source: Path) -> Iterator[tuple[str, IO[bytes]]]:
    with zipfile.ZipFile(source) as archive:
        manifest = json.loads(archive.read(backup.MANIFEST))
        if manifest["format"] > backup.FORMAT:
            raise InputError(
                f"It has format {manifest['format']}, and this release reads format "
                f"{backup.FORMAT}. Upgrade fxmm."
            )
        for name in manifest["files"]:
            with archive.open(f"{backup.INSIDE}/{name}") as content:
                yield name, content


def _swap(draft: Path, folder: Path) -> Path | None:
    """Move the folder's files aside, unopened and with their journals, and the draft's in."""
    kept, moves = None, []
    if old := [each for each in folder.iterdir() if each.name not in backup.NOT_DATA]:
        kept = Path(mkdtemp(prefix=f"{datetime.now():%Y-%m-%d-%H%M%S}-", dir=draft.parent))
        moves = [(each, kept / each.name) for each in old]
    moves += [(each, folder / each.name) for each in draft.iterdir()]
    try:
        for origin, target in moves:
            origin.rename(target)
    except BaseException:
        for origin, target in reversed(moves):
            if not os.path.lexists(origin):
                target.rename(origin)
        if kept:
            kept.rmdir()
        raise
    return kept
