"""The training database: opening it, its schema, and what to say when it fails."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from json import JSONDecodeError
from pathlib import Path

from pydantic import ValidationError

from fxmm_core.support.errors import FxmmError, InputError

VERSION = 1
_FILE = "training.sqlite"
_APPLICATION = int.from_bytes(b"fxmm")
_PATIENCE = 1.0  # seconds to wait for another program's lock
_REST = 2.0  # seconds for which a failure is repeated at once, so that threads do not pile up
_SCHEMA = """
CREATE TABLE setups (id TEXT PRIMARY KEY, text TEXT NOT NULL);
CREATE TABLE classes (
    id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, code TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL, coach INTEGER NOT NULL
);
CREATE TABLE assignments (
    id INTEGER PRIMARY KEY, class INTEGER NOT NULL REFERENCES classes,
    setup TEXT NOT NULL REFERENCES setups, seed INTEGER NOT NULL
);
CREATE TABLE players (
    id INTEGER PRIMARY KEY, token TEXT NOT NULL UNIQUE, class INTEGER REFERENCES classes,
    name TEXT NOT NULL
);
CREATE INDEX players_by_class ON players (class);
CREATE TABLE games (
    id INTEGER PRIMARY KEY, token TEXT NOT NULL UNIQUE, player INTEGER NOT NULL REFERENCES players,
    lesson TEXT NOT NULL, setup TEXT NOT NULL REFERENCES setups, seed INTEGER NOT NULL,
    practice INTEGER NOT NULL, started TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
    tick INTEGER NOT NULL DEFAULT 0, clock REAL, speed REAL NOT NULL DEFAULT 1,
    coach INTEGER NOT NULL DEFAULT 0, coached_ticks INTEGER NOT NULL DEFAULT 0,
    score REAL, mistakes TEXT, debrief TEXT
);
CREATE INDEX games_by_player ON games (player);
CREATE TABLE actions (
    game INTEGER NOT NULL REFERENCES games, number INTEGER NOT NULL, id TEXT NOT NULL,
    tick INTEGER NOT NULL, body TEXT NOT NULL, PRIMARY KEY (game, number), UNIQUE (game, id)
)
"""
_LOCKED = "is locked by another program. Close that program, and play carries on"
_DAMAGED = "is damaged, or is not fxmm's. Restore a backup, or move it away to start afresh"
_CAUSES = {
    sqlite3.SQLITE_BUSY: _LOCKED,
    sqlite3.SQLITE_LOCKED: _LOCKED,
    sqlite3.SQLITE_FULL: "is on a disk that is full. Free some space, and play carries on",
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
    sqlite3.SQLITE_ERROR: _DAMAGED,
}


class StoreError(FxmmError):
    """The database cannot be used just now. Nothing in it is lost by trying again."""


def require_usable(folder: Path) -> None:
    """Refuse a folder that is about to be restored, if this release cannot use its database."""
    if not (folder / _FILE).exists():
        return
    with closing(sqlite3.connect(folder / _FILE)) as database:
        if (version := database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
            raise InputError(
                f"Its training database has version {version}, and this release reads version "
                f"{VERSION}. Upgrade fxmm."
            )
        is_ours = database.execute("PRAGMA application_id").fetchone()[0] == _APPLICATION
        if not is_ours and database.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise InputError(f"Its {_FILE} is not fxmm's. Use another backup.")


class Store:
    def __init__(self, folder: Path) -> None:
        self.path = folder / _FILE
        self._connection: sqlite3.Connection | None = None
        self._lock = threading.Lock()
        self._failure, self._failed_at = "", -_REST
        self._stopped = False

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Yield the database in a transaction, which survives a crash once the block has ended."""
        with self._lock:
            if self._stopped:
                raise StoreError("The server is stopping. Play carries on when it is back.")
            if self._failure and time.monotonic() < self._failed_at + _REST:
                raise StoreError(self._failure)
            try:
                self._connection = self._connection or self._open()
                with self._connection as database:
                    database.execute("BEGIN IMMEDIATE")
                    yield database
            except (sqlite3.Error, OSError, JSONDecodeError, ValidationError) as error:
                self.close()
                self._failure, self._failed_at = self._explain(error), time.monotonic()
                raise StoreError(self._failure) from None

    def stop(self) -> None:
        """Close the database for good, which folds its `-wal` file into it."""
        if Path(f"{self.path}-wal").exists():  # perhaps from an earlier server, which was killed
            with suppress(StoreError), self.transaction():
                pass
        with self._lock:
            self._stopped = True
            self.close()

    def close(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None

    def _open(self) -> sqlite3.Connection:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self.path.exists():
            self.path.touch(0o600)  # it holds the keys to classes
        database = sqlite3.connect(
            self.path, _PATIENCE, isolation_level=None, check_same_thread=False
        )
        try:
            self._require_schema(database)
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = NORMAL")
        except BaseException:
            database.close()
            raise
        database.row_factory = sqlite3.Row
        return database

    def _require_schema(self, database: sqlite3.Connection) -> None:
        with database:
            database.execute("BEGIN IMMEDIATE")
            if (version := database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
                raise StoreError(
                    f"The training database {self.path} has version {version}, and this release "
                    f"reads version {VERSION}. Upgrade fxmm, or start it with another --data-dir."
                )
            if not database.execute("SELECT 1 FROM sqlite_master").fetchone():
                for statement in _SCHEMA.split(";"):
                    database.execute(statement)
                database.execute(f"PRAGMA user_version = {VERSION}")
                database.execute(f"PRAGMA application_id = {_APPLICATION}")
            if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
                raise StoreError(f"The training database {self.path} {_DAMAGED}.")

    def _explain(self, error: Exception) -> str:
        other = (
            f"cannot be used: {getattr(error, 'strerror', error)}. Check the disk's space and the "
            "folder's permissions, or start fxmm with another --data-dir"
        )
        other = _DAMAGED if isinstance(error, ValueError) else other
        cause = _CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, other)
        return f"The training database {self.path} {cause}."
