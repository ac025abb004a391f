"""All that the server remembers. It is bounded, keyed by value, and may be dropped at any time."""

import pickle
import threading
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
import pandas as pd
from cachetools import LRUCache

from fxmm_core.calibration.result import Calibration
from fxmm_core.dealer.export.quote_sheet import QuoteSheet
from fxmm_core.dealer.market.market import Market
from fxmm_core.dealer.policy.policy import Policy
from fxmm_core.dealer.solvers import solve
from fxmm_core.dealer.studies.report import Report
from fxmm_core.review.desk.records import DeskRecords
from fxmm_core.review.desk.study import DeskReview
from fxmm_core.support.errors import FxmmError

T = TypeVar("T")
Result = Report | Calibration

_MB = 1_000_000
_MOST_DESK_BYTES = 70 * _MB  # a review's three steps share its records, and must all fit at once


class Tabled(Protocol):
    """A job's result that has tables, as all do but a policy."""

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]: ...


class Cache(Generic[T]):
    """A cache that drops the least recently used values to stay within a budget of bytes.

    A value larger than the budget counts as half of it. Otherwise it would never be kept, and a
    page that polls for it would have it made again for ever.
    """

    def __init__(self, megabytes: int, size_of: Callable[[T], int]) -> None:
        budget = megabytes * _MB

        def counted(value: T) -> int:
            return size if (size := size_of(value)) <= budget else budget // 2

        self._entries: LRUCache[Hashable, T] = LRUCache(budget, counted)
        self._lock = threading.Lock()

    def peek(self, key: Hashable) -> T | None:
        with self._lock:
            return self._entries.get(key)

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            if key in self._entries:
                return self._entries[key]
        value = make()  # outside the lock, so that one slow market holds up no other
        with self._lock:
            return self._entries.setdefault(key, value)

    def put(self, key: Hashable, value: T) -> None:
        """Store a value. Store it again after it grows, since its size is measured only here."""
        with self._lock:
            self._entries.pop(key, None)
            self._entries[key] = value

    def drop(self, is_stale: Callable[[Hashable], bool]) -> None:
        with self._lock:
            for key in [key for key in self._entries if is_stale(key)]:
                del self._entries[key]


def market_bytes(market: Market) -> int:
    """Estimate a market's size from its arrays, with an allowance for names and derived data."""
    arrays = sum(value.nbytes for value in vars(market).values() if isinstance(value, np.ndarray))
    return 50_000 + arrays + 3_000 * len(market.pairs)


def policy_bytes(policy: Policy) -> int:
    day = 3 * policy.schedule.A.nbytes if policy.schedule else 0
    if policy.schedule and (curved := policy.schedule.curved):
        day = 2 * day + curved.weights.nbytes
    return market_bytes(policy.market) + day + 5_000_000 * (policy.method == "exact")


_policies: Cache[Policy] = Cache(300, policy_bytes)
# By a market and a link's settings. Each keeps its policy alive, so it counts as much.
quote_sheets: Cache[QuoteSheet] = Cache(
    300, lambda sheet: policy_bytes(sheet.policy) + sheet.own_bytes
)


def _bytes_of_result(result: Tabled | Policy | FxmmError) -> int:
    if isinstance(result, FxmmError):
        return 10_000
    if isinstance(result, Policy):
        return policy_bytes(result)
    if isinstance(result, DeskRecords):
        return _records_bytes(result)
    tables = sum(int(table.memory_usage(deep=True).sum()) for table in result.tables.values())
    if isinstance(result, Report):
        return tables + market_bytes(result.market)
    if isinstance(result, DeskReview):
        return min(tables + _records_bytes(result.records), _MOST_DESK_BYTES)
    if isinstance(result, Calibration):
        return 4 * tables + _MB
    return tables + _pickled_bytes(result) + _MB  # a triangle's models outweigh its tables


def _records_bytes(records: DeskRecords) -> int:
    mids = sum(2 * each.prices.nbytes for each in records.mids.series.values())
    return min(_MB + mids + 2 * int(records.trades.memory_usage().sum()), _MOST_DESK_BYTES)


def _pickled_bytes(value: object) -> int:
    arrays: list[pickle.PickleBuffer] = []  # counted where they lie, and not copied
    rest = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
    return len(rest) + sum(memoryview(each).nbytes for each in arrays)


job_results: Cache[Tabled | Policy | FxmmError] = Cache(300, _bytes_of_result)
# The first rows of users' tables, as `page/previews.py` gives them.
previews: Cache[list[dict[str, Any]]] = Cache(30, lambda found: 1_000 + 8 * len(repr(found)))


def solved(market: Market) -> Policy:
    return _policies.get(market, lambda: solve(market, method="riccati"))
