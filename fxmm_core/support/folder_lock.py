"""Keeps a restore from replacing a data folder that is in use, and makes writers take turns.

Each lock is SQLite's, on an empty file. So it can be shared, it works on every system, and it ends
with its process.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path

from fxmm_core.support.errors import InputError

LOCK_FILE = ".lock"
TURN_FILE = ".turn"
_PATIENCE = 1.0  # seconds
_PATIENCE_FOR_A_TURN = 30.0


@contextmanager
def using(folder: Path) -> Iterator[None]:
    """Hold the folder, beside any others who use it."""
    with ExitStack() as held:
        try:
            lock = held.enter_context(closing(_connect(folder, LOCK_FILE, _PATIENCE)))
            lock.execute("BEGIN")
            lock.execute("SELECT 1 FROM sqlite_master").fetchall()
        except (OSError, sqlite3.Error) as error:
            if _is_busy(error):
                raise InputError(f"{folder} is being restored. Try again after that.") from None
            # The folder cannot be written. Whatever needs to write there will say so.
        yield


def alone_in(folder: Path) -> AbstractContextManager[None]:
    """Hold the folder against all others."""
    if_busy = f"fxmm is running on {folder}. Stop it, and try again."
    return _exclusive(folder, LOCK_FILE, _PATIENCE, if_busy)


@contextmanager
def taking_turns(folder: Path) -> Iterator[None]:
    """Use the folder, once no other thread or process has its turn there."""
    if_busy = f"Another program is taking long to write in {folder}. Try again."
    with using(folder), _exclusive(folder, TURN_FILE, _PATIENCE_FOR_A_TURN, if_busy):
        yield


@contextmanager
def _exclusive(folder: Path, file: str, patience: float, if_busy: str) -> Iterator[None]:
    with ExitStack() as held:
        try:
            lock = held.enter_context(closing(_connect(folder, file, patience)))
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            if _is_busy(error):
                raise InputError(if_busy) from None
            raise InputError(
                f"Cannot write in {folder}: {getattr(error, 'strerror', error)}. Check its "
                "permissions, or give another --data-dir."
            ) from None
        yield


def _connect(folder: Path, file: str, patience: float) -> sqlite3.Connection:
    folder.mkdir(parents=True, exist_ok=True)
    return sqlite3.connect(folder / file, patience, isolation_level=None, check_same_thread=False)


def _is_busy(error: Exception) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY
