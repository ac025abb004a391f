"""Keeps a restore from replacing the data folder while a server or a backup is using it.

The lock is SQLite's, on an empty file. So it can be shared, it works on every system, and it ends
with its process.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from fxmm_core.support.errors import InputError

LOCK_FILE = ".lock"
_PATIENCE = 1.0  # seconds


@contextmanager
def using(folder: Path) -> Iterator[None]:
    """Hold the folder, beside any others who use it."""
    with ExitStack() as held:
        try:
            lock = held.enter_context(closing(_connect(folder)))
            lock.execute("BEGIN")
            lock.execute("SELECT 1 FROM sqlite_master").fetchall()
        except (OSError, sqlite3.Error) as error:
            if _is_busy(error):
                raise InputError(f"{folder} is being restored. Try again after that.") from None
            # The folder cannot be written. Whatever needs to write there will say so.
        yield


@contextmanager
def alone_in(folder: Path) -> Iterator[None]:
    """Hold the folder against all others."""
    with ExitStack() as held:
        try:
            lock = held.enter_context(closing(_connect(folder)))
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            if _is_busy(error):
                raise InputError(f"fxmm is running on {folder}. Stop it, and try again.") from None
            raise InputError(
                f"Cannot write in {folder}: {getattr(error, 'strerror', error)}. Check its "
                "permissions, or give another --data-dir."
            ) from None
        yield


def _connect(folder: Path) -> sqlite3.Connection:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / LOCK_FILE
    return sqlite3.connect(path, _PATIENCE, isolation_level=None, check_same_thread=False)


def _is_busy(error: Exception) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY
