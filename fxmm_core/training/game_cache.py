"""A cache of the books of games in play. It only saves replaying them from the database."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from cachetools import LRUCache

AnyBook = TypeVar("AnyBook")

_MOST_BOOKS = 400  # each takes up to about 1 MB


@dataclass
class CachedGame(Generic[AnyBook]):
    book: AnyBook | None = None
    actions_played: int = 0
    lock: threading.Lock = field(default_factory=threading.Lock)


class GameCache(Generic[AnyBook]):
    def __init__(self) -> None:
        self._games: LRUCache[str, CachedGame[AnyBook]] = LRUCache(_MOST_BOOKS)
        self._lock = threading.Lock()

    @contextmanager
    def locked(self, token: str) -> Iterator[CachedGame[AnyBook]]:
        """Yield a game's entry under its lock, so that the game has one turn at a time."""
        with self._lock:
            cached = self._games.setdefault(token, CachedGame())
        with cached.lock:
            yield cached
