"""The books of games in play. The database is the truth, and these only save replaying it."""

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
    actions: int = 0  # those that the book has played
    lock: threading.Lock = field(default_factory=threading.Lock)


class GameCache(Generic[AnyBook]):
    def __init__(self) -> None:
        self._seats: LRUCache[str, CachedGame[AnyBook]] = LRUCache(_MOST_BOOKS)
        self._lock = threading.Lock()

    @contextmanager
    def taken(self, token: str) -> Iterator[CachedGame[AnyBook]]:
        """A game has one turn at a time."""
        with self._lock:
            seat = self._seats.setdefault(token, CachedGame())
        with seat.lock:
            yield seat
